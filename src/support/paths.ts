import { statSync, type Stats } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CONFIG_FILES = ['ts', 'js', 'mjs', 'mts', 'cjs', 'cts'].map((ending) => `store-run.config.${ending}`);

const PACKAGES_FOLDER = `${sep}node_modules${sep}`;

/** The folder of our own built files. The build keeps every chunk directly in it. */
export const OWN_FOLDER = dirname(fileURLToPath(import.meta.url));

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined; // A symlink loop, or a file where a folder should be.
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** A path as ids and reports spell it: from the root, with forward slashes. */
export function projectPath(root: string, path: string): string {
  const inside = path.startsWith(root + sep) ? path.slice(root.length + 1) : relative(root, path);
  return sep === '/' ? inside : inside.replaceAll(sep, '/');
}

/**
 * Whether `file` is `path` or lies below it. Both are relative to the root with forward slashes, and '' is the root.
 */
export function isUnder(file: string, path: string): boolean {
  return path === '' || file === path || file.startsWith(`${path}/`);
}

/** Where a discovered file really is. */
export function realPathIn(
  { root, realPaths }: { root: string; realPaths: Record<string, string> },
  file: string,
): string {
  return realPaths[file] ?? join(root, file);
}

export function isInPackage(path: string): boolean {
  return path.includes(PACKAGES_FOLDER);
}

/** Stands for the names in a folder, among the paths that a file depends on. */
export function listingOf(folder: string): string {
  return join(folder, '*');
}

/** Stands for all that is below a folder. */
export function treeOf(folder: string): string {
  return join(folder, '**');
}

/** The folder of a `listingOf` or a `treeOf`, and nothing for any other path. */
export function folderBehind(path: string): string | undefined {
  return /[\\/]\*\*?$/.test(path) ? dirname(path) : undefined;
}

/** The path behind a stack frame's file name, which native ES modules give as a URL. */
export function pathOfFrame(fileName: string): string {
  return fileName.startsWith('file:') ? fileURLToPath(fileName) : fileName;
}

export function* foldersUpward(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}

export function findRoot(start: string, fallback = start): string {
  for (const folder of foldersUpward(start)) {
    if (['package.json', ...CONFIG_FILES].some((name) => isFile(join(folder, name)))) return folder;
  }
  return fallback;
}

/** A project under Yarn Plug'n'Play has no node_modules, and so does not tell git to ignore one. */
export function cacheFolderOf(root: string): string {
  return join(root, process.versions.pnp ? '.yarn' : 'node_modules', '.cache', 'store-run');
}

/** Where `--reuse` keeps results. */
export function reuseFolderIn(cacheFolder: string): string {
  return join(cacheFolder, 'reuse');
}

export function rootOfCacheFolder(cacheFolder: string): string {
  return dirname(dirname(dirname(cacheFolder)));
}

/** Whether a path from the root holds the text that a user typed, in any case and with either kind of slash. */
export function pathHolds(file: string, text: string): boolean {
  return file.toLowerCase().includes(text.replaceAll('\\', '/').toLowerCase());
}
