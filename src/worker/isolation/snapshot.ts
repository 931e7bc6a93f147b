// The properties of one object. A file may have broken any method of Array or Object, so restoring uses plain loops
// and the functions taken here.
import { watchedKeys } from './watched-keys.js';

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible, setPrototypeOf } =
  Reflect;
const { is } = Object;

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
  /** Each key that can be assigned to or deleted, followed by its value. */
  #values: unknown[] = [];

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
    for (let index = 0; index < keys.length; index++) {
      const descriptor = (descriptors[index] = getOwnPropertyDescriptor(target, keys[index]!)!);
      if (!descriptor.writable || ignores?.(keys[index]!)) continue;
      values[values.length] = keys[index];
      values[values.length] = descriptor.value;
    }
    this.mayBeRedefined = false;
    return this;
  }

  /**
   * A quick check. Unless a property was redefined, it can only have been assigned, deleted or added, and an added one
   * comes last.
   */
  isUntouched(): boolean {
    const target = this.target as Record<PropertyKey, unknown>;
    if (
      this.mayBeRedefined ||
      isExtensible(target) !== this.#wasExtensible ||
      getPrototypeOf(target) !== this.#prototype
    )
      return false;
    const current = watchedKeys(target);
    const keys = this.#keys;
    if (current.length !== keys.length) return false;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index]!;
      if (current[index] !== key) return false;
      // Compare descriptors only for the last string key and the last symbol key, and for accessors, which may replace
      // themselves unnoticed.
      const descriptor = this.#descriptors[index]!;
      if (descriptor.get === undefined && typeof key === typeof keys[index + 1]) continue;
      if (!isSame(getOwnPropertyDescriptor(target, key), descriptor) && !this.ignores?.(key)) return false;
    }
    const values = this.#values;
    for (let index = 0; index < values.length; index += 2)
      if (!is(target[values[index] as PropertyKey], values[index + 1])) return false;
    return true;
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
      let isKnown = keys[index] === key;
      for (let other = 0; other < keys.length && !isKnown; other++) isKnown = keys[other] === key;
      if (!isKnown && !ignores?.(key) && !deleteProperty(target, key)) isRestored = false;
    }
    // What was put back may now be in another order.
    this.take();
    return isRestored;
  }
}
