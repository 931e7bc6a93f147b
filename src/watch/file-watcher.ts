// Turns the events of the file system into changes: one batch for a save, however the editor goes about it.
import { lstatSync, readdirSync, type Stats } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { watch, type ChokidarOptions, type FSWatcher } from 'chokidar';
import type { Change } from '../runner/history/dependencies.js';
import { folderBehind, statOf } from '../support/paths.js';

export interface TimedChange extends Change {
  /** By the clock of `Date.now()`. */
  at: number;
}

const QUIET_MS = 12;
/** An editor may have removed or emptied a file only to write it again. */
const REWRITE_MS = 100;
/** A log that is written without pause must not hold back a save. */
const LONGEST_WAIT_MS = 500;
const IGNORED_FOLDER = /(?:^|[\\/])(?:node_modules|\.git|\.hg|\.svn|\.idea)(?:[\\/]|$)/;
const SCRATCH_FILE = /~$|\.sw[a-px]$|\.tmp$|^\.#|^#.*#$|___jb_\w+___$|^4913$|^\.DS_Store$/;

function stampOf(stats: Stats | undefined): string | undefined {
  return stats && (stats.isDirectory() ? 'folder' : `${stats.size} ${stats.ino} ${stats.mtimeMs}`);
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
  /** What is at each path. An event counts only if this differs, so none counts twice. */
  readonly #stamps = new Map<string, string | undefined>();
  readonly #hints = new Map<string, number>();
  readonly #watchers = new Map<string, FSWatcher>();
  /** Folders outside the root whose every entry is of interest. */
  readonly #listed = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #hasWaited = false;

  constructor(root: string, onChanges: (changes: TimedChange[]) => void, onError: (error: unknown) => void) {
    this.#root = root;
    this.#onChanges = onChanges;
    this.#onError = onError;
  }

  async start(): Promise<void> {
    const ignored = (path: string): boolean => IGNORED_FOLDER.test(path.slice(this.#root.length));
    const watcher = this.#watch(this.#root, { ignored });
    const onFound = (_event: string, path: string): void => void this.#stamps.set(join(path), stampOf(statOf(path)));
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
    this.#watchers.set(folder, watcher.on('error', this.#onError));
    return watcher;
  }

  #listen(watcher: FSWatcher, isWanted: (path: string) => boolean): void {
    const hint = (path: string): void => void (isWanted(path) && this.#hint(path));
    watcher.on('all', (_event, path) => hint(join(path)));
    // These come sooner, and chokidar holds back none of them.
    watcher.on('raw', (_event, name, details) => {
      const { watchedPath } = details as { watchedPath?: string };
      if (name && watchedPath) hint(join(watchedPath, name));
    });
  }

  /** Watches those of a file's dependencies that are outside the root. It read them at `readAt` or later. */
  include(dependencies: Iterable<string>, readAt: number): void {
    for (const dependency of dependencies) {
      if (this.#isInRoot(dependency) || this.#stamps.has(dependency)) continue;
      const listed = folderBehind(dependency);
      const folder = listed ?? dirname(dependency);
      const stats = statOf(dependency);
      const isNewer = stats?.isFile() && stats.ctimeMs > readAt;
      this.#stamps.set(dependency, isNewer ? 'earlier' : stampOf(stats));
      if (isNewer) this.#hint(dependency);
      if (listed) this.#listed.add(listed);
      if (this.#watchers.has(folder) || !statOf(folder)) continue;
      const isWanted = (path: string): boolean => this.#stamps.has(path) || this.#listed.has(dirname(path));
      const ignored = (path: string): boolean => join(path) !== folder && !isWanted(join(path));
      this.#listen(this.#watch(folder, { depth: 0, ignoreInitial: true, ignored }), isWanted);
    }
  }

  #hint(path: string): void {
    if (SCRATCH_FILE.test(basename(path))) return;
    if (!this.#hints.has(path)) this.#hints.set(path, Date.now());
    const [firstAt] = this.#hints.values();
    if (this.#timer && Date.now() - firstAt! > LONGEST_WAIT_MS) return;
    clearTimeout(this.#timer);
    this.#hasWaited = false;
    this.#timer = setTimeout(() => this.#settle(), QUIET_MS);
  }

  #settle(): void {
    const found = [...this.#hints]
      .map(([path, at]) => ({ path, at, stats: statOf(path) }))
      .filter(({ path, stats }) => stampOf(stats) !== this.#stamps.get(path));
    if (!this.#hasWaited && found.some(({ stats }) => !stats || (stats.isFile() && stats.size === 0))) {
      this.#hasWaited = true;
      this.#timer = setTimeout(() => this.#settle(), REWRITE_MS);
      return;
    }
    this.#timer = undefined;
    this.#hints.clear();
    const changes = found.flatMap(({ path, at, stats }) => this.#record(path, at, stats));
    if (changes.length > 0) this.#onChanges(changes);
  }

  #record(path: string, at: number, stats: Stats | undefined): TimedChange[] {
    const before = this.#stamps.get(path);
    if (stampOf(stats) === before) return [];
    // A folder comes and goes with all that is in it, of which the system tells late or never.
    const inside = before === 'folder' ? [...this.#stamps.keys()].filter((one) => dirname(one) === path) : [];
    if (stats?.isDirectory() && this.#isInRoot(path)) inside.push(...entriesOf(path));
    if (stats || !this.#isInRoot(path)) this.#stamps.set(path, stampOf(stats));
    else this.#stamps.delete(path);
    return [
      {
        path,
        at: stats?.isFile() ? Math.min(stats.ctimeMs, Date.now()) : at,
        kind: !stats ? 'removed' : before ? 'edited' : 'added',
      },
      ...inside.flatMap((one) => this.#record(one, at, statOf(one))),
    ];
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all([...this.#watchers.values()].map((watcher) => watcher.close()));
  }
}
