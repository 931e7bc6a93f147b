// Keeps a worker for the `globalSetup` modules from before the first test until after the last.
import type { RunSettings, Task } from '../protocol.js';
import { FileState } from './file-state.js';
import type { Pool } from './pool/pool.js';
import type { WorkerProcess } from './pool/worker-process.js';
import { blame } from './scheduler.js';
import { Supervision } from './supervise.js';

export class GlobalSetup {
  readonly #pool: Pool;
  readonly #settings: RunSettings;
  readonly #states: FileState[] = [];
  #worker: WorkerProcess | undefined;
  #supervision: Supervision | undefined;

  constructor(pool: Pool, settings: RunSettings) {
    this.#pool = pool;
    this.#settings = settings;
  }

  /** Gives the environment for the tests, or nothing if a module failed. */
  async setUp(modules: string[]): Promise<RunSettings['env'] | undefined> {
    let { env } = this.#settings;
    for (const file of modules) {
      const state = new FileState(file, this.#settings);
      this.#states.push(state);
      const changed = await this.#run({ kind: 'global-setup', file }, state);
      if (!changed || state.hasFailure) return undefined;
      env = changed;
    }
    return env;
  }

  stop(graceMs: number): void {
    this.#supervision?.limit(graceMs);
  }

  async tearDown(): Promise<FileState[]> {
    for (const state of this.#states.toReversed()) {
      if (!this.#worker?.hasExited) await this.#run({ kind: 'global-teardown', file: state.file }, state);
      else if (!state.hasFailure) {
        const message = `The process of ${state.file} ended before its teardown could run.`;
        state.addError('hook', { name: 'WorkerCrash', message, stack: '' });
      }
    }
    if (this.#worker) this.#pool.retire(this.#worker);
    return this.#states;
  }

  async #run(task: Task, state: FileState): Promise<RunSettings['env'] | undefined> {
    let env: RunSettings['env'] | undefined;
    this.#worker ??= this.#pool.acquire();
    this.#supervision = new Supervision(this.#worker, task, this.#settings, (event) => {
      if (event.type === 'env') env = event.env;
      else state.apply(event);
    });
    const end = await this.#supervision.ended;
    if ('loss' in end) await blame(state, end.loss, this.#settings);
    return env;
  }
}
