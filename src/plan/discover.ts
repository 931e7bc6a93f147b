// Finds the test files, in one order on every machine.
import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { namesIn, recallDiscovery, rememberDiscovery } from '../history/past-discovery.js';
import { library } from '../support/library.js';
import { foldersUpward, projectPath } from '../support/paths.js';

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

/** Returns the globs to ignore. Names that start with "_" are skipped, unless the pattern itself has such a name. */
function ignoredBy(pattern: string, exclude: string[], keepsHelpers: boolean): string[] {
  const helpers = keepsHelpers || /(?:^|[/{,])_/.test(pattern) ? [] : ['**/_*', '**/_*/**'];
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

  const listings = new Map<string, string>();
  let unreadFolders = 0;
  let hasLinks = false;
  /** Reads a folder for fast-glob, which would otherwise follow a link to a parent folder forever. */
  function readFolder(folder: string, options: { withFileTypes: true }): Dirent[] {
    unreadFolders++;
    const real = realpathSync.native(folder);
    if (real !== folder) {
      hasLinks = true;
      const isAbove = (path: string): boolean =>
        (realpathSync.native(path) + sep).startsWith(real + sep) || real === sep;
      if ([...foldersUpward(dirname(folder))].some(isAbove)) return [];
    }
    const entries = readdirSync(folder, options);
    hasLinks ||= entries.some((entry) => entry.isSymbolicLink());
    listings.set(folder, namesIn(entries));
    unreadFolders--;
    return entries;
  }

  const glob = library<typeof FastGlob>('fast-glob');
  const excluded = [
    ...exclude,
    ...include.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1)),
  ];
  const found = include
    .filter((pattern) => !pattern.startsWith('!'))
    .flatMap((pattern) => {
      hasLinks ||= !glob.isDynamicPattern(pattern);
      const fs = { readdirSync: readFolder as never };
      return glob.sync(pattern, { cwd: root, ignore: ignoredBy(pattern, excluded, keepsHelpers), absolute: true, fs });
    });
  const files = [...new Set(found.map((path) => projectPath(root, join(path))))].sort();
  if (hasLinks) return withoutDuplicateLinks(root, files);
  // The result is not cached if a folder was missing, because there would be no listing to compare next time.
  if (unreadFolders === 0 && files.length > 0) rememberDiscovery(cacheFolder, cacheKey, [...listings], files);
  return { files, realPaths: {} };
}

/** A file that has several paths runs once, under its own path if that is among them. */
function withoutDuplicateLinks(root: string, files: string[]): Discovery {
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
