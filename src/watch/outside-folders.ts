// Watches single folders outside the root, such as those of linked packages, also as they go and come back.
import { basename, dirname, join, sep } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { folderBehind, foldersUpward, isInPackage, statOf } from '../support/paths.js';

/** Installed packages are not watched. Nor are the busy folders above the root, only for a config that nobody will add. */
export function isWorthWatching(path: string, root: string): boolean {
  const isConfigAbove =
    /^(?:package\.json|[jt]sconfig\.json|\.babelrc.*)$/.test(basename(path)) &&
    root.startsWith(join(dirname(path), sep));
  return !isInPackage(path) && !(isConfigAbove && !statOf(path));
}

export class OutsideFolders {
  /** The paths of interest, with the folders on the way to them. */
  paths = new Set<string>();
  /** Folders whose every entry is of interest. */
  #listed = new Set<string>();
  #folders = new Set<string>();
  readonly #aboveRoot: Set<string>;
  readonly #open: (folder: string) => FSWatcher;
  readonly #watchers = new Map<string, FSWatcher>();

  constructor(root: string, open: (folder: string) => FSWatcher) {
    this.#aboveRoot = new Set(foldersUpward(root));
    this.#open = open;
  }

  wants(path: string): boolean {
    return this.paths.has(path) || this.#listed.has(dirname(path));
  }

  /**
   * Watches these paths and closes all other watchers. Otherwise each temporary folder of a test would keep one open.
   */
  watchOnly(dependencies: Iterable<string>): void {
    [this.paths, this.#listed, this.#folders] = [new Set(), new Set(), new Set()];
    for (const dependency of dependencies) {
      const listed = folderBehind(dependency);
      if (listed) this.#listed.add(listed);
      else this.paths.add(dependency);
      // Only its parent can tell that a folder has come.
      for (const folder of foldersUpward(dirname(dependency))) {
        this.#folders.add(folder);
        if (this.#aboveRoot.has(folder)) break;
        this.paths.add(folder);
      }
    }
    this.#update((folder) => !this.#folders.has(folder));
  }

  /** A watcher stays with the folder that it was opened on, even when another has taken its name. */
  renew(path: string): void {
    if (this.#folders.has(path)) this.#update((folder) => folder === path || folder.startsWith(path + sep));
  }

  #update(isObsolete: (folder: string) => boolean): void {
    for (const [folder, watcher] of this.#watchers) {
      if (isObsolete(folder) && this.#watchers.delete(folder)) void watcher.close();
    }
    for (const folder of this.#folders) {
      if (!this.#watchers.has(folder) && statOf(folder)?.isDirectory()) this.#watchers.set(folder, this.#open(folder));
    }
  }
}
