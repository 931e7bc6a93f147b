// Joins the reports of shards into the one that a single run would have given.
import type { Report } from '../report.js';
import { runError, summarize } from '../runner/summary.js';
import { UsageError } from '../support/usage-error.js';

export interface Part {
  path: string;
  report: Report;
}

const MAX_NAMED = 20;

function checkSet(parts: Part[]): void {
  const alike = ({ report: one }: Part, { report: other }: Part): boolean =>
    one.shard?.total === other.shard?.total && one.shard?.fingerprint === other.shard?.fingerprint;
  const unsharded = parts.find(({ report }) => !report.shard);
  if (unsharded)
    throw new UsageError(`${unsharded.path} is the report of a whole run, not of a shard. Make each with --shard.`);
  // The odd one out is the one to name, wherever it stands.
  const kinOf = (part: Part): number => parts.filter((other) => alike(part, other)).length;
  const usual = parts.reduce((best, part) => (kinOf(part) > kinOf(best) ? part : best));
  const { total } = usual.report.shard!;
  const seen = new Map<number, string>();
  for (const part of parts) {
    const { path, report } = part;
    const { index, total: ownTotal } = report.shard!;
    if (!alike(part, usual) || index > total) {
      const difference =
        ownTotal === total ? 'had other test files, filters or --timings' : `had ${ownTotal} shards, not ${total}`;
      throw new UsageError(
        `${path} (shard ${index}/${ownTotal}) is from another run than ${usual.path}: it ${difference}.`,
      );
    }
    if (seen.has(index))
      throw new UsageError(`Shard ${index}/${total} is there twice: ${seen.get(index)} and ${path}.`);
    seen.set(index, path);
  }
  const missing: string[] = [];
  for (let index = 1; index <= total && missing.length < MAX_NAMED; index++)
    if (!seen.has(index)) missing.push(`${index}/${total}`);
  if (missing.length > 0)
    throw new UsageError(`The report of shard ${missing.join(', ')} is missing. Got ${seen.size} of ${total}.`);
}

/** In file order, with what belongs to no file last. */
function byFile<Item extends { file?: string }>(items: Item[]): Item[] {
  const keyOf = ({ file }: Item): string => file ?? '\uffff';
  return items.toSorted((one, other) => Number(keyOf(one) > keyOf(other)) - Number(keyOf(one) < keyOf(other)));
}

/** What each shard met by itself, such as a failing global set-up, counts once. */
function once<Item extends { file?: string; message: string; stack?: string }>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify([item.file, item.message, item.stack]), item])).values()];
}

export function mergeReports(parts: Part[]): Report {
  if (parts.length === 1 && !parts[0]!.report.shard) return parts[0]!.report;
  checkSet(parts);
  const reports = parts.map(({ report }) => report).sort((one, other) => one.shard!.index - other.shard!.index);
  const tests = byFile(reports.flatMap((report) => report.tests));
  const errors = byFile(once(reports.flatMap((report) => report.errors)));
  if (tests.length + errors.length === 0 && !reports.every(({ shard }) => shard!.allowEmpty))
    errors.push(runError('no-tests', 'No shard had a test to run.'));

  let workersSoFar = 0;
  const files = reports.flatMap((report) => {
    const offset = workersSoFar;
    workersSoFar += report.files.flatMap(({ spans }) => spans).reduce((most, { worker }) => Math.max(most, worker), 0);
    return report.files.map((file) => ({
      ...file,
      spans: file.spans.map((span) => ({ ...span, worker: span.worker + offset })),
    }));
  });
  const { seed } = reports[0]!;
  const { success, summary } = summarize(tests, errors);
  return {
    version: 1,
    success,
    startedAt: reports.map(({ startedAt }) => startedAt).sort()[0]!,
    durationMs: Math.max(...reports.map(({ durationMs }) => durationMs)),
    summary,
    tests,
    errors,
    // That a shard was empty says nothing of the whole.
    warnings: byFile(once(reports.flatMap(({ warnings }) => warnings.filter(({ kind }) => kind !== 'filter')))),
    files: byFile(files),
    ...(seed !== undefined && reports.every((report) => report.seed === seed) && { seed }),
  };
}
