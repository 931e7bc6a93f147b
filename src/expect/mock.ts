// What is behind `mock`.
import { inspect } from 'node:util';
import { checkKeys, refuseExtra } from '../store/arguments.js';
import { session } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { isStringList } from '../support/values.js';
import { fakeTime, type Clock } from './fake-time.js';
import { mockModule } from './mock-module.js';
import { createFunction, createSpy, saveBehaviour } from './spies.js';
import type { MockTimers, Mocker } from './types.js';

const FAKEABLE = [
  ...['Timeout', 'Interval', 'Immediate'].flatMap((name) => [`set${name}`, `clear${name}`]),
  ...['AnimationFrame', 'IdleCallback'].flatMap((name) => [`request${name}`, `cancel${name}`]),
  'Date',
  'Intl',
  'Temporal',
  'performance',
  'hrtime',
  'nextTick',
  'queueMicrotask',
];

const clock = (): Clock => fakeTime().running('mock.timers.enable()');

/** Who fakes a timer means its counterpart too. */
function withCounterparts(apis: readonly string[]): string[] {
  return [...new Set(apis.flatMap((name) => [name, name.replace(/^set/, 'clear')]))];
}

/** The library passes over a name that it does not know, and fakes everything for an empty list. */
function checkApis(apis: unknown): void {
  if (!isStringList(apis) || apis.length === 0)
    throw new TypeError(`"apis" must be a list of names such as ['Date'], not ${inspect(apis)}.`);
  checkKeys(Object.fromEntries(apis.map((name) => [name, true])), FAKEABLE, '"apis"');
}

function durationOf(ms: unknown): number {
  // The library also takes a text such as '01:00'.
  if (typeof ms === 'string' || Number.isFinite(ms)) return ms as number;
  throw new TypeError(`The clock moves by a number of milliseconds, not by ${inspect(ms)}.`);
}

/** Stands for the call of `enable` that is in force. */
let latestCall: object | undefined;

const timers: MockTimers = {
  enable(options = {}, ...extra: unknown[]) {
    refuseExtra(extra, 'mock.timers.enable({ now, apis })');
    checkKeys(options, ['now', 'apis'], 'mock.timers.enable');
    const { now, apis } = options;
    if (apis !== undefined) checkApis(apis);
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
  tick: (ms) => void clock().tick(durationOf(ms)),
  tickAsync: async (ms) => void (await clock().tickAsync(durationOf(ms))),
  runAll: () => void clock().runAll(),
  runAllAsync: async () => void (await clock().runAllAsync()),
  setTime: (now) => clock().setSystemTime(now),
  reset: () => fakeTime().uninstall(),
};

export const mocker = {
  fn(implementation?: AnyFunction, ...extra: unknown[]) {
    refuseExtra(extra, 'mock.fn(implementation)');
    if (implementation !== undefined && typeof implementation !== 'function')
      throw new TypeError(
        `mock.fn takes a function, not ${inspect(implementation)}. Use mock.fn().mockReturnValue(value).`,
      );
    return createFunction(implementation);
  },
  spyOn(target: object, key: PropertyKey, accessor?: 'get' | 'set', ...extra: unknown[]) {
    const isAccessor = accessor === 'get' || accessor === 'set';
    refuseExtra(isAccessor ? extra : [accessor, ...extra], "mock.spyOn(object, 'key').mockImplementation(fn)");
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
