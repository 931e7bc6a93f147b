// Intercepts every way in which a test file can define a property or lock an object.
type Filter = (
  target: unknown,
  key?: PropertyKey,
  descriptor?: PropertyDescriptor,
  mayLock?: boolean,
) => PropertyDescriptor | undefined;

const { defineProperty, defineProperties } = Object;
const { apply, defineProperty: tryToDefine } = Reflect;
const LOCKS = [
  [Object, 'freeze'],
  [Object, 'seal'],
  [Object, 'preventExtensions'],
  [Reflect, 'preventExtensions'],
] as const;

function replace(holder: object, name: string, fn: (...args: never[]) => unknown): void {
  // A bound function still prints as native code, which polyfills check, and costs less than a proxy.
  Reflect.set(holder, name, defineProperty(fn.bind(undefined), 'name', { value: name }));
}

/**
 * For Object.defineProperty, `filter` returns the descriptor to use. For the other ways, it is only told the target, and
 * whether the call may change it for good.
 */
export function interceptDefinitions(filter: Filter): void {
  replace(Object, 'defineProperty', (target: object, key: PropertyKey, descriptor: PropertyDescriptor) =>
    defineProperty(target, key, filter(target, key, descriptor)!),
  );
  replace(
    Reflect,
    'defineProperty',
    (target: object, key: PropertyKey, descriptor: PropertyDescriptor) => (
      filter(target, undefined, undefined, !descriptor?.configurable),
      tryToDefine(target, key, descriptor)
    ),
  );
  replace(
    Object,
    'defineProperties',
    (target: object, descriptors: PropertyDescriptorMap) => (
      filter(target, undefined, undefined, true),
      defineProperties(target, descriptors)
    ),
  );
  for (const [holder, name] of LOCKS) {
    const lock = Reflect.get(holder, name) as (target: unknown) => unknown;
    replace(holder, name, (target: unknown) => (filter(target, undefined, undefined, true), lock(target)));
  }
  for (const name of ['__defineGetter__', '__defineSetter__']) {
    const original = Reflect.get(Object.prototype, name) as () => unknown;
    Reflect.set(
      Object.prototype,
      name,
      new Proxy(original, { apply: (_original, self, args) => (filter(self), apply(original, self, args)) }),
    );
  }
}
