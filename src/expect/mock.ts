// What is behind `mock`.
import { session } from '../store/session.js';
import { fakeTime, type Clock } from './fake-time.js';
import { mockModule } from './mock-module.js';
import { createFunction, createSpy, saveBehaviour } from './spies.js';
import type { MockTimers, Mocker } from './types.js';

const clock = (): Clock => fakeTime().running('mock.timers.enable()');

/** Who fakes a timer means its counterpart too. */
function withCounterparts(apis: readonly string[]): string[] {
  return [...new Set(apis.flatMap((name) => [name, name.replace(/^set/, 'clear')]))];
}

/** Stands for the call of `enable` that is in force. */
let latestCall: object | undefined;

const timers: MockTimers = {
  enable({ now, apis } = {}) {
    const time = fakeTime();
    const outer = time.clock && { now: time.clock.now, toFake: time.clock.methods as never };
    const [outerCall, call] = [latestCall, (latestCall = {})];
    time.install({ now, toFake: apis && (withCounterparts(apis) as never) });
    session.file?.afterCaller(() => {
      // A file fixture may have faked time since, for longer than this test.
      if (latestCall !== call) return;
      latestCall = outerCall;
      if (outer) time.install(outer);
      else time.uninstall();
    });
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
    // A spy that was there already is not this test's to take away, but what the test tells it ends with the test.
    session.file?.afterCaller(spy === before ? saveBehaviour(spy) : () => spy.mockRestore());
    return spy;
  },
  timers,
  module: mockModule,
} as unknown as Mocker;
