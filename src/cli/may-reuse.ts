// Guesses, before the config has been read, whether a run may reuse every result and so need no worker.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunOptions } from '../config/options.js';
import type { Project } from '../config/project.js';
import { cacheFolderOf, findRoot, reuseFolderIn, statOf } from '../support/paths.js';

/** An empty file of this name says that the config turned `reuse` on when it was last read. */
const MARK = 'on-in-config';

export function mayReuseAll({ reuse, root, watch }: RunOptions): boolean {
  if (reuse === false || watch) return false;
  const folder = reuseFolderIn(cacheFolderOf(root ?? findRoot(process.cwd())));
  return statOf(reuse ? folder : join(folder, MARK)) !== undefined;
}

/** Lets the next guess be right. */
export function noteConfiguredReuse({ root, options, given }: Project): void {
  const mark = join(reuseFolderIn(cacheFolderOf(root)), MARK);
  if (given.reuse !== undefined || (options.reuse === true) === (statOf(mark) !== undefined)) return;
  try {
    if (options.reuse) writeFileSync(mark, '');
    else rmSync(mark);
  } catch {
    // The folder is read-only.
  }
}
