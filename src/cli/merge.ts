// store-run merge: the reports of shards, as one, through any reporter.
import type { Report } from '../report.js';
import { openReporters, type Reporters } from '../reporters/reporters.js';
import { toList } from '../runner/options.js';
import { exitCodeOf } from '../runner/summary.js';
import { mergeReports } from '../shards/merge.js';
import { readReport } from '../shards/read-report.js';
import { getOrCreate } from '../support/maps.js';
import { UsageError } from '../support/usage-error.js';
import type { Session } from './session.js';

/** Sends the events that a run with this report would have sent. */
function replay({ files, tests, errors, seed }: Report, root: string, emit: Reporters['emit']): void {
  const events = new Map<string | undefined, Parameters<typeof emit>[0][]>();
  for (const test of tests) getOrCreate(events, test.file, () => []).push({ type: 'test-finished', test });
  for (const error of errors.filter(({ kind }) => kind !== 'coverage'))
    getOrCreate(events, error.file, () => []).push({ type: 'error', error });
  emit({ type: 'run-started', root, files: files.map(({ file }) => file), seed });
  for (const result of files) {
    emit({ type: 'file-started', file: result.file, worker: result.spans[0]?.worker ?? 1 });
    events.get(result.file)?.forEach((event) => emit(event));
    events.delete(result.file);
    emit({ type: 'file-finished', file: result });
  }
  for (const event of [...events.values()].flat()) emit(event);
}

export async function mergeCommand({ project }: Session): Promise<number> {
  const paths = toList(project.given.filters);
  if (paths.length === 0) throw new UsageError('merge needs the JSON reports of the shards: store-run merge REPORT…');
  const reporters = await openReporters(project, true);
  const parts = paths.map((path) => ({ path, report: readReport(path) }));
  let report = mergeReports(parts);
  if (parts.some((part) => part.report.shard?.coverage) || (project.given.coverage && !report.coverage))
    report = (await import('../coverage/coverage.js')).withMergedCoverage(report, parts, project);
  replay(report, project.root, reporters.emit);
  await reporters.finish(report);
  return exitCodeOf(report);
}
