import { openReporters } from '../reporters/reporters.js';
import { performRun } from '../runner/perform.js';
import { exitCodeOf } from '../runner/summary.js';
import type { Session } from './session.js';

export async function runCommand({ project, pool, signals }: Session): Promise<number> {
  const report = await performRun(project, pool, await openReporters(project, true), (execution) =>
    signals.onInterrupt((interruption) => execution.interrupt(interruption)),
  );
  return exitCodeOf(report);
}
