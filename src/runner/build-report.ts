// Puts the outcomes of files together as one report.
import type { FileOutcome } from '../protocol.js';
import type { Report, RunError, Warning } from '../report.js';
import { fileKey } from '../support/file-key.js';
import { summarize } from '../support/summary.js';

export interface Conclusion extends Pick<Report, 'startedAt' | 'durationMs' | 'seed'> {
  /** The errors that belong to no file. */
  errors: RunError[];
  warnings: Warning[];
}

/** Several files may give the same warning about the project. */
function distinct(warnings: Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [JSON.stringify(warning), warning])).values()];
}

/** Names the project on all that belongs to one of its files. */
export function inProject(outcome: FileOutcome, project: string | undefined): FileOutcome {
  if (project === undefined) return outcome;
  const { result, tests, errors, warnings } = outcome;
  return {
    ...outcome,
    result: { project, ...result },
    tests: tests.map((test) => ({ project, ...test })),
    errors: errors.map((error) => ({ project, ...error })),
    warnings: warnings.map((warning) => (warning.file === undefined ? warning : { project, ...warning })),
  };
}

export function buildReport(outcomes: Iterable<FileOutcome>, conclusion: Conclusion): Report {
  const { startedAt, durationMs, errors: ownErrors, warnings, ...rest } = conclusion;
  const files = [...outcomes].sort((one, other) => (fileKey(one.result) < fileKey(other.result) ? -1 : 1));
  const tests = files.flatMap((file) => file.tests);
  const errors = [...files.flatMap((file) => file.errors), ...ownErrors];
  const { success, summary } = summarize(tests, errors);
  return {
    version: 1,
    success,
    startedAt,
    durationMs,
    summary,
    tests,
    errors,
    warnings: distinct([...files.flatMap((file) => file.warnings), ...warnings]),
    files: files.map(({ result }) => result),
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined)),
  };
}
