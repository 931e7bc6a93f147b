// The dependencies that earlier runs saw. An edit can add an import, so a list counts only while all that it names has
// the content that it had then. A file keeps a few lists, as edits are undone and branches come back.
import { crc32 } from 'node:zlib';
import { ALL_VARIABLES, VARIABLE_NAMES, type RunSettings } from '../protocol.js';
import { flagsOf, preservesSymlinks, valuesOf } from '../support/node-flags.js';
import { noDependencies, type Dependencies } from './dependencies.js';
import { historyFolderOf, readHistory, writeHistory } from './history-file.js';
import { PathVersions, type PathVersion } from './path-versions.js';
import { jsonWithoutRoot } from './settings-hash.js';

/** `versions` are numbers in the table of paths. `checksum` is of the settings, and of the variables that are named. */
type DependencyList = [versions: string, checksum: number, hasPassed: boolean, variables?: string[]];
/** The newest list first, or why the file's inputs cannot be known. */
type FileRecord = DependencyList[] | string;

/** What is no longer as it was when a file ran. */
export interface Differences {
  paths: string[];
  hasOtherSettings: boolean;
}

const FILE_NAME = 'used-paths';
const LISTS_KEPT = 3;
/** Paths are never removed one by one, so the record starts afresh when it has this many. */
const MAX_PATHS = 200_000;
/** These differ with the way in which the command was started. */
const INCIDENTAL = /^(?:STORE_RUN_|npm_|GIT_|_$|(?:OLD)?PWD$|(?:INIT_CWD|SHLVL|PATH|NODE|COLOR|EDITOR)$)/;

/** Other flags, aliases or constants may lead to other modules, so a list counts only under those that it was seen with. */
function checksumOfSettings(settings: RunSettings): number {
  const { root, env, nodeOptions, aliases, defines, setup, shared, environment, compat, configInputs } = settings;
  const flags = flagsOf({ env, execArgv: [...process.execArgv, ...nodeOptions] });
  const resolving = [
    valuesOf(flags, '--conditions', '--require', '--import'),
    preservesSymlinks(flags, env),
    env.NODE_PATH ?? '',
  ];
  const configured = Object.entries(env).filter(
    ([name, value]) => name === 'NODE_ENV' || value !== process.env[name] || configInputs.variables.includes(name),
  );
  return crc32(
    jsonWithoutRoot([resolving, configured.sort(), aliases, defines, setup, shared, environment, compat], root),
  );
}

const numbersIn = ([versions]: DependencyList): number[] => versions.split(' ').map(Number);

export class PastDependencies {
  readonly #settings: RunSettings;
  readonly #versions: PathVersions;
  readonly #records: Map<string, FileRecord>;
  readonly #settingsChecksum: number;
  #isDirty = false;

  constructor(settings: RunSettings) {
    this.#settings = settings;
    this.#settingsChecksum = checksumOfSettings(settings);
    const stored = readHistory<[PathVersion[], [string, FileRecord][]]>(historyFolderOf(settings), FILE_NAME);
    const [versions = [], records] = stored && stored[0].length < MAX_PATHS ? stored : [];
    this.#versions = new PathVersions(settings.root, versions);
    this.#records = new Map(records);
  }

  #checksumWith(variables: string[] = []): number {
    if (variables.length === 0) return this.#settingsChecksum;
    const { env } = this.#settings;
    const listsAll = variables.includes(ALL_VARIABLES) || variables.includes(VARIABLE_NAMES);
    const all = listsAll ? Object.keys(env).filter((name) => !INCIDENTAL.test(name)) : [];
    const values = [...variables, ...all.sort()].map((name) => [name, env[name]]);
    return crc32(JSON.stringify(values), this.#settingsChecksum);
  }

  #listsOf(file: string): DependencyList[] {
    const record = this.#records.get(file);
    return Array.isArray(record) ? record : [];
  }

  #currentList(file: string): DependencyList | undefined {
    return this.#listsOf(file).find(
      (list) =>
        list[1] === this.#checksumWith(list[3]) && numbersIn(list).every((number) => this.#versions.isPresent(number)),
    );
  }

  #differencesTo(list: DependencyList): Differences {
    const changed = numbersIn(list).filter((number) => !this.#versions.isPresent(number));
    const paths = changed.map((number) => this.#versions.pathOf(number));
    return { paths, hasOtherSettings: list[1] !== this.#checksumWith(list[3]) };
  }

  /** Why nothing is known of the file's inputs, if that is so. */
  whyUnknown(file: string): string | undefined {
    const record = this.#records.get(file) ?? 'there is no record of it';
    return Array.isArray(record) ? undefined : record;
  }

  /** Returns undefined unless the file has run with the content that its dependencies have now. */
  currentOf(file: string): Dependencies | undefined {
    const list = this.#currentList(file);
    const paths = list && numbersIn(list).map((number) => this.#versions.pathOf(number));
    return paths && { ...noDependencies(), paths: new Set(paths) };
  }

  /** What has changed since the file last ran. If it has failed as things are now, what has changed since it passed. */
  differencesOf(file: string): Differences | undefined {
    const [lists, current] = [this.#listsOf(file), this.#currentList(file)];
    if (current?.[2]) return undefined;
    const earlier = current ? lists.find(([, , hasPassed]) => hasPassed) : lists[0];
    return earlier && this.#differencesTo(earlier);
  }

  /** `isTrusted` is asked of each path with the time of its last change, which may be after the file read it. */
  add(
    file: string,
    { paths, variables, hasPassed }: { paths: string[]; variables: string[]; hasPassed: boolean },
    isTrusted: (path: string, changedAt: number) => boolean,
  ): void {
    const versions = paths.map((path) => this.#versions.presentOf(path)).join(' ');
    const list: DependencyList = [versions, this.#checksumWith(variables), hasPassed];
    if (variables.length > 0) list.push(variables);
    const before = this.#listsOf(file);
    const isSame = (other: DependencyList): boolean => other[0] === versions && other[1] === list[1];
    if (before[0] && isSame(before[0]) && before[0][2] === hasPassed) return;
    if (!paths.every((path) => isTrusted(path, this.#versions.changedAt(path)))) return;
    const lists = [list, ...before.filter((other) => !isSame(other))];
    const lastPass = lists.find((one) => one[2]);
    this.#records.set(
      file,
      lists.filter((one, index) => index < LISTS_KEPT || one === lastPass),
    );
    this.#isDirty = true;
  }

  addUnknown(file: string, reason: string): void {
    this.#isDirty ||= this.#records.get(file) !== reason;
    this.#records.set(file, reason);
  }

  save(): void {
    const { testFiles } = this.#settings;
    if (!this.#isDirty && !this.#versions.hasChanged) return;
    const records = testFiles.flatMap((file) => (this.#records.has(file) ? [[file, this.#records.get(file)]] : []));
    writeHistory(historyFolderOf(this.#settings), FILE_NAME, [this.#versions.all, records]);
  }
}
