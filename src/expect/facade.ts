// `expect` and `mock` as the package exports them. Nothing behind them is loaded before its first use.
import { session } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { ownModule } from '../support/library.js';
import type { Expect, Mocker } from './types.js';

/** Stands for whatever `read` gives at the moment. */
export function lazy<Value extends object>(blank: object, read: () => Value): Value {
  return new Proxy(blank, {
    apply: (_blank, self, args) => Reflect.apply(read() as AnyFunction, self, args),
    get: (_blank, key) => Reflect.get(read(), key),
    set: (_blank, key, value) => Reflect.set(read(), key, value),
    has: (_blank, key) => Reflect.has(read(), key),
    ownKeys: () => Reflect.ownKeys(read()),
    getOwnPropertyDescriptor(_blank, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(read(), key);
      return descriptor && { ...descriptor, configurable: true };
    },
  }) as Value;
}

/** Jest's matchers, snapshots included. */
export const expect: Expect = lazy(
  () => {},
  () => ownModule<typeof import('./expect.js')>('expect').currentExpect(),
);

/** Mock functions, spies, fake time and mock modules. */
export const mock: Mocker = lazy({}, () => {
  const { mocker } = ownModule<typeof import('./mock.js')>('mock');
  for (const shared of [mocker, mocker.timers]) session.file?.restoreAlways(shared);
  return mocker;
});
