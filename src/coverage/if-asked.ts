// Loads the coverage libraries only for a run that needs them.
import type { RunPlan } from '../plan/plan.js';
import type { FileOutcome } from '../protocol.js';
import type { Report } from '../report.js';
import { isCompleteRun } from '../support/summary.js';

export async function withCoverageIfAsked(
  report: Report,
  plan: RunPlan,
  outcomes: Iterable<FileOutcome>,
): Promise<Report> {
  return plan.settings.coverage && isCompleteRun(report)
    ? (await import('./coverage.js')).withCoverage(report, plan, outcomes)
    : report;
}
