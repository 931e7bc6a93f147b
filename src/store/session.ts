// What expect, mock and the compat layer may ask of the worker that runs them. Outside a run there is none.
import type { RunSettings, SnapshotEvent, WorkerEvent } from '../protocol.js';
import type { Failure } from '../report.js';
import type { LeftoverTimers } from './dom-habits.js';
import { OWN_HABITS, type Habits } from './habits.js';

export interface TestSession {
  readonly id: string;
  /** The suites and the name, without the number that a repeated name gets. */
  readonly titles: readonly string[];
  /** Whether the test is marked `fails`. */
  readonly expectsFailure: boolean;
  readonly hasFailed: boolean;
  readonly failures: readonly Failure[];
  /** Whether its body is over, and its hooks and clean-ups run. */
  readonly isCleaningUp: boolean;
  /** Whether the test is marked `concurrent`, even if it happens to run alone. */
  readonly isConcurrent: boolean;
  /** The function of its entry. */
  readonly handle: object;
  /** Runs when the body has returned, as a part of it. */
  afterBody(check: () => unknown): void;
  /** Runs after the hooks and the user's clean-ups. */
  afterTest(restore: () => unknown): void;
  /** Calls a function as code of this test. */
  enter<Result>(run: () => Result): Result;
  /** Fails the test, and lets it go on. */
  addFailure(thrown: unknown): void;
}

/** The real module. With `other`, the two functions load that one instead, or its mock. */
export interface Original {
  readonly file: string | undefined;
  import(other?: string): Promise<unknown>;
  require(other?: string): unknown;
}

export interface MockDefinition {
  /** Gives the exports, or a promise of them if `isNamespace`. */
  create(original: Original): unknown;
  /** Whether the exports are those of an ES module, and not a `module.exports`. */
  isNamespace: boolean;
  isAsync: boolean;
  /** Has it made before the file's imports, and not at its first use. */
  isEager?: boolean;
  /** Makes it an error if there is no such module. */
  mustExist?: boolean;
  /** Picks the files of installed packages whose imports are left as they are. */
  skipsPackages?(importer: string): boolean;
  /** Leaves `require` with the real module. */
  skipsRequire?: boolean;
  /** Makes it an error to read a name that the exports lack. */
  refusesMissingNames?: boolean;
}

export interface ModuleRequest {
  specifier: string;
  file: string;
  importer: string;
  /** Whether the importer was asked to stay real. */
  isImporterUnmocked: boolean;
}

export interface LentModule {
  exports: unknown;
  /** Whether every importer may have it without being asked about. */
  isForAll: boolean;
}

export interface LoadedLibrary {
  /** By file. */
  readonly loaded: ReadonlyMap<string, { exports: unknown }>;
  /** What it has asked for by name, and the id of what it got, if anything. */
  readonly requests: readonly { specifier: string; importer: string; id?: string }[];
}

/** The modules of the file. A specifier counts from the module that has called us. */
export interface Modules {
  /** Without a definition it takes a mock away. */
  mock(specifier: string, definition: MockDefinition | undefined): void;
  isMocked(specifier: string): boolean;
  /** Whether a module is waiting at a top-level `await`. */
  isLoading(): boolean;
  original(specifier: string): Original;
  /** Imports a module as one that the config names. */
  importFromRoot(specifier: string): Promise<unknown>;
  /**
   * Imports the instance of a package that outlives the file, and that no mock reaches. The file gets the same instance if
   * it imports from that package. Gives the exports of the entry, and of all the package's modules.
   */
  importKept(entry: string, folder: string): Promise<{ exports: unknown; allExports(): unknown[] }>;
  /** Asks `lend` about each request for a file that is not loaded, until a test resets or replaces loaded modules. */
  borrowFrom(lend: (file: string, importer: string) => LentModule | undefined): void;
  /** Whether the file would get the same modules as a library has, with no mock, alias or hook in the way. */
  wouldLoad(library: LoadedLibrary): boolean;
  /** Lets the next import evaluate each module again. The result undoes that. */
  reset(keepsMocks?: boolean): () => void;
  /** Like `reset`, but a mock that has been made stays, and one that is made before the undoing is forgotten then. */
  isolate(): () => void;
  /** Has these files loaded in the place of the specifiers that name them. */
  mockByName(files: Readonly<Record<string, string>>): void;
  /** Asks `choose` about each module that has no mock. Without it, that ends. */
  mockAutomatically(choose?: (request: ModuleRequest) => MockDefinition | undefined): void;
  /** Puts these export conditions in the place of Node's own. */
  useConditions(conditions: string[]): void;
  /** The `module.exports` that a namespace shows, if it is not that of an ES module. */
  exportsBehind(namespace: object): unknown;
  /** Whether this is the namespace of a built-in module that is not mocked. */
  isBuiltinNamespace(value: object): boolean;
  /** The file behind a namespace, if it belongs to an installed package and Node could load it as it is. */
  packageFileOf(value: object): string | undefined;
}

/** A library that a worker loads once, and gives to one file after another. */
export interface KeptLibrary {
  name: string;
  /** Whatever can be reached from these is put back after each of those files. */
  roots: readonly unknown[];
  /** Puts back the state that cannot be reached. */
  reset?(): void;
  /** Called if a file has changed it for good. Without this, the worker is replaced. */
  giveUp?(): void;
}

export interface FileSession {
  /** As ids spell it. */
  readonly name: string;
  /** Absolute. */
  readonly path: string;
  readonly settings: RunSettings;
  readonly modules: Modules;
  /** Those of the old runner that the file was written for. Unset until the file uses such a runner's API. */
  oldHabits: Habits | undefined;
  /** The test that the caller works for. */
  currentTest(): TestSession | undefined;
  /** Whether tests overlap, and the caller is code that a hook, a shared fixture or the import started. */
  isCallerShared(): boolean;
  /** Whether the caller works for a fixture that outlives the file. */
  isCallerLasting(): boolean;
  /** Gives a function that works for the caller's test or hook, from wherever it is called. */
  bindToCaller<Result>(run: () => Result): () => Result;
  /** Runs when the file has loaded, as a part of its import. */
  afterImport(finish: () => Promise<void>): void;
  /** Runs when all else is done. */
  afterFile(restore: () => void): void;
  /** Runs last of all. With `timers`, it closes something that no timer of the file may outlive. */
  afterLateWork(close: () => unknown, timers?: LeftoverTimers): void;
  /** Runs after the test that the caller works for, or else after the file. */
  afterCaller(restore: () => unknown): void;
  /** Has an object of ours put back after every file, as the globals are. */
  restoreAlways(target: object): void;
  /** What is read until the result is called counts for every file that gets a library. */
  startLibrary(): () => void;
  /** Takes the file's patches of globals and built-ins away for the time of a call, in which a library is loaded. */
  withoutPatches<Result>(load: () => Result): Result;
  /** Tells that this file gets the library. */
  useLibrary(library: KeptLibrary): void;
  /** Gives the test or hook in progress another time limit. */
  setLimit(limitMs: number): void;
  /** Does work that has a limit of its own. Its time does not count against the step in progress. */
  uncounted<Result>(limitMs: number, work: () => Result): Result;
  /** Notes a file that the results depend on. */
  dependOn(path: string): void;
  /** The same for many paths, whose links are not followed. */
  dependOnAll(paths: Iterable<string>): void;
  report(event: SnapshotEvent | Extract<WorkerEvent, { type: 'warning' | 'output' }>): void;
}

export const session: { file: FileSession | undefined } = { file: undefined };

/** `what` names the feature that cannot do without a run. */
export function fileSession(what: string): FileSession {
  if (!session.file) throw new Error(`${what} works only in a file that store-run runs.`);
  return session.file;
}

/** Gives a function that makes its value once for each test file, and once outside a run. */
export function perFile<Value>(create: (file: FileSession | undefined) => Value): () => Value {
  let current: { file: FileSession | undefined; value: Value } | undefined;
  return () => {
    const { file } = session;
    if (current && current.file === file) return current.value;
    file?.afterFile(() => (current = undefined));
    current = { file, value: create(file) };
    return current.value;
  };
}

export function habits(): Habits {
  return session.file?.oldHabits ?? OWN_HABITS;
}

/** Thrown to end a test as skipped. */
export class Skip extends Error {
  override name = 'Skip';
  readonly #isSkip = true;

  /** Unlike `instanceof`, this runs no trap of a thrown proxy. */
  static is(thrown: unknown): thrown is Skip {
    return typeof thrown === 'object' && thrown !== null && #isSkip in thrown && thrown.#isSkip;
  }
}
