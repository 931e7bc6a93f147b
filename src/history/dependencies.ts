// What a test file used when it ran, and whether a change can affect it.
import { basename, dirname, join, sep } from 'node:path';
import type { NotedInputs } from '../protocol.js';
import { foldersUpward, listingOf, treeOf } from '../support/paths.js';

export interface Dependencies {
  /** Absolute paths that it read or looked for, and the `listingOf` or `treeOf` folders. */
  paths: Set<string>;
  /** Those of `paths` that only the compiler read, to run them or for their types. Never the test file. Only under `reuse`. */
  modules: Set<string>;
  /** What it loaded, read or looked for in installed packages, in the form of `paths`. Only noted under `reuse`. */
  packageFiles: Set<string>;
  /**
   * The environment variables that it read, with `ALL_VARIABLES` or `VARIABLE_NAMES` if it listed them, and the
   * `MACHINE_FACTS` that it asked for. Only noted under `reuse`.
   */
  variables: Set<string>;
  /** It read a stack or a function's text, so the exact text of its `modules` counts. Only noted under `reuse`. */
  seesLayout: boolean;
  /** It started a process or thread, or was cut off as it loaded, so it may use anything. */
  isUnknown: boolean;
  /** The first reason for `isUnknown`, such as "it started a process". */
  unknown?: string;
}

export interface Change {
  path: string;
  kind: 'edited' | 'added' | 'removed';
}

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock', 'bun.lockb'];
/** Adding one of these files affects every module in its folder and below. */
const FOLDER_SETTINGS = ['package.json', 'tsconfig.json', 'jsconfig.json'];

export function noDependencies(): Dependencies {
  const [paths, modules, packageFiles, variables] = [
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
  ];
  return { paths, modules, packageFiles, variables, seesLayout: false, isUnknown: false };
}

export function markUnknown(dependencies: Dependencies, reason: string | undefined): void {
  dependencies.isUnknown = true;
  if (reason !== undefined) dependencies.unknown ??= reason;
}

function addPath({ paths, modules }: Dependencies, path: string, isModule: boolean): void {
  if (!isModule) modules.delete(path);
  else if (!paths.has(path)) modules.add(path);
  paths.add(path);
}

/** Adds what a worker has noted. */
export function addNoted(target: Dependencies, noted: NotedInputs<string | number>): void {
  for (const path of noted.paths ?? []) addPath(target, path as string, false);
  for (const path of noted.modules ?? []) addPath(target, path as string, true);
  for (const path of noted.packageFiles ?? []) target.packageFiles.add(path as string);
  for (const name of noted.variables ?? []) target.variables.add(name);
  if (noted.seesLayout) target.seesLayout = true;
  if (noted.unknown !== undefined) markUnknown(target, noted.unknown);
}

export function addDependencies(target: Dependencies, other: Dependencies): void {
  for (const path of other.paths) addPath(target, path, other.modules.has(path));
  for (const path of other.packageFiles) target.packageFiles.add(path);
  for (const name of other.variables) target.variables.add(name);
  target.seesLayout ||= other.seesLayout;
  if (other.isUnknown) markUnknown(target, other.unknown);
}

export function unionOf(...all: (Dependencies | undefined)[]): Dependencies {
  const union = noDependencies();
  for (const one of all) if (one) addDependencies(union, one);
  return union;
}

/** The lockfiles that can say what is installed for a project. */
export function lockfilesOf(root: string): string[] {
  return [...foldersUpward(root)].flatMap((folder) => LOCKFILES.map((name) => join(folder, name)));
}

/** Returns a function that tells whether any of these changes affects any of a file's paths. */
export function touchedBy(changes: Change[]): (paths: Iterable<string>) => boolean {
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
