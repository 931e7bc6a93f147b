// The JSON report. Users store these, so a field never changes its meaning; report.schema.json says the same.

/** Only an index of `any` admits a value whose type is an interface. The symbol keeps functions out. */
// oxlint-disable-next-line no-explicit-any -- see above
type JsonObject = { readonly [key: string]: any; readonly [Symbol.hasInstance]?: never };
export type Json = string | number | boolean | null | readonly Json[] | JsonObject;

export type Status = 'passed' | 'failed' | 'skipped' | 'todo' | 'not-run';

/** `file` is relative to the root, with forward slashes. Lines and columns count from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
}

/** What was thrown, as text. */
export interface Problem {
  name: string;
  message: string;
  /** Without the frames of the runner and of Node's internals. */
  stack: string;
  expected?: string;
  actual?: string;
  /** Lines that start with "- " are expected, and those with "+ " were received. */
  diff?: string;
  /** The condition of a failed `assert` and the values of its parts, when `message` is the user's own. */
  explanation?: string;
  /** The error's own properties, such as `status` and `code`, each as one short line. */
  properties?: Record<string, string>;
  /** The innermost place in the user's own code, and the lines around it. */
  location?: Location;
  frame?: string;
  cause?: Failure;
  /** The members of an AggregateError. */
  errors?: Failure[];
}

export interface Failure extends Problem {
  kind: 'assertion' | 'error' | 'timeout' | 'crash';
  /** What else went wrong in the same attempt, such as a clean-up. */
  also?: Failure[];
}

/** Something that fails the run and is no test's own failure. */
export interface RunError extends Problem {
  kind:
    | 'load'
    | 'hook'
    | 'unhandled'
    | 'registration'
    | 'duplicate'
    | 'only'
    | 'no-tests'
    | 'interrupted'
    | 'coverage'
    | 'snapshot';
  file?: string;
  project?: string;
}

export interface TestIdentity {
  id: string;
  /** In a run with projects, the name of the test's project. Its id then starts with `[name] `. */
  project?: string;
  name: string;
  suite: string[];
  file: string;
  line: number;
  /** The file that `line` is in, when a helper module declares the test. */
  declaredIn?: string;
  tags: string[];
  meta: Json;
}

export interface TestResult extends TestIdentity {
  status: Status;
  durationMs: number;
  attempts: number;
  /** It passed after a failed attempt. */
  flaky: boolean;
  stdout: string;
  stderr: string;
  failure?: Failure;
  /** The failures of earlier attempts. */
  retried?: Failure[];
  skipReason?: string;
  /** With `--reuse`: it did not run, and this is the result of an earlier run with the same inputs. */
  reused?: boolean;
}

/** A stretch of time that a worker spent on a file, counted from the start of the run. */
export interface Span {
  worker: number;
  startMs: number;
  durationMs: number;
}

/** A package, or a module of the project, with the time to load and run its own code, without compiling. What it imports is listed apart. */
export interface ImportCost {
  name: string;
  ms: number;
  /** What led to it: the last modules of the project on the way, and then the package that those import. */
  via: string[];
}

/** A fixture's set-up, a hook or a clean-up, without the fixtures that it uses. */
export interface FixtureCost {
  /** Such as `The fixture "db" at testing/db.ts:4`. */
  label: string;
  /** The scope of a fixture, `beforeEach` for such a hook, and missing for all else. */
  scope?: string;
  ms: number;
  count: number;
}

/** Time that the file need not spend. */
export interface Saving {
  /**
   * `shared`: a package that the worker had evaluated before. `environment`: the same, for the library of a DOM that
   * the project sets up itself. `barrel`: modules behind an index file that nothing reads.
   */
  kind: 'shared' | 'environment' | 'barrel';
  /** The specifier of the package, or the path of the index file. */
  name: string;
  ms: number;
}

/** Where a file's time went. The first six fields add up to its duration. */
export interface FileProfile {
  startupMs: number;
  domMs: number;
  /** With the modules that tests and hooks import. */
  modulesMs: number;
  fixturesMs: number;
  testsMs: number;
  otherMs: number;
  /** The part of `modulesMs` that a warm cache spares. */
  compileMs: number;
  /** How much sooner its tests would end if they all waited at once, for timers or I/O. */
  waitMs: number;
  /** How long the worker had nothing to do but wait, for timers or I/O. */
  idleMs?: number;
  /** The lists hold only the costliest. */
  imports: ImportCost[];
  fixtures: FixtureCost[];
  savings: Saving[];
}

export interface FileResult {
  file: string;
  /** A file that runs in two projects has a result for each. */
  project?: string;
  durationMs: number;
  /** The part of `durationMs` that went into loading it, with the set-up modules and the DOM. Early releases lack it. */
  importMs?: number;
  /** Only with `--profile`. */
  profile?: FileProfile;
  /** What the file wrote outside its tests, as at import. */
  stdout: string;
  stderr: string;
  spans: Span[];
  /** It is no test file, but a `globalSetup` module that printed something or failed. */
  isGlobalSetup?: boolean;
  /** Why its worker could not be kept for another file, as a clause such as "it called dns.setServers()". */
  workerReplaced?: string;
}

/** Worth knowing, and no reason to fail. */
export interface Warning {
  kind: 'leak' | 'filter' | 'snapshot' | 'config' | 'coverage' | 'registration' | 'isolation';
  file?: string;
  project?: string;
  message: string;
}

export interface Summary {
  total: number;
  passed: number;
  failed: number;
  skipped: number;
  todo: number;
  notRun: number;
  flaky: number;
  errors: number;
  /** With `--reuse`, how many of the tests did not run. */
  reused?: number;
}

type Metric = 'statements' | 'branches' | 'functions' | 'lines';

export type CoverageTotals = Record<Metric, { covered: number; total: number }>;

/** The least that has to be covered, in per cent. */
export type Thresholds = Partial<Record<Metric, number>>;

/** Thresholds of an old runner's config. A negative one is the number of things that may be left uncovered. */
export interface ThresholdGroup {
  /** A glob from the root. Without it, the group has all files that no exclusive group has. */
  files?: string;
  thresholds: Thresholds;
  /** Whether each file has to reach the thresholds, and not their sum. */
  isPerFile?: boolean;
  /** As in Jest: it must have a file, and `files` may also be the start of paths, whose files are then summed. */
  isExclusive?: boolean;
}

export interface Coverage {
  total: CoverageTotals;
  /** `uncoveredLines` is such as "3,7-12". */
  files: (CoverageTotals & { file: string; uncoveredLines: string })[];
}

/** What `store-run merge` needs to know of a shard. */
export interface Shard {
  /** From 1. */
  index: number;
  total: number;
  /** The same for all shards of one run. */
  fingerprint: string;
  /** Whether it is no error if no shard has a test. */
  allowEmpty: boolean;
  /** The filters that match no test of this shard, if there are any. */
  unmatchedFilters?: string[];
  /** `data` is in istanbul's format, a member for each file, with paths from the root. */
  coverage?: { thresholds: Thresholds; groups?: ThresholdGroup[]; data: object[] };
}

export interface Report {
  version: 1;
  success: boolean;
  startedAt: string;
  durationMs: number;
  summary: Summary;
  /** In file order, then in order of declaration. */
  tests: TestResult[];
  errors: RunError[];
  warnings: Warning[];
  files: FileResult[];
  /** The seed of `--shuffle`. */
  seed?: number;
  shard?: Shard;
  coverage?: Coverage;
}

export interface ListedTest extends TestIdentity {
  aliases: string[];
  /** As it is written in the source. */
  signature: string;
  doc: string;
  /** The values of a row of `Store.each`, as text. */
  args: string[];
  mark?: 'skipped' | 'todo';
}

/** What `store-run list --json` prints. */
export interface Listing {
  version: 1;
  tests: ListedTest[];
  errors: RunError[];
}
