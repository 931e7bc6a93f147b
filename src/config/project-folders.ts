// Finds the folders that the strings in `projects` stand for.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type FastGlob from 'fast-glob';
import { library } from '../support/library.js';
import { statOf } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import type { RunOptions } from './options.js';

function foldersMatching(top: string, pattern: string): string[] {
  const path = resolve(top, pattern);
  // A path that exists is meant as it is, though it may look like a glob.
  if (statOf(path)?.isDirectory()) return [realpathSync.native(path)];
  const options = { cwd: top, absolute: true, onlyDirectories: true, suppressErrors: true };
  return library<typeof FastGlob>('fast-glob')
    .sync(pattern.replace(/\/$/, ''), { ...options, ignore: ['**/node_modules', '**/node_modules/**'] })
    .sort()
    .map((folder) => realpathSync.native(folder));
}

/** Gives real paths, each once. A pattern that starts with "!" takes folders away. */
export function findProjectFolders(top: string, { projects = [] }: RunOptions): string[] {
  const patterns = projects.filter((entry) => typeof entry === 'string');
  const [found, excluded] = [new Set<string>(), new Set<string>()];
  for (const pattern of patterns) {
    const isNegated = pattern.startsWith('!');
    const folders = foldersMatching(top, isNegated ? pattern.slice(1) : pattern);
    if (folders.length === 0 && !isNegated) {
      const advice = statOf(resolve(top, pattern)) ? ' Name the folder that the file is in.' : '';
      throw new UsageError(`"projects" has "${pattern}", which matches no folder in ${top}.${advice}`);
    }
    for (const folder of folders) (isNegated ? excluded : found).add(folder);
  }
  return [...found].filter((folder) => !excluded.has(folder));
}
