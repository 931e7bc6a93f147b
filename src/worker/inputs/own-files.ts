// The files and folders whose whole content the test file has made itself. Reading them back is no input.
import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { withRealFiles } from '../../support/originals.js';
import { ownerOfCaller } from '../reporting/owner.js';

const FEW_TREES = 8;

/** The real path, as far as it exists. */
export function realPathOf(path: string): string {
  try {
    if (withRealFiles(() => existsSync(path))) return withRealFiles(() => realpathSync.native(path));
  } catch {
    return path;
  }
  return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
}

/** Changes whenever the file is written. It is empty if there is none. */
export function stampOf(path: string): string {
  try {
    const stats = withRealFiles(() => lstatSync(path, { bigint: true, throwIfNoEntry: false }));
    return stats ? `${stats.ino} ${stats.size} ${stats.ctimeNs}` : '';
  } catch {
    return ''; // A file is where a folder should be.
  }
}

export class OwnFiles {
  #trees = new Set<string>();
  /** Those of the run and of worker fixtures. What a fixture has made one from counts for each file that uses it. */
  readonly #lastingTrees = new Set<string>();
  /** The files that it has set out to replace, with their stamps from before, since a write may fail. */
  readonly #replaced = new Map<string, string>();
  /** The folders that it has made sure of. What is in them may be older. */
  readonly #folders = new Set<string>();

  clear(): void {
    this.#trees = new Set(this.#lastingTrees);
    this.#replaced.clear();
    this.#folders.clear();
  }

  /** Nothing at or below the path is left from before. */
  addTree(path: string): void {
    this.#trees.add(path).add(join(realPathOf(dirname(path)), basename(path)));
  }

  /** Only the code that made a folder with a random name can know of it. */
  addTemporaryFolder(path: string): void {
    if (ownerOfCaller()?.isLasting) this.addLastingTree(path);
    else this.addTree(path);
  }

  addLastingTree(path: string): void {
    this.addTree(path);
    this.#lastingTrees.add(path).add(realPathOf(path));
  }

  addFile(path: string): void {
    const real = realPathOf(path);
    // A write goes through a link, which stays an input.
    const isLink = real !== join(realPathOf(dirname(path)), basename(path));
    for (const one of isLink ? [real] : [path, real])
      if (!this.#replaced.has(one)) this.#replaced.set(one, stampOf(one));
  }

  addFolder(path: string): void {
    this.#folders.add(path).add(realPathOf(path));
  }

  /** Whether it is the file's own doing that the folder exists. */
  hasFolder(path: string): boolean {
    return this.#folders.has(path) || this.has(path);
  }

  has(path: string): boolean {
    const before = this.#replaced.get(path);
    if (before !== undefined && (before === '' || before !== stampOf(path))) return true;
    // This is asked of every module, and a few comparisons are quicker than a walk up its path.
    if (this.#trees.size <= FEW_TREES) {
      for (const tree of this.#trees)
        if (path.startsWith(tree) && (path.length === tree.length || path[tree.length] === sep)) return true;
      return false;
    }
    for (let above = path; !this.#trees.has(above); above = dirname(above)) if (dirname(above) === above) return false;
    return true;
  }
}
