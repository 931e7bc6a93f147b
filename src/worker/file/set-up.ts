// The set-up of a fixture that has a time limit of its own. Whoever waits for it has their clock stopped.
import type { Failure } from '../../report.js';
import { Skip } from '../../store/session.js';
import type { Fixture } from '../../store/types.js';
import type { Position } from '../../support/call-sites.js';
import { RealPromise, clearTimeout, now, setTimeout } from '../../support/real.js';
import { problemAt } from '../../support/stack.js';
import { profiling } from '../profile/profiling.js';
import { writeEvent } from '../reporting/journal.js';
import { KnownFailure } from '../reporting/known-failure.js';
import { Owner, runAs } from '../reporting/owner.js';
import { fixtureSession } from './fixture-session.js';
import { watchForStall } from './stall.js';
import { IMPORT_LIMIT_FACTOR } from './steps.js';
import { timeoutMessage } from './timeouts.js';

const MAX_TIMER_MS = 2 ** 31 - 1;
/** A worker that waits for another process shows the runner this often that it is not blocked. */
const HEARTBEAT_MS = 500;
const HEARTBEAT_LIMIT_MS = 10_000;

/** The set-ups in progress, the latest last. */
const pending: SetUp[] = [];

/** The limit for the set-up of a fixture, and for each of its clean-ups. 0 for none. */
export function limitOf(fixture: Fixture<unknown>): number {
  const { timeout, isDebugging } = fixtureSession().worker.settings;
  const limitMs = fixture.timeout ?? timeout * IMPORT_LIMIT_FACTOR;
  return isDebugging || limitMs > MAX_TIMER_MS ? 0 : limitMs;
}

export function limitAdvice({ name, scope }: Fixture<unknown>, limitMs: number): string {
  const options = `${scope === 'test' ? '' : `scope: '${scope}', `}timeout: ${limitMs * 2}`;
  return `To give it longer, write fixture('${name}', fn, { ${options} }).`;
}

export interface SetUpOptions {
  /** Under which a failure is remembered, so that no other worker tries again. */
  key?: string;
  /** Whether it only waits for another process, which keeps the limit. */
  isRemote?: boolean;
  isLasting: boolean;
  /** The test whose fixture it is. Its code then runs as that test's. */
  test?: Owner;
}

export class SetUp extends Owner {
  readonly value: Promise<unknown>;
  readonly #fixture: Fixture<unknown>;
  readonly #options: SetUpOptions;
  readonly #limitMs: number;
  readonly #label: string;
  #resolve!: (value: unknown) => void;
  #reject!: (thrown: unknown) => void;
  #usedMs = 0;
  /** Missing while the clock is stopped. */
  #runningSince: number | undefined;
  #pauses = 0;
  #endProfile: (() => void) | undefined;
  #unwatch: (() => void) | undefined;

  constructor(fixture: Fixture<unknown>, position: Position | undefined, options: SetUpOptions) {
    super(undefined, position);
    this.isLasting = options.isLasting;
    this.#fixture = fixture;
    this.#options = options;
    this.#limitMs = limitOf(fixture);
    this.#label = `The ${options.isRemote ? 'wait for' : 'set-up of'} the fixture "${fixture.name}"`;
    this.value = new RealPromise((resolve, reject) => ([this.#resolve, this.#reject] = [resolve, reject]));
    // Each user gets a promise of its own, whose rejection is reported if that user drops it.
    this.value.catch(() => {});
  }

  /** Tells the runner which set-up to blame if the worker blocks or dies. */
  static #announce(): void {
    const latest = pending.findLast((one) => one.#pauses === 0);
    if (!latest) return writeEvent({ type: 'fixture-step' });
    const { key, isRemote } = latest.#options;
    const isDebugging = fixtureSession().worker.settings.isDebugging;
    const limitMs = isRemote && !isDebugging ? HEARTBEAT_LIMIT_MS : latest.#limitMs;
    const advice = isRemote ? undefined : limitAdvice(latest.#fixture, limitMs);
    writeEvent({ type: 'fixture-step', step: { label: latest.#label, limitMs, advice, key } });
  }

  /** Gives the value, and stops the clock of the test, hook or fixture that waits for it. */
  waitFor(waiter: Owner, start?: () => unknown): Promise<unknown> {
    if (!this.isOpen) return this.value.then();
    const resume = waiter instanceof SetUp ? waiter.#pause() : fixtureSession().steps.pause(waiter);
    const test = waiter instanceof SetUp ? waiter.#options.test : waiter;
    const endWait = this.#fixture.scope === 'test' ? undefined : test?.startSharedWait();
    if (start) pending.push(this);
    SetUp.#announce();
    if (start) this.#start(start);
    return this.value.finally(() => {
      endWait?.();
      resume();
    });
  }

  #start(body: () => unknown): void {
    this.#endProfile = profiling.file?.startFixture(this.#fixture);
    this.#startClock();
    runAs(this.#options.test ?? this, async () => body()).then(
      (value) => this.#end(() => this.#resolve(value)),
      (thrown: unknown) => this.#end(() => this.#refuse(thrown)),
    );
  }

  #startClock(): void {
    this.#runningSince = now();
    const watch = (ms: number, onTime: () => void): object => {
      const timer = runAs(this, () => setTimeout(onTime, Math.max(1, ms))).unref();
      this.#unwatch = (): void => clearTimeout(timer);
      return timer;
    };
    const beat = (): void => {
      SetUp.#announce();
      watch(HEARTBEAT_MS, beat);
    };
    if (this.#options.isRemote) return void watch(HEARTBEAT_MS, beat);
    const timer = this.#limitMs > 0 ? watch(this.#limitMs - this.#usedMs, () => this.#timeOut()) : undefined;
    // A fixture's limit is long, so a set-up that is stuck is not left to run it out.
    const message = `${this.#label} can never end: it has nothing left to wait for, such as a timer, a socket or a process.`;
    const stopTimer = this.#unwatch;
    const stopWatch = watchForStall(fixtureSession().worker.isolation.handles, () => this.#timeOut(message), timer);
    this.#unwatch = (): void => {
      stopTimer?.();
      stopWatch();
    };
  }

  #stopClock(): void {
    this.#unwatch?.();
    this.#usedMs += now() - (this.#runningSince ?? now());
    this.#runningSince = this.#unwatch = undefined;
  }

  #pause(): () => void {
    if (this.#pauses++ === 0) this.#stopClock();
    return () => {
      if (--this.#pauses > 0 || !this.isOpen) return;
      this.#startClock();
      SetUp.#announce();
    };
  }

  #end(settle: () => void): void {
    if (!this.isOpen) return;
    this.#stopClock();
    // Code that blocks past its limit keeps the timer from firing.
    if (!this.#options.isRemote && this.#limitMs > 0 && this.#usedMs > this.#limitMs) return this.#timeOut();
    this.close();
    settle();
  }

  /** Stops watching it, as when its file is over. */
  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#endProfile?.();
    this.#stopClock();
    pending.splice(pending.indexOf(this), 1);
    SetUp.#announce();
  }

  #remember(describe: () => Failure): void {
    const { key } = this.#options;
    if (key !== undefined) writeEvent({ type: 'fixture-failed', key, failure: describe() });
  }

  #refuse(thrown: unknown): void {
    // A set-up that was told to stop has not shown that it cannot work.
    if (!Skip.is(thrown) && !this.signal.aborted)
      this.#remember(() => fixtureSession().steps.describe(thrown, this.position));
    this.#reject(thrown);
  }

  #timeOut(why?: string): void {
    const { steps, worker } = fixtureSession();
    const step = { label: this.#label, limitMs: this.#limitMs, advice: limitAdvice(this.#fixture, this.#limitMs) };
    const message = timeoutMessage(step, this, 0, why);
    const reason = Object.assign(new Error(message), { name: 'TimeoutError' });
    steps.isTainted = true;
    this.fail({ kind: 'timeout', ...problemAt(worker.settings.root, 'TimeoutError', message, this.position) });
    steps.ignore(reason);
    runAs(this, () => this.abort(reason));
  }

  /** A timeout, an uncaught exception or a call of process.exit ends the set-up. */
  override fail(failure: Failure): void {
    if (!this.isOpen) return;
    this.close();
    this.#remember(() => failure);
    this.#reject(new KnownFailure(failure));
  }
}
