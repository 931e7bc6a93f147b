// store-run merge: joins the reports of shards into one, and sends it to the reporters.
import { join, sep } from 'node:path';
import { toList } from '../config/options.js';
import type { Report } from '../report.js';
import { openReporters, type Reporters } from '../reporters/reporters.js';
import { mergeReports } from '../shards/merge.js';
import { readReport } from '../shards/read-report.js';
import { fileKey } from '../support/file-key.js';
import { library } from '../support/library.js';
import { getOrCreate } from '../support/maps.js';
import { statOf } from '../support/paths.js';
import { ReportBudget } from '../support/report-budget.js';
import { exitCodeOf, isCompleteRun } from '../support/summary.js';
import { UsageError } from '../support/usage-error.js';
import type { CommandContext } from './context.js';

const SELECTING_FLAGS = {
  grep: '--grep',
  tag: '--tag',
  project: '--project',
  shard: '--shard',
  changed: '--changed',
  since: '--since',
  lastFailed: '--last-failed',
};

/** Sends the events that a run with this report would have sent. */
function replay({ files, tests, errors, seed }: Report, root: string, emit: Reporters['emit']): void {
  const events = new Map<string, Parameters<typeof emit>[0][]>();
  for (const test of tests) getOrCreate(events, fileKey(test), () => []).push({ type: 'test-finished', test });
  for (const error of errors.filter(({ kind }) => kind !== 'coverage'))
    getOrCreate(events, fileKey(error), () => []).push({ type: 'error', error });
  emit({
    type: 'run-started',
    root,
    files: files.filter(({ isGlobalSetup }) => !isGlobalSetup).map(({ file }) => file),
    seed,
  });
  for (const result of files) {
    for (const stream of result.isGlobalSetup ? (['stdout', 'stderr'] as const) : [])
      if (result[stream]) emit({ type: 'global-output', file: result.file, stream, text: result[stream] });
    const { file, project, spans } = result;
    emit({ type: 'file-started', file, worker: spans[0]?.worker ?? 1, ...(project !== undefined && { project }) });
    events.get(fileKey(result))?.forEach((event) => emit(event));
    events.delete(fileKey(result));
    emit({ type: 'file-finished', file: result });
  }
  for (const event of [...events.values()].flat()) emit(event);
}

/** Expands a glob, since not every shell does. A folder stands for the JSON files in it. */
function pathsOf(word: string): string[] {
  const stats = statOf(word);
  if (stats && !stats.isDirectory()) return [word];
  const glob = library<typeof import('fast-glob')>('fast-glob');
  const paths = stats
    ? glob.sync('*.json', { cwd: word }).map((name) => join(word, name))
    : glob.sync(word.replaceAll(sep, '/'), { suppressErrors: true });
  if (paths.length === 0) throw new UsageError(`There is no report ${stats ? 'in' : 'at'} ${word}.`);
  return paths.sort();
}

export async function mergeCommand({ project }: CommandContext): Promise<number> {
  const { given, options } = project;
  for (const [key, flag] of Object.entries(SELECTING_FLAGS)) {
    if (key in given) throw new UsageError(`merge takes every test of its reports. Give ${flag} to the shards.`);
  }
  const paths = toList(given.filters).flatMap(pathsOf);
  if (paths.length === 0) throw new UsageError('merge needs the JSON reports of the shards: store-run merge REPORT…');
  const reporters = await openReporters(project, true);
  const budget = new ReportBudget();
  const parts = paths.map((path) => ({ path, report: budget.fit(readReport(path)) }));
  let report = mergeReports(parts, options.allowEmpty);
  if (
    isCompleteRun(report) &&
    (parts.some((part) => part.report.shard?.coverage) || (given.coverage && !report.coverage))
  )
    report = (await import('../coverage/coverage.js')).withMergedCoverage(report, parts, project);
  replay(report, project.root, reporters.emit);
  await reporters.finish(report);
  return exitCodeOf(report);
}
