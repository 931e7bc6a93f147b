// The stages of a run, from the plan to the written reports. The command and run() both go through here.
import type { Project } from '../config/project.js';
import { withCoverageIfAsked } from '../coverage/if-asked.js';
import { recordRun } from '../history/record-run.js';
import { allSettingsOf, usesHistory, type RunPlan } from '../plan/plan.js';
import type { Report } from '../report.js';
import type { Reporters } from '../reporters/reporters.js';
import type { Reuse } from '../reuse/reuse.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Run } from '../runner/run.js';
import { prepareRun } from './prepare-run.js';

function withShard(report: Report, { shard, project }: RunPlan, run: Run): Report {
  if (!shard) return report;
  // Only the merge can tell whether a filter had a match in another shard.
  const unmatched = usesHistory(project.options) ? [] : run.unmatchedFilters.map(({ text }) => text);
  return { ...report, shard: { ...shard, ...(unmatched.length > 0 && { unmatchedFilters: unmatched }) } };
}

export async function runPipeline(
  project: Project,
  pool: Pool,
  reporters: Reporters,
  onStart?: (run: Run) => void,
): Promise<Report> {
  let reuse: Reuse | undefined;
  const { plan, run } = await prepareRun(project, pool, onStart, reporters.emit, async (selected) => {
    const { reuse: isOn, cacheFolder } = selected.settings;
    if (isOn) reuse = new (await import('../reuse/reuse.js')).Reuse(selected, cacheFolder!);
    return reuse?.narrow(() => pool.warmUp(project.options.inspectBrk ? 0 : 1)) ?? selected;
  });
  if (project.options.explain)
    (await import('./explain.js')).explainPlan(plan, reuse?.reasons, reporters.hasFormatOnStdout);
  let ofTests = withShard(await run.runTests(), plan, run);
  if (plan.shard && ofTests.success && ofTests.tests.length === 0)
    ofTests = await (
      await import('./empty-target.js')
    ).failIfTargetIsEmpty(ofTests, plan, pool, reporters.emit, onStart);
  // The workers take a moment to exit, and the steps below can run meanwhile.
  pool.retireIdle();
  recordRun(allSettingsOf(plan), run);
  reuse?.keep(run);
  const report = await withCoverageIfAsked(ofTests, plan, run.outcomes.values());
  if (project.options.reuse) report.summary.reused ??= 0;
  await reporters.finish(report);
  return report;
}
