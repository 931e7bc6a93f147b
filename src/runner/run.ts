// run(), for programs.
import { openReporters } from '../reporters/reporters.js';
import type { Report } from '../report.js';
import { choosePlan } from './choose.js';
import { Execution } from './execution.js';
import { remember } from './history/remember.js';
import { checkOptions, type RunOptions } from './options.js';
import { Pool } from './pool/pool.js';
import { loadProject } from './project.js';

export async function runFromProgram(options: RunOptions): Promise<Report> {
  const given = checkOptions(options, 'the options of run()', ['watch']);
  const project = await loadProject(given);
  const plan = await choosePlan(project);
  // The program decides what is printed, so the config's reporters and the terminal's are not added.
  const reporters = await openReporters(
    { ...project, options: { ...project.options, reporter: given.reporter, json: given.json } },
    false,
  );
  const pool = new Pool();
  try {
    const execution = new Execution(plan, pool, reporters.emit);
    const report = await execution.run();
    remember(plan, execution);
    await reporters.finish(report);
    return report;
  } finally {
    await pool.close();
  }
}
