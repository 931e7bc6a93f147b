// Remembers the properties of objects that all files share, and puts back what a file changed.
import { isObject } from '../../support/values.js';

const {
  defineProperty,
  deleteProperty,
  get: getProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isExtensible,
  ownKeys,
  set: setProperty,
  setPrototypeOf,
} = Reflect;
const { is } = Object;

interface Snapshot {
  target: object;
  prototype: object | null;
  wasExtensible: boolean;
  keys: PropertyKey[];
  descriptors: PropertyDescriptor[];
  ignores: ((key: PropertyKey) => boolean) | undefined;
}

function isSame(one: PropertyDescriptor | undefined, other: PropertyDescriptor): boolean {
  return (
    one !== undefined &&
    is(one.value, other.value) &&
    one.get === other.get &&
    one.set === other.set &&
    one.writable === other.writable &&
    one.enumerable === other.enumerable &&
    one.configurable === other.configurable
  );
}

// A file may have broken any method of Array or Object, so this uses plain loops and the functions taken above.
function restoreSnapshot({ target, prototype, wasExtensible, keys, descriptors, ignores }: Snapshot): boolean {
  let isRestored = isExtensible(target) === wasExtensible;
  if (getPrototypeOf(target) !== prototype && !setPrototypeOf(target, prototype)) isRestored = false;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    if (isSame(getOwnPropertyDescriptor(target, key), descriptors[index]!) || ignores?.(key)) continue;
    if (!defineProperty(target, key, descriptors[index]!)) isRestored = false;
  }
  const current = ownKeys(target);
  if (current.length === keys.length) return isRestored;
  for (let index = 0; index < current.length; index++) {
    const key = current[index]!;
    let isKnown = false;
    for (let other = 0; other < keys.length && !isKnown; other++) isKnown = keys[other] === key;
    if (!isKnown && !ignores?.(key) && !deleteProperty(target, key)) isRestored = false;
  }
  return isRestored;
}

export class SharedObjects {
  readonly #snapshots: Snapshot[] = [];
  readonly #watched = new Set<unknown>();
  /** Undoes assignments to accessors, whose values no descriptor shows. */
  readonly #undos: (() => void)[] = [];
  /** Accessors that cannot be wrapped, such as `EventEmitter.defaultMaxListeners`, and so are compared by value. */
  readonly #settings: { holder: object; key: string; value: unknown }[] = [];

  /**
   * reflect-metadata, graceful-fs, signal-exit and undici keep their state on a shared object, under a symbol that cannot
   * be deleted. That would cost a new worker for every file, so such a property is made configurable.
   */
  keepSymbolsRemovable(onDefine: (key: symbol, value: unknown) => void): void {
    const define = Object.defineProperty;
    const apply = (_define: unknown, _self: unknown, args: Parameters<typeof define>): unknown => {
      const { 0: target, 1: key, 2: descriptor } = args;
      const isMark = typeof key === 'symbol' && this.#watched.has(target) && isObject(descriptor);
      if (!isMark || getOwnPropertyDescriptor(target as object, key)?.configurable === false)
        return define(target, key, descriptor);
      onDefine(key, descriptor.value);
      return define(target, key, { ...descriptor, configurable: true });
    };
    // A proxy still prints as native code, which polyfills check.
    Object.defineProperty = new Proxy<typeof define>(define, { apply });
  }

  /** Watches the object alone. `ignores` names the properties that Node itself changes. */
  watch(target: unknown, ignores?: Snapshot['ignores']): boolean {
    if (!isObject(target) || this.#watched.has(target)) return false;
    this.#watched.add(target);
    const snapshot = { target, prototype: null, wasExtensible: true, keys: [], descriptors: [], ignores };
    this.#snapshots.push(this.#take(snapshot));
    return true;
  }

  #take(snapshot: Snapshot): Snapshot {
    const { target } = snapshot;
    snapshot.prototype = getPrototypeOf(target);
    snapshot.wasExtensible = isExtensible(target);
    snapshot.keys = ownKeys(target);
    snapshot.descriptors = snapshot.keys.map((key) => getOwnPropertyDescriptor(target, key)!);
    return snapshot;
  }

  /** Watches a class with its prototype, or an object with the prototype that holds its methods. */
  watchMember(value: unknown): void {
    if (typeof value === 'function') {
      if (/^[A-Z]/.test(value.name) && this.watch(value)) this.watch(value.prototype);
    } else if (isObject(value) && !Array.isArray(value) && !this.#watched.has(value)) {
      const prototype = getPrototypeOf(value);
      this.watch(value, prototype && prototype !== Object.prototype ? isInstanceState : undefined);
      this.watch(prototype);
    }
  }

  /** Watches a namespace and its members. A member behind a getter is left unloaded until a file reads it. */
  watchNamespace(namespace: object, ignores?: Snapshot['ignores']): void {
    for (const key of ownKeys(namespace)) {
      const descriptor = getOwnPropertyDescriptor(namespace, key)!;
      const { get, set, configurable } = descriptor;
      if (!get || typeof key === 'symbol') continue;
      if (configurable) defineProperty(namespace, key, this.#observed(namespace, descriptor));
      else if (set) this.#settings.push({ holder: namespace, key, value: get.call(namespace) });
    }
    if (!this.watch(namespace, ignores)) this.#take(this.#snapshots.find(({ target }) => target === namespace)!);
    for (const key of ownKeys(namespace))
      if (!ignores?.(key)) this.watchMember(getOwnPropertyDescriptor(namespace, key)!.value);
    if (typeof namespace === 'function') this.watch(namespace.prototype);
  }

  #observed(namespace: object, { get, set }: PropertyDescriptor): PropertyDescriptor {
    let isLoaded = false;
    const read = (): unknown => {
      const value: unknown = get!.call(namespace);
      if (!isLoaded) this.watchMember(value);
      isLoaded = true;
      return value;
    };
    const write = (value: unknown): void => {
      const before = read();
      set!.call(namespace, value);
      this.#undos.push(() => set!.call(namespace, before));
    };
    return { get: read, set: set && write };
  }

  /** Takes the present state for the one to go back to. */
  accept(): void {
    this.#undos.length = 0;
    for (const snapshot of this.#snapshots) this.#take(snapshot);
    for (const setting of this.#settings) setting.value = getProperty(setting.holder, setting.key);
  }

  /** Tells whether everything could be put back. */
  restore(): boolean {
    let isRestored = true;
    for (let index = this.#undos.length - 1; index >= 0; index--) {
      try {
        this.#undos[index]!();
      } catch {
        isRestored = false;
      }
    }
    this.#undos.length = 0;
    for (let index = 0; index < this.#settings.length; index++) {
      const { holder, key, value } = this.#settings[index]!;
      if (!is(getProperty(holder, key), value) && !setProperty(holder, key, value)) isRestored = false;
    }
    for (let index = 0; index < this.#snapshots.length; index++)
      if (!restoreSnapshot(this.#snapshots[index]!)) isRestored = false;
    return isRestored;
  }
}

/** What Node itself changes in an instance such as an agent. */
function isInstanceState(key: PropertyKey): boolean {
  return typeof key !== 'string' || key[0] === '_' || key === 'totalSocketCount';
}
