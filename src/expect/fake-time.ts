// The fake clock, from @sinonjs/fake-timers.
import type * as Library from '@sinonjs/fake-timers';
import { habits, perFile, type FileSession } from '../store/session.js';
import { library } from '../support/library.js';

export type ClockOptions = NonNullable<Parameters<typeof Library.install>[0]>;
export type Clock = ReturnType<typeof Library.install>;

/** Node's own streams need these, and so does the runner. */
const LEFT_REAL = ['nextTick', 'queueMicrotask'];
const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'] as const;
const LOOP_LIMIT = 100_000;

/** Given the global object itself, the library also fakes `node:timers`. Given this proxy, it does not. */
const GLOBALS_ALONE = new Proxy(globalThis, {
  get: (target, key) => Reflect.get(target, key),
  set: (target, key, value) => Reflect.set(target, key, value),
});

class FakeTime {
  clock: Clock | undefined;
  readonly #file: FileSession | undefined;
  readonly #unseen = ['node:timers', 'node:timers/promises'];

  constructor(file: FileSession | undefined) {
    this.#file = file;
    file?.afterFile(() => this.uninstall());
  }

  install({ toFake, ...options }: ClockOptions, leftReal: readonly string[] = []): Clock {
    this.uninstall();
    // The library patches these too, and the worker has to have seen them as they were.
    for (const id of this.#unseen.splice(0)) this.#file?.modules.original(id).require();
    const { install, timers } = library<typeof Library>('@sinonjs/fake-timers').withGlobal(
      habits().fakesTimerModules ? globalThis : GLOBALS_ALONE,
    );
    const all = Object.keys(timers).filter((name) => !LEFT_REAL.includes(name) && !leftReal.includes(name));
    const usual = { now: Date.now(), loopLimit: LOOP_LIMIT, shouldClearNativeTimers: true, ignoreMissingTimers: true };
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    const real = TIMERS.map((name) => globalThis[name]);
    this.clock = install({ ...usual, ...Object.fromEntries(given), toFake: toFake ?? (all as never) });
    TIMERS.forEach((name, index) => this.#spareWorkerFixtures(name, real[index]!));
    return this.clock;
  }

  /** A timer on the fake clock ends with the file, and a worker fixture has to go on after that. */
  #spareWorkerFixtures(name: (typeof TIMERS)[number], real: object): void {
    const file = this.#file;
    if (!file || file.oldHabits || globalThis[name] === real) return;
    const apply = (fake: object, self: unknown, args: unknown[]): unknown =>
      Reflect.apply((file.isCallerLasting() ? real : fake) as () => unknown, self, args);
    Reflect.set(globalThis, name, new Proxy(globalThis[name], { apply }));
  }

  uninstall(): void {
    this.clock?.uninstall();
    this.clock = undefined;
  }

  /** `advice` is the call that turns fake time on. */
  running(advice: string): Clock {
    if (!this.clock) throw new Error(`Time is not faked. Call ${advice} first.`);
    return this.clock;
  }
}

export const fakeTime: () => FakeTime = perFile((file) => new FakeTime(file));
