// Lets concurrent tests spy on the same property. While any of them does, the property is an accessor that gives each
// test its own spy, and the original to every other test.
import { session, type TestSession } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { getOrCreate } from '../support/maps.js';

const properties = new WeakMap<object, Map<PropertyKey, SharedProperty>>();
/** Shared code reads a function inside a proxy that notices calls. If it writes that back, the proxy is taken off. */
const behindWatched = new WeakMap<object, unknown>();

function descriptorOf(target: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (!target) return undefined;
  return Object.getOwnPropertyDescriptor(target, key) ?? descriptorOf(Object.getPrototypeOf(target), key);
}

/** A spy on a mock would be that mock itself, with the calls and the behaviour that all tests give it. */
function plainStandIn(mock: AnyFunction): AnyFunction {
  return function (this: unknown, ...args: unknown[]): unknown {
    return new.target ? Reflect.construct(mock, args) : Reflect.apply(mock, this, args);
  };
}

class SharedProperty {
  readonly #holder: object;
  readonly #key: PropertyKey;
  /** Has the property as it was. */
  readonly #original: object;
  /** For each test, an object that inherits from `#original` and takes the test's spy. */
  readonly #views = new Map<TestSession, object>();
  readonly #told = new WeakSet<TestSession>();

  constructor(holder: object, key: PropertyKey) {
    this.#holder = holder;
    this.#key = key;
    const own = Object.getOwnPropertyDescriptor(holder, key);
    this.#original = Object.create(Object.getPrototypeOf(holder), own ? { [key]: own } : {}) as object;
    const read = (receiver: unknown): unknown => this.#read(receiver);
    const write = (receiver: unknown, value: unknown): void => this.#write(receiver, value);
    Object.defineProperty(holder, key, {
      configurable: true,
      enumerable: own?.enumerable ?? false,
      get(this: unknown) {
        return read(this);
      },
      set(this: unknown, value: unknown) {
        write(this, value);
      },
    });
  }

  viewFor(test: TestSession): object {
    return getOrCreate(this.#views, test, () => {
      test.afterTest(() => this.#release(test));
      const descriptor = descriptorOf(this.#original, this.#key)!;
      const parts = Object.entries(descriptor).map(([name, part]) => [
        name,
        part?._isMockFunction ? plainStandIn(part) : part,
      ]);
      const copy = Object.create(this.#original, { [this.#key]: Object.fromEntries(parts) }) as object;
      return Object.create(copy) as object;
    });
  }

  #release(test: TestSession): void {
    this.#views.delete(test);
    if (this.#views.size > 0) return;
    properties.get(this.#holder)!.delete(this.#key);
    const own = Object.getOwnPropertyDescriptor(this.#original, this.#key);
    if (own) Object.defineProperty(this.#holder, this.#key, own);
    else Reflect.deleteProperty(this.#holder, this.#key);
  }

  #sourceOfCaller(): object {
    const view = this.#views.get(session.file?.currentTest() as TestSession);
    return view && Object.hasOwn(view, this.#key) ? view : this.#original;
  }

  #read(receiver: unknown): unknown {
    const value: unknown = Reflect.get(this.#sourceOfCaller(), this.#key, receiver);
    if (!session.file?.isCallerShared()) return value;
    if (typeof value !== 'function') return (this.#onSharedUse(), value);
    const watched = new Proxy(value as AnyFunction, {
      apply: (fn, self, args) => (this.#onSharedUse(), Reflect.apply(fn, self, args)),
      construct: (fn, args, newTarget) => (this.#onSharedUse(), Reflect.construct(fn, args, newTarget) as object),
    });
    behindWatched.set(watched, value);
    return watched;
  }

  #write(receiver: unknown, value: unknown): void {
    const source = this.#sourceOfCaller();
    const isData = receiver === this.#holder && 'value' in descriptorOf(source, this.#key)!;
    Reflect.set(source, this.#key, behindWatched.get(value as object) ?? value, isData ? source : receiver);
  }

  /** The use may have been meant for any of the spies, and none of them has seen it. */
  #onSharedUse(): void {
    for (const [test, view] of this.#views) {
      if (this.#told.has(test) || !Object.hasOwn(view, this.#key)) continue;
      this.#told.add(test);
      const message =
        `This concurrent test spies on "${String(this.#key)}", which was used by code that all tests share, such as a ` +
        'server from a hook or a fixture. It is not known for which test that was. Give this test { concurrent: false }.';
      test.addFailure(new Error(message));
    }
  }
}

/** Gives the object to put a concurrent test's spy on, in place of `holder`. */
export function viewForSpy(holder: object, key: PropertyKey, test: TestSession): object {
  const own = Object.getOwnPropertyDescriptor(holder, key);
  if (own ? !own.configurable : !Object.isExtensible(holder))
    throw new TypeError('The property cannot be redefined, so a concurrent test cannot have a spy of its own on it.');
  const shared = getOrCreate(properties, holder, () => new Map<PropertyKey, SharedProperty>());
  return getOrCreate(shared, key, () => new SharedProperty(holder, key)).viewFor(test);
}
