// Keeps a worker for the `globalSetup` modules from before the first test until after the last.
import { launchOf } from '../config/launch.js';
import { unionOf, type Dependencies } from '../history/dependencies.js';
import type { GlobalOutput, RunSettings, Task } from '../protocol.js';
import { blame } from './blame.js';
import { FileState } from './file-state.js';
import type { Pool } from './pool/pool.js';
import type { WorkerProcess } from './pool/worker-process.js';
import { Supervisor } from './supervisor.js';

export class GlobalSetup {
  readonly states: FileState[] = [];
  readonly #pool: Pool;
  readonly #settings: RunSettings;
  /** The environment for the tests. It is set after a successful set-up, and cleared by the teardown. */
  #env: RunSettings['env'] | undefined;
  #worker: WorkerProcess | undefined;
  #supervisor: Supervisor | undefined;
  readonly #unshown: GlobalOutput[] = [];
  #show = (output: GlobalOutput): void => void this.#unshown.push(output);

  constructor(pool: Pool, settings: RunSettings) {
    this.#pool = pool;
    this.#settings = settings;
  }

  get isActive(): boolean {
    return this.#env !== undefined && !this.#worker?.hasExited;
  }

  get dependencies(): Dependencies {
    return unionOf(...this.states.map(({ dependencies }) => dependencies));
  }

  /** Returns the environment for the tests, or undefined if a module failed. */
  async setUp(modules: string[]): Promise<RunSettings['env'] | undefined> {
    if (this.#env) return this.#env;
    let { env } = this.#settings;
    for (const file of modules) {
      const state = new FileState(file, this.#settings);
      this.states.push(state);
      const changed = await this.#run({ kind: 'global-setup', file }, state);
      if (!changed || state.hasFailure) return undefined;
      env = changed;
    }
    return (this.#env = env);
  }

  /** Passes on what the modules have printed so far, and from now on what they print. */
  showOutput(show: (output: GlobalOutput) => void): void {
    this.#show = show;
    for (const output of this.#unshown.splice(0)) show(output);
  }

  stop(graceMs: number): void {
    this.#supervisor?.limit(graceMs);
  }

  async tearDown(): Promise<FileState[]> {
    this.#env = undefined;
    for (const state of this.states.toReversed()) {
      if (!this.#worker?.hasExited) await this.#run({ kind: 'global-teardown', file: state.file }, state);
      else if (!state.hasFailure) {
        const message = `The process of ${state.file} ended before its teardown could run.`;
        state.addError('hook', { name: 'WorkerCrash', message, stack: '' });
      }
    }
    if (this.#worker) this.#pool.retire(this.#worker);
    return this.states;
  }

  async #run(task: Task, state: FileState): Promise<RunSettings['env'] | undefined> {
    let env: RunSettings['env'] | undefined;
    this.#worker ??= this.#pool.acquireWithoutId(launchOf(this.#settings));
    this.#supervisor = new Supervisor(this.#worker, task, this.#settings, (event) => {
      if (event.type === 'env') env = event.env;
      else state.apply(event);
      if (event.type === 'output') this.#show({ file: state.file, stream: event.stream, text: event.text });
    });
    const end = await this.#supervisor.ended;
    if ('loss' in end) await blame(state, end.loss, this.#settings);
    return env;
  }
}
