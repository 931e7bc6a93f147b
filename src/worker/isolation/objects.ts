// Remembers the properties of objects that all files share, and puts back what a file changed.
import { EventEmitter } from 'node:events';
import { changedForGood, type Cause } from '../../support/replacement.js';
import { isObject } from '../../support/values.js';
import { Entries, isCollection } from './collections.js';
import { interceptDefinitions } from './definitions.js';
import { PermanentProperties } from './permanent-properties.js';
import { PlainFunctions } from './plain-functions.js';
import { saveListeners } from './process-state.js';
import { Snapshot } from './snapshot.js';
import { watchedKeys } from './watched-keys.js';

const { apply, defineProperty, get: getProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
const { set: setProperty } = Reflect;
const { is, isFrozen } = Object;
const { isArray } = Array;
const { keyFor } = Symbol;
const { isView } = ArrayBuffer;

/** What Node keeps its own accounts in, what is restored in another way, and what is slow to read and cannot change. */
const NOT_ENTERED = new Set<PropertyKey>([
  ...['moduleLoadList', 'mainModule', 'parsers', 'channel'],
  ...['env', 'argv', 'execArgv', 'exitCode', 'stdin', 'stdout', 'stderr'],
  ...['_events', '_cache', '_pathCache'],
  'rootCertificates',
  // The loader takes a read of this for a use of Node's own loader, which costs the worker.
  'USE_MAIN_CONTEXT_DEFAULT_LOADER',
]);
/** Objects that an instance such as `crypto` hands out through a getter of its class. */
const INHERITED_MEMBERS = ['subtle', 'locks', 'nodeTiming'];
const STORAGES = new Set(['localStorage', 'sessionStorage']);

const isPrivate = (key: PropertyKey): boolean => typeof key !== 'string' || key[0] === '_';

/** A symbol that only Node has, or that has Node's name. */
export function isNodeSymbol(key: PropertyKey): boolean {
  return typeof key === 'symbol' && (keyFor(key)?.startsWith('nodejs.') ?? true);
}

/** Names what Node itself changes in an instance such as an agent. */
function stateOf(instance: object): Snapshot['ignores'] {
  const known = new Set<PropertyKey>(ownKeys(instance).filter(isPrivate));
  for (const key of ['_events', '_eventsCount', '_maxListeners', 'totalSocketCount']) known.add(key);
  return (key) => known.has(key) || isNodeSymbol(key);
}

function isInstance(value: object): boolean {
  const prototype = getPrototypeOf(value);
  return typeof value === 'object' && prototype !== null && prototype !== Object.prototype && !isArray(value);
}

/** Under a private key, an instance such as a stream is at work for Node. Lists, tables and maps are only data. */
function isData(value: object): boolean {
  return !isInstance(value) || isCollection(value);
}

/** Reads an accessor that may be deprecated, such as `crypto.fips` or `fs.F_OK`. Only a test's own read should be warned of. */
function readQuietly(holder: object, key: string): unknown {
  if ('noDeprecation' in process) return getProperty(holder, key);
  setProperty(process, 'noDeprecation', true);
  try {
    return getProperty(holder, key);
  } finally {
    Reflect.deleteProperty(process, 'noDeprecation');
  }
}

export class SharedObjects {
  readonly #entries: Entries[] = [];
  readonly #snapshots: Snapshot[] = [];
  readonly #watched = new Map<unknown, Snapshot>();
  /** The path by which each object was first reached. */
  readonly #paths = new Map<unknown, string>();
  readonly #permanent = new PermanentProperties();
  readonly #functions = new PlainFunctions();
  /** Undoes assignments to accessors, whose values no descriptor shows. */
  readonly #undos: (() => void)[] = [];
  /** Accessors that cannot be wrapped, such as `EventEmitter.defaultMaxListeners`, and so are compared by value. */
  readonly #settings: { holder: object; key: string; value: unknown }[] = [];
  readonly #emitters: { emitter: EventEmitter; restore(): void }[] = [];
  #sessionStorage: { clear(): void } | undefined;
  readonly #prepare: (holder: object, path: string, isPrototype: boolean) => void;

  /** `prepare` may change each object that the walk reaches, before its state is remembered. */
  constructor(prepare: (holder: object, path: string, isPrototype: boolean) => void) {
    this.#prepare = prepare;
  }

  /** Notes which objects have had a property defined. Those that have not need only a quick look. */
  observeDefinitions(onSymbol: (key: symbol, value: unknown) => void, onTarget: (target: unknown) => void): void {
    interceptDefinitions((target, key, descriptor, mayLock) => {
      onTarget(target);
      // The cheaper check of a plain function would not see the change.
      if (typeof target === 'function' && this.#functions.has(target))
        this.#functions.whileUnchanged(target, () => this.watch(target));
      const snapshot = this.#watched.get(target);
      if (!snapshot) return descriptor;
      snapshot.mayBeRedefined = true;
      if (mayLock) this.#permanent.noteLock(snapshot.target);
      if (key === undefined || !isObject(descriptor)) return descriptor;
      if (typeof key === 'symbol') onSymbol(key, descriptor.value);
      return this.#permanent.soften(snapshot.target, key, descriptor);
    });
  }

  isWatched(target: unknown): boolean {
    return this.#watched.has(target);
  }

  /** Whether it has been reached in any way. */
  isKnown(target: object): boolean {
    return this.#watched.has(target) || this.#paths.has(target) || this.#functions.has(target);
  }

  /** Watches the object alone. `ignores` names the properties that Node itself changes. */
  watch(target: unknown, ignores?: Snapshot['ignores']): void {
    if (!isObject(target) || this.#watched.has(target)) return;
    if (this.#functions.has(target)) this.#functions.release(target);
    const snapshot = new Snapshot(target, ignores);
    this.#watched.set(target, snapshot);
    this.#snapshots.push(snapshot.take());
  }

  /** Stops watching an object, and tells whether it is still as it was. */
  unwatch(target: object): boolean {
    const snapshot = this.#watched.get(target);
    if (!snapshot) return true;
    this.#watched.delete(target);
    this.#snapshots.splice(this.#snapshots.indexOf(snapshot), 1);
    return snapshot.isUntouched();
  }

  /** Watches an object and all that can be reached from it. What is behind a getter is left until a file reads it. */
  watchDeep(value: unknown, path: string, ignores?: Snapshot['ignores']): void {
    if (!isObject(value) || this.#paths.has(value) || isView(value)) return;
    if (!isInstance(value)) return this.#walk(value, path, false, ignores);
    if (isCollection(value)) this.#entries.push(new Entries(value));
    this.#walk(value, path, false, ignores ?? stateOf(value));
    for (const key of INHERITED_MEMBERS) if (key in value) this.watchDeep(value[key], `${path}.${key}`);
    if (!ignores && value instanceof EventEmitter)
      this.#emitters.push({ emitter: value, restore: saveListeners(value) });
  }

  /** Watches the classes of an object, without the object itself. */
  watchClassOf(value: unknown, path: string): void {
    const prototype = isObject(value) && getPrototypeOf(value);
    if (!prototype || this.#paths.has(prototype)) return;
    if (typeof prototype === 'function' && prototype !== Function.prototype) this.watchDeep(prototype, prototype.name);
    else this.#walk(prototype, `the prototype of ${path}`, true);
  }

  #walk(holder: object, path: string, isPrototype: boolean, ignores?: Snapshot['ignores']): void {
    this.#paths.set(holder, path);
    this.#prepare(holder, path, isPrototype);
    const keys = watchedKeys(holder);
    const members: [key: PropertyKey, value: object][] = [];
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index]!;
      const descriptor = getOwnPropertyDescriptor(holder, key)!;
      const value: unknown = descriptor.value;
      if (typeof value === 'function') {
        if (ignores?.(key) || this.#paths.has(value) || this.#watched.has(value)) continue;
        if (!this.#functions.add(value)) members.push([key, value]);
      } else if (NOT_ENTERED.has(key)) continue;
      else if (isPrivate(key)) {
        if (holder !== globalThis && isObject(value) && isData(value)) members.push([key, value]);
      } else if (isObject(value)) members.push([key, value]);
      // The getters of a prototype are for its instances, and those of RegExp change with every match.
      else if (descriptor.get && !isPrototype && holder !== RegExp)
        this.#watchAccessor(holder, key as string, descriptor, `${path}.${String(key)}`);
    }
    // The globals are watched before the walk, which has wrapped their getters since.
    if (holder === globalThis) this.#watched.get(holder)?.take();
    if (!isFrozen(holder)) this.watch(holder, ignores);
    for (const [key, value] of members) {
      const place = holder === globalThis ? String(key) : `${path}.${String(key)}`;
      if (key !== 'prototype') this.watchDeep(value, place);
      else if (!this.#paths.has(value)) this.#walk(value, place, true);
    }
    this.watchClassOf(holder, path);
  }

  /** The properties of a storage are its items. Those of `localStorage` are in a file, where they outlast a process. */
  #watchStorage(name: string, storage: unknown): void {
    this.watchClassOf(storage, name);
    if (name === 'sessionStorage') this.#sessionStorage = storage as { clear(): void } | undefined;
  }

  #watchAccessor(holder: object, key: string, { get, set, configurable }: PropertyDescriptor, path: string): void {
    if (!configurable) {
      const value = readQuietly(holder, key);
      if (set) this.#settings.push({ holder, key, value });
      return this.watchDeep(value, path);
    }
    let isLoaded = false;
    // A lazy getter puts a plain property in its own place, but only once. For later files we do it.
    let loaded: PropertyDescriptor | undefined;
    let isReading = false;
    const readOriginal = (): unknown => {
      isReading = true;
      try {
        return apply(get!, holder, []);
      } finally {
        isReading = false;
      }
    };
    const read = (): unknown => {
      const value = readOriginal();
      const current = getOwnPropertyDescriptor(holder, key);
      if (isLoaded) {
        if (loaded && current?.get === read) defineProperty(holder, key, loaded);
        return value;
      }
      isLoaded = true;
      if (current && 'value' in current && current.value === value) loaded = current;
      if (holder === globalThis && STORAGES.has(key)) this.#watchStorage(key, value);
      else if (typeof value !== 'function' || !this.#functions.add(value)) this.watchDeep(value, path);
      return value;
    };
    const write = (value: unknown): void => {
      // A lazy getter may store its value by assigning it.
      if (isReading) return void apply(set!, holder, [value]);
      const before = read();
      apply(set!, holder, [value]);
      this.#undos.push(() => void apply(set!, holder, [before]));
    };
    defineProperty(holder, key, { get: read, set: set && write });
  }

  /** Makes the current state the baseline that `restore` goes back to. */
  accept(): void {
    this.#undos.length = 0;
    for (const changed of this.#functions.changed()) this.watch(changed);
    for (const snapshot of this.#snapshots) snapshot.take();
    for (const entries of this.#entries) entries.take();
    for (const setting of this.#settings) setting.value = readQuietly(setting.holder, setting.key);
    for (const saved of this.#emitters) saved.restore = saveListeners(saved.emitter);
  }

  /** Takes the file's changes of properties away for the time of a call. `onFailure` is told of one that is for good. */
  whileRestored<Result>(run: () => Result, onFailure: (reason: string) => void): Result {
    const changed: [Snapshot, changes: Snapshot][] = [];
    for (let index = 0; index < this.#snapshots.length; index++) {
      const snapshot = this.#snapshots[index]!;
      const changes = snapshot.ofChanges();
      if (!changes) continue;
      changed[changed.length] = [snapshot, changes];
      if (!snapshot.restore()) onFailure(changedForGood(this.#paths.get(snapshot.target) ?? 'a shared object'));
    }
    try {
      return run();
    } finally {
      for (let index = 0; index < changed.length; index++) {
        changed[index]![0].mayBeRedefined = true;
        changed[index]![1].restore();
      }
    }
  }

  /** Puts everything back. If that fails for something, tells why. */
  restore(): Cause | undefined {
    let failed: string | undefined;
    for (let index = this.#undos.length - 1; index >= 0; index--) {
      try {
        this.#undos[index]!();
      } catch {
        failed = 'a setting of a built-in';
      }
    }
    this.#undos.length = 0;
    for (let index = 0; index < this.#settings.length; index++) {
      const { holder, key, value } = this.#settings[index]!;
      if (!is(readQuietly(holder, key), value) && !setProperty(holder, key, value)) failed = key;
    }
    let broken: object | undefined;
    for (let index = 0; index < this.#snapshots.length; index++)
      if (!this.#snapshots[index]!.restore()) broken = this.#snapshots[index]!.target;
    const files = this.#permanent.filesThatLocked(broken);
    this.#permanent.reset();
    if (broken) return { reason: changedForGood(this.#paths.get(broken) ?? 'a shared object'), files };
    for (const entries of this.#entries) entries.restore();
    this.#sessionStorage?.clear();
    for (const { restore } of this.#emitters) restore();
    if (!this.#functions.restore()) failed = 'a built-in function';
    return failed === undefined ? undefined : { reason: changedForGood(failed) };
  }
}
