// Keeps a worker for the `globalSetup` modules from before the first test until after the last.
import { isAbsolute, resolve, sep } from 'node:path';
import { launchOf } from '../config/launch.js';
import { touchedBy, unionOf, type Dependencies } from '../history/dependencies.js';
import {
  ALL_VARIABLES,
  PROVIDED_VARIABLE,
  VARIABLE_NAMES,
  WORKER_FOLDER_VARIABLE,
  WORKER_ID_VARIABLE,
  type GlobalOutput,
  type RunSettings,
  type Task,
} from '../protocol.js';
import { isRelative } from '../support/node-flags.js';
import { folderBehind, projectPath } from '../support/paths.js';
import { blame } from './blame.js';
import { FileState } from './file-state.js';
import type { Pool } from './pool/pool.js';
import type { WorkerProcess } from './pool/worker-process.js';
import { Supervisor } from './supervisor.js';

export class GlobalSetup {
  readonly states: FileState[] = [];
  /** The specifier of the module that each state is for. */
  readonly #modules = new Map<FileState, string>();
  readonly #pool: Pool;
  readonly #settings: RunSettings;
  /** The environment for the tests. It is set after a successful set-up, and cleared by the teardown. */
  #env: RunSettings['env'] | undefined;
  #worker: WorkerProcess | undefined;
  #supervisor: Supervisor | undefined;
  #isTornDown = false;
  #changedNames: string[] = [];
  /** Why not all inputs of the set-ups are known. What a teardown does comes too late to reach a test. */
  #unknown: { reason: string; mayWriteAnywhere: boolean } | undefined;
  readonly #show: (output: GlobalOutput) => void;

  constructor(pool: Pool, settings: RunSettings, show: (output: GlobalOutput) => void) {
    this.#show = show;
    this.#pool = pool;
    this.#settings = settings;
  }

  get isActive(): boolean {
    return this.#env !== undefined && !this.#worker?.hasExited;
  }

  get dependencies(): Dependencies {
    return unionOf(...this.states.map(({ dependencies }) => dependencies));
  }

  /** Why the set-up may give a file with these inputs something else in the next run, though nothing is seen to change. */
  unknownFor({ paths, packageFiles, variables }: Dependencies, knowsVariables: boolean): string | undefined {
    if (!this.#unknown) return undefined;
    // A process may be a build, which writes any file that is out of date.
    if (this.#unknown.mayWriteAnywhere) return this.#unknown.reason;
    const isRead = (name: string): boolean =>
      !knowsVariables ||
      name === PROVIDED_VARIABLE ||
      [name, ALL_VARIABLES, VARIABLE_NAMES].some((one) => variables.has(one));
    const names = this.#changedNames.filter(
      (name) => ![WORKER_ID_VARIABLE, WORKER_FOLDER_VARIABLE, 'TINYPOOL_WORKER_ID'].includes(name),
    );
    const written = this.states.flatMap((state) => [...state.written]);
    const isWritten = touchedBy(written.map((path) => ({ path: folderBehind(path) ?? path, kind: 'added' })));
    const trees = written.flatMap((path) => folderBehind(path) ?? []);
    const used = [...paths, ...packageFiles];
    const isReached =
      names.some(isRead) || isWritten(used) || trees.some((tree) => used.some((path) => path.startsWith(tree + sep)));
    return isReached ? this.#unknown.reason : undefined;
  }

  /** The variables that the modules have set or deleted. */
  get changedVariables(): RunSettings['env'] {
    return Object.fromEntries(this.#changedNames.map((name) => [name, this.#env?.[name]]));
  }

  /** Returns the environment for the tests, or undefined if a module failed. */
  async setUp(modules: string[]): Promise<RunSettings['env'] | undefined> {
    if (this.#env || this.states.length > 0) return this.#env;
    let { env } = this.#settings;
    for (const file of modules) {
      const state = new FileState(this.#nameOf(file), this.#settings);
      this.#modules.set(state, file);
      this.states.push(state);
      const changed = await this.#run({ kind: 'global-setup', file }, state);
      if (!changed || state.hasFailure) return undefined;
      env = changed;
    }
    const before = this.#settings.env;
    this.#changedNames = Object.keys({ ...before, ...env }).filter((name) => before[name] !== env[name]);
    const unknown =
      this.states.find((state) => state.hasUnseenWork) ?? this.states.find((state) => state.dependencies.isUnknown);
    if (unknown) {
      const reason = `the globalSetup ${unknown.file} ${unknown.dependencies.unknown?.replace(/^it /, '') ?? 'has unknown inputs'}`;
      this.#unknown = { reason, mayWriteAnywhere: unknown.hasUnseenWork };
    }
    return (this.#env = env);
  }

  stop(graceMs: number): void {
    this.#supervisor?.limit(graceMs);
  }

  async tearDown(): Promise<FileState[]> {
    if (this.#isTornDown) return this.states;
    this.#isTornDown = true;
    this.#env = undefined;
    for (const state of this.states.toReversed()) {
      if (!this.#worker?.hasExited)
        await this.#run({ kind: 'global-teardown', file: this.#modules.get(state)! }, state);
      else if (!state.hasFailure) {
        const message = `The process of ${state.file} ended before its teardown could run.`;
        state.addError('hook', { name: 'WorkerCrash', message, stack: '' });
      }
    }
    if (this.#worker) this.#pool.retire(this.#worker);
    return this.states;
  }

  #nameOf(module: string): string {
    const { root, project, projectRoot } = this.#settings;
    const isPath = isRelative(module) || isAbsolute(module);
    return project !== undefined && isPath ? projectPath(root, resolve(projectRoot, module)) : module;
  }

  async #run(task: Task, state: FileState): Promise<RunSettings['env'] | undefined> {
    let env: RunSettings['env'] | undefined;
    this.#worker ??= this.#pool.acquireWithoutId(launchOf(this.#settings));
    this.#supervisor = new Supervisor(this.#worker, task, this.#settings, (event) => {
      if (event.type === 'env') env = event.env;
      else if (event.type === 'error') state.addError(event.error.kind, { ...event.error, file: state.file });
      else state.apply(event);
      if (event.type === 'output') this.#show({ file: state.file, stream: event.stream, text: event.text });
    });
    const end = await this.#supervisor.ended;
    if ('loss' in end) await blame(state, end.loss, this.#settings);
    return env;
  }
}
