// What the code inside the old runner writes down for `store-run compare`. Each start of a runner has a folder of its own.

/** Names the folder in which the probe makes those folders. */
export const RECORDS_VARIABLE = 'STORE_RUN_COMPARE_RECORDS';

export const RECORD_FILES = { start: 'start.json', results: 'results.json', end: 'end.json' };

export type RunnerName = 'jest' | 'vitest' | 'mocha';

/** How the runner was started. */
export interface StartRecord {
  runner: RunnerName;
  cwd: string;
  /** Without the flags that write files, watch or stop early. */
  args: string[];
  nodeFlags: string[];
  env: Record<string, string>;
  startedAt: number;
}

export interface EndRecord {
  exitCode: number;
  /** From the start of the process. */
  durationMs: number;
  /** The runner was still there long after its report, and was ended. */
  didHang?: boolean;
}

/** `blocked` is for a test that did not run because a hook failed. */
export type Verdict = 'passed' | 'failed' | 'skipped' | 'todo' | 'not-run' | 'blocked';

export interface TestRecord {
  file: string;
  project?: string;
  /** The titles of its suites, and then its own. */
  titles: string[];
  verdict: Verdict;
  message?: string;
}

/** A failure that is no test's own. */
export interface ErrorRecord {
  file?: string;
  project?: string;
  message: string;
  isOfHook?: boolean;
}

export interface Results {
  files: string[];
  tests: TestRecord[];
  errors: ErrorRecord[];
  /** The runner has failed for a setting that we gave it, so its exit code says nothing. */
  hasOwnFailure?: boolean;
}
