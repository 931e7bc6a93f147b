// The properties of one object. A file may have broken any method of Array or Object, so restoring uses plain loops
// and the functions taken here.
import { watchedKeys } from './watched-keys.js';

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible, setPrototypeOf } =
  Reflect;
const { get: getProperty } = Reflect;
const { create, is } = Object;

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

export class Snapshot {
  readonly target: object;
  /** Names the properties that Node itself changes. */
  readonly ignores: ((key: PropertyKey) => boolean) | undefined;
  mayBeRedefined = false;
  #prototype: object | null = null;
  #wasExtensible = true;
  #keys: PropertyKey[] = [];
  #descriptors: PropertyDescriptor[] = [];
  /** Each key that can be assigned to, followed by its value. */
  #values: unknown[] = [];
  /**
   * The places of the keys whose descriptors the quick check compares: accessors, which may replace themselves unnoticed,
   * and the last string and the last symbol, which keep their place if they are deleted and added again.
   */
  #compared: number[] = [];
  /** The keys as a set, for an object that has had to be restored. */
  #known: Record<PropertyKey, true | undefined> | undefined;

  constructor(target: object, ignores?: (key: PropertyKey) => boolean) {
    this.target = target;
    this.ignores = ignores;
  }

  take(): this {
    const { target, ignores } = this;
    this.#prototype = getPrototypeOf(target);
    this.#wasExtensible = isExtensible(target);
    const keys = (this.#keys = watchedKeys(target));
    const descriptors: PropertyDescriptor[] = (this.#descriptors = []);
    const values: unknown[] = (this.#values = []);
    const compared: number[] = (this.#compared = []);
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index]!;
      const descriptor = (descriptors[index] = getOwnPropertyDescriptor(target, key)!);
      if (ignores?.(key)) continue;
      const isLast = index + 1 === keys.length || typeof key !== typeof keys[index + 1];
      if (descriptor.configurable && (isLast || descriptor.get !== undefined)) compared[compared.length] = index;
      if (!descriptor.writable) continue;
      values[values.length] = key;
      values[values.length] = descriptor.value;
    }
    this.#known = undefined;
    this.mayBeRedefined = false;
    return this;
  }

  /**
   * A quick check. Unless a property was redefined, it can only have been assigned, deleted or added, and an added one
   * comes last.
   */
  isUntouched(): boolean {
    const { target } = this;
    if (
      this.mayBeRedefined ||
      isExtensible(target) !== this.#wasExtensible ||
      getPrototypeOf(target) !== this.#prototype
    )
      return false;
    const current = watchedKeys(target);
    const keys = this.#keys;
    if (current.length !== keys.length) return false;
    for (let index = 0; index < keys.length; index++) if (current[index] !== keys[index]) return false;
    const compared = this.#compared;
    for (let index = 0; index < compared.length; index++) {
      const at = compared[index]!;
      if (!isSame(getOwnPropertyDescriptor(target, keys[at]!), this.#descriptors[at]!)) return false;
    }
    // A plain read of so many different keys would push the tests' own out of V8's cache of property lookups.
    const values = this.#values;
    for (let index = 0; index < values.length; index += 2)
      if (!is(getProperty(target, values[index] as PropertyKey), values[index + 1])) return false;
    return true;
  }

  #isKnown(key: PropertyKey): boolean {
    if (!this.#known) {
      this.#known = create(null) as Record<PropertyKey, true>;
      for (let index = 0; index < this.#keys.length; index++) this.#known[this.#keys[index]!] = true;
    }
    return this.#known[key] === true;
  }

  /** Tells whether everything could be put back. */
  restore(): boolean {
    if (this.isUntouched()) return true;
    const { target, ignores } = this;
    const keys = this.#keys;
    let isRestored = isExtensible(target) === this.#wasExtensible;
    if (getPrototypeOf(target) !== this.#prototype && !setPrototypeOf(target, this.#prototype)) isRestored = false;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index]!;
      if (isSame(getOwnPropertyDescriptor(target, key), this.#descriptors[index]!) || ignores?.(key)) continue;
      if (!defineProperty(target, key, this.#descriptors[index]!)) isRestored = false;
    }
    const current = watchedKeys(target);
    for (let index = 0; index < current.length; index++) {
      const key = current[index]!;
      if (keys[index] !== key && !this.#isKnown(key) && !ignores?.(key) && !deleteProperty(target, key))
        isRestored = false;
    }
    // What was put back may now be in another order.
    this.take();
    return isRestored;
  }

  /** Gives a snapshot that leads back to the object as it is now, or nothing if it is untouched. */
  ofChanges(): Snapshot | undefined {
    if (this.isUntouched()) return undefined;
    const changes = new Snapshot(this.target, this.ignores).take();
    changes.mayBeRedefined = true;
    return changes;
  }
}
