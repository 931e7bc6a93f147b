// The members of `vi` and `jest` that are about time.
import { inspect } from 'node:util';
import { fakeTime, type Clock, type ClockOptions } from '../expect/fake-time.js';
import type { AnyFunction } from '../store/types.js';
import { fileTree, oldHabits, unsupported } from './state.js';
import { ticks } from './ticks.js';

const RealDate = Date;

interface JestOptions {
  now?: number | Date;
  doNotFake?: string[];
  advanceTimers?: boolean | number;
  timerLimit?: number;
  legacyFakeTimers?: boolean;
}

/** `whenReal` is for a call that needs the fake clock when there is none. */
function membersFor(whenReal: (name: string) => void): Record<string, AnyFunction> {
  const onClock: Record<string, (clock: Clock, amount: never) => unknown> = {
    advanceTimersByTime: (clock, ms: number) => void clock.tick(ms),
    advanceTimersByTimeAsync: async (clock, ms: number) => void (await clock.tickAsync(ms)),
    advanceTimersToNextTimer(clock, steps = 1 as never) {
      // The tick runs the timers that are due at the same moment.
      for (let step = 0; step < steps; step++) void (clock.next(), clock.tick(0));
    },
    async advanceTimersToNextTimerAsync(clock, steps = 1 as never) {
      for (let step = 0; step < steps; step++) void (await clock.nextAsync(), await clock.tickAsync(0));
    },
    advanceTimersToNextFrame: (clock) => void clock.runToFrame(),
    runAllTimers: (clock) => void clock.runAll(),
    runAllTimersAsync: async (clock) => void (await clock.runAllAsync()),
    runOnlyPendingTimers: (clock) => void clock.runToLast(),
    runOnlyPendingTimersAsync: async (clock) => void (await clock.runToLastAsync()),
    runAllTicks: (clock) => void clock.runMicrotasks(),
    getTimerCount: (clock) => clock.countTimers(),
  };
  const members = Object.entries(onClock).map(([name, act]): [string, AnyFunction] => [
    name,
    (amount: never) => {
      const clock = timersClock();
      if (name !== 'getTimerCount') ticks().runAll();
      return clock ? act(clock, amount) : (whenReal(name), name === 'getTimerCount' ? 0 : undefined);
    },
  ]);
  return {
    ...Object.fromEntries(members),
    useRealTimers() {
      ticks().release();
      fakeTime().uninstall();
    },
    clearAllTimers() {
      const { clock } = fakeTime();
      const now = clock?.now;
      clock?.reset();
      clock?.setSystemTime(now);
    },
    getRealSystemTime: () => RealDate.now(),
  };
}

const VITEST_LOOP_LIMIT = 10_000;
/** The clocks that `vi.setSystemTime` has installed, which fake the date alone. */
const dateClocks = new WeakSet<Clock>();

function timersClock(): Clock | undefined {
  const { clock } = fakeTime();
  return clock && !dateClocks.has(clock) ? clock : undefined;
}

function refuseRealTime(): never {
  throw new Error('Time is not faked. Call vi.useFakeTimers() first.');
}

const TICK_MODES: Record<string, string> = { manual: 'manual', nextTimerAsync: 'nextAsync', interval: 'interval' };

export const vitestTimers: Record<string, AnyFunction> = {
  ...membersFor(refuseRealTime),
  useFakeTimers(given?: ClockOptions) {
    if (timersClock() && !oldHabits().secondFakingStartsAnew) return;
    const { toNotFake, ...options } = { ...fileTree().defaults.fakeTimers, ...given } as ClockOptions;
    fakeTime().install(
      { ...options, loopLimit: options.loopLimit ?? VITEST_LOOP_LIMIT, now: options.now ?? Date.now() },
      toNotFake,
    );
  },
  isFakeTimers: () => timersClock() !== undefined,
  getMockedSystemTime: () => (fakeTime().clock ? new Date(fakeTime().clock!.now) : null),
  /** Unlike Jest's, it also turns the clock back to its start. */
  clearAllTimers: () => void timersClock()?.reset(),
  setSystemTime(now: number | string | Date | { epochMilliseconds: number } = RealDate.now()) {
    if (!fakeTime().clock) dateClocks.add(fakeTime().install({ toFake: ['Date'] }));
    const time = typeof now === 'object' && 'epochMilliseconds' in now ? now.epochMilliseconds : now;
    fakeTime().clock!.setSystemTime(new RealDate(time).getTime());
  },
  setTimerTickMode(mode: string, delta?: number) {
    if (!Object.hasOwn(TICK_MODES, mode))
      throw new TypeError(`The tick mode must be one of ${Object.keys(TICK_MODES).join(', ')}, not ${inspect(mode)}.`);
    (timersClock() ?? refuseRealTime()).setTickMode({ mode: TICK_MODES[mode], delta } as never);
  },
};

const warnOfRealTime = (name: string): void =>
  console.warn(`jest.${name} does nothing while time is real. Call jest.useFakeTimers() first.`);

export const jestTimers: Record<string, AnyFunction> = {
  ...membersFor(warnOfRealTime),
  useFakeTimers(given: JestOptions | string = {}) {
    const {
      now,
      doNotFake,
      advanceTimers,
      timerLimit,
      legacyFakeTimers = given === 'legacy',
    } = { ...fileTree().defaults.fakeTimers, ...(typeof given === 'string' ? {} : given) } as JestOptions;
    if (legacyFakeTimers)
      unsupported(
        'The legacy kind of fake timers',
        'Use the modern kind, and jest.spyOn(globalThis, …) to see calls.',
      )();
    fakeTime().uninstall();
    const advanceTimeDelta = typeof advanceTimers === 'number' ? advanceTimers : undefined;
    fakeTime().install(
      { now, loopLimit: timerLimit, shouldAdvanceTime: Boolean(advanceTimers), advanceTimeDelta },
      doNotFake,
    );
    ticks().watch(doNotFake);
  },
  setSystemTime: (now?: number | Date) =>
    fakeTime().clock ? fakeTime().clock!.setSystemTime(now) : warnOfRealTime('setSystemTime'),
  setTimerTickMode: (config: object) =>
    void (fakeTime().clock ? fakeTime().clock!.setTickMode(config as never) : warnOfRealTime('setTimerTickMode')),
  now: () => fakeTime().clock?.now ?? Date.now(),
};
