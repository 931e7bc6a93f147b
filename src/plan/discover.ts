// Finds the test files, in one order on every machine.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import type FastGlob from 'fast-glob';
import { recallDiscovery, rememberDiscovery } from '../history/past-discovery.js';
import { library } from '../support/library.js';
import { projectPath } from '../support/paths.js';
import { FolderWalk } from './folder-walk.js';

/** Set by the build. */
declare const BUILD_ID: string;

export interface Discovery {
  /** From the root, with forward slashes. */
  files: string[];
  /** The real paths of the files that are reached through a symbolic link. */
  realPaths: Record<string, string>;
}

/** A glob stands for the files that it matches, and for all that is in the folders that it matches. */
export function withContents(globs: string[]): string[] {
  return globs.map((glob) => glob.replace(/^\.\/|\/$/g, '')).flatMap((glob) => [glob, `${glob}/**`]);
}

const HELPERS = ['**/_!(_tests__)', '**/_!(_tests__)/**'];

/** Returns the globs to ignore. Names that start with "_" are skipped, unless the pattern itself has such a name. */
function ignoredBy(pattern: string, exclude: string[], keepsHelpers: boolean): string[] {
  const helpers = keepsHelpers || /(?:^|[/{,])_/.test(pattern) ? [] : HELPERS;
  return ['**/node_modules/**', '**/*.d.{ts,mts,cts}', ...helpers, ...withContents(exclude)];
}

export function findFiles(
  root: string,
  include: string[],
  exclude: string[],
  { keepsHelpers = false, cacheFolder }: { keepsHelpers?: boolean; cacheFolder?: string } = {},
): Discovery {
  const cacheKey = JSON.stringify([BUILD_ID, root, include, exclude, keepsHelpers]);
  const recalled = recallDiscovery(cacheFolder, cacheKey);
  if (recalled) return { files: recalled, realPaths: {} };

  const walk = new FolderWalk();
  const glob = library<typeof FastGlob>('fast-glob');
  const excluded = [
    ...exclude,
    ...include.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1)),
  ];
  const found = include
    .filter((pattern) => !pattern.startsWith('!'))
    .flatMap((pattern) =>
      glob.sync(pattern, {
        cwd: root,
        ignore: ignoredBy(pattern, excluded, keepsHelpers),
        absolute: true,
        fs: walk.fs,
      }),
    );
  const files = [...new Set(found.map((path) => projectPath(root, join(path))))].sort();
  if (!walk.isRecorded) return withoutDuplicateLinks(root, files);
  if (files.length > 0) rememberDiscovery(cacheFolder, cacheKey, [...walk.listings], files);
  return { files, realPaths: {} };
}

/** A file that has several paths runs once, under its own path if that is among them. */
export function withoutDuplicateLinks(root: string, files: string[]): Discovery {
  const byRealPath = new Map<string, string>();
  for (const file of files) {
    const real = realpathSync.native(join(root, file));
    if (!byRealPath.has(real) || real === join(root, file)) byRealPath.set(real, file);
  }
  const linked = [...byRealPath].filter(([real, file]) => real !== join(root, file));
  return {
    files: [...byRealPath.values()].sort(),
    realPaths: Object.fromEntries(linked.map(([real, file]) => [file, real])),
  };
}
