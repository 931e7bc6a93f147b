// Every message between the runner, its workers and the reporters. All of them are plain data.
import type {
  Failure,
  FileProfile,
  FileResult,
  ListedTest,
  Report,
  RunError,
  TestIdentity,
  TestResult,
  ThresholdGroup,
  Warning,
} from './report.js';

// From the runner to a worker

export type TagExpression =
  { tag: string } | { not: TagExpression } | { and: TagExpression[] } | { or: TagExpression[] };

export interface Filter {
  /** As it was typed. It may be an id, a suite, a name or an alias. */
  text: string;
  /** The project that it starts with, as in `[api] cart`. */
  project?: string;
  /** The file or folder that it names, if there is one. '' is the root. */
  path?: string;
  line?: number;
  /** No test has that name, so it takes the files whose path holds the text. */
  isPartOfPath?: boolean;
}

export interface Selection {
  /** A test has to match one of them, if there are any. */
  filters: Filter[];
  grep?: [source: string, flags: string];
  /** Bazel's --test_filter. */
  testFilter?: string;
  tags?: TagExpression;
  /** Narrows the files that it names, by `fileKey`, to these ids, unless one of them is gone: it may have been renamed. */
  idsByFile?: Record<string, string[]>;
}

/** A column in the table of habits. */
export type OldRunner = 'jest-29' | 'jest-30' | 'vitest' | 'vitest-2' | 'vitest-3' | 'vitest-4' | 'vitest-5' | 'mocha';

export interface CompatSettings {
  /** The runner that the project seems to be written for. */
  runner: OldRunner;
  /** The packages whose import we answer, each with the runner that its importers were written for. */
  imports: Record<string, OldRunner>;
  old?: OldSettings;
}

export interface MochaSettings {
  /** Only the tests whose titles, joined by spaces, match. */
  titles?: { source: string; flags: string; isInverted: boolean };
  /** Whether `setup`, `teardown`, `suiteSetup` and `suiteTeardown` are globals. */
  hasTddNames: boolean;
  /** If it is set, a test fails that makes any other global. `*` stands for any characters. */
  allowedGlobals?: string[];
  /** Whether an unhandled rejection is only a warning. */
  ignoresRejections: boolean;
  forbidsOnly: boolean;
  forbidsPending: boolean;
  /** The test files that every other one is loaded with, in order, for their root hooks and globals. */
  sharedFiles: string[];
  /** Whether the plan adds to those the test files that have root hooks. */
  sharesRootHooks: boolean;
}

/** What an old runner's config asks of a worker, where store-run's own config has no key for it. */
export interface OldSettings {
  mocha?: MochaSettings;
  /** What comes of code that can run here, and that the old runner would fail. If it is missing, nothing is said. */
  oldFailures?: 'error' | 'warning';
  /** Whether neither node_modules nor package.json tells the old runner's version. */
  isVersionUnknown?: boolean;
  /** Whether `describe` and the rest are globals. If it is missing, those of every old runner are. */
  globals?: boolean;
  /** Modules that are loaded before the test API is installed, and so before `setup`. */
  earlySetup?: string[];

  /** What is done before each test. If it is missing, the runner's default holds. */
  beforeEachTest?: ('clearMocks' | 'resetMocks' | 'restoreMocks' | 'resetModules' | 'unstubEnvs' | 'unstubGlobals')[];
  /** The default options of `useFakeTimers`. With `enableGlobally`, every file starts with fake timers. */
  fakeTimers?: Record<string, unknown>;
  hookTimeout?: number;
  /** What fails the run if it has no tests. */
  needTests?: ('files' | 'suites')[];
  snapshotSerializers?: string[];
  snapshotFormat?: Record<string, unknown>;

  /** The environment as the old config names it, such as `jest-fixed-jsdom`. A worker refuses one that it does not know. */
  environment?: string;
  /** The options of the DOM's window, in the form that the old runner's config has them. */
  environmentOptions?: Record<string, unknown>;

  /** Jest's transformers. The first whose pattern matches a path compiles that file. */
  transforms?: Transform[];
  untransformedPatterns?: string[];
  /** Jest's `extensionsToTreatAsEsm`. */
  esmEndings?: string[];
  /** Whether the project seems to run Jest with ES modules, even if its script lacks the flag for that. */
  mayRunEsModules?: boolean;
  /** The part of Jest's project config that transformers are given. */
  transformerConfig?: Record<string, unknown>;

  /** Jest's `rootDir`, which need not be the working folder. */
  rootDir?: string;
  /** Global variables that every file starts with. */
  globalValues?: Record<string, unknown>;
  resolution?: OldResolution;
  /** The files in every `__mocks__` folder, by the specifier that each stands in for unasked. The plan fills it in. */
  namedMocks?: Record<string, string>;
  /** Where the plan looks for them. */
  mockSearch?: { folders: string[]; ignoredPatterns: string[] };
  automock?: boolean;
  /** A test is skipped unless its suites and name, joined by spaces, match this in any case. */
  namePattern?: string;
  /** Whether the old runner holds every run to thresholds of coverage. */
  checksCoverage?: boolean;
  /** Whether a `setup` module's `module.exports` is called, if it is a function. */
  callsSetupExports?: boolean;
  /** Matches the paths of the modules that `automock` leaves as they are. */
  unmockedPatterns?: string[];
  /** Which modules of `globalSetup` are Jest's, and what their functions are called with. */
  globalHooks?: Record<'setup' | 'teardown', Record<string, object[]>>;
  /** Matches the paths of the modules that coverage leaves out. */
  uncoveredPatterns?: string[];
  /** Matches the paths of modules that are measured if a test loads them, whatever `coverage.include` says. */
  coveredPatterns?: string[];
  /** The only folders in which coverage looks for files that no test loads. */
  coveredFolders?: string[];
  /** The thresholds of coverage. Their globs start at `root`, where the old runner starts. */
  thresholds?: { root: string; groups: ThresholdGroup[] };

  /** The first glob that matches a test file names its environment. */
  environmentByGlob?: [glob: string, environment: string][];
  vite?: ViteSettings;
  /** Whether `only` may stand in a test file. Unless this says, it may outside CI. */
  allowsOnly?: boolean;
  /** Whether tests are concurrent unless they say otherwise. */
  isConcurrent?: boolean;
  /** Whether the "after" hooks run in the order that they are written in, whatever the runner's habit is. */
  keepsHookOrder?: boolean;
  /** Whether a test without an assertion fails. */
  requiresAssertions?: boolean;
}

/** How Jest finds a module. */
export interface OldResolution {
  /** The first pattern that matches a specifier replaces all of it, by the first of its targets that exists. */
  nameMap: [pattern: string, targets: string[]][];
  /** Where a package is looked for: in folders of these names from the importer upward, and then in `searchPaths`. */
  moduleFolders: string[];
  searchPaths: string[];
  /** With the dot, in the order in which they are tried. */
  endings: string[];
  /** A module that resolves in our place. */
  resolver?: { path: string; rootDir: string };
}

/** How Vite would resolve and load the project's files. */
export interface ViteSettings {
  /** The folder that a path such as `/src` starts from. */
  root: string;
  publicFolder?: string;
  /** Vitest stays in the folder where it was started, whatever the project's root is. */
  workingFolder: string;
  /** Those of the .env files, and Vite's own. They are set where the shell and the config have not set them. */
  variables: Record<string, string>;
  /** The values that `inject` gives before any global set-up has run. */
  provided: Record<string, unknown>;
  /** The modules of `globalSetup` that run once for all projects. */
  sharedSetup: string[];
  /** Whether `paths` of tsconfig.json win over installed packages. */
  prefersPaths: boolean;
  /** Whether a name that is no package may be a path from the root. */
  triesRoot: boolean;
  /** More export conditions, for a project with a DOM and for one without. */
  conditions: { web: string[]; server: string[] };
  /** The endings to try, in this order, for a path that has none. */
  extensions: string[];
  /** Packages that are always resolved from the root. */
  dedupe: string[];
  /** These win over tsconfig.json. */
  jsx: { runtime?: 'classic' | 'automatic'; pragma?: string; pragmaFrag?: string; importSource?: string };
  /** Code that goes in front of every file with JSX. */
  jsxInject?: string;
  /** How the classes of CSS modules are named, and which style sheets are read rather than left empty. */
  css: { names: 'stable' | 'non-scoped'; hash: string; include: [string, string][]; exclude: [string, string][] };
  /** Whether small SVG files and those with `?inline` become data URLs. */
  inlinesAssets: boolean;
  /** The paths in packages whose imports are mocked like the project's own. */
  inlinedPaths: [source: string, flags: string][];
  assetGlobs: string[];
  assetRegexes: [source: string, flags: string][];
  /** For each file ending that only a plugin can compile, the name of that plugin. */
  compiledByPlugins: Record<string, string>;
  /** The plugins that we do not know, and that resolve or compile something. */
  otherPlugins: string[];
}

export interface Transform {
  pattern: string;
  module: string;
  options?: unknown;
  /** How we compile in its place. Without this, the module itself is run. */
  standIn?: TscStandIn | BabelStandIn | { compiler: 'swc'; options: Record<string, unknown> };
}

export interface TscStandIn {
  compiler: 'tsc';
  /** The one config for all files, and the options that are laid over it. */
  tsconfig?: string;
  options: Record<string, unknown>;
  hoistsMocks: boolean;
  /** Whether a file that the old runner takes for an ES module stays one. */
  keepsEsModules: boolean;
}

export interface BabelStandIn {
  compiler: 'babel';
  hoistsMocks: boolean;
  makesCommonJs: boolean;
  /** Whether the targets are so old that `let`, `const` and classes become `var`. */
  makesVars: boolean;
  /** Set by the presets of these names. */
  typescript?: { allowDeclareFields: boolean; onlyRemoveTypeImports: boolean };
  react?: { runtime: 'classic' | 'automatic'; pragma?: string; pragmaFrag?: string; importSource?: string };
  /** The package's folder, if a .babelrc further down in it counts. */
  babelrcRoot?: string;
}

export interface Alias {
  /** A whole specifier or its first segments, or a regular expression. */
  find: string | [source: string, flags: string];
  replacement: string;
  /** The folder that a relative replacement starts from. */
  root: string;
  /** If this is set, the alias leaves `require` alone, and serves the imports of the project's own files or of all. */
  importers?: 'project' | 'all';
}

/** What is the same for every project of a run. */
export interface CommonSettings {
  /** The top root. The paths in ids and reports start here. */
  root: string;
  selection: Selection;
  repeat: number;
  bail: boolean;
  seed?: number;
  cacheFolder?: string;
  coverage: boolean;
  profile?: boolean;
  /** Whether results are kept for later runs, so that a worker has to record every input. */
  reuse?: boolean;
  /** Whether snapshots that differ are written anew. */
  update: boolean;
  isCi: boolean;
  /** Whether a missing snapshot is written, rather than a failure. */
  writesNewSnapshots: boolean;
  /** A debugger may hold a test for as long as it likes. */
  isDebugging: boolean;
}

/** What holds for one project in one run. A worker gets it with its first task of the run. */
export interface RunSettings extends CommonSettings {
  /** The name of the project, in a run with projects. */
  project?: string;
  /** The working folder, from which `setup` and `shared` are resolved. */
  projectRoot: string;
  /** All discovered files of the project, selected or not. */
  testFiles: string[];
  /** Of those among them that are reached through a symbolic link. */
  realPaths: Record<string, string>;
  /** The variables that a worker is started with. */
  env: Record<string, string | undefined>;
  /** What the configs of the project were read from, and the variables that they set in the runner's own process. */
  configInputs: { paths: string[]; variables: string[]; unknown?: string };
  /** The config's flags for Node. Those of the runner's own process come before them. */
  nodeOptions: string[];
  aliases: Alias[];
  /** The source text of an expression for each global constant. */
  defines: Record<string, string>;
  setup: string[];
  shared: string[];
  timeout: number;
  retries: number;
  /** How many concurrent tests of a file may run at once. */
  maxConcurrency: number;
  split: boolean;
  oneTestPerWorker: boolean;
  compat?: CompatSettings;
  /** The package that gives each file a DOM. */
  environment?: string;
}

/** `blocked`: a beforeAll hook or the import failed, which no retry of the test can mend. */
export type Outcome = 'passed' | 'failed' | 'skipped' | 'blocked';

export interface FileTask {
  kind: 'run';
  file: string;
  /** The tests that are left to run, by id, with the outcomes of their attempts so far. Missing at first. */
  remaining?: [id: string, outcomes: Outcome[]][];
  /** Concurrent tests that must not overlap with others, because a worker was lost while they did. */
  alone?: string[];
  /** Workers that share a file each claim a test by creating a file whose path starts with this. */
  claimPrefix?: string;
  /** The set-ups of fixtures that have failed in this run, by key. They are not tried again. */
  failedFixtures?: Record<string, Failure>;
  /** The run is ending, and only needs to know which tests did not run. */
  isCollectOnly?: boolean;
  /** The worker has run no file before this one and will run none after it. */
  isOnly?: boolean;
  /** Files to go on with, for as long as the worker stays clean and they are quick. That spares a message for each. */
  batch?: FileTask[];
}

/** A worker or run fixture, as every process knows it. */
export interface FixtureReference {
  key: string;
  /** The real path of the module whose top-level code makes it. */
  module: string;
  name: string;
}

/** How the set-up of a run fixture has ended. The value is what `v8.serialize` gives, in Base64. */
export type FixtureAnswer = { value: string } | { failure: Failure } | { skipReason: string };

export type Task =
  | FileTask
  | { kind: 'list'; file: string }
  | { kind: 'fixture-setup'; file: string; fixture: FixtureReference }
  | { kind: 'fixture-cleanup'; file: string }
  | { kind: 'global-setup'; file: string }
  | { kind: 'global-teardown'; file: string };

export interface Envelope {
  task: Task;
  settings?: RunSettings;
}

/** Sent beside a task, to end it early. */
export const STOP_MESSAGE = 'store-run:stop';

/** Names the folder with a worker's journal and captured descriptors, and marks the processes that it starts. */
export const WORKER_FOLDER_VARIABLE = 'STORE_RUN_WORKER';

/** From 1 to the number of workers, and never the same in two at once. */
export const WORKER_ID_VARIABLE = 'STORE_RUN_WORKER_ID';
/** Names the file with the values that global set-ups have provided. */
export const PROVIDED_VARIABLE = 'STORE_RUN_PROVIDED';

// From a worker to the runner

type HookName = `${'before' | 'after'}${'Each' | 'All'}`;

/** Where the user would set a time limit: in this call or decorator, with Mocha's `this`, or only in the config. */
export type LimitSource = `${'' | '@'}Store${'' | `.${HookName}`}` | 'it' | HookName | 'this' | 'import' | 'config';

/** What a worker is about to do, so that the runner knows what to blame if it never hears of it again. */
export interface Activity {
  phase: 'import' | 'before-all' | 'test' | 'after-all';
  /** Such as "The beforeEach hook at testing/cart.ts:4". */
  label: string;
  /** 0 for none. */
  limitMs: number;
  /** The tests that fail with it. */
  tests: string[];
  /** The tests overlap, so it is not known which of them would be to blame. */
  isOverlap?: boolean;
  /** How to give it longer, for the message of a timeout. */
  advice?: string;
  /** Stands for the usual advice, which is too long to send with every step. */
  limitSource?: LimitSource;
  /** The test fixture that it is setting up. The runner learns this from `in-fixture`. */
  fixture?: string;
}

export interface PlannedTest extends TestIdentity {
  retries: number;
  /** How many times it runs for each repetition of the run, if not once. */
  runs?: number;
  /** It has its result without running. */
  mark?: 'skipped' | 'todo';
  skipReason?: string;
  isSplit?: boolean;
  /** It is marked `fails`, so it passes without getting to its end. */
  fails?: boolean;
}

/** How often each part of a module ran. */
export interface ScriptCounts {
  path: string;
  /** Of the source that ran. */
  checksum: number;
  /** Pairs of an offset in the compiled code and how much the count rises there. */
  steps: number[];
}

export type SnapshotFormatName = 'vitest' | 'jest';

export type SnapshotEvent =
  /** A key of the file's `.snap` is in use. With `text`, that is what it has to hold. */
  | { type: 'snapshot'; key: string; text?: string; format?: SnapshotFormatName }
  | { type: 'inline-snapshot'; path: string; line: number; column: number; text: string }
  | { type: 'file-snapshot'; path: string; text: string };

/** The set-up of a fixture. While it lasts, its limit takes the place of the activity's. */
export interface FixtureStep extends Pick<Activity, 'label' | 'limitMs' | 'advice'> {
  /** Under which its failure is remembered. */
  key?: string;
}

/** Stands for every environment variable, among the names that were read. */
export const ALL_VARIABLES = '*';
/** Stands for the list of their names, without the values. */
export const VARIABLE_NAMES = '*names';

/** Additions to the `Dependencies` of a file. A path is in `modules` instead of `paths` if it was compiled and run. */
export interface NotedInputs<Path = string> {
  paths?: Path[];
  modules?: Path[];
  packageFiles?: Path[];
  variables?: string[];
  seesLayout?: boolean;
  /** Why not all of its inputs can be known. */
  unknown?: string;
}

export type FixtureEvent =
  | { type: 'fixture-step'; step?: FixtureStep }
  | { type: 'fixture-failed'; key: string; failure: Failure }
  /** The file uses a worker fixture. `isLocal`: it is the file that makes it. */
  | { type: 'worker-fixture'; fixture: FixtureReference; isLocal: boolean }
  /** The file, or with `isLasting` a fixture that outlives it, uses a run fixture, and waits for `answerPath`. */
  | { type: 'run-fixture'; fixture: FixtureReference; isLasting: boolean; answerPath?: string }
  /** What the worker's fixtures have loaded or read. */
  | ({ type: 'fixture-inputs'; hasUnseenWork?: boolean } & NotedInputs)
  | { type: 'fixture-answer'; answer: FixtureAnswer };

export type WorkerEvent =
  | FixtureEvent
  | SnapshotEvent
  | ({ type: 'activity' } & Activity)
  | { type: 'collected'; tests: PlannedTest[]; matchedFilters: string[]; unselected: string[]; isWhole: boolean }
  /** The file has ended cleanly after this long, and the next of the batch begins. */
  | { type: 'next-file'; durationMs: number }
  /** The step in progress is setting up this test fixture, or without a name has gone on. */
  | { type: 'in-fixture'; name?: string }
  | { type: 'imported'; durationMs: number }
  /** The worker does not know how long it took to start, so `startupMs` is 0. */
  | { type: 'profile'; profile: FileProfile }
  | { type: 'listed'; tests: ListedTest[] }
  /** Part of the attempt in progress, or with `isLate` the doing of a test that has ended. */
  | { type: 'failure'; test: string; failure: Failure; isLate?: boolean }
  | { type: 'attempt'; test: string; outcome: Outcome; durationMs: number; skipReason?: string }
  | { type: 'output'; test?: string; stream: 'stdout' | 'stderr'; text: string }
  | { type: 'error'; error: RunError }
  | { type: 'warning'; warning: Warning }
  /** A test is starting a process. `group` is set when that process leaves the worker's group. */
  | { type: 'spawn'; group?: number }
  /** What the file depends on. In the journal, a path that has come before is given by its number. */
  | ({ type: 'used' } & NotedInputs<string | number>)
  | { type: 'wrote'; path: string }
  /** Time that does not count against the limit of the step in progress. What was not used is taken back. */
  | { type: 'allowance'; ms: number }
  /** From here on the file may read and write what we do not see. */
  | { type: 'unseen'; reason: string }
  /** `unread` is for the modules that were imported and never read. A worker sends each once, and then its number. */
  | { type: 'counts'; scripts: ScriptCounts[]; unread: (ScriptCounts | number)[] }
  | { type: 'env'; env: RunSettings['env'] };

export interface TaskResult {
  /** Whether the worker is as it was before the task. */
  isReusable: boolean;
  /** Why it is not, if the file is to blame. */
  reason?: string;
}

// From the runner to history, coverage and snapshots

/** All that a run found out about a file. */
export interface FileOutcome {
  result: FileResult;
  tests: TestResult[];
  errors: RunError[];
  warnings: Warning[];
  /** Whether no test of the file was left out by a filter. */
  isWhole: boolean;
  /** What this file alone ran. Files that imported a module and never read it share one object for it. */
  counts: ScriptCounts[];
}

/** A file that does not run, because an earlier result of it still holds. */
export interface ReusedFile {
  /** The `fileKey`. */
  key: string;
  outcome: FileOutcome;
  /** What global set-ups and shared fixtures ran for it. That counts once, however many files have it. */
  sharedCounts: ScriptCounts[];
  snapshots: SnapshotEvent[];
  /** The ids of the tests that are marked `fails`. */
  markedFails: string[];
  matchedFilters: string[];
}

// From the runner to the reporters

/** What a `globalSetup` module, or its teardown, has just printed. */
export interface GlobalOutput {
  file: string;
  stream: 'stdout' | 'stderr';
  text: string;
}

export type ReporterEvent =
  | { type: 'run-started'; root: string; files: string[]; seed?: number }
  | ({ type: 'global-output' } & GlobalOutput)
  | { type: 'file-started'; file: string; project?: string; worker: number }
  /** Comes when the test's file ends, because until then an error that the test left behind can still fail it. */
  | { type: 'test-finished'; test: TestResult }
  | { type: 'error'; error: RunError }
  | { type: 'file-finished'; file: FileResult }
  /** In watch mode the report is of the whole suite, of which only a part may have run. */
  | { type: 'run-finished'; report: Report }
  /** In watch mode, the last event of a run that a newer one has cut short. */
  | { type: 'run-replaced' };

/** What the function or class that makes a reporter is given. */
export interface ReporterContext {
  root: string;
  /** Writes to the FILE of `--reporter PATH=FILE`, or else to stdout. */
  write(text: string): void;
}

/** A passive reader of a run's events. */
export interface Reporter {
  onEvent(event: ReporterEvent): void | Promise<void>;
}
