// The objects of a library that outlives a file, such as the classes that all windows of a DOM share.
import { types } from 'node:util';
import { isObject } from '../../support/values.js';
import { Entries, isCollection } from './collections.js';
import { PlainFunctions } from './plain-functions.js';
import { Snapshot } from './snapshot.js';

const { getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;

export class LibraryObjects {
  readonly #watched = new Map<unknown, Snapshot>();
  readonly #snapshots: Snapshot[] = [];
  readonly #entries: Entries[] = [];
  readonly #functions = new PlainFunctions();
  readonly #isForeign: (value: object) => boolean;

  /** Remembers all that can be reached from `roots` without calling a getter, up to what `isForeign` picks. */
  constructor(roots: readonly unknown[], isForeign: (value: object) => boolean) {
    this.#isForeign = isForeign;
    const reached = new Set(roots);
    for (const value of reached) {
      if (!isObject(value) || isForeign(value) || ArrayBuffer.isView(value) || types.isProxy(value)) continue;
      if (typeof value === 'function' && this.#functions.add(value)) continue;
      if (isCollection(value)) this.#entries.push(new Entries(value));
      if (!Object.isFrozen(value)) this.#watch(value);
      for (const key of ownKeys(value)) reached.add(getOwnPropertyDescriptor(value, key)!.value);
      reached.add(getPrototypeOf(value));
    }
  }

  #watch(target: object): void {
    const snapshot = new Snapshot(target).take();
    this.#functions.release(target);
    this.#watched.set(target, snapshot);
    this.#snapshots.push(snapshot);
  }

  /** To be called before a property is defined on any object, or the object is locked. */
  beforeDefinition(target: unknown): void {
    if (typeof target === 'function' && this.#functions.has(target))
      this.#functions.whileUnchanged(target, () => this.#watch(target));
    const snapshot = this.#watched.get(target);
    if (snapshot) snapshot.mayBeRedefined = true;
  }

  /** Tells whether everything could be put back. */
  restore(): boolean {
    for (const entries of this.#entries) entries.restore();
    // A class of Node that the library extends is watched with the built-ins from the time when a file imports it.
    const restore = (one: Snapshot): boolean => one.isUntouched() || this.#isForeign(one.target) || one.restore();
    return this.#snapshots.every(restore) && this.#functions.restore();
  }
}
