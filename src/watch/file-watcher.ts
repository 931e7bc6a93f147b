// Turns the events of the file system into changes: one batch for a save, however the editor goes about it.
import { readdirSync, readlinkSync, lstatSync, type Stats } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, sep } from 'node:path';
import { watch, type ChokidarOptions, type FSWatcher } from 'chokidar';
import type { Change } from '../history/dependencies.js';
import { folderBehind, listingOf, statOf } from '../support/paths.js';
import { OutsideFolders } from './outside-folders.js';

export interface TimedChange extends Change {
  /** By the clock of `Date.now()`. */
  at: number;
  /** A symbolic link has come, gone or been pointed elsewhere. */
  isLink: boolean;
  /** What was there when it was seen. */
  stamp: string | undefined;
}

export const SCRIPT = /\.[cm]?[jt]sx?$/;
const DEBOUNCE_MS = 12;
/** An editor may have removed or emptied a file only to write it again. */
const REWRITE_MS = 100;
/** A log that is written without pause must not hold back a save. */
const LONGEST_WAIT_MS = 500;
const IGNORED_FOLDER = /(?:^|[\\/])(?:node_modules|\.yarn|\.git|\.hg|\.svn|\.idea)(?:[\\/]|$)/;
const SCRATCH_FILE = /~$|\.sw[a-px]$|\.tmp$|^\.#|^#.*#$|___jb_\w+___$|^4913$|^\.DS_Store$/;

function stampOf(stats: Stats | undefined): string | undefined {
  return stats && (stats.isDirectory() ? 'folder' : `${stats.size} ${stats.ino} ${stats.mtimeMs}`);
}

/** Whether the file has changed again since this change was seen. If so, a later change will report it. */
export function hasChangedAgain({ path, stamp }: TimedChange): boolean {
  return stampOf(statOf(path)) !== stamp;
}

function targetOf(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Whether the user saved the file after this time. A file that a run creates under a new name each time must not count,
 * or runs would never stop.
 */
function isSavedSince(path: string, time: number): boolean {
  const isNew = (one: string): boolean => (statOf(one)?.birthtimeMs ?? 0) > time - 10;
  const stats = statOf(path);
  if (!stats?.isFile() || stats.ctimeMs <= time) return false;
  return !isNew(path) || (SCRIPT.test(path) && !isNew(dirname(path)) && dirname(path) !== tmpdir());
}

function entriesOf(folder: string): string[] {
  try {
    const names = lstatSync(folder).isSymbolicLink() ? [] : readdirSync(folder);
    return names
      .filter((name) => !IGNORED_FOLDER.test(name) && !SCRATCH_FILE.test(name))
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

export class FileWatcher {
  readonly #root: string;
  readonly #onChanges: (changes: TimedChange[]) => void;
  readonly #onError: (error: unknown) => void;
  /** The last known stamp of each path. An event counts only if the stamp differs, so no change counts twice. */
  readonly #stamps = new Map<string, string | undefined>();
  readonly #pendingPaths = new Map<string, number>();
  readonly #targets = new Map<string, string>();
  readonly #outside: OutsideFolders;
  /** Files that tests use, though they are named like an editor's. */
  #usedScratch = new Set<string>();
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #hasWaited = false;

  constructor(root: string, onChanges: (changes: TimedChange[]) => void, onError: (error: unknown) => void) {
    this.#root = root;
    this.#onChanges = onChanges;
    this.#onError = onError;
    this.#outside = new OutsideFolders(root, (folder) => this.#watchOutside(folder));
  }

  async start(): Promise<void> {
    const ignored = (path: string): boolean => IGNORED_FOLDER.test(path.slice(this.#root.length));
    const watcher = (this.#watcher = this.#watch(this.#root, { ignored }));
    const onFound = (_event: string, path: string, stats?: Stats): void => {
      this.#stamps.set(join(path), stampOf(statOf(path)));
      if (stats?.isSymbolicLink()) this.#noteTarget(join(path));
    };
    watcher.on('all', onFound);
    await new Promise<void>((resolve) => watcher.once('ready', resolve));
    watcher.off('all', onFound);
    this.#listen(watcher, (path) => !ignored(path) && this.#isInRoot(path));
    this.#stamps.set(this.#root, 'folder');
  }

  #isInRoot(path: string): boolean {
    return path.startsWith(this.#root + sep) || path === this.#root;
  }

  #watch(folder: string, options: ChokidarOptions): FSWatcher {
    const watcher = watch(folder, { followSymlinks: false, ignorePermissionErrors: true, atomic: false, ...options });
    return watcher.on('error', this.#onError);
  }

  #watchOutside(folder: string): FSWatcher {
    const isWanted = (path: string): boolean => !this.#isInRoot(path) && this.#outside.wants(path);
    const ignored = (path: string): boolean => join(path) !== folder && !isWanted(join(path));
    const watcher = this.#watch(folder, { depth: 0, ignoreInitial: true, ignored });
    this.#listen(watcher, (path) => path !== folder && isWanted(path));
    // Changes from before the watcher was ready sent no event, so they are looked for here.
    return watcher.once('ready', () => {
      const known = [...this.#outside.paths].filter((path) => dirname(path) === folder);
      const paths = this.#outside.wants(listingOf(folder)) ? [...known, ...entriesOf(folder).filter(isWanted)] : known;
      for (const path of paths) if (stampOf(statOf(path)) !== this.#stamps.get(path)) this.#queuePath(path);
    });
  }

  /** Tells whether a link is not what it was. */
  #noteTarget(path: string): boolean {
    const [before, target] = [this.#targets.get(path), targetOf(path)];
    if (target === undefined) this.#targets.delete(path);
    else this.#targets.set(path, target);
    return target !== before;
  }

  #listen(watcher: FSWatcher, isWanted: (path: string) => boolean): void {
    const onPath = (path: string): void => void (isWanted(path) && this.#queuePath(path));
    watcher.on('all', (_event, path) => onPath(join(path)));
    // Raw events arrive sooner, and chokidar does not throttle them.
    watcher.on('raw', (_event, name, details) => {
      const { watchedPath } = details as { watchedPath?: string };
      if (name && watchedPath) onPath(join(watchedPath, name));
    });
  }

  /**
   * Takes all current dependencies, and watches those outside the root. New ones were read at `readAt` or later.
   * `awaited` holds the paths where a change may fix a failed load.
   */
  follow(dependencies: Set<string>, awaited: Set<string>, readAt: number): void {
    const all = [...dependencies, ...awaited];
    const earlier = this.#outside.paths;
    this.#usedScratch = new Set(all.filter((path) => SCRATCH_FILE.test(basename(path))));
    const outside = all.filter((path) => !this.#isInRoot(path));
    // To see that an entry has gone, we must know that it was there.
    const entries = outside.flatMap((path) => folderBehind(path) ?? []).flatMap(entriesOf);
    this.#outside.watchOnly([...outside, ...entries]);
    for (const path of earlier) if (!this.#outside.wants(path) && !this.#isInRoot(path)) this.#stamps.delete(path);
    for (const path of this.#outside.paths) {
      if (this.#stamps.has(path) || this.#pendingPaths.has(path)) continue;
      const stats = statOf(path);
      const hasCome = awaited.has(listingOf(dirname(path))) && stats?.isFile() && stats.ctimeMs > readAt;
      const isNewer = hasCome || isSavedSince(path, readAt);
      this.#stamps.set(path, hasCome ? undefined : isNewer ? 'earlier' : stampOf(stats));
      if (isNewer) this.#queuePath(path);
    }
  }

  #queuePath(path: string): void {
    if (SCRATCH_FILE.test(basename(path)) && !this.#usedScratch.has(path)) return;
    if (!this.#pendingPaths.has(path)) this.#pendingPaths.set(path, Date.now());
    const [firstAt] = this.#pendingPaths.values();
    if (this.#timer && Date.now() - firstAt! > LONGEST_WAIT_MS) return;
    clearTimeout(this.#timer);
    this.#hasWaited = false;
    this.#timer = setTimeout(() => this.#flush(), DEBOUNCE_MS);
  }

  #flush(): void {
    // Each path is checked only once, because a second check might find a save half done.
    const pending = [...this.#pendingPaths].map(([path, at]) => ({ path, at, stats: statOf(path) }));
    const found = pending.filter(({ path, stats }) => stampOf(stats) !== this.#stamps.get(path));
    if (!this.#hasWaited && found.some(({ stats }) => !stats || (stats.isFile() && stats.size === 0))) {
      this.#hasWaited = true;
      this.#timer = setTimeout(() => this.#flush(), REWRITE_MS);
      return;
    }
    this.#timer = undefined;
    this.#pendingPaths.clear();
    for (const { path } of pending) this.#outside.renew(path);
    const changes = pending.flatMap(({ path, at, stats }) => this.#record(path, at, stats));
    if (changes.length > 0) this.#onChanges(changes);
  }

  #record(path: string, at: number, stats: Stats | undefined): TimedChange[] {
    const before = this.#stamps.get(path);
    const isLink = this.#isInRoot(path) && this.#noteTarget(path);
    if (stampOf(stats) === before && !isLink) return [];
    // When a folder is added or removed, the events for its contents come late or never, so they are recorded here.
    const inside = before === 'folder' ? [...this.#stamps.keys()].filter((one) => dirname(one) === path) : [];
    if (stats?.isDirectory())
      inside.push(...entriesOf(path).filter((one) => this.#isInRoot(one) || this.#outside.wants(one)));
    if (stats || this.#outside.paths.has(path)) this.#stamps.set(path, stampOf(stats));
    else this.#stamps.delete(path);
    return [
      {
        path,
        at: stats?.isFile() && !isLink ? Math.min(stats.ctimeMs, Date.now()) : at,
        kind: !stats ? 'removed' : before ? 'edited' : 'added',
        isLink,
        stamp: stampOf(stats),
      },
      ...inside.flatMap((one) => this.#record(one, at, statOf(one))),
    ];
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    this.#outside.watchOnly([]);
    await this.#watcher?.close();
  }
}
