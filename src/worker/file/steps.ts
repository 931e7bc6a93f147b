// Runs each piece of the user's code as a step: announces it, limits its time, and handles its uncaught errors and calls
// of process.exit. An owner has one step in progress at most. Several owners have one only while tests overlap.
import type { Activity, RunSettings } from '../../protocol.js';
import type { Failure, RunError } from '../../report.js';
import { Skip } from '../../store/session.js';
import type { Position } from '../../support/call-sites.js';
import { openAsOwn } from '../../support/own-resources.js';
import { RealPromise, clearTimeout, now, setTimeout } from '../../support/real.js';
import { problemAt } from '../../support/stack.js';
import { isThenable } from '../../support/values.js';
import type { Handles } from '../isolation/handles.js';
import { profiling } from '../profile/profiling.js';
import { describeThrown } from '../reporting/describe-thrown.js';
import { writeEvent } from '../reporting/journal.js';
import { KnownFailure } from '../reporting/known-failure.js';
import { asyncWork, ownerOfCaller, runAs, type Owner } from '../reporting/owner.js';
import { Overlap, type Clock } from './overlap.js';
import { watchForStall } from './stall.js';
import { timeoutMessage } from './timeouts.js';

/** An import may take this many times as long as a test. */
export const IMPORT_LIMIT_FACTOR = 6;
/** The limit for the code that a file has left running. It is longer than the wait for that code. */
export const SETTLE_LIMIT_MS = 2500;
/** How long each clean-up gets once the worker is on its way out. */
const GRACE_MS = 1500;
const DESCRIBE_LIMIT_MS = 10_000;
const YIELD_INTERVAL_MS = 5;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface Step extends Activity {
  /** Where to point when the failure has no place of its own. */
  position?: Position;
}

/** `cut`: the step did not get to its end, and its owner has been told why. */
export type StepEnd = { how: 'returned' } | { how: 'threw'; thrown: unknown } | { how: 'cut' };

const RETURNED: StepEnd = { how: 'returned' };
const CUT: StepEnd = { how: 'cut' };

interface Running extends Clock {
  step: Step;
  /** Stops the timer of its limit, or the watch that takes the timer's place. */
  unwatch?: () => void;
  end?: (end: StepEnd) => void;
  isCut?: boolean;
  /** How many fixtures it is waiting for. */
  pauses?: number;
  endProfile?: () => void;
}

export class Steps {
  /** Code that timed out or called process.exit may still be at work, so the rest needs another worker. */
  isTainted = false;
  /** The run is being interrupted. */
  isStopped = false;
  /** Told why, when the step in progress is given up. */
  onAbandon: (reason: Error) => void = () => {};
  /** Checks that were added after their test had ended. They run when the file's other work is over. */
  readonly lateChecks: (() => Promise<unknown>)[] = [];
  readonly #handles: Handles;
  readonly #settings: RunSettings;
  readonly #file: string;
  readonly #reported = new WeakSet<object>();
  readonly #running = new Map<Owner, Running>();
  /** The owners whose code has tainted the worker. */
  readonly #tainters = new WeakSet<Owner>();
  #overlap: Overlap | undefined;
  #lastYieldAt = now();

  constructor(settings: RunSettings, file: string, handles: Handles) {
    this.#handles = handles;
    this.#settings = settings;
    this.#file = file;
  }

  get isEnding(): boolean {
    return this.isTainted || this.isStopped;
  }

  /** Lets the steps that `run` starts overlap. */
  async overlapping(run: (overlap: Overlap) => Promise<unknown>): Promise<void> {
    const overlap = (this.#overlap = new Overlap(this.#running, !this.#settings.isDebugging));
    try {
      await run(overlap);
    } finally {
      overlap.end();
      this.#overlap = undefined;
    }
  }

  get isOverlapping(): boolean {
    return this.#overlap !== undefined;
  }

  /** The step that the calling code works for. Unless tests overlap, that is the one in progress. */
  #stepOfCaller(): Running | undefined {
    return this.#overlap ? this.#running.get(ownerOfCaller()!) : this.#running.values().next().value;
  }

  #elapsedMs(running: Running): number {
    return this.#overlap?.elapsedMs(running) ?? running.stoppedAtMs ?? now() - running.startedAt;
  }

  /** Whether it is time to yield to the event loop. A request to stop can only arrive through it. */
  shouldYield(): boolean {
    const isDue = now() - this.#lastYieldAt > YIELD_INTERVAL_MS;
    if (isDue) this.#lastYieldAt = now();
    return isDue;
  }

  announce(activity: Activity): void {
    if (this.#overlap) return this.#overlap.announce();
    const { phase, label, tests, advice, limitSource } = activity;
    writeEvent({ type: 'activity', phase, label, tests, advice, limitSource, limitMs: this.#limitOf(activity) });
  }

  #limitOf({ limitMs }: Activity, owner?: Owner): number {
    if (this.#settings.isDebugging) return 0;
    const limit = limitMs > MAX_TIMER_MS ? 0 : limitMs;
    // The tests that run beside the one at fault keep their full time.
    const isBystander = this.#overlap && !this.isStopped && !this.#tainters.has(owner!);
    return this.isEnding && !isBystander ? Math.min(limit || GRACE_MS, GRACE_MS) : limit;
  }

  run(wanted: Step, owner: Owner, body: () => unknown): StepEnd | Promise<StepEnd> {
    const step = { ...wanted, limitMs: this.#limitOf(wanted, owner) };
    // No setting can lengthen the short time that is left to a worker on its way out.
    if (step.limitMs !== wanted.limitMs) step.limitSource = undefined;
    this.#overlap?.enter(owner);
    const running: Running = { step, owner, startedAt: now() };
    this.#running.set(owner, running);
    this.announce(step);
    running.endProfile = profiling.file?.startStep(step, this.isOverlapping);
    running.startedAt = now();
    const workBefore = asyncWork.count;
    let result: unknown;
    try {
      result = runAs(owner, body);
      owner.hasStartedWork ||= !asyncWork.countsPromises || asyncWork.count !== workBefore;
      if (!isThenable(result)) return this.#finish(running, RETURNED);
    } catch (thrown) {
      owner.hasStartedWork = true;
      return this.#finish(running, { how: 'threw', thrown });
    } finally {
      this.#overlap?.leave();
    }
    return new RealPromise((resolve) => {
      running.end = (end): void => {
        running.end = undefined;
        resolve(this.#finish(running, end));
      };
      this.#startTimer(running);
      RealPromise.resolve(result).then(
        () => running.end?.(RETURNED),
        (thrown: unknown) => running.end?.({ how: 'threw', thrown }),
      );
      if (running.isCut) running.end(CUT);
    });
  }

  /** Runs a step, with what it throws as its owner's failure. Tells whether it went well. */
  async attempt(step: Step, owner: Owner, body: () => unknown): Promise<boolean> {
    const end = await this.run(step, owner, body);
    if (end.how === 'threw') owner.fail(this.describe(end.thrown, step.position));
    return end.how === 'returned';
  }

  /** Gives the caller's step another limit, counted from now. */
  setLimit(limitMs: number): void {
    const running = this.#stepOfCaller();
    if (!running) return;
    running.step.limitMs = this.#limitOf({ ...running.step, limitMs }, running.owner);
    running.startedAt += this.#elapsedMs(running);
    this.announce(running.step);
    if (running.end) this.#startTimer(running);
  }

  /** Stops the clock of the owner's step until the result is called. */
  pause(owner: Owner): () => void {
    const running = this.#running.get(owner);
    if (!running) return () => {};
    running.stoppedAtMs = this.#elapsedMs(running);
    running.pauses = (running.pauses ?? 0) + 1;
    running.unwatch?.();
    return () => {
      if (--running.pauses! > 0) return;
      const usedMs = running.stoppedAtMs!;
      running.stoppedAtMs = undefined;
      running.startedAt += this.#elapsedMs(running) - usedMs;
      if (running.end) this.#startTimer(running);
    };
  }

  /** Keeps a reason to abort from being reported when it is thrown. */
  ignore(reason: Error): void {
    this.#reported.add(reason);
  }

  #startTimer(running: Running): void {
    running.unwatch?.();
    if (running.pauses) return;
    const { label, limitMs } = running.step;
    const giveUp = (message?: string): void => {
      this.#taint(running.owner);
      this.#timeOut(running, message);
      running.end?.(CUT);
    };
    if (limitMs === 0) {
      const message = `${label} can never end: it has nothing left to wait for, such as a timer, a socket or a process.`;
      running.unwatch = watchForStall(this.#handles, () => giveUp(message));
    } else {
      // Another test may have blocked the thread meanwhile, and that time does not count.
      const onTime = (): void =>
        this.#overlap && this.#elapsedMs(running) < limitMs ? this.#startTimer(running) : giveUp();
      const timer = openAsOwn(() => setTimeout(onTime, Math.max(1, limitMs - this.#elapsedMs(running))));
      running.unwatch = (): void => clearTimeout(timer);
    }
  }

  #taint(owner: Owner | undefined): void {
    this.isTainted = true;
    if (owner) this.#tainters.add(owner);
  }

  #timeOut({ step, owner, startedAt }: Running, stall?: string): void {
    const message = timeoutMessage(step, owner, startedAt, stall);
    owner.fail({ kind: 'timeout', ...problemAt(this.#settings.root, 'TimeoutError', message, step.position) });
    this.#abandon(owner, Object.assign(new Error(message), { name: 'TimeoutError' }));
  }

  #abandon(owner: Owner, reason: Error): void {
    this.#reported.add(reason);
    runAs(owner, () => owner.abort(reason));
    this.onAbandon(reason);
  }

  #finish(running: Running, end: StepEnd): StepEnd {
    running.unwatch?.();
    running.endProfile?.();
    const elapsedMs = this.#elapsedMs(running);
    this.#running.delete(running.owner);
    if (running.isCut || end.how === 'cut' || (end.how === 'threw' && this.#reported.has(end.thrown as object)))
      return CUT;
    // A fixture's timeout or crash is never the failure that a test marked `fails` expects.
    const known = end.how === 'threw' ? KnownFailure.in(end.thrown) : undefined;
    if (known?.kind === 'timeout' || known?.kind === 'crash') {
      running.owner.fail(known);
      return CUT;
    }
    // Code that blocks past its limit keeps the timer from firing.
    const { limitMs } = running.step;
    if (limitMs === 0 || elapsedMs <= limitMs) return end;
    const failure = end.how === 'threw' ? this.describe(end.thrown, running.step.position) : undefined;
    // An assertion comes first, because the time may have gone into the wording of its message.
    if (failure?.kind === 'assertion') running.owner.fail(failure);
    this.#timeOut(running);
    if (failure && failure.kind !== 'assertion') running.owner.fail(failure);
    return CUT;
  }

  #cut(owner: Owner): void {
    const running = this.#running.get(owner);
    if (!running) return;
    running.isCut = true;
    running.end?.(CUT);
  }

  /** Gives up the steps in progress, except for clean-ups. */
  stop(): void {
    if (this.isStopped) return;
    this.isStopped = true;
    for (const { step, owner } of this.#running.values()) {
      if (step.phase === 'after-all') continue;
      this.#abandon(owner, Object.assign(new Error('The run was interrupted.'), { name: 'AbortError' }));
      if (!owner.isCleaningUp) this.#cut(owner);
    }
  }

  describe(thrown: unknown, fallback?: Position): Failure {
    // The time that a diff takes is ours.
    const { root } = this.#settings;
    return this.uncounted(DESCRIBE_LIMIT_MS, () => KnownFailure.in(thrown) ?? describeThrown(root, thrown, fallback));
  }

  /** Does work that has a limit of its own, so that neither the runner nor the step counts its time. */
  uncounted<Result>(limitMs: number, work: () => Result): Result {
    const startedAt = now();
    writeEvent({ type: 'allowance', ms: limitMs });
    try {
      return work();
    } finally {
      const tookMs = now() - startedAt;
      writeEvent({ type: 'allowance', ms: tookMs - limitMs });
      this.#overlap?.skip(tookMs);
      for (const running of this.#running.values()) {
        running.startedAt += tookMs;
        if (running.end) this.#startTimer(running);
      }
    }
  }

  reportError(kind: RunError['kind'], { also: _also, ...problem }: Omit<Failure, 'kind'>): void {
    writeEvent({ type: 'error', error: { ...problem, kind, file: this.#file } });
  }

  /** An exception or rejection that nobody caught. */
  onUncaught(thrown: unknown, isRejection: boolean): void {
    if (this.#reported.has(thrown as object) || Skip.is(thrown)) return;
    const owner = ownerOfCaller();
    const failure = this.describe(thrown, owner?.position);
    const when = owner?.test !== undefined && !owner.isOpen ? ' after the test had ended' : '';
    failure.message = `${isRejection ? 'Unhandled rejection' : 'Uncaught exception'}${when}: ${failure.message}`;
    if (!owner || (owner.test === undefined && (isRejection || !owner.isOpen)))
      return this.reportError('unhandled', failure);
    owner.fail(failure);
    owner.uncaught ??= failure;
    // End the step now, because after the exception the promise that it waits for may never settle.
    if (!isRejection) this.#cut(owner);
  }

  /** A call of process.exit. It counts whether or not the caller catches `error`. */
  onExit(error: Error): void {
    this.#reported.add(error);
    const owner = ownerOfCaller() ?? this.#stepOfCaller()?.owner;
    this.#taint(owner);
    const failure: Failure = { ...this.describe(error, owner?.position), kind: 'crash' };
    if (!owner || (owner.test === undefined && !owner.isOpen)) return this.reportError('unhandled', failure);
    if (!owner.failures.some(({ kind }) => kind === 'crash')) owner.fail(failure);
    this.#cut(owner);
  }
}
