// Decides which filters stand for a part of a path. That is so only where no test has that exact name.
import { join } from 'node:path';
import { wordsInPaths } from '../plan/filters.js';
import { planRun, type RunPlan } from '../plan/plan.js';
import { readText } from '../support/files.js';
import type { FileState } from './file-state.js';
import type { GlobalSetups } from './global-setups.js';
import type { Pool } from './pool/pool.js';
import { Run } from './run.js';

/** In the suite of an old runner, a word that ends like this means a file, so no test needs to be loaded to tell. */
const TEST_FILE_ENDING = /\.(?:test|spec)(?:\.[cm]?[jt]sx?)?$/;

/** A file that did not load may have the test. If it spells the name, it has to stay in the run and show its error. */
function mayName(word: string, { file, isCollected, matchedFilters }: FileState, root: string): boolean {
  if (isCollected) return matchedFilters.includes(word);
  try {
    const source = readText(join(root, file));
    return ['"', "'", '`'].some((quote) => source.includes(quote + word + quote));
  } catch {
    return false;
  }
}

/** Lists the whole suite if it has to, so that every shard comes to the same answer. `globalSetups` are left running. */
export async function withPathWords(
  plan: RunPlan,
  pool: Pool,
  globalSetups: GlobalSetups,
  onStart?: (run: Run) => void,
): Promise<RunPlan> {
  const { settings, project } = plan;
  const paths = plan.projects.flatMap((one) => one.settings.testFiles);
  const words = project.pathWords ? [] : wordsInPaths(settings.selection.filters, paths);
  if (words.length === 0) return plan;
  if (plan.projects.every((one) => one.settings.compat) && words.every((word) => TEST_FILE_ENDING.test(word)))
    return planRun({ ...project, pathWords: words });
  const selection = { filters: words.map((text) => ({ text })) };
  const listing = new Run({ ...plan, settings: { ...settings, selection } }, pool, undefined, globalSetups);
  onStart?.(listing);
  await listing.listTests();
  const pathWords = words.filter((word) => !listing.states.some((state) => mayName(word, state, settings.root)));
  return planRun({ ...project, pathWords });
}
