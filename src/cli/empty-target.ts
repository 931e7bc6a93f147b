// Bazel joins the results of shards itself, so there is no merge to notice that none of them had a test.
import { planRun, usesHistory, type RunPlan } from '../plan/plan.js';
import type { ReporterEvent } from '../protocol.js';
import type { Report } from '../report.js';
import type { Pool } from '../runner/pool/pool.js';
import { Run } from '../runner/run.js';
import { summarize } from '../support/summary.js';

/** Only the first shard looks, since it has to load every file, and one failed shard fails the target. */
function answersForTarget({ shard, project: { options } }: RunPlan): boolean {
  const isBazelShard = Boolean(process.env.TEST_SHARD_INDEX && options.shard?.startsWith('auto'));
  return isBazelShard && shard?.index === 1 && shard.total > 1 && !options.allowEmpty && !usesHistory(options);
}

/** Takes the report of a shard that passed without a test, and fails it if the other shards have none either. */
export async function failIfTargetIsEmpty(
  report: Report,
  plan: RunPlan,
  pool: Pool,
  emit: (event: ReporterEvent) => void,
  onStart?: (run: Run) => void,
): Promise<Report> {
  if (!answersForTarget(plan)) return report;
  const listing = new Run(planRun(plan.project), pool);
  onStart?.(listing);
  // A file that does not load fails the shard that it belongs to.
  const errors = (await listing.listTests()).errors.filter(({ kind }) => kind === 'no-tests' || kind === 'interrupted');
  if (errors.length === 0) return report;
  for (const error of errors) emit({ type: 'error', error });
  const warnings = report.warnings.filter(({ kind }) => kind !== 'filter');
  return { ...report, ...summarize([], errors), errors, warnings };
}
