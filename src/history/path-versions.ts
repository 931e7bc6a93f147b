// A table that gives a number to each path with each content that it has been seen with.
import { lstatSync, readdirSync, realpathSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { checksumOf } from '../support/files.js';
import { getOrCreate } from '../support/maps.js';
import { folderBehind, statOf, treeOf } from '../support/paths.js';
import { namesNow } from './past-discovery.js';

/** `stamp` holds the size and the change time. While it stays the same, the file is not read again. */
export type PathVersion = [path: string, stamp: string, checksum: number];

/** Gives the stats of what a path leads to, and where it leads if it is a symbolic link. */
function look(path: string): [stats: Stats | undefined, target: string] {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return stats?.isSymbolicLink() ? [statOf(path), relative(dirname(path), realpathSync.native(path))] : [stats, ''];
  } catch {
    return [undefined, ''];
  }
}

function checksumOfTree(folder: string): number {
  try {
    const parts = readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      if (entry.name === 'node_modules' || entry.name === '.git') return entry.name;
      return `${entry.name} ${entry.isDirectory() ? checksumOfTree(path) : (checksumOf(path) ?? statOf(path)?.mtimeMs)}`;
    });
    return crc32(parts.sort().join('\0'));
  } catch {
    return 0;
  }
}

export class PathVersions {
  readonly all: PathVersion[];
  hasChanged = false;
  readonly #prefix: string;
  readonly #paths: string[] = [];
  readonly #numbers = new Map<string, number[]>();
  readonly #present = new Map<string, number>();
  readonly #changedAt = new Map<string, number>();

  /** Paths are stored relative to the root, so that the cache also works in another checkout. */
  constructor(root: string, stored: PathVersion[]) {
    this.#prefix = root + sep;
    this.all = stored;
    stored.forEach(([path], number) => {
      const absolute = isAbsolute(path) ? path : path.startsWith('..') ? join(root, path) : this.#prefix + path;
      this.#paths.push(absolute);
      getOrCreate(this.#numbers, absolute, () => []).push(number);
    });
  }

  pathOf(number: number): string {
    return this.#paths[number]!;
  }

  /** The number of the path with its present content. Each path is looked at once. */
  presentOf(path: string): number {
    let number = this.#present.get(path);
    if (number === undefined) this.#present.set(path, (number = this.#find(path)));
    return number;
  }

  isPresent(number: number): boolean {
    return this.presentOf(this.pathOf(number)) === number;
  }

  /** When the file last changed. Ask `presentOf` first. */
  changedAt(path: string): number {
    return this.#changedAt.get(path) ?? 0;
  }

  #find(path: string): number {
    const folder = folderBehind(path);
    const [stats, target] = look(folder ?? path);
    if (stats?.isFile()) this.#changedAt.set(path, stats.ctimeMs);
    const isListed = folder !== undefined && stats?.isDirectory() === true;
    const tree = isListed && path === treeOf(folder) ? checksumOfTree(folder) : undefined;
    const stamp =
      target + (tree ?? (stats?.isFile() || isListed ? `${stats!.size} ${stats!.ctimeMs}` : stats ? 'other' : ''));
    const numbers = getOrCreate(this.#numbers, path, () => []);
    const unchanged = numbers.find((number) => this.all[number]![1] === stamp);
    if (unchanged !== undefined) return unchanged;

    this.hasChanged = true;
    const content =
      tree ?? checksumOf(path, stats) ?? crc32((isListed ? namesNow(folder) : undefined) ?? (stamp || 'missing'));
    const checksum = target ? crc32(target, content) : content;
    const known = numbers.find((number) => this.all[number]![2] === checksum);
    if (known !== undefined) return ((this.all[known]![1] = stamp), known);
    const stored = path.startsWith(this.#prefix) ? path.slice(this.#prefix.length) : relative(this.#prefix, path);
    this.#paths.push(path);
    numbers.push(this.all.length);
    return this.all.push([stored, stamp, checksum]) - 1;
  }
}
