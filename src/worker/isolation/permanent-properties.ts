// Packages put properties that cannot be deleted on shared objects: reflect-metadata, graceful-fs and undici under a
// symbol, core-js and bluebird under a name. Each would cost a new worker for every file, so they are made deletable.
import { isInPackage } from '../../support/paths.js';
import { filesHere } from '../../support/replacement.js';

const { defineProperty } = Object;
const { getOwnPropertyDescriptor } = Reflect;

export class PermanentProperties {
  /** The named properties that were asked to be permanent, and are not. */
  #softened = new Map<object, Set<PropertyKey>>();
  #lockers = new Map<object, string[]>();

  /** Gives the descriptor to define in place of this one. It throws where a permanent property would. */
  soften(target: object, key: PropertyKey, descriptor: PropertyDescriptor): PropertyDescriptor {
    const current = getOwnPropertyDescriptor(target, key);
    if (current?.configurable === false) return descriptor;
    if (typeof key !== 'symbol') {
      if (current && this.#softened.get(target)?.has(key)) {
        defineProperty(defineProperty({}, key, { ...current, configurable: false }), key, descriptor);
      } else {
        if ('configurable' in descriptor ? descriptor.configurable : current) return descriptor;
        // The project's own code gets exactly what it asks for, since its tests may look.
        if (!isInPackage(filesHere()[0] ?? '')) return descriptor;
        this.#softened.set(target, (this.#softened.get(target) ?? new Set()).add(key));
      }
    }
    // A descriptor's fields may be inherited.
    return Object.create(descriptor, { configurable: { value: true } }) as PropertyDescriptor;
  }

  /** Remembers who is about to change an object for good. */
  noteLock(target: object): void {
    this.#lockers.set(target, filesHere());
  }

  filesThatLocked(target: object | undefined): string[] | undefined {
    return target && this.#lockers.get(target);
  }

  reset(): void {
    if (this.#softened.size + this.#lockers.size === 0) return;
    this.#softened = new Map();
    this.#lockers = new Map();
  }
}
