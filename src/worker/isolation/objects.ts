// Remembers the properties of objects that all files share, and puts back what a file changed.
import { isObject } from '../../support/values.js';
import { interceptDefinitions } from './definitions.js';
import { Snapshot } from './snapshot.js';

const {
  defineProperty,
  get: getProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  ownKeys,
  set: setProperty,
} = Reflect;
const { is, keys } = Object;

export class SharedObjects {
  readonly #snapshots: Snapshot[] = [];
  readonly #watched = new Map<unknown, Snapshot>();
  /** Undoes assignments to accessors, whose values no descriptor shows. */
  readonly #undos: (() => void)[] = [];
  /** Accessors that cannot be wrapped, such as `EventEmitter.defaultMaxListeners`, and so are compared by value. */
  readonly #settings: { holder: object; key: string; value: unknown }[] = [];
  readonly #excluded: unknown;

  constructor(excluded: object) {
    this.#excluded = excluded;
  }

  /** Notes which objects have had a property defined. Those that have not need only a quick look. */
  observeDefinitions(onSymbol: (key: symbol, value: unknown) => void): void {
    interceptDefinitions((target, key, descriptor) => {
      const snapshot = this.#watched.get(target);
      if (!snapshot) return descriptor;
      snapshot.mayBeRedefined = true;
      if (
        typeof key !== 'symbol' ||
        !isObject(descriptor) ||
        getOwnPropertyDescriptor(snapshot.target, key)?.configurable === false
      )
        return descriptor;
      // reflect-metadata, graceful-fs, signal-exit and undici keep their state under a symbol that cannot be deleted,
      // which would cost a new worker for every file.
      onSymbol(key, descriptor.value);
      return { ...descriptor, configurable: true };
    });
  }

  /** Watches the object alone. `ignores` names the properties that Node itself changes. */
  watch(target: unknown, ignores?: Snapshot['ignores']): boolean {
    if (!isObject(target) || target === this.#excluded || this.#watched.has(target)) return false;
    const snapshot = new Snapshot(target, ignores);
    this.#watched.set(target, snapshot);
    this.#snapshots.push(snapshot.take());
    return true;
  }

  /** Watches a class with its prototype, or an object with the prototype that holds its methods. */
  watchMember(value: unknown): void {
    if (typeof value === 'function') {
      if (/^[A-Z]/.test(value.name) && this.watch(value)) this.watch(value.prototype);
      // Such as realpathSync, with its `native`.
      else if (keys(value).length > 0) this.watch(value);
    } else if (isObject(value) && !Array.isArray(value) && !this.#watched.has(value)) {
      const prototype = getPrototypeOf(value);
      this.watch(value, prototype && prototype !== Object.prototype ? isInstanceState : undefined);
      this.watch(prototype);
      if ('subtle' in value) this.watchMember(value.subtle);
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
    if (!this.watch(namespace, ignores)) this.#watched.get(namespace)!.take();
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

  /** Makes the current state the baseline that `restore` goes back to. */
  accept(): void {
    this.#undos.length = 0;
    for (const snapshot of this.#snapshots) snapshot.take();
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
      if (!this.#snapshots[index]!.restore()) isRestored = false;
    return isRestored;
  }
}

/** What Node itself changes in an instance such as an agent. */
function isInstanceState(key: PropertyKey): boolean {
  return typeof key !== 'string' || key[0] === '_' || key === 'totalSocketCount';
}
