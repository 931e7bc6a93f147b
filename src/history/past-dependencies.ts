// The dependencies that earlier runs saw. An edit can add an import, so a list counts only while all that it names has
// the content that it had then. A file keeps a few lists, as edits are undone and branches come back.
import { isAbsolute, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import type { RunSettings } from '../protocol.js';
import { checksumOf } from '../support/files.js';
import { flagsOf, preservesSymlinks, valuesOf } from '../support/node-flags.js';
import { folderBehind, statOf } from '../support/paths.js';
import { noDependencies, type Dependencies } from './dependencies.js';
import { historyFolderOf, readHistory, writeHistory } from './history-file.js';
import { namesNow } from './past-discovery.js';

/** The indexes of a test file's dependencies in the table of paths, and a checksum of their content. */
type DependencyList = [paths: string, checksum: number];
/** `stamp` holds the size and the change time. While it stays the same, the file is not read again. */
type PathEntry = [path: string, stamp: string, checksum: number];

const FILE_NAME = 'dependencies';
const LISTS_KEPT = 3;
/** Paths are never removed one by one, so the record starts afresh when it has this many. */
const MAX_PATHS = 200_000;

/** Other flags, aliases or constants may lead to other modules, so a list counts only under those that it was seen with. */
function checksumOfSettings({ root, env, nodeOptions, aliases, defines }: RunSettings): number {
  const flags = flagsOf({ env, execArgv: [...process.execArgv, ...nodeOptions] });
  const resolving = [
    valuesOf(flags, '--conditions', '--require', '--import'),
    preservesSymlinks(flags, env),
    env.NODE_PATH ?? '',
  ];
  const configured = Object.entries(env).filter(([name, value]) => name === 'NODE_ENV' || value !== process.env[name]);
  const text = JSON.stringify([resolving, configured.sort(), aliases, defines]);
  return crc32(text.replaceAll(JSON.stringify(root).slice(1, -1), ''));
}

export class PastDependencies {
  readonly #settings: RunSettings;
  readonly #prefix: string;
  readonly #entries: PathEntry[];
  readonly #lists: Map<string, DependencyList[]>;
  readonly #numbers = new Map<string, number>();
  readonly #changedAt: number[] = [];
  readonly #settingsChecksum: number;
  #isDirty = false;

  constructor(settings: RunSettings) {
    this.#settings = settings;
    this.#settingsChecksum = checksumOfSettings(settings);
    this.#prefix = settings.root + sep;
    const stored = readHistory<[PathEntry[], [string, DependencyList[]][]]>(historyFolderOf(settings), FILE_NAME);
    const [entries = [], lists] = stored && stored[0].length < MAX_PATHS ? stored : [];
    this.#entries = entries;
    this.#lists = new Map(lists);
    entries.forEach((_, number) => this.#numbers.set(this.#pathOf(number), number));
  }

  /** Paths are stored relative to the root, so that the cache also works in another checkout. */
  #pathOf(number: number): string {
    const [path] = this.#entries[number]!;
    return isAbsolute(path) ? path : this.#prefix + path;
  }

  #numberOf(path: string): number {
    const known = this.#numbers.get(path);
    if (known !== undefined) return known;
    this.#numbers.set(path, this.#entries.length);
    return this.#entries.push([path.startsWith(this.#prefix) ? path.slice(this.#prefix.length) : path, '', 0]) - 1;
  }

  #refreshEntry(number: number): void {
    const entry = this.#entries[number]!;
    const folder = folderBehind(this.#pathOf(number));
    const path = folder ?? this.#pathOf(number);
    const stats = statOf(path);
    const isPlain = stats?.isFile() || (folder !== undefined && stats?.isDirectory());
    this.#changedAt[number] = stats?.isFile() ? stats.ctimeMs : 0;
    const stamp = isPlain ? `${stats!.size} ${stats!.ctimeMs}` : stats ? 'other' : '';
    if (stamp === entry[1]) return;
    this.#isDirty = true;
    entry[1] = stamp;
    const names = isPlain && stats!.isDirectory() ? namesNow(path) : undefined;
    entry[2] = checksumOf(path, stats) ?? crc32(names ?? stamp);
  }

  #checksumOf(numbers: number[]): number {
    let checksum = this.#settingsChecksum;
    for (const number of numbers) {
      if (this.#changedAt[number] === undefined) this.#refreshEntry(number);
      checksum = (Math.imul(checksum, 0x01000193) + this.#entries[number]![2]) | 0;
    }
    return checksum;
  }

  has(file: string): boolean {
    return this.#lists.has(file);
  }

  /** Returns undefined unless the file has run with the content that its dependencies have now. */
  currentOf(file: string): Dependencies | undefined {
    for (const [text, checksum] of this.#lists.get(file) ?? []) {
      const numbers = text.split(' ').map(Number);
      if (this.#checksumOf(numbers) === checksum)
        return { ...noDependencies(), paths: new Set(numbers.map((number) => this.#pathOf(number))) };
    }
    return undefined;
  }

  /** `isTrusted` is asked of each path with the time of its last change, which may be after the file read it. */
  add(
    file: string,
    { paths, isUnknown }: Pick<Dependencies, 'paths' | 'isUnknown'>,
    isTrusted: (path: string, changedAt: number) => boolean,
  ): void {
    const before = this.#lists.get(file);
    const numbers = [...paths].map((path) => this.#numberOf(path));
    const list: DependencyList = [numbers.join(' '), this.#checksumOf(numbers)];
    let lists: DependencyList[] = [];
    if (!isUnknown) {
      if (before?.[0]?.[1] === list[1] && before[0][0] === list[0]) return;
      if (![...paths].every((path, index) => isTrusted(path, this.#changedAt[numbers[index]!]!))) return;
      lists = [list, ...(before ?? []).filter(([, checksum]) => checksum !== list[1])].slice(0, LISTS_KEPT);
    }
    this.#lists.set(file, lists);
    this.#isDirty = true;
  }

  save(): void {
    const { testFiles } = this.#settings;
    if (!this.#isDirty) return;
    const lists = testFiles.flatMap((file) => (this.#lists.has(file) ? [[file, this.#lists.get(file)]] : []));
    writeHistory(historyFolderOf(this.#settings), FILE_NAME, [this.#entries, lists]);
  }
}
