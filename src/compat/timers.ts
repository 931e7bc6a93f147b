// The members of `vi` and `jest` that are about time.
import { fakeTime, type Clock, type ClockOptions } from '../expect/fake-time.js';
import type { AnyFunction } from '../store/types.js';
import { unsupported } from './state.js';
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
      const { clock } = fakeTime();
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

export const vitestTimers: Record<string, AnyFunction> = {
  ...membersFor(() => void fakeTime().running('vi.useFakeTimers()')),
  useFakeTimers: (options: ClockOptions = {}) =>
    void fakeTime().install({ ...options, now: options.now ?? Date.now() }),
  isFakeTimers: () => fakeTime().clock?.methods.includes('setTimeout') ?? false,
  getMockedSystemTime: () => (fakeTime().clock ? new Date() : null),
  /** Without fake timers it fakes the date alone. */
  setSystemTime: (now: number | string | Date) =>
    (fakeTime().clock ?? fakeTime().install({ toFake: ['Date'] })).setSystemTime(new RealDate(now).getTime()),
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
    } = typeof given === 'string' ? {} : given;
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
  now: () => fakeTime().clock?.now ?? Date.now(),
};
