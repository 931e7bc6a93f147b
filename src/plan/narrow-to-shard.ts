// Cuts a plan down to this machine's share.
import { createHash } from 'node:crypto';
import { appendFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { toList } from '../config/options.js';
import { coverageOptionsOf } from '../config/project.js';
import { assignShards } from '../shards/assign.js';
import { shardIdentity } from '../shards/identity.js';
import { readReport } from '../shards/read-report.js';
import { fileKey } from '../support/file-key.js';
import { readText } from '../support/files.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import type { RunPlan } from './plan.js';

function durationsIn(path: string): Map<string, number> {
  const { tests, files } = readReport(path);
  const durations = new Map<string, number>();
  for (const test of tests) durations.set(fileKey(test), (durations.get(fileKey(test)) ?? 0) + test.durationMs);
  // The duration of a file also includes the time to import it.
  for (const file of files) durations.set(fileKey(file), Math.max(durations.get(fileKey(file)) ?? 0, file.durationMs));
  // A file that was cut short, by --bail or a signal, says nothing of how long it takes.
  for (const test of tests) if (test.status === 'not-run') durations.delete(fileKey(test));
  return durations;
}

/** The commit that the scheduler has checked out. Buildkite may say "HEAD". */
function commitOf({ GITHUB_SHA, CI_COMMIT_SHA, CIRCLE_SHA1, BUILDKITE_COMMIT }: NodeJS.ProcessEnv): string | undefined {
  return [GITHUB_SHA, CI_COMMIT_SHA, CIRCLE_SHA1, BUILDKITE_COMMIT].find((sha) => /^[\da-f]{40,}$/.test(sha ?? ''));
}

/** Shards belong together if they had the same commit and test files, dealt out alike, and the same filters. */
function fingerprintOf({ settings, project, testFiles }: RunPlan, assignment: Map<string, number>): string {
  const { filters, grep, tags, testFilter } = settings.selection;
  const { changed = false, lastFailed = false, since } = project.options;
  const facts = [grep, tags, changed, lastFailed, since, commitOf(process.env), ...(testFilter ? [testFilter] : [])];
  const hash = createHash('sha256').update(
    JSON.stringify([filters.map(({ text, path, line }) => [path ?? text, line]), facts]),
  );
  for (const [key, index] of assignment) {
    hash.update(`\0${key}\0${index}\0`);
    try {
      hash.update(readText(join(settings.root, testFiles.get(key)!.file)).replaceAll('\r', ''));
    } catch {
      // The shard that runs this file reports that it cannot be read.
    }
  }
  return hash.digest('hex').slice(0, 16);
}

/** Bazel takes this file as the sign that the test runner knows about shards. */
function tellBazel(): void {
  const { TEST_SHARD_STATUS_FILE: path } = process.env;
  if (!path) return;
  try {
    appendFileSync(path, '');
    utimesSync(path, new Date(), new Date());
  } catch (error) {
    throw new UsageError(`Cannot touch TEST_SHARD_STATUS_FILE: ${messageOf(error)}`);
  }
}

/** Thresholds are for the merge to judge. Bazel has no such step, so without reports nothing ever would. */
function assertThresholdsCanApply({ project, settings }: RunPlan): void {
  const { json, reporter } = project.options;
  const hasThresholds = settings.coverage && Object.keys(coverageOptionsOf(project).thresholds ?? {}).length > 0;
  if (!hasThresholds || json || toList(reporter).some((spec) => /^json(?:=|$)/.test(spec))) return;
  throw new UsageError(
    'Coverage thresholds cannot be judged in a shard, and Bazel does not merge shards. Run without --coverage, or write each report with --reporter json=FILE for "store-run merge".',
  );
}

export function narrowToShard(plan: RunPlan, text: string): RunPlan {
  const { timings, allowEmpty = false } = plan.project.options;
  const { index, total } = shardIdentity(text);
  if (text.startsWith('auto')) tellBazel();
  if (text.startsWith('auto') && process.env.TEST_SHARD_INDEX && total > 1) assertThresholdsCanApply(plan);
  const assignment = assignShards(plan.files, total, timings === undefined ? undefined : durationsIn(timings));
  return {
    ...plan,
    files: plan.files.filter((file) => assignment.get(file) === index),
    shard: { index, total, fingerprint: fingerprintOf(plan, assignment), allowEmpty },
    emptyReason:
      plan.files.length > 0 && total > 1 ? `Nothing to run: shard ${index}/${total} has no tests.` : undefined,
  };
}
