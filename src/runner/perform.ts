// A whole run, from the project to the written reports, for the command and for run() alike.
import type { Report } from '../report.js';
import type { Reporters } from '../reporters/reporters.js';
import { choosePlan } from './choose.js';
import { Execution } from './execution.js';
import type { FileOutcome } from './file-state.js';
import { remember } from './history/remember.js';
import type { Pool } from './pool/pool.js';
import type { Project } from './project.js';
import type { RunPlan } from './settings.js';
import { hasRunThrough } from './summary.js';

export async function withCoverageIfAsked(
  report: Report,
  plan: RunPlan,
  outcomes: Iterable<FileOutcome>,
): Promise<Report> {
  return plan.settings.coverage && hasRunThrough(report)
    ? (await import('../coverage/coverage.js')).withCoverage(report, plan, outcomes)
    : report;
}

export async function performRun(
  project: Project,
  pool: Pool,
  reporters: Reporters,
  onStart?: (execution: Execution) => void,
): Promise<Report> {
  const plan = await choosePlan(project);
  const execution = new Execution(plan, pool, reporters.emit);
  onStart?.(execution);
  const ofTests = await execution.run();
  // Their processes take a moment to go, which the rest can use.
  pool.retireIdle();
  remember(plan, execution);
  const report = await withCoverageIfAsked(ofTests, plan, execution.outcomes.values());
  await reporters.finish(report);
  return report;
}
