// The worker processes: started when there is work for them, and kept while they stay clean.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError, messageOf } from '../../support/usage-error.js';
import { Reaper } from './reaper.js';
import { WorkerProcess, removeFolder } from './worker-process.js';

export class Pool {
  /** For temporary files. It goes when the pool closes. */
  readonly folder: string;
  readonly #reaper: Reaper;
  readonly #idle: WorkerProcess[] = [];
  readonly #all = new Set<WorkerProcess>();
  readonly #disposals = new Set<Promise<void>>();
  #started = 0;
  #isDebugging = false;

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

  #start(): WorkerProcess {
    const worker = new WorkerProcess(join(this.folder, String(++this.#started)), this.#reaper, this.#isDebugging);
    this.#all.add(worker);
    return worker;
  }

  /** From now on each worker waits for a debugger. */
  debug(): void {
    if (!this.#isDebugging) this.retireIdle();
    this.#isDebugging = true;
  }

  /** Starts workers ahead of their work, until there are this many. */
  warmUp(count: number): void {
    while (this.#all.size < count) this.#idle.push(this.#start());
  }

  acquire(): WorkerProcess {
    for (let worker; (worker = this.#idle.shift()); this.retire(worker)) if (!worker.hasExited) return worker;
    return this.#start();
  }

  release(worker: WorkerProcess): void {
    this.#idle.unshift(worker);
  }

  retire(worker: WorkerProcess): void {
    if (!this.#all.delete(worker)) return;
    const disposal: Promise<void> = worker.dispose().finally(() => this.#disposals.delete(disposal));
    this.#disposals.add(disposal);
  }

  /** Ends the idle workers, for example when what they keep between files is out of date. */
  retireIdle(): void {
    for (const worker of this.#idle.splice(0)) this.retire(worker);
  }

  /** Kills every worker at once, for an exit that cannot wait. */
  killAll(): void {
    for (const worker of this.#all) worker.kill();
  }

  async close(): Promise<void> {
    for (const worker of this.#all) this.retire(worker);
    await Promise.all([...this.#disposals, this.#reaper.close()]);
    removeFolder(this.folder);
  }
}
