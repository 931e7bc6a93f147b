// Hands files to workers until every test has a result: the rest of a file to a new worker after a loss, and a split
// file to several.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { FileTask, RunSettings, Task, WorkerEvent } from '../protocol.js';
import { problemAt } from '../support/stack.js';
import { blame } from './blame.js';
import type { FileState } from './file-state.js';
import type { Pool } from './pool/pool.js';
import { Supervisor } from './supervisor.js';
import { roundMs, type TestState } from './test-state.js';

export interface Schedule {
  pool: Pool;
  settings: RunSettings;
  workers: number;
  /** Whether each task gets a process of its own. */
  retiresWorkers: boolean;
  kind: 'run' | 'list';
  /** The time of `performance.now()` that spans count from. */
  startedAt: number;
  isSlow(file: string): boolean;
  onFileStarted(state: FileState, worker: number): void;
  onFileEnded(state: FileState): void;
}

/** `first` collects the file, a `helper` joins in on its split tests, and `rest` takes what a worker left undone. */
interface Unit {
  state: FileState;
  role: 'first' | 'helper' | 'rest';
  claimPrefix?: string;
}

const BAIL_GRACE_MS = 2000;
const MAX_BATCH = 16;

export class Scheduler {
  readonly #schedule: Schedule;
  readonly #queue: Unit[];
  /** The index is the worker's number in reports, less one. */
  readonly #lanes: ({ unit: Unit; supervisor?: Supervisor } | undefined)[] = [];
  #claims: string | undefined;
  #claimCount = 0;
  /** Set once the run is ending: until then files are still loaded, to learn which tests did not run. */
  #collectMs: number | undefined;
  #collectingSince: number | undefined;
  #end: { resolve(): void; reject(error: unknown): void } | undefined;

  constructor(schedule: Schedule, states: FileState[]) {
    this.#schedule = schedule;
    this.#queue = states.map((state) => ({ state, role: 'first' }));
  }

  get #isStopped(): boolean {
    return this.#collectMs !== undefined;
  }

  #collectMsLeft(): number {
    this.#collectingSince ??= performance.now();
    return this.#collectMs! - (performance.now() - this.#collectingSince);
  }

  run(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#end = { resolve, reject };
      this.#fillLanes();
    });
  }

  stop(graceMs: number, collectMs: number): void {
    this.#collectMs = Math.min(this.#collectMs ?? Infinity, collectMs);
    for (const lane of this.#lanes) lane?.supervisor?.stop(graceMs);
  }

  #fillLanes(): void {
    for (let index = 0; index < this.#schedule.workers && this.#queue.length > 0;) {
      if (this.#lanes[index]) {
        index++;
        continue;
      }
      const unit = this.#queue.shift()!;
      const task = this.#taskOf(unit);
      if (task) this.#runUnit(unit, task, index).catch((error: unknown) => this.#end!.reject(error));
      else this.#afterUnit(unit);
    }
    if (!this.#lanes.some(Boolean)) this.#end!.resolve();
  }

  /** Nothing, if the unit is no longer needed. */
  #taskOf(unit: Unit): Task | undefined {
    const { state, role } = unit;
    const { file } = state;
    if (this.#isStopped) {
      const canWait = role === 'first' && this.#schedule.kind === 'run' && this.#collectMsLeft() > 0;
      return canWait ? { kind: 'run', file, isCollectOnly: true } : undefined;
    }
    if (this.#schedule.kind === 'list') return { kind: 'list', file };
    if (role === 'first') return { kind: 'run', file, claimPrefix: (unit.claimPrefix = this.#newClaimPrefix()) };
    const tests = role === 'helper' ? this.#unclaimed(state) : state.pending;
    const remaining: FileTask['remaining'] = tests.map(({ planned, outcomes }) => [planned.id, outcomes]);
    return tests.length > 0 ? { kind: 'run', file, remaining, claimPrefix: unit.claimPrefix } : undefined;
  }

  #newClaimPrefix(): string | undefined {
    const { pool, workers, settings } = this.#schedule;
    if (workers === 1 || settings.oneTestPerWorker) return undefined;
    return join((this.#claims ??= mkdtempSync(join(pool.folder, 'claims-'))), `${++this.#claimCount}-`);
  }

  #unclaimed(state: FileState): TestState[] {
    const running = this.#lanes.flatMap((lane) =>
      lane?.supervisor?.activity?.phase === 'test' ? lane.supervisor.activity.tests : [],
    );
    return state.pending.filter(
      ({ planned, outcomes }) => planned.isSplit && outcomes.length === 0 && !running.includes(planned.id),
    );
  }

  #onEvent({ state, claimPrefix }: Unit, event: WorkerEvent): void {
    state.apply(event);
    if (this.#schedule.settings.bail && state.hasFailure && !this.#isStopped) this.stop(BAIL_GRACE_MS, Infinity);
    if (event.type !== 'collected' || !claimPrefix) return;
    const helpers = Math.min(this.#schedule.workers, this.#unclaimed(state).length) - 1;
    for (let count = 0; count < helpers; count++) this.#queue.push({ state, role: 'helper', claimPrefix });
    if (helpers > 0) this.#fillLanes();
  }

  /** Few enough that the other workers never run out, and none that is known to be slow. */
  #takeBatch({ role }: Unit): Unit[] {
    const { workers, settings, retiresWorkers, kind, isSlow } = this.#schedule;
    if (role !== 'first' || kind !== 'run' || this.#isStopped || retiresWorkers || settings.bail || settings.split)
      return [];
    const most = Math.min(MAX_BATCH, Math.floor(this.#queue.length / (4 * workers)));
    let count = 0;
    while (count < most && this.#queue[count]!.role === 'first' && !isSlow(this.#queue[count]!.state.file)) count++;
    return this.#queue.splice(0, count);
  }

  async #runUnit(first: Unit, task: Task, index: number): Promise<void> {
    const { pool, settings, retiresWorkers, startedAt, onFileStarted } = this.#schedule;
    const batch = this.#takeBatch(first);
    let unit = first;
    let startMs = performance.now() - startedAt;
    const endSpan = (durationMs: number): void => {
      unit.state.spans.push({ worker: index + 1, startMs: roundMs(startMs), durationMs: roundMs(durationMs) });
      startMs += durationMs;
    };
    const onEvent = (event: WorkerEvent): void => {
      if (event.type !== 'next-file') return this.#onEvent(unit, event);
      endSpan(event.durationMs);
      const ended = unit;
      unit = batch.shift()!;
      this.#lanes[index] = { unit, supervisor };
      this.#afterUnit(ended);
      onFileStarted(unit.state, index + 1);
    };

    const attemptsBefore = first.state.attemptCount;
    const worker = pool.acquire();
    const wasUsed = worker.isUsed;
    const withBatch = batch.length > 0 ? { ...task, batch: batch.map((one) => this.#taskOf(one) as FileTask) } : task;
    const supervisor = new Supervisor(worker, withBatch, settings, onEvent);
    this.#lanes[index] = { unit, supervisor };
    if (this.#isStopped) supervisor.limit(this.#collectMsLeft());
    else if (unit.role === 'first') onFileStarted(unit.state, index + 1);

    const end = await supervisor.ended;
    const { state, role } = unit;
    this.#lanes[index] = { unit };
    this.#queue.unshift(...batch);
    if ('result' in end && end.result.isReusable && !retiresWorkers) pool.release(worker);
    else pool.retire(worker);
    // A worker that died before it began was broken by an earlier file, not by this one.
    const mustRepeat = 'loss' in end && !end.loss.activity && wasUsed;
    if ('loss' in end && !mustRepeat) await blame(state, end.loss, settings);
    if (role === 'rest' && !mustRepeat && !this.#isStopped && state.attemptCount === attemptsBefore)
      this.#giveUp(state);
    endSpan(performance.now() - startedAt - startMs);
    if (settings.bail && state.hasFailure && !this.#isStopped) this.stop(BAIL_GRACE_MS, Infinity);
    this.#lanes[index] = undefined;
    if (mustRepeat) this.#queue.unshift(unit);
    this.#afterUnit(unit);
    this.#fillLanes();
  }

  /** A new worker got no further, and neither would the next. */
  #giveUp(state: FileState): void {
    const message =
      `The test got no result when ${state.file} was loaded again in a new worker. ` +
      'Its name has to be the same each time that the file is loaded.';
    for (const test of state.pending) {
      state.block([test], {
        kind: 'crash',
        ...problemAt(this.#schedule.settings.root, 'Error', message, state.positionOf(test.planned.id)),
      });
    }
  }

  #afterUnit({ state }: Unit): void {
    const isBusy = this.#lanes.some((lane) => lane?.unit.state === state);
    if (isBusy || (this.#queue[0]?.state === state && this.#queue[0].role !== 'helper')) return;
    // Helpers are queued last, and with nobody at work on the file they have no one to help.
    for (let index = this.#queue.length - 1; this.#queue[index]?.role === 'helper'; index--) {
      if (this.#queue[index]!.state === state) this.#queue.splice(index, 1);
    }
    if (!this.#isStopped && state.pending.length > 0) this.#queue.unshift({ state, role: 'rest' });
    else this.#schedule.onFileEnded(state);
  }
}
