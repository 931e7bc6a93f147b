// The `expect` of a concurrent test's context. It works for that test even in a callback that another test's code calls.
import { session, type TestSession } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';

const ASKS_FOR_TEST = /^(?:assertions|hasAssertions|soft|poll|getState|resolves|rejects)$|Snapshot$/;

export function bindExpect<Target extends object>(target: Target, test: TestSession): Target {
  const call = (fn: unknown, self: unknown, args: unknown[]): unknown => {
    if (session.file?.currentTest() === test) return Reflect.apply(fn as AnyFunction, self, args);
    const result: unknown = test.enter(() => Reflect.apply(fn as AnyFunction, self, args));
    const isAssertion = typeof result === 'object' && result !== null && 'toBe' in result;
    return isAssertion ? bindExpect(result, test) : result;
  };
  return new Proxy<Target>(target, {
    apply: call,
    get(_target, key) {
      const value: unknown = Reflect.get(target, key);
      if (typeof key !== 'string' || !ASKS_FOR_TEST.test(key)) return value;
      if (typeof value !== 'function') return bindExpect(value as object, test);
      return (...args: unknown[]) => call(value, target, args);
    },
  });
}
