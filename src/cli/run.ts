import { openReporters } from '../reporters/reporters.js';
import { performRun } from '../runner/perform.js';
import { usesCache } from '../runner/project.js';
import { exitCodeOf } from '../runner/summary.js';
import { cacheFolderOf } from '../support/paths.js';
import type { Session } from './session.js';

export async function runCommand({ project, pool, signals, saveCode }: Session): Promise<number> {
  const report = await performRun(project, pool, await openReporters(project, true), (execution) =>
    signals.onInterrupt((interruption) => execution.interrupt(interruption)),
  );
  if (usesCache(project.options) && report.files.length > 0) saveCode(cacheFolderOf(project.root));
  return exitCodeOf(report);
}
