// The one place that says what results add up to. The exit code and every reporter follow from it.
import type { Report, RunError, Status, Summary, TestResult, Warning } from '../report.js';

export function summarize(tests: TestResult[], errors: RunError[]): Pick<Report, 'success' | 'summary'> {
  const count = (status: Status): number => tests.reduce((sum, test) => sum + Number(test.status === status), 0);
  const summary: Summary = {
    total: tests.length,
    passed: count('passed'),
    failed: count('failed'),
    skipped: count('skipped'),
    todo: count('todo'),
    notRun: count('not-run'),
    flaky: tests.filter(({ flaky }) => flaky).length,
    errors: errors.length,
  };
  const reused = tests.filter((test) => test.reused).length;
  if (reused > 0) summary.reused = reused;
  return { success: summary.failed + summary.notRun + summary.errors === 0, summary };
}

export function countTestFiles({ files }: Report): number {
  return files.filter(({ isGlobalSetup }) => !isGlobalSetup).length;
}

export function runError(kind: RunError['kind'], message: string): RunError {
  return { kind, name: 'Error', message, stack: '' };
}

export function filterWarning(text: string, advice = ''): Warning {
  return { kind: 'filter', message: `No test matches "${text}".${advice}` };
}

/** There is no coverage of a run that was cut short or had no test. */
export function isCompleteRun({ errors }: Report): boolean {
  return errors.every(({ kind }) => kind !== 'interrupted' && kind !== 'no-tests');
}

export function exitCodeOf({ success, errors, summary }: Report): number {
  if (success) return 0;
  return summary.total === 0 && errors.every(({ kind }) => kind === 'no-tests') ? 5 : 1;
}
