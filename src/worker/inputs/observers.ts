// Sets up the observers of the built-ins, each before any test can get hold of its module.
import { ANY_PATH, type CodeStore } from '../../loader/code/code-store.js';
import { isTransformerThread } from '../../loader/transform/thread.js';
import { session } from '../../store/session.js';
import { nativeRequire, ownModule } from '../../support/library.js';
import { observeFileAccess, pathOf } from './file-access.js';
import { FileInputs } from './file-inputs.js';
import type { InputLog } from './input-log.js';
import { observeDatabases, observeNativeCode, observeWasi } from './native-readers.js';
import { observeConnections, observeDatagrams, observeNames } from './network.js';
import { observeCalls } from './observe.js';
import { observeProcesses } from './processes.js';

/** The module whose objects another one hands out or uses. */
const BEHIND: Record<string, string | undefined> = {
  'fs/promises': 'fs',
  'dns/promises': 'dns',
  'inspector/promises': 'inspector',
  cluster: 'child_process',
};

export interface ObservedWorker {
  root: string;
  codes: CodeStore;
  /** The path of the test file in progress. */
  entry(): string | undefined;
  /** The paths that loading its modules has used. */
  modules(): Iterable<string>;
  hasShared(): boolean;
  onWrite(path: string): void;
}

export class Observers {
  readonly files: FileInputs;
  readonly #log: InputLog;
  readonly #worker: ObservedWorker;
  readonly #observed = new Set(['process']);
  readonly #forReuse: import('./reuse-observers.js').ReuseObservers | undefined;
  readonly #onUnknown = (reason: string): void => this.#log.noteUnknown(reason);

  constructor(log: InputLog, worker: ObservedWorker) {
    this.#log = log;
    this.#worker = worker;
    this.files = new FileInputs(log, worker.root, worker.onWrite);
    const read = (value: unknown): void => {
      const path = pathOf(value);
      if (path) this.files.note(path, 'read');
    };
    observeCalls(process, 'loadEnvFile', ([path]) => read(path ?? '.env'));
    process.on('worker', (thread) => isTransformerThread(thread) || this.noteUnseen('it started a thread'));
    observeNativeCode(this.#onUnknown);
    observeConnections((reason) => {
      // A shared package keeps its connections for the files that follow.
      const endKeeping = worker.hasShared() ? log.keepFor('shared') : undefined;
      log.noteUnknown(reason);
      endKeeping?.();
    });
    if (!log.isForReuse) return;
    observeCalls(process, 'chdir', ([path]) => path !== worker.root && this.#isInFile && read(path));
    const { ReuseObservers } = ownModule<typeof import('./reuse-observers.js')>('reuse-observers');
    this.#forReuse = new ReuseObservers(log, worker.codes, worker.entry, worker.modules);
  }

  get #isInFile(): boolean {
    return session.file !== undefined;
  }

  startFile(): void {
    this.#log.startFile();
    this.files.startFile();
    this.#forReuse?.startFile();
  }

  /** To be called before the built-ins are restored. */
  endFile(): void {
    this.#forReuse?.endFile();
  }

  noteUnseen(reason: string): void {
    this.#worker.onWrite(ANY_PATH);
    this.#log.noteUnseen(reason);
  }

  observe(name: string, exports: unknown = nativeRequire(`node:${name}`)): void {
    if (this.#observed.has(name)) return;
    this.#observed.add(name);
    if (BEHIND[name]) this.observe(BEHIND[name]);
    const [module, onUnknown] = [exports as never, this.#onUnknown];
    if (name === 'fs') observeFileAccess(module, (path, access) => this.files.note(path, access));
    else if (name === 'child_process') observeProcesses(module, () => this.noteUnseen('it started a process'));
    else if (name === 'dns') observeNames(module, onUnknown);
    else if (name === 'dgram') observeDatagrams(module, onUnknown);
    else if (name === 'sqlite') observeDatabases(module, (path) => this.#log.own.has(path), onUnknown);
    else if (name === 'wasi') observeWasi(module, onUnknown);
    this.#forReuse?.observe(name, module);
  }

  /** To be told each time that a file asks for a built-in module. */
  noteImport(name: string): void {
    this.#forReuse?.noteImport(name);
  }
}
