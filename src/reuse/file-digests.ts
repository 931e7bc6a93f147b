// What files and folders hold at one moment, as hashes. A file is not read again while its size and change time stay.
import { lstatSync, readFileSync, readdirSync, realpathSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { readHistory, writeHistory } from '../history/history-file.js';
import { namesIn } from '../history/past-discovery.js';
import { getOrCreate } from '../support/maps.js';
import { folderBehind, statOf } from '../support/paths.js';
import { hashOf } from './hash.js';
import type { PathNames } from './path-names.js';

export interface FileDigest {
  /** Missing if the content cannot be known, as of a pipe or a file that cannot be read. */
  digest: string | undefined;
  /** 0 for what is not there. For a folder whose names do not count, it is when the folder was made. */
  changedAt: number;
  /** The content, if it had to be read. */
  bytes?: Buffer;
}

export const MISSING = '-';
export const FOLDER = 'folder';
const FILE_NAME = 'stamps';
const MAX_STAMPS = 100_000;
const MAX_BYTES = 256 * 1024 * 1024;
const MAX_HELD_BYTES = 1024 * 1024;

/** A second write within one tick of the file system's clock would leave the change time as it is. */
function isSettled({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs > (ctimeMs % 1000 === 0 ? 2000 : 20);
}

export class FileDigests {
  readonly #names: PathNames;
  readonly #cacheFolder: string;
  readonly #stamps: Map<string, [stamp: string, digest: string]>;
  readonly #known = new Map<string, FileDigest>();
  readonly #realFolders = new Map<string, string>();
  #isDirty = false;

  /** `earlier` is the view of an earlier moment, whose stamps this one takes over. */
  constructor(names: PathNames, cacheFolder: string, earlier?: FileDigests) {
    this.#names = names;
    this.#cacheFolder = cacheFolder;
    this.#stamps = earlier ? earlier.#stamps : new Map(readHistory<[]>(cacheFolder, FILE_NAME));
    if (this.#stamps.size > MAX_STAMPS) this.#stamps.clear();
    this.#isDirty = earlier !== undefined && earlier.#isDirty;
  }

  /** Gives nothing unless this view has been asked for the path. */
  peek(name: string): FileDigest | undefined {
    return this.#known.get(name);
  }

  of(name: string): FileDigest {
    return getOrCreate(this.#known, name, () => {
      try {
        const path = this.#names.pathOf(name);
        const folder = name.endsWith('*') ? folderBehind(path) : undefined;
        return folder === undefined ? this.#ofPath(name, path) : this.#ofFolder(folder, name.endsWith('**'));
      } catch (error) {
        const isMissing = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code!);
        return { digest: isMissing ? MISSING : undefined, changedAt: 0 };
      }
    });
  }

  #ofPath(name: string, path: string): FileDigest {
    const own = lstatSync(path, { throwIfNoEntry: false });
    if (!own) return { digest: MISSING, changedAt: 0 };
    const isLink = own.isSymbolicLink();
    const stats = isLink ? statOf(path) : own;
    if (!stats) return { digest: 'broken link', changedAt: own.ctimeMs };
    const found = stats.isDirectory()
      ? { digest: FOLDER, changedAt: stats.birthtimeMs }
      : this.#ofFile(name, path, stats);
    // The same content in another place has other neighbours, so where a link leads counts too.
    const folder = dirname(path);
    const real = isLink
      ? realpathSync.native(path)
      : getOrCreate(this.#realFolders, folder, () => realpathSync.native(folder));
    if (found.digest === undefined || (!isLink && real === folder)) return found;
    return {
      digest: hashOf(`${found.digest}${this.#names.namesOf(real)[0]}`),
      changedAt: Math.max(found.changedAt, isLink ? own.ctimeMs : 0),
    };
  }

  #ofFile(name: string, path: string, stats: Stats): FileDigest {
    const changedAt = stats.ctimeMs;
    if (!stats.isFile() || stats.size > MAX_BYTES) return { digest: undefined, changedAt };
    const stamp = `${stats.ino} ${stats.size} ${changedAt}`;
    const stored = this.#stamps.get(name);
    if (stored?.[0] === stamp) return { digest: stored[1], changedAt };
    const mayStamp = isSettled(stats);
    const bytes = readFileSync(path);
    const digest = hashOf(bytes) + (stats.mode & 0o100 ? 'x' : '');
    if (mayStamp) {
      this.#stamps.set(name, [stamp, digest]);
      this.#isDirty = true;
    }
    return { digest, changedAt, bytes: bytes.length <= MAX_HELD_BYTES ? bytes : undefined };
  }

  #ofFolder(folder: string, isDeep: boolean): FileDigest {
    const entries = readdirSync(folder, { withFileTypes: true });
    const parts = (isDeep ? entries : [])
      .map((entry) => join(folder, entry.name, entry.isDirectory() ? '**' : ''))
      .filter((path) => !path.startsWith(this.#cacheFolder))
      .sort()
      .map((path) => this.#partOf(path));
    return {
      digest: parts.some(({ digest }) => digest === undefined)
        ? undefined
        : hashOf(`${namesIn(entries)}\n${parts.map(({ digest }) => digest).join()}`),
      changedAt: parts.reduce((latest, { changedAt }) => Math.max(latest, changedAt), statOf(folder)!.ctimeMs),
    };
  }

  /** A link to a folder may lead round in a circle, so a tree that has one is not known. */
  #partOf(path: string): FileDigest {
    if (statOf(path)?.isDirectory()) return { digest: undefined, changedAt: 0 };
    return this.of(this.#names.namesOf(path)[0]!);
  }

  save(): void {
    if (this.#isDirty) writeHistory(this.#cacheFolder, FILE_NAME, [...this.#stamps]);
  }
}
