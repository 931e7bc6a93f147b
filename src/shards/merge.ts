// Joins the reports of shards into the one that a single run would have given.
import type { FileResult, Report, RunError, Warning } from '../report.js';
import { fileKey } from '../support/file-key.js';
import { getOrCreate } from '../support/maps.js';
import { replacementWarnings } from '../support/replacement-warning.js';
import { filterWarning, runError, summarize } from '../support/summary.js';
import { UsageError } from '../support/usage-error.js';

export interface Part {
  path: string;
  report: Report;
}

const MAX_NAMED = 20;

function checkShardSet(parts: Part[]): void {
  const alike = ({ report: one }: Part, { report: other }: Part): boolean =>
    one.shard?.total === other.shard?.total && one.shard?.fingerprint === other.shard?.fingerprint;
  const unsharded = parts.find(({ report }) => !report.shard);
  if (unsharded)
    throw new UsageError(`${unsharded.path} is the report of a whole run, not of a shard. Make each with --shard.`);
  // Each report is compared with the most common kind, so that the error names the one that differs.
  const countAlike = (part: Part): number => parts.filter((other) => alike(part, other)).length;
  const usual = parts.reduce((best, part) => (countAlike(part) > countAlike(best) ? part : best));
  const { total } = usual.report.shard!;
  const seen = new Map<number, string>();
  for (const part of parts) {
    const { path, report } = part;
    const { index, total: ownTotal } = report.shard!;
    if (!alike(part, usual) || index > total) {
      const difference =
        ownTotal === total
          ? 'had another commit, or other test files, filters or --timings'
          : `had ${ownTotal} shards, not ${total}`;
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
function byFile<Item extends { file?: string; project?: string }>(items: Item[]): Item[] {
  const keyOf = (item: Item): string => (item.file === undefined ? '\uffff' : fileKey(item));
  return items.toSorted((one, other) => Number(keyOf(one) > keyOf(other)) - Number(keyOf(one) < keyOf(other)));
}

/**
 * A problem that several shards report, such as a failing global set-up, is kept only as often as one shard has it.
 * Stacks are not compared, since their paths differ between machines.
 */
function deduplicate<Item extends { kind: string; file?: string; message: string }>(lists: Item[][]): Item[] {
  const kept = new Map<string, Item>();
  for (const items of lists) {
    const counts = new Map<string, number>();
    for (const item of items) {
      const key = JSON.stringify([item.kind, fileKey(item), item.message]);
      counts.set(key, (counts.get(key) ?? 0) + 1);
      getOrCreate(kept, key + counts.get(key), () => item);
    }
  }
  return [...kept.values()];
}

function errorsOf({ errors, shard }: Report): RunError[] {
  const prefix = `Shard ${shard!.index}/${shard!.total}: `;
  return errors.map((error) => (error.kind === 'interrupted' ? { ...error, message: prefix + error.message } : error));
}

function warningsOf(reports: Report[]): Warning[] {
  // Filter warnings are dropped, because a filter that matched nothing in one shard may have matched in another.
  // The warning of replaced workers is made anew, from all files.
  const isKept = ({ kind }: Warning): boolean => kind !== 'filter' && kind !== 'isolation';
  const own = deduplicate(reports.map(({ warnings }) => warnings.filter(isKept)));
  const unmatched = reports
    .map(({ shard }) => shard!.unmatchedFilters ?? [])
    .reduce((common, texts) => common.filter((text) => texts.includes(text)));
  return byFile([...own, ...unmatched.map((text) => filterWarning(text))]);
}

/**
 * Each shard's workers are numbered after those of the shard before. A global set-up that ran in every shard is listed
 * once.
 */
function filesOf(reports: Report[]): FileResult[] {
  const files = new Map<string, FileResult>();
  let workersSoFar = 0;
  for (const report of reports) {
    const offset = workersSoFar;
    for (const result of report.files) {
      const file = getOrCreate(files, fileKey(result), () => ({ ...result, spans: [] }));
      if (result.workerReplaced) file.workerReplaced ??= result.workerReplaced;
      for (const stream of ['stdout', 'stderr'] as const)
        if (!file[stream].includes(result[stream])) file[stream] += result[stream];
      for (const span of result.spans) {
        file.spans.push({ ...span, worker: span.worker + offset });
        workersSoFar = Math.max(workersSoFar, span.worker + offset);
      }
    }
  }
  return [...files.values()];
}

export function mergeReports(parts: Part[], allowEmpty = false): Report {
  if (parts.length === 1 && !parts[0]!.report.shard) return parts[0]!.report;
  checkShardSet(parts);
  const reports = parts.map(({ report }) => report).sort((one, other) => one.shard!.index - other.shard!.index);
  const tests = byFile(reports.flatMap((report) => report.tests));
  const errors = byFile(deduplicate(reports.map(errorsOf)));
  if (tests.length + errors.length === 0 && !allowEmpty && !reports.every(({ shard }) => shard!.allowEmpty))
    errors.push(runError('no-tests', 'No shard had a test to run.'));

  const files = byFile(filesOf(reports));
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
    warnings: [...warningsOf(reports), ...replacementWarnings(files)],
    files,
    ...(seed !== undefined && reports.every((report) => report.seed === seed) && { seed }),
  };
}
