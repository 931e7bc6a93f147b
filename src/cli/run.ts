import { openReporters } from '../reporters/reporters.js';
import { Execution } from '../runner/execution.js';
import { planRun } from '../runner/settings.js';
import { exitCodeOf } from '../runner/summary.js';
import type { Session } from './session.js';

export async function runCommand({ project, pool, signals }: Session): Promise<number> {
  const reporters = await openReporters(project, true);
  const execution = new Execution(planRun(project), pool, reporters.emit);
  signals.onInterrupt((interruption) => execution.interrupt(interruption));
  const report = await execution.run();
  // Their processes take a moment to go, which the reporters can use.
  pool.retireIdle();
  await reporters.finish(report);
  return exitCodeOf(report);
}
