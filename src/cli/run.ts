import { usesCache } from '../config/project.js';
import { openReporters } from '../reporters/reporters.js';
import { cacheFolderOf } from '../support/paths.js';
import { exitCodeOf } from '../support/summary.js';
import type { CommandContext } from './context.js';
import { noteConfiguredReuse } from './may-reuse.js';
import { runPipeline } from './pipeline.js';

export async function runCommand({ project, pool, signals, saveCode }: CommandContext): Promise<number> {
  const report = await runPipeline(project, pool, await openReporters(project, true), (run) =>
    signals.onInterrupt((interruption) => run.interrupt(interruption)),
  );
  if (usesCache(project.options) && report.files.length > 0) saveCode(cacheFolderOf(project.root));
  if (usesCache(project.options)) noteConfiguredReuse(project);
  return exitCodeOf(report);
}
