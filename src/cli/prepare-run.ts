// Makes the plan of a command, and the run that carries it out.
import type { Project } from '../config/project.js';
import { narrowPlan } from '../plan/create-plan.js';
import { planRun, type RunPlan } from '../plan/plan.js';
import type { ReporterEvent } from '../protocol.js';
import { GlobalSetups } from '../runner/global-setups.js';
import { withPathWords } from '../runner/path-words.js';
import type { Pool } from '../runner/pool/pool.js';
import { Run } from '../runner/run.js';

/**
 * `onStart` is told of each run that an interruption has to stop, since a filter may need a listing first.
 * `refine` has the last word on the plan.
 */
export async function prepareRun(
  project: Project,
  pool: Pool,
  onStart?: (run: Run) => void,
  emit?: (event: ReporterEvent) => void,
  refine?: (plan: RunPlan) => Promise<RunPlan>,
): Promise<{ plan: RunPlan; run: Run }> {
  const whole = planRun(project);
  const globalSetups = new GlobalSetups(pool);
  try {
    const narrowed = await narrowPlan(await withPathWords(whole, pool, globalSetups, onStart));
    const plan = refine ? await refine(narrowed) : narrowed;
    const run = new Run(plan, pool, emit, globalSetups, false);
    onStart?.(run);
    return { plan, run };
  } catch (error) {
    globalSetups.forgetEnded();
    await globalSetups.tearDown();
    throw error;
  }
}
