// Watches over one task in one worker: passes its events on, and ends the worker when a step overstays its limit.
import type { Activity, FixtureStep, RunSettings, Task, TaskResult, WorkerEvent } from '../protocol.js';
import type { Exit } from './pool/tinypool-worker.js';
import type { WorkerProcess } from './pool/worker-process.js';

const POLL_MS = 25;
/** A worker that can still act reports a timeout itself, so it gets this much longer to do so. */
const MARGIN_MS = 700;
/** How long a worker may take to start. It is long enough for a very busy machine. */
const START_LIMIT_MS = 60_000;

export interface WorkerLoss {
  cause: 'timeout' | 'crash' | 'stopped';
  /** Missing if the worker never began the task. */
  activity: Activity | undefined;
  /** The key of the fixture whose set-up is to blame. */
  fixtureKey?: string;
  elapsedMs: number;
  exit: Exit;
  stdout: string;
  stderr: string;
  /** Where it was blocked, as places in the source, if that is not on its stderr. */
  frames?: string;
}

export type TaskEnd = { result: TaskResult } | { loss: WorkerLoss };

export class Supervisor {
  readonly ended: Promise<TaskEnd>;
  activity: Activity | undefined;
  readonly #worker: WorkerProcess;
  readonly #onEvent: (event: WorkerEvent) => void;
  /**
   * Time is added up poll by poll, with a cap on each, so that a suspended machine or a busy runner does not make a
   * test time out.
   */
  #elapsedMs = 0;
  #allowanceMs = 0;
  /** The set-up that the activity waits for, and the activity's time before it. */
  #fixture: { step: FixtureStep; elapsedBeforeMs: number } | undefined;
  #polledAt = performance.now();
  #graceMs = Infinity;
  #cause: WorkerLoss['cause'] | undefined;
  #frames: Promise<string> | undefined;
  readonly #startLimitMs: number;

  constructor(worker: WorkerProcess, task: Task, settings: RunSettings, onEvent: (event: WorkerEvent) => void) {
    this.#worker = worker;
    this.#onEvent = onEvent;
    this.#startLimitMs = settings.isDebugging ? 0 : START_LIMIT_MS;
    this.ended = this.#watch(worker.run(task, settings));
  }

  /** Ends the worker if the task is not over within this time. No test is failed for that. */
  limit(graceMs: number): void {
    this.#graceMs = Math.min(this.#graceMs, graceMs);
  }

  /** Lets the worker clean up, for no longer than this. */
  stop(graceMs: number): void {
    this.limit(graceMs);
    this.#worker.askToStop();
  }

  async #watch(running: Promise<TaskResult>): Promise<TaskEnd> {
    const timer = setInterval(() => this.#poll(), POLL_MS);
    this.#worker.catchUp = (): void => void (this.#cause || this.#read());
    try {
      const result = await running;
      this.#read();
      // The result may have arrived just after we signalled the worker. Such a worker cannot be used again.
      return { result: this.#cause ? { ...result, isReusable: false } : result };
    } catch (error) {
      // tinypool's own errors are Errors, whereas one from our code in the worker arrives as plain data.
      return {
        loss: await this.#collectLoss(
          error instanceof Error ? '' : String((error as { stack?: string } | null)?.stack ?? error),
        ),
      };
    } finally {
      clearInterval(timer);
      this.#worker.catchUp = undefined;
    }
  }

  async #collectLoss(fault: string): Promise<WorkerLoss> {
    const worker = this.#worker;
    const cause = (this.#cause ??= 'crash');
    if (!fault) await worker.exited;
    this.#read();
    worker.kill();
    const exit = fault ? { code: null, signal: null, error: new Error(fault) } : await worker.exited;
    const [stdout, stderr] = [worker.takeOutput('stdout'), worker.takeOutput('stderr')];
    const { key, ...step } = (!this.activity?.isOverlap && this.#fixture?.step) || {};
    const activity = this.activity && { ...this.activity, ...step };
    return {
      cause,
      activity,
      fixtureKey: key,
      elapsedMs: this.#elapsedMs,
      exit,
      stdout,
      stderr,
      frames: await this.#frames,
    };
  }

  #read(): void {
    for (const event of this.#worker.readEvents()) {
      if (event.type === 'activity') this.#onActivity(event);
      if (event.type === 'fixture-step') this.#onFixtureStep(event.step);
      if (event.type === 'in-fixture' && this.activity) this.activity.fixture = event.name;
      if (event.type === 'allowance') this.#allowanceMs += event.ms;
      this.#onEvent(event);
    }
  }

  #onActivity(activity: Activity): void {
    [this.activity, this.#elapsedMs, this.#allowanceMs] = [activity, 0, 0];
    // Unless tests overlap, a new step means that nobody waits for the set-up any more.
    if (!activity.isOverlap) this.#fixture = undefined;
    else if (this.#fixture) this.#fixture.elapsedBeforeMs = 0;
  }

  #onFixtureStep(step: FixtureStep | undefined): void {
    const elapsedBeforeMs = this.#fixture?.elapsedBeforeMs ?? this.#elapsedMs;
    this.#fixture = step && { step, elapsedBeforeMs };
    this.#elapsedMs = step ? 0 : elapsedBeforeMs;
  }

  #poll(): void {
    const now = performance.now();
    const passedMs = Math.min(now - this.#polledAt, 10 * POLL_MS);
    this.#polledAt = now;
    this.#elapsedMs += passedMs;
    this.#graceMs -= passedMs;
    if (this.#cause) return;
    this.#read();
    this.#worker.trimOutput();
    const limitMs = (this.#fixture?.step ?? this.activity)?.limitMs ?? this.#startLimitMs;
    if (this.#graceMs <= 0) {
      this.#cause = 'stopped';
      this.#worker.kill();
    } else if (limitMs > 0 && this.#elapsedMs > limitMs + this.#allowanceMs + MARGIN_MS) {
      this.#cause = 'timeout';
      this.#frames = this.#worker.interrupt();
    }
  }
}
