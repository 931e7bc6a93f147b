import { openReporters } from '../reporters/reporters.js';
import { choosePlan } from '../runner/choose.js';
import { Execution } from '../runner/execution.js';
import { remember } from '../runner/history/remember.js';
import { exitCodeOf } from '../runner/summary.js';
import type { Session } from './session.js';

export async function runCommand({ project, pool, signals }: Session): Promise<number> {
  const reporters = await openReporters(project, true);
  const plan = await choosePlan(project);
  const execution = new Execution(plan, pool, reporters.emit);
  signals.onInterrupt((interruption) => execution.interrupt(interruption));
  const report = await execution.run();
  // Their processes take a moment to go, which the reporters can use.
  pool.retireIdle();
  remember(plan, execution);
  await reporters.finish(report);
  return exitCodeOf(report);
}
