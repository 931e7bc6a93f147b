// Built-in functions that have no members of their own. There are thousands, so they get a cheaper check than a snapshot.
const { deleteProperty, getPrototypeOf, isExtensible, ownKeys, setPrototypeOf } = Reflect;
const { getOwnPropertySymbols } = Object;
const FUNCTION_PROTOTYPE = Function.prototype;

function hasEnumerableKey(target: object): boolean {
  for (const _key in target) return true;
  return false;
}

function isChanged(fn: object): boolean {
  return hasEnumerableKey(fn) || !isExtensible(fn) || getPrototypeOf(fn) !== FUNCTION_PROTOTYPE;
}

function isPlain(fn: { name: string; prototype?: object }): boolean {
  if (isChanged(fn)) return false;
  // Apart from classes, only functions that were written with the keyword have more than a name and a length.
  if (!fn.prototype) return fn !== Proxy && fn !== FUNCTION_PROTOTYPE;
  return !/^[A-Z]/.test(fn.name) && ownKeys(fn.prototype).length === 1 && getOwnPropertySymbols(fn).length === 0;
}

export class PlainFunctions {
  readonly #functions = new Set<object>();

  /** Watches the function if it is plain, and tells whether it is. */
  add(fn: { name: string }): boolean {
    if (!this.#functions.has(fn) && !isPlain(fn)) return false;
    this.#functions.add(fn);
    return true;
  }

  has(fn: object): boolean {
    return this.#functions.has(fn);
  }

  /** Stops watching a function that gets a snapshot. */
  release(fn: object): void {
    this.#functions.delete(fn);
  }

  changed(): object[] {
    const changed: object[] = [];
    for (const fn of this.#functions) if (isChanged(fn)) changed.push(fn);
    return changed;
  }

  /** Tells whether everything could be put back. */
  restore(): boolean {
    for (const fn of this.changed()) {
      if (!isExtensible(fn) || !setPrototypeOf(fn, FUNCTION_PROTOTYPE)) return false;
      for (const key in fn) deleteProperty(fn, key);
    }
    return true;
  }
}
