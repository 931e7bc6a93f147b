// What is behind `mock`.
import { inspect } from 'node:util';
import { checkKeys, refuseExtra } from '../store/arguments.js';
import { session, type TestSession } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { isObject, isStringList } from '../support/values.js';
import { viewForSpy } from './concurrent-spies.js';
import { fakeTime, type Clock } from './fake-time.js';
import { mockEnv } from './mock-env.js';
import { mockModule } from './mock-module.js';
import { createFunction, createSpy, holderOf, saveBehaviour, spyLibrary } from './spies.js';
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

function concurrentTest(): TestSession | undefined {
  const test = session.file?.currentTest();
  return test?.isConcurrent ? test : undefined;
}

/** This holds even when the test happens to run alone, so that a filter does not change its result. */
function refuseInConcurrentTest(name: string, shared: string): void {
  if (!concurrentTest()) return;
  throw new Error(
    `${name} cannot be used in a concurrent test or its hooks, because it would change ${shared} of the tests that ` +
      'run at the same time. Give this test { concurrent: false }.',
  );
}

function clock(): Clock {
  refuseInConcurrentTest('mock.timers', 'the clock');
  return fakeTime().running('mock.timers.enable()');
}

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
    refuseInConcurrentTest('mock.timers', 'the clock');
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
  reset() {
    if (fakeTime().clock) refuseInConcurrentTest('mock.timers', 'the clock');
    fakeTime().uninstall();
  },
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
    const test = concurrentTest();
    if (test && isObject(target) && key in target)
      return createSpy(target, key, accessor, () => viewForSpy(holderOf(target, key), key, test));
    const before: unknown = accessor
      ? Object.getOwnPropertyDescriptor(target ?? {}, key)?.[accessor]
      : Reflect.get(target ?? {}, key);
    const spy = createSpy(target, key, accessor);
    // A spy that was there already is not this test's to take away, but what the test tells it ends with the test.
    session.file?.afterCaller(spy === before ? saveBehaviour(spy) : () => spy.mockRestore());
    return spy;
  },
  mocked(value: unknown, ...extra: unknown[]) {
    refuseExtra(extra, 'mock.mocked(value)');
    if (isObject(value)) return value;
    throw new TypeError(`mock.mocked takes a mock function, or an object that has some, not ${inspect(value)}.`);
  },
  env(variables: unknown, ...extra: unknown[]) {
    refuseInConcurrentTest('mock.env', 'the environment');
    mockEnv(variables, ...extra);
  },
  clearAll(...extra: unknown[]) {
    // As a hook it is given the context.
    if (!(isObject(extra[0]) && 'cleanup' in extra[0]))
      refuseExtra(extra, 'mock.clearAll(), or fn.mockClear() for one mock');
    refuseInConcurrentTest('mock.clearAll', 'the recorded calls');
    spyLibrary().clearAllMocks();
  },
  timers,
  module: mockModule,
} as unknown as Mocker;
