// The worker processes: started when there is work for them, and kept while they stay clean.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { usualLaunch, type LaunchSpec } from '../../config/launch.js';
import { UsageError, messageOf } from '../../support/usage-error.js';
import { Reaper } from './reaper.js';
import { WorkerProcess, removeFolder } from './worker-process.js';

export class Pool {
  /** For temporary files. It goes when the pool closes. */
  readonly folder: string;
  readonly #reaper: Reaper;
  readonly #idle: WorkerProcess[] = [];
  readonly #all = new Set<WorkerProcess>();
  readonly #disposals = new Map<WorkerProcess, Promise<void>>();
  /** The latest worker that had each id. The id is free once that worker is retired. */
  readonly #holders = new Map<number, WorkerProcess>();
  #started = 0;
  /** The best guess at what the next run will ask for. */
  #latestLaunch: LaunchSpec | undefined;

  constructor() {
    try {
      this.folder = mkdtempSync(join(tmpdir(), 'store-run-'));
    } catch (error) {
      throw new UsageError(
        `Cannot write to the temporary folder. Set TMPDIR to one that can be written: ${messageOf(error)}`,
      );
    }
    this.#reaper = new Reaper(this.folder);
  }

  #freeId(): number {
    let id = 1;
    while (this.#all.has(this.#holders.get(id)!)) id++;
    return id;
  }

  #start(launch: LaunchSpec): WorkerProcess {
    const id = this.#freeId();
    const folder = join(this.folder, String(++this.#started));
    const worker = new WorkerProcess(folder, this.#reaper, launch, id, this.#holders.get(id));
    this.#holders.set(id, worker);
    this.#all.add(worker);
    return worker;
  }

  /** Ends the idle workers that have died, or that were started ahead on a wrong guess. */
  #retireUseless(launch: LaunchSpec): void {
    this.retireIdle((worker) => worker.hasExited || (!worker.isUsed && !isDeepStrictEqual(worker.launch, launch)));
  }

  /** Starts workers ahead of their work, until there are this many. */
  warmUp(count: number, launch: LaunchSpec = this.#latestLaunch ?? usualLaunch()): void {
    this.#retireUseless(launch);
    while (this.#all.size < count) this.#idle.push(this.#start(launch));
  }

  /** Gives a worker that was started as `launch` says. Its id is at most `limit`, if fewer than that many are busy. */
  acquire(launch: LaunchSpec, limit: number, project?: string): WorkerProcess {
    this.#latestLaunch = launch;
    this.#retireUseless(launch);
    const index = this.#idle.findIndex(
      (worker) => worker.id <= limit && worker.canServe(project) && isDeepStrictEqual(worker.launch, launch),
    );
    if (index >= 0) return this.#idle.splice(index, 1)[0]!;
    // Workers of other launches stay for as long as there is room.
    const oldest = this.#freeId() > limit ? this.#idle.findLast(({ id }) => id <= limit) : undefined;
    this.retireIdle((worker) => worker === oldest);
    return this.#start(launch);
  }

  /** Gives a process that runs no tests, and so leaves its id to a worker that does. */
  acquireWithoutId(launch: LaunchSpec): WorkerProcess {
    this.retireIdle((worker) => worker.isUsed);
    const worker = this.acquire(launch, Infinity);
    this.#holders.delete(worker.id);
    return worker;
  }

  /** Starts a process beside the workers. It runs no tests, and so has no id. */
  startWithoutId(launch: LaunchSpec): WorkerProcess {
    const worker = new WorkerProcess(join(this.folder, String(++this.#started)), this.#reaper, launch, 0);
    this.#all.add(worker);
    return worker;
  }

  /** Passes on all that the busy workers have reported so far. */
  catchUp(): void {
    for (const worker of this.#all) worker.catchUp?.();
  }

  release(worker: WorkerProcess): void {
    this.#idle.unshift(worker);
  }

  retire(worker: WorkerProcess): void {
    if (!this.#all.delete(worker)) return;
    this.#disposals.set(
      worker,
      worker.dispose().finally(() => this.#disposals.delete(worker)),
    );
  }

  /** Ends the idle workers, for example when what they keep between files is out of date. */
  retireIdle(isMeant: (worker: WorkerProcess) => boolean = () => true): void {
    for (const worker of this.#idle.filter(isMeant)) {
      this.#idle.splice(this.#idle.indexOf(worker), 1);
      this.retire(worker);
    }
  }

  /** Kills every worker at once, for an exit that cannot wait. */
  killAll(): void {
    for (const worker of [...this.#all, ...this.#disposals.keys()]) worker.kill();
  }

  async close(): Promise<void> {
    for (const worker of this.#all) this.retire(worker);
    await Promise.all([...this.#disposals.values(), this.#reaper.close()]);
    removeFolder(this.folder);
  }
}
