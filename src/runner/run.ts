// run(), for programs.
import { openReporters } from '../reporters/reporters.js';
import type { Report } from '../report.js';
import { checkOptions, type RunOptions } from './options.js';
import { performRun } from './perform.js';
import { Pool } from './pool/pool.js';
import { loadProject } from './project.js';

export async function runFromProgram(options: RunOptions): Promise<Report> {
  const given = checkOptions(options, 'the options of run()', ['watch']);
  const project = await loadProject(given);
  // The program decides what is printed, so the config's reporters and the terminal's are not added.
  const reporters = await openReporters(
    { ...project, options: { ...project.options, reporter: given.reporter, json: given.json } },
    false,
  );
  const pool = new Pool();
  try {
    return await performRun(project, pool, reporters);
  } finally {
    await pool.close();
  }
}
