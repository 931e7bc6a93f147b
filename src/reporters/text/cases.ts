// For formats that know only tests: an error outside a test becomes a test that failed, so that none goes unseen.
import type { Failure, Problem, Report, RunError, TestResult } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { createNumbering } from '../../support/numbering.js';
import { NO_COLOURS } from './colours.js';
import { plainLine } from './plain.js';
import { formatProblem } from './problem.js';

export interface Case extends Omit<TestResult, 'failure'> {
  failure?: Failure | RunError;
  isError?: boolean;
}

const NO_FILE = 'store-run';

export function casesOf({ tests, errors }: Report): Case[] {
  const numbered = createNumbering();
  const ofErrors = errors.map((error): Case => {
    const file = error.file ?? NO_FILE;
    const { project } = error;
    const key = fileKey({ project, file });
    const id = numbered(`${key}::${error.kind} error`);
    const line = error.location?.file === file ? error.location.line : 1;
    const blank = { suite: [], tags: [], meta: {}, durationMs: 0, attempts: 1, flaky: false, stdout: '', stderr: '' };
    return {
      ...blank,
      id,
      name: id.slice(key.length + 2),
      project,
      file,
      line,
      status: 'failed',
      failure: error,
      isError: true,
    };
  });
  return [...tests, ...ofErrors];
}

export function fullNameOf({ suite, name }: Case): string {
  return plainLine([...suite, name].join(' > ')) || '(no name)';
}

/** Why a test has no verdict. */
export function reasonOf({ status, skipReason }: Case): string {
  return status === 'skipped' ? plainLine(skipReason ?? '') : status.replace('-', ' ');
}

/** The message, diff, code frame and stack, as the terminal shows them. */
export function detailsOf(problem: Problem, root: string): string {
  return formatProblem(problem, root, NO_COLOURS);
}
