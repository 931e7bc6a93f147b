// What a test file used when it ran, and whether a change can affect it.
import { basename, dirname, join, sep } from 'node:path';
import { foldersUpward, listingOf, treeOf } from '../support/paths.js';

export interface Dependencies {
  /** Absolute paths that it read or looked for, and the `listingOf` or `treeOf` folders. */
  paths: Set<string>;
  /** It started a process or thread, or was cut off as it loaded, so it may use anything. */
  isUnknown: boolean;
}

export interface Change {
  path: string;
  kind: 'edited' | 'added' | 'removed';
}

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock', 'bun.lockb'];
/** Adding one of these files affects every module in its folder and below. */
const FOLDER_SETTINGS = ['package.json', 'tsconfig.json', 'jsconfig.json'];

export function noDependencies(): Dependencies {
  return { paths: new Set(), isUnknown: false };
}

export function unionOf(...all: (Dependencies | undefined)[]): Dependencies {
  return {
    paths: new Set(all.flatMap((one) => [...(one?.paths ?? [])])),
    isUnknown: all.some((one) => one?.isUnknown),
  };
}

/** The lockfiles that can say what is installed for a project. */
export function lockfilesOf(root: string): string[] {
  return [...foldersUpward(root)].flatMap((folder) => LOCKFILES.map((name) => join(folder, name)));
}

/** Returns a function that tells whether any of these changes affects any of a file's paths. */
export function touchedBy(changes: Change[]): (paths: Set<string>) => boolean {
  const keys = new Set<string>();
  const folders: string[] = [];
  for (const { path, kind } of changes) {
    for (const folder of foldersUpward(path)) {
      keys.add(treeOf(folder));
      if (kind !== 'edited') keys.add(listingOf(folder));
    }
    keys.add(path);
    if (kind === 'added' && FOLDER_SETTINGS.includes(basename(path))) folders.push(dirname(path) + sep);
  }
  return (paths) => {
    for (const path of paths) {
      if (keys.has(path) || folders.some((folder) => path.startsWith(folder))) return true;
    }
    return false;
  };
}
