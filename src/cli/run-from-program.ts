// Implements run(), with which a program runs tests.
import { checkOptions, type RunOptions } from '../config/options.js';
import { loadProject } from '../plan/load-project.js';
import type { Report } from '../report.js';
import { openReporters } from '../reporters/reporters.js';
import { Pool } from '../runner/pool/pool.js';
import { runPipeline } from './pipeline.js';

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
    return await runPipeline(project, pool, reporters);
  } finally {
    await pool.close();
  }
}
