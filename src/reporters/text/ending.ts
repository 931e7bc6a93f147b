// How the reporters for people end: warnings, then failures and errors in full, then the totals.
import type { Project } from '../../config/project.js';
import type { Report, RunError, TestResult } from '../../report.js';
import { fileKey, projectPrefix } from '../../support/file-key.js';
import { countTestFiles } from '../../support/summary.js';
import { plural } from '../../support/values.js';
import type { Colours } from './colours.js';
import { commandFor } from './command.js';
import { formatCoverage } from './coverage-table.js';
import { formatMs, indent, plainLine, plainText, titleOf } from './plain.js';
import { formatOutput, formatProblem } from './problem.js';

const MAX_OUTPUT_LINES = 200;

const ERROR_TITLES: Record<RunError['kind'], string> = {
  load: 'failed to load',
  hook: 'failed outside its tests',
  unhandled: 'has an error that nothing handled',
  registration: 'has a test or hook that cannot run',
  duplicate: 'has a duplicate id',
  only: 'has "only"',
  'no-tests': '',
  interrupted: '',
  coverage: '',
  snapshot: 'has snapshots that could not be saved',
};

function formatFailedTest(test: TestResult, fileOutput: string[], project: Project, colours: Colours): string {
  const { bold, dim, red, inverse } = colours;
  const attempts = test.attempts > 1 ? dim(` (${test.attempts} attempts)`) : '';
  const heading = `${red(inverse(bold(' FAIL ')))} ${plainLine(fileKey(test))} › ${bold(titleOf(test))}${attempts}`;
  const blocks = [
    ...(test.failure ? [formatProblem(test.failure, project.root, colours)] : []),
    ...fileOutput,
    ...formatOutput(test, colours, MAX_OUTPUT_LINES),
    `${dim('Rerun:')} ${commandFor(project, [test.id])}`,
  ];
  return `${heading}\n\n${indent(blocks.join('\n\n'), '  ')}`;
}

export function formatError(error: RunError, fileOutput: string[], root: string, colours: Colours): string {
  const label = colours.red(colours.inverse(colours.bold(' ERROR ')));
  if (error.file === undefined) return `${label} ${plainText(error.message)}`;
  const blocks = [formatProblem(error, root, colours), ...fileOutput];
  return `${label} ${colours.bold(plainLine(fileKey(error)))} ${ERROR_TITLES[error.kind]}\n\n${indent(blocks.join('\n\n'), '  ')}`;
}

export function formatTotals({ summary, success }: Pick<Report, 'summary' | 'success'>, colours: Colours): string {
  const { passed, failed, skipped, todo, notRun, flaky, reused = 0, errors } = summary;
  const extras = Object.entries({ skipped, todo, 'not run': notRun, flaky, reused }).filter(([, count]) => count > 0);
  const parts = [`${passed} passed`, `${failed} failed`, ...extras.map(([label, count]) => `${count} ${label}`)];
  if (errors > 0) parts.push(plural(errors, 'error'));
  return colours.bold((success ? colours.green : colours.red)(parts.join(', ')));
}

/** Words the profile. It is handed in, so that only a run with --profile loads it. */
export type FormatProfile = (report: Report, project: Project, colours: Colours) => string;

export function formatEnding(report: Report, project: Project, colours: Colours, profile?: FormatProfile): string {
  const { yellow, dim } = colours;
  const unshown = new Map(report.files.map((file) => [fileKey(file), file]));
  /** What a file wrote outside its tests is shown once, with the first thing that failed in it. */
  const outputOf = (file: string): string[] => {
    const result = unshown.get(file);
    unshown.delete(file);
    return result ? formatOutput(result, colours, MAX_OUTPUT_LINES, ' of the file') : [];
  };
  const notes = [
    ...report.warnings.map(
      ({ kind, project, message }) =>
        `${yellow(kind === 'snapshot' ? 'Snapshots:' : 'Warning:')} ${plainText(projectPrefix(project) + message)}`,
    ),
    ...report.tests
      .filter(({ flaky }) => flaky)
      .map(
        (test) =>
          `${yellow('Flaky:')} ${plainLine(test.id)} ${dim(`first failed with: ${plainLine(test.retried?.[0]?.message.split('\n')[0] ?? '')}`)}`,
      ),
  ];
  const seed = report.seed === undefined ? '' : `, shuffled with --seed ${report.seed}`;
  const shard = report.shard ? `, shard ${report.shard.index}/${report.shard.total}` : '';
  const blocks = [
    ...(report.coverage?.files.length ? [formatCoverage(report.coverage, colours)] : []),
    ...(notes.length > 0 ? [notes.join('\n')] : []),
    ...report.tests
      .filter(({ status }) => status === 'failed')
      .map((test) => formatFailedTest(test, outputOf(fileKey(test)), project, colours)),
    ...report.errors.map((error) => formatError(error, outputOf(fileKey(error)), project.root, colours)),
    ...(profile ? [profile(report, project, colours)] : []),
    `${dim(`${plural(countTestFiles(report), 'file')} in ${formatMs(report.durationMs)}${shard}${seed}`)}\n${formatTotals(report, colours)}`,
  ];
  return `\n${blocks.join('\n\n')}\n`;
}
