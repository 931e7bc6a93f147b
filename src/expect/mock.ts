// What is behind `mock`.
import { inspect, types } from 'node:util';
import { fileSession, session } from '../store/session.js';
import { fakeTime, type Clock } from './fake-time.js';
import { createFunction, createSpy } from './spies.js';
import type { MockTimers, Mocker } from './types.js';

const clock = (): Clock => fakeTime().running('mock.timers.enable()');

/** Who fakes a timer means its counterpart too. */
function withCounterparts(apis: readonly string[]): string[] {
  return [...new Set(apis.flatMap((name) => [name, name.replace(/^set/, 'clear')]))];
}

const timers: MockTimers = {
  enable({ now, apis } = {}) {
    const time = fakeTime();
    const installed = time.install({ now, toFake: apis && (withCounterparts(apis) as never) });
    session.file?.afterCaller(() => void (time.clock === installed && time.uninstall()));
  },
  tick: (ms) => void clock().tick(ms),
  tickAsync: async (ms) => void (await clock().tickAsync(ms)),
  runAll: () => void clock().runAll(),
  runAllAsync: async () => void (await clock().runAllAsync()),
  setTime: (now) => clock().setSystemTime(now),
  reset: () => fakeTime().uninstall(),
};

export const mocker = {
  fn: createFunction,
  spyOn(target: object, key: PropertyKey, accessor?: 'get' | 'set') {
    const before: unknown = accessor
      ? Object.getOwnPropertyDescriptor(target ?? {}, key)?.[accessor]
      : Reflect.get(target ?? {}, key);
    const spy = createSpy(target, key, accessor);
    // A spy that was there already is not this test's to take away.
    if (spy !== before) session.file?.afterCaller(() => spy.mockRestore());
    return spy;
  },
  timers,
  module(specifier: unknown, factory: unknown) {
    if (typeof specifier !== 'string' || typeof factory !== 'function') {
      throw new TypeError(
        `mock.module needs a specifier and a function that gives the exports, not ${inspect(specifier)} and ${inspect(factory)}.`,
      );
    }
    fileSession('mock.module').modules.mock(specifier, {
      create: (original) => factory(() => original.import()),
      isNamespace: true,
      // A misspelt path would otherwise mock nothing. A package may well not be installed.
      mustExist: specifier.startsWith('.'),
      isAsync: types.isAsyncFunction(factory),
    });
  },
} as unknown as Mocker;
