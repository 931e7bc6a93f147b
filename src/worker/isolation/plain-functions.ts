// Built-in functions that have no members of their own. There are thousands, so they get a cheaper check than a snapshot.
const { deleteProperty, getPrototypeOf, ownKeys, setPrototypeOf } = Reflect;
const { assign, getOwnPropertyDescriptor, getOwnPropertySymbols, hasOwn, keys } = Object;
const FUNCTION_PROTOTYPE = Function.prototype;
const FROZEN: object = Object.freeze(Object.create(null));

/** Copying to a frozen object is the fastest way to ask for string and symbol keys at once. */
function hasEnumerableKey(fn: object): boolean {
  try {
    assign(FROZEN, fn);
    return false;
  } catch {
    return true;
  }
}

const hasNameAndLength = (fn: object): boolean => hasOwn(fn, 'name') && hasOwn(fn, 'length');

/** A function gets a snapshot before it is frozen or a property is defined on it, so neither is looked for here. */
function isChanged(fn: object): boolean {
  return hasEnumerableKey(fn) || !hasNameAndLength(fn) || getPrototypeOf(fn) !== FUNCTION_PROTOTYPE;
}

/** Takes off what has been assigned to a function, and returns it. */
function strip(fn: object): [PropertyKey, unknown][] {
  const assigned: [PropertyKey, unknown][] = [];
  for (const key of ownKeys(fn)) {
    const { enumerable, value } = getOwnPropertyDescriptor(fn, key)!;
    if (enumerable && deleteProperty(fn, key)) assigned.push([key, value]);
  }
  return assigned;
}

function isPlain(fn: { name: string; prototype?: object }): boolean {
  // Asking for the keys first keeps the getters of a class from running.
  if (keys(fn).length > 0 || isChanged(fn)) return false;
  // Apart from classes, only functions that were written with the keyword have more than a name and a length.
  if (!fn.prototype) return fn !== Proxy && fn !== FUNCTION_PROTOTYPE;
  return !/^[A-Z]/.test(fn.name) && ownKeys(fn.prototype).length === 1 && getOwnPropertySymbols(fn).length === 0;
}

export class PlainFunctions {
  readonly #functions = new Set<object>();
  #isBroken = false;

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

  /** Calls `takeSnapshot` while the function is as it was before the file changed it. */
  whileUnchanged(fn: object, takeSnapshot: () => void): void {
    if (!hasNameAndLength(fn)) this.#isBroken = true;
    const prototype = getPrototypeOf(fn);
    const assigned = strip(fn);
    setPrototypeOf(fn, FUNCTION_PROTOTYPE);
    takeSnapshot();
    for (const [key, value] of assigned) Reflect.set(fn, key, value);
    setPrototypeOf(fn, prototype);
  }

  changed(): object[] {
    const changed: object[] = [];
    for (const fn of this.#functions) if (isChanged(fn)) changed.push(fn);
    return changed;
  }

  /** Tells whether everything could be put back. */
  restore(): boolean {
    for (const fn of this.changed()) {
      setPrototypeOf(fn, FUNCTION_PROTOTYPE);
      strip(fn);
      if (isChanged(fn)) return false;
    }
    return !this.#isBroken;
  }
}
