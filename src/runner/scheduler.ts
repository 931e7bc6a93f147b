// Hands files to workers until every test has a result: the rest of a file to a new worker after a loss, and a split
// file to several.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { LaunchSpec } from '../config/launch.js';
import type { FileTask, RunSettings, Task, WorkerEvent } from '../protocol.js';
import { problemAt } from '../support/stack.js';
import { blame, whyReplaced } from './blame.js';
import type { FileState } from './file-state.js';
import type { Pool } from './pool/pool.js';
import type { SharedFixtures } from './shared-fixtures.js';
import { Supervisor } from './supervisor.js';
import { roundMs, type TestState } from './test-state.js';

/** How the files of one project are run. */
export interface ProjectSchedule {
  launch: LaunchSpec;
  settings: RunSettings;
  fixtures: SharedFixtures;
  /** How many of the workers it may have at once. */
  workers: number;
  /** Whether each task gets a process of its own. */
  retiresWorkers: boolean;
}

export interface Schedule {
  pool: Pool;
  /** By name. */
  projects: Map<string | undefined, ProjectSchedule>;
  workers: number;
  bail: boolean;
  /** Whether later runs will use the workers. */
  keepsWorkers: boolean;
  kind: 'run' | 'list';
  /** The time of `performance.now()` that spans count from. */
  startedAt: number;
  isSlow(state: FileState): boolean;
  /** How long the file took when it last ran, or 0. */
  pastMs(state: FileState): number;
  onFileStarted(state: FileState, worker: number): void;
  onFileEnded(state: FileState): void;
}

/**
 * A `first` item loads a file and starts its tests, a `helper` shares its split tests, and `rest` runs the tests that a
 * worker left.
 */
interface WorkItem {
  state: FileState;
  role: 'first' | 'helper' | 'rest';
  claimPrefix?: string;
}

const BAIL_GRACE_MS = 2000;
const MAX_BATCH = 16;
/** About what it costs to give up a worker that has loaded and optimised a project's packages, and to start another. */
const PROJECT_CHANGE_MS = 1500;

export class Scheduler {
  readonly #schedule: Schedule;
  readonly #queue: WorkItem[];
  /** One lane for each worker. Reports number the workers from 1, so lane 0 is worker 1. */
  readonly #lanes: ({ item: WorkItem; supervisor?: Supervisor } | undefined)[] = [];
  /** The project that each lane served last. */
  readonly #served: (string | undefined)[] = [];
  #claims: string | undefined;
  #claimCount = 0;
  /** Set once the run is stopping. For this long, files are still loaded to learn which tests did not run. */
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

  #projectOf({ project }: FileState): ProjectSchedule {
    return this.#schedule.projects.get(project)!;
  }

  /**
   * Gives the place in the queue of a lane's next item, or -1 if all have to wait. A change of project costs a new
   * process, so a lane stays with its project unless a far longer file waits, and then takes one that no other lane has.
   */
  #nextFor(lane: number): number {
    if (this.#schedule.projects.size === 1) return 0;
    const busy = (project: string | undefined): number =>
      this.#lanes.filter((one) => one && one.item.state.project === project).length;
    const hasRoom = ({ state }: WorkItem): boolean => busy(state.project) < this.#projectOf(state).workers;
    const isOwn = (item: WorkItem): boolean => item.state.project === this.#served[lane] && hasRoom(item);
    const { isSlow, pastMs } = this.#schedule;
    const [head, own] = [this.#queue[0]!, this.#queue.find(isOwn)];
    const isUrgent = isSlow(head.state) && (!own || pastMs(head.state) > pastMs(own.state) + PROJECT_CHANGE_MS);
    if ((head.role !== 'first' || isUrgent) && hasRoom(head)) return 0;
    for (const isWanted of [isOwn, (item: WorkItem): boolean => busy(item.state.project) === 0, hasRoom]) {
      const position = this.#queue.findIndex(isWanted);
      if (position >= 0) return position;
    }
    return -1;
  }

  #fillLanes(): void {
    for (let index = 0; index < this.#schedule.workers && this.#queue.length > 0;) {
      if (this.#lanes[index]) {
        index++;
        continue;
      }
      const position = this.#nextFor(index);
      if (position < 0) break;
      const item = this.#queue.splice(position, 1)[0]!;
      const task = this.#taskOf(item);
      if (task) this.#runItem(item, task, index).catch((error: unknown) => this.#end!.reject(error));
      else this.#afterItem(item);
    }
    if (!this.#lanes.some(Boolean)) this.#end!.resolve();
  }

  /** Returns undefined if the item is no longer needed. */
  #taskOf(item: WorkItem): Task | undefined {
    const { state, role } = item;
    const { file } = state;
    if (this.#isStopped) {
      const canWait = role === 'first' && this.#schedule.kind === 'run' && this.#collectMsLeft() > 0;
      return canWait ? { kind: 'run', file, isCollectOnly: true } : undefined;
    }
    if (this.#schedule.kind === 'list') return { kind: 'list', file };
    if (role === 'first') return { kind: 'run', file, claimPrefix: (item.claimPrefix = this.#newClaimPrefix(state)) };
    const tests = role === 'helper' ? this.#unclaimed(state) : state.pending;
    const remaining: FileTask['remaining'] = tests.map(({ planned, outcomes }) => [planned.id, outcomes]);
    const alone = tests.filter(({ runsAlone }) => runsAlone).map(({ planned }) => planned.id);
    return tests.length > 0 ? { kind: 'run', file, remaining, alone, claimPrefix: item.claimPrefix } : undefined;
  }

  #newClaimPrefix(state: FileState): string | undefined {
    const { pool } = this.#schedule;
    const { workers, settings } = this.#projectOf(state);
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

  #onEvent({ state, claimPrefix }: WorkItem, event: WorkerEvent): void {
    state.apply(event);
    if (this.#schedule.bail && state.hasFailure && !this.#isStopped) this.stop(BAIL_GRACE_MS, Infinity);
    if (event.type !== 'collected' || !claimPrefix) return;
    const helpers = Math.min(this.#projectOf(state).workers, this.#unclaimed(state).length) - 1;
    for (let count = 0; count < helpers; count++) this.#queue.push({ state, role: 'helper', claimPrefix });
    if (helpers > 0) this.#fillLanes();
  }

  /**
   * Takes more files to send along with this one. The batch is small enough to leave work for the other workers, and
   * has no file that is known to be slow.
   */
  #takeBatch({ role, state }: WorkItem): WorkItem[] {
    const { workers, kind, isSlow } = this.#schedule;
    const { settings, retiresWorkers } = this.#projectOf(state);
    if (role !== 'first' || kind !== 'run' || this.#isStopped || retiresWorkers || settings.bail || settings.split)
      return [];
    const most = Math.min(MAX_BATCH, Math.floor(this.#queue.length / (4 * workers)));
    const isOwn = (item: WorkItem): boolean => item.state.project === state.project;
    const fits = (item: WorkItem | undefined): boolean => item?.role === 'first' && isOwn(item) && !isSlow(item.state);
    const start = Math.max(0, this.#queue.findIndex(isOwn));
    let count = 0;
    while (count < most && fits(this.#queue[start + count])) count++;
    return this.#queue.splice(start, count);
  }

  /** Whether the other free lanes will take all that is left. To be asked before the item has its lane. */
  #isLastOfLane({ state }: WorkItem): boolean {
    const { workers, keepsWorkers } = this.#schedule;
    const freeLanes = workers - this.#lanes.filter(Boolean).length;
    return !keepsWorkers && !this.#projectOf(state).settings.split && this.#queue.length < freeLanes;
  }

  async #runItem(first: WorkItem, task: Task, index: number): Promise<void> {
    const { pool, workers, startedAt, onFileStarted } = this.#schedule;
    const { launch, settings, retiresWorkers, fixtures } = this.#projectOf(first.state);
    if (task.kind === 'run') task.failedFixtures = fixtures.failed;
    this.#served[index] = settings.project;
    const batch = this.#takeBatch(first);
    let item = first;
    let startMs = performance.now() - startedAt;
    const endSpan = (durationMs: number): void => {
      item.state.spans.push({ worker: index + 1, startMs: roundMs(startMs), durationMs: roundMs(durationMs) });
      startMs += durationMs;
    };
    const onEvent = (event: WorkerEvent): void => {
      fixtures.onEvent(worker, item.state, event, settings);
      if (event.type !== 'next-file') return this.#onEvent(item, event);
      endSpan(event.durationMs);
      const ended = item;
      item = batch.shift()!;
      this.#lanes[index] = { item, supervisor };
      this.#afterItem(ended);
      onFileStarted(item.state, index + 1);
    };

    const progressBefore = first.state.progress;
    const worker = pool.acquire(launch, workers, settings.project);
    const wasUsed = worker.isUsed;
    if (task.kind === 'run' && !wasUsed && batch.length === 0) task.isOnly = retiresWorkers || this.#isLastOfLane(item);
    const withBatch = batch.length > 0 ? { ...task, batch: batch.map((one) => this.#taskOf(one) as FileTask) } : task;
    const supervisor = new Supervisor(worker, withBatch, settings, onEvent);
    this.#lanes[index] = { item, supervisor };
    if (this.#isStopped) supervisor.limit(this.#collectMsLeft());
    else if (item.role === 'first') onFileStarted(item.state, index + 1);

    const end = await supervisor.ended;
    const { state, role } = item;
    this.#lanes[index] = { item };
    this.#queue.unshift(...batch);
    if ('loss' in end) await fixtures.onLoss(worker, end.loss, settings);
    if ('result' in end && end.result.isReusable && !retiresWorkers) pool.release(worker);
    else pool.retire(worker);
    // A worker that died before it began was broken by an earlier file, not by this one.
    const mustRepeat = 'loss' in end && !end.loss.activity && wasUsed;
    if ('loss' in end && !mustRepeat) await blame(state, end.loss, settings);
    if (!mustRepeat && !retiresWorkers) state.workerReplaced ??= whyReplaced(end);
    if (role === 'rest' && !mustRepeat && !this.#isStopped && state.progress === progressBefore)
      this.#failPendingTests(state);
    endSpan(performance.now() - startedAt - startMs);
    if (settings.bail && state.hasFailure && !this.#isStopped) this.stop(BAIL_GRACE_MS, Infinity);
    this.#lanes[index] = undefined;
    if (mustRepeat) this.#queue.unshift(item);
    this.#afterItem(item);
    this.#fillLanes();
  }

  /** Fails the tests that are left when a new worker made no progress, because another worker would do no better. */
  #failPendingTests(state: FileState): void {
    const message =
      `The test got no result when ${state.file} was loaded again in a new worker. ` +
      'Its name has to be the same each time that the file is loaded.';
    for (const test of state.pending) {
      state.block([test], {
        kind: 'crash',
        ...problemAt(this.#projectOf(state).settings.root, 'Error', message, state.positionOf(test.planned.id)),
      });
    }
  }

  #afterItem({ state }: WorkItem): void {
    const isBusy = this.#lanes.some((lane) => lane?.item.state === state);
    if (isBusy || (this.#queue[0]?.state === state && this.#queue[0].role !== 'helper')) return;
    // No worker is running the file now, so its helper items, which are at the end of the queue, are dropped.
    for (let index = this.#queue.length - 1; this.#queue[index]?.role === 'helper'; index--) {
      if (this.#queue[index]!.state === state) this.#queue.splice(index, 1);
    }
    if (!this.#isStopped && state.pending.length > 0) this.#queue.unshift({ state, role: 'rest' });
    else this.#schedule.onFileEnded(state);
  }
}
