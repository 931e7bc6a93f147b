// The file system as the glob library sees it. Each look is recorded, or else the result of the walk is not cached.
import { lstatSync, readdirSync, realpathSync, statSync, type Dirent, type Stats } from 'node:fs';
import { dirname, sep } from 'node:path';
import type { FileSystemAdapter } from 'fast-glob';
import { namesIn } from '../history/past-discovery.js';
import { foldersUpward } from '../support/paths.js';

export class FolderWalk {
  /** The names in each folder that was read, or null for a folder that could not be read. */
  readonly listings = new Map<string, string | null>();
  /** Whether the listings alone decide the result. They do not if a link was met, or a single path was looked at. */
  isRecorded = true;

  readonly fs: Partial<FileSystemAdapter> = {
    readdirSync: ((folder: string): Dirent[] => this.#readFolder(folder)) as never,
    lstatSync: (path) => this.#unrecorded(lstatSync, path),
    statSync: (path) => this.#unrecorded(statSync, path),
  };

  #unrecorded(look: (path: string) => Stats, path: string): Stats {
    this.isRecorded = false;
    return look(path);
  }

  #readFolder(folder: string): Dirent[] {
    try {
      return this.#listFolder(folder);
    } catch (error) {
      // A glob may start with the path of a file, as "src/a.ts/**" does.
      if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return [];
      throw error;
    }
  }

  #listFolder(folder: string): Dirent[] {
    this.listings.set(folder, null);
    const real = realpathSync.native(folder);
    if (real !== folder) {
      this.isRecorded = false;
      // The library would follow a link to a parent folder forever.
      const isAbove = (path: string): boolean =>
        (realpathSync.native(path) + sep).startsWith(real + sep) || real === sep;
      if ([...foldersUpward(dirname(folder))].some(isAbove)) return [];
    }
    const entries = readdirSync(folder, { withFileTypes: true });
    if (entries.some((entry) => entry.isSymbolicLink())) this.isRecorded = false;
    this.listings.set(folder, namesIn(entries));
    return entries;
  }
}
