// A copy of a module's exports in which every function is a mock.
import { createClass, createFunction } from '../expect/spies.js';
import { habits } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { isObject } from '../support/values.js';

const OF_EVERY_FUNCTION = ['length', 'name', 'prototype', 'arguments', 'caller'];

/** Own and inherited, as a class's methods and a namespace's names are. */
function keysOf(value: object): Set<PropertyKey> {
  const keys = new Set<PropertyKey>();
  for (
    let link: object | null = value;
    link && link !== Object.prototype && link !== Function.prototype;
    link = Object.getPrototypeOf(link) as object | null
  ) {
    for (const key of Reflect.ownKeys(link)) keys.add(key);
  }
  for (const key of typeof value === 'function' ? OF_EVERY_FUNCTION : ['constructor']) keys.delete(key);
  return keys;
}

function descriptorOf(value: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (!value) return undefined;
  return (
    Object.getOwnPropertyDescriptor(value, key) ?? descriptorOf(Object.getPrototypeOf(value) as object | null, key)
  );
}

function mockOf(original: AnyFunction, callsThrough: boolean): object {
  const { prototype } = original;
  const keys = isObject(prototype) ? Reflect.ownKeys(prototype).filter((key) => key !== 'constructor') : [];
  const methods = keys.filter((key) => typeof descriptorOf(prototype, key)?.value === 'function');
  const implementation = callsThrough ? original : undefined;
  return methods.length > 0 ? createClass(implementation, methods) : createFunction(implementation);
}

/** With `callsThrough` the mocks are spies, which still do what the originals do. */
export function automock(original: unknown, callsThrough = false, copies = new Map<unknown, unknown>()): unknown {
  if (!isObject(original)) return original;
  if (copies.has(original)) return copies.get(original);
  if (Array.isArray(original)) return callsThrough ? original : [];
  const isFunction = typeof original === 'function';
  if (!isFunction && !/^\[object (?:Object|Module|process|console)\]$/.test(Object.prototype.toString.call(original)))
    return original;

  const fill = (copy: object, source: object, isPrototype: boolean): void => {
    const isModule =
      descriptorOf(source, Symbol.toStringTag)?.value === 'Module' || Object.hasOwn(source, '__esModule');
    const emptiesGetters = isPrototype || (habits().automockEmptiesGetters && !isModule);
    for (const key of keysOf(source)) {
      // The members of a mock function itself stay as they are.
      if (
        isFunction &&
        !isPrototype &&
        Object.hasOwn(copy, key) &&
        (key === 'mock' || !Object.hasOwn(source, key) || key === '_isMockFunction')
      )
        continue;
      // A getter of a prototype is meant for an instance.
      const accessor = emptiesGetters ? descriptorOf(source, key) : undefined;
      if (accessor?.get ?? accessor?.set) {
        Reflect.defineProperty(copy, key, callsThrough ? accessor! : { get() {}, set() {}, configurable: true });
        continue;
      }
      let value: unknown;
      try {
        value = Reflect.get(source, key);
      } catch {
        // A getter that throws.
      }
      const enumerable = Object.prototype.propertyIsEnumerable.call(source, key);
      Reflect.defineProperty(copy, key, {
        value: automock(value, callsThrough, copies),
        enumerable,
        writable: true,
        configurable: true,
      });
    }
  };
  const copy: object = isFunction ? mockOf(original as unknown as AnyFunction, callsThrough) : {};
  copies.set(original, copy);
  const { name, prototype } = isFunction ? (original as AnyFunction) : {};
  if (isFunction) Object.defineProperty(copy, 'name', { value: name });
  fill(copy, original, false);
  if (isObject(prototype)) fill((copy as AnyFunction).prototype as object, prototype, true);
  return copy;
}
