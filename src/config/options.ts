// Defines each option's type, check and help text. The flags, the config keys and the options of run() all come from
// here.
import { inspect } from 'node:util';
import type { Thresholds } from '../report.js';
import { isOptions } from '../store/arguments.js';
import { METRICS } from '../support/coverage-metrics.js';
import { UsageError } from '../support/usage-error.js';
import { isRecord } from '../support/values.js';
import { checkKeys, choice, list, text, toggle, wholeNumber, type OptionSpec } from './option-spec.js';

type OneOrMore = string | readonly string[];

export interface CoverageOptions {
  /** Turns it on without the flag. */
  enabled?: boolean;
  /** Globs from the root. Files that match count also if no test loads them. */
  include?: OneOrMore;
  exclude?: OneOrMore;
  thresholds?: Thresholds;
  /** Where the reports go. The default is `coverage`. */
  directory?: string;
}

export interface AliasEntry {
  /** A string matches a whole specifier or its first segments. */
  find: string | RegExp;
  /** A package, or a path from the root. After a regular expression it may use `$1`. */
  replacement: string;
}

export interface Config {
  /** Folders or globs of folders, each with its own config, and inline projects, which start from the keys here. */
  projects?: readonly (string | ProjectConfig)[];
  /** Only the projects with these names. */
  project?: OneOrMore;
  /** Globs of the test files, from the root. */
  include?: OneOrMore;
  exclude?: OneOrMore;
  /** Modules that are loaded before each file. */
  setup?: OneOrMore;
  /** Modules that run once. The default export may set `process.env` and return a teardown. */
  globalSetup?: OneOrMore;
  /** Packages that are loaded once for each worker, and not afresh for each file. */
  shared?: OneOrMore;
  /** Variables that the workers have from their start. They win over the shell's. */
  env?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** Dotenv files, from the root. A later file wins over an earlier one, and the shell over all. */
  envFile?: OneOrMore;
  /** Flags of Node for the workers, such as `--conditions=development`. */
  nodeOptions?: OneOrMore;
  /** Replaces import specifiers, as in `{ '~': './src' }`. The first entry that matches is used. */
  alias?: Readonly<Record<string, string>> | readonly AliasEntry[];
  /** Global constants. A string is the code of an expression, so write a text as `JSON.stringify(text)`. */
  define?: Readonly<Record<string, unknown>>;
  /** `NAME` or `NAME=FILE`. */
  reporter?: OneOrMore;
  json?: boolean;
  grep?: string | RegExp;
  /** Such as `db and not (slow or flaky)`. */
  tag?: string;
  workers?: number;
  /** Milliseconds for each test and hook. 0 means no limit. */
  timeout?: number;
  retries?: number;
  repeat?: number;
  /** How many `concurrent` tests of a file may run at once. 5 unless given. */
  maxConcurrency?: number;
  bail?: boolean;
  shuffle?: boolean;
  seed?: number;
  split?: boolean;
  isolate?: 'file' | 'process' | 'test';
  watch?: boolean;
  /** Only the files that uncommitted changes can affect. */
  changed?: boolean;
  /** Only the files that the changes since this git ref can affect. */
  since?: string;
  /** Only the files that these files can affect. The paths start at the working folder. */
  related?: OneOrMore;
  lastFailed?: boolean;
  /** Does not run a file that has passed with the same inputs, and reports that result. */
  reuse?: boolean;
  /** Says for each file why it ran. */
  explain?: boolean;
  /** `I/N`, counted from 1, or `auto` or `auto/N` for what the CI system says. */
  shard?: string;
  /** An earlier JSON report, by whose durations the shards are balanced. */
  timings?: string;
  coverage?: boolean | CoverageOptions;
  /** Ends the run with where its time went, and what to try. */
  profile?: boolean;
  /** Writes the snapshots that differ, and removes obsolete ones. */
  update?: boolean;
  /** Also runs tests that were written for Vitest, Jest, Mocha or testdeck. */
  compat?: boolean;
  /** The old runner's config, if it is not the one that the runner would find. `false` reads none. */
  compatConfig?: string | false;
  /** Gives each file a DOM from this package, which the project has to install. */
  environment?: 'node' | 'jsdom' | 'happy-dom';
  allowEmpty?: boolean;
  cache?: boolean;
  noCache?: boolean;
  inspectBrk?: boolean;
  root?: string;
}

/** The keys that hold for a whole run. Each project has its own value of every other key. */
export const RUN_KEYS = [
  ...(['projects', 'project', 'filters', 'grep', 'tag', 'changed', 'since', 'lastFailed', 'shard', 'timings'] as const),
  ...([
    'related',
    'workers',
    'repeat',
    'bail',
    'shuffle',
    'seed',
    'watch',
    'update',
    'allowEmpty',
    'inspectBrk',
  ] as const),
  ...(['reporter', 'json', 'coverage', 'profile', 'cache', 'noCache', 'config', 'reuse', 'explain'] as const),
] satisfies (keyof RunOptions)[];

export interface ProjectConfig extends Omit<Config, (typeof RUN_KEYS)[number]> {
  /** It may be left out if `root` is given. The name is then the one in that folder's package.json. */
  name?: string;
}

export interface RunOptions extends Config {
  /** Paths, `path:line`, ids, suites, names or aliases. */
  filters?: readonly string[];
  /** The path of the config file. */
  config?: string;
}

function isPattern(value: unknown): boolean {
  try {
    return value instanceof RegExp || (typeof value === 'string' && Boolean(new RegExp(value)));
  } catch {
    return false;
  }
}

function isShard(value: unknown): boolean {
  const [, index = 1, total = 1] = (typeof value === 'string' && /^(?:auto|(\d+)(?=\/))(?:\/(\d+))?$/.exec(value)) || [
    0, 0,
  ];
  return Number(index) >= 1 && Number(index) <= Number(total) && Number.isSafeInteger(Number(total));
}

function isVariable([name, value]: [string, unknown]): boolean {
  const isPlain = ['string', 'number', 'boolean', 'undefined'].includes(typeof value);
  return isPlain && /^[^=]+$/.test(name) && !`${name}${value}`.includes('\0');
}

function isAliasEntry(entry: unknown): boolean {
  if (!isRecord(entry)) return false;
  const { find, replacement, ...rest } = entry;
  const canMatch = find instanceof RegExp || (typeof find === 'string' && find !== '');
  return canMatch && typeof replacement === 'string' && Object.keys(rest).length === 0;
}

function isAliases(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isAliasEntry);
  return isRecord(value) && Object.entries(value).every(([find, replacement]) => isAliasEntry({ find, replacement }));
}

const PERCENTAGE: OptionSpec = {
  kind: 'number',
  expected: 'a number from 0 to 100',
  accepts: (value) => typeof value === 'number' && value >= 0 && value <= 100,
};

const COVERAGE_KEYS: Record<keyof CoverageOptions, OptionSpec> = {
  enabled: toggle(),
  include: list(),
  exclude: list(),
  directory: text('DIR', ''),
  thresholds: {
    kind: 'text',
    expected: 'an object such as { lines: 80 }',
    accepts: () => false,
    keys: Object.fromEntries(METRICS.map((metric) => [metric, PERCENTAGE])),
  },
};

export const OPTIONS: Record<keyof RunOptions, OptionSpec> = {
  grep: {
    ...text('REGEX', 'Only tests whose name matches'),
    expected: 'a regular expression',
    accepts: isPattern,
    short: 't',
  },
  tag: text('EXPR', "Only tests with these tags, as in 'db and not slow'"),
  project: list('NAME', 'Only the tests of this project; may be repeated'),
  watch: toggle('Keep running, and rerun what a save can affect', 'w'),
  changed: toggle('Only files that uncommitted changes can affect'),
  since: text('REF', 'Only files that the changes since this git ref can affect'),
  related: list('FILE…', 'Only files that these files can affect; needs no git'),
  lastFailed: toggle('Only tests that failed when they last ran'),
  reuse: toggle('Report the last result of files that passed with the same inputs'),
  explain: toggle('Say for each file why it ran'),
  reporter: list(
    'NAME[=FILE]',
    'terminal, verbose, dot, json, junit, tap, ctrf, github, html or a module; may be repeated',
  ),
  json: toggle('The same as --reporter json'),
  workers: wholeNumber(1, 'N', 'Worker processes (default: one for each core; 1 for Mocha)'),
  timeout: wholeNumber(0, 'MS', 'Limit for each test and hook (default: 5000; 0 for none)'),
  retries: wholeNumber(0, 'N', 'Try a failed test again, up to N times'),
  repeat: wholeNumber(1, 'N', 'Run each test N times'),
  maxConcurrency: wholeNumber(1, 'N', 'Concurrent tests of a file that may run at once (default: 5)'),
  bail: toggle('Stop at the first failure'),
  shuffle: toggle('Run files and tests in random order'),
  seed: wholeNumber(0, 'N', 'Shuffle as an earlier run did'),
  split: toggle("Spread each file's tests over the workers"),
  isolate: choice(
    ['file', 'process', 'test'],
    'Fresh modules for each file (default), or a new process for each file or test',
  ),
  shard: {
    ...text('I/N|auto', 'Run one share of the files, for "store-run merge" to join'),
    expected: 'I/N with I from 1 to N, auto, or auto/N',
    accepts: isShard,
  },
  timings: text('REPORT', 'Balance the shards by the durations in a JSON report'),
  coverage: {
    ...toggle('Measure coverage, and write it to coverage/'),
    expected: 'true, false or an object',
    keys: COVERAGE_KEYS,
  },
  profile: toggle('Show where the time went, and what to try'),
  update: toggle('Write the snapshots that differ, and remove obsolete ones', 'u'),
  compat: toggle('Also run tests written for Vitest, Jest, Mocha or testdeck'),
  compatConfig: {
    ...text('FILE', "The old runner's config for --compat, or false to read none"),
    expected: 'a path or false',
    accepts: (value) => value === false || (typeof value === 'string' && value !== ''),
  },
  allowEmpty: toggle('Exit with 0 when there is no test to run'),
  noCache: toggle('Neither read nor write compiled code and past results on disk'),
  inspectBrk: toggle('Run in one worker that waits for a debugger, without time limits'),
  root: text('DIR', 'The project (default: the nearest folder with a config or package.json)'),
  config: text('FILE', 'The config file'),
  cache: toggle(),
  environment: choice(['node', 'jsdom', 'happy-dom']),
  projects: {
    kind: 'list',
    expected: "an array of folders and inline projects, such as ['packages/*', { name: 'web' }]",
    accepts: (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every((one) => (typeof one === 'string' ? one : isOptions(one))),
  },
  include: list(),
  exclude: list(),
  setup: list(),
  globalSetup: list(),
  shared: list(),
  env: {
    kind: 'text',
    expected: "an object of variables such as { TZ: 'UTC' }",
    accepts: (value) => (isRecord(value) || value === process.env) && Object.entries(value).every(isVariable),
  },
  envFile: list(),
  nodeOptions: list(),
  alias: {
    kind: 'text',
    expected: "an object such as { '~': './src' }, or an array of { find, replacement }",
    accepts: isAliases,
  },
  define: { kind: 'text', expected: 'an object such as { DEBUG: true }', accepts: isRecord },
  filters: list(),
};

/** `extra` are keys that the caller checks itself. They are only suggested here. */
export function checkOptions(
  options: unknown,
  source: string,
  forbidden: string[] = [],
  extra: string[] = [],
): RunOptions {
  if (!isOptions(options)) throw new UsageError(`${source} must give an object of options, not ${inspect(options)}.`);
  const specs = Object.entries(OPTIONS).filter(([key]) => !forbidden.includes(key));
  checkKeys(options, Object.fromEntries([...extra.map((key) => [key, text('', '')]), ...specs]), source);
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function toList(value: OneOrMore | undefined): string[] {
  return [value ?? []].flat();
}
