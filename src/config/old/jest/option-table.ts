// Every option and flag that Jest has had since version 22, and what store-run does about it.
import type { JestConfig } from './types.js';

/** How the value is written on the command line. A `list` takes all the words that follow it. */
export type FlagKind = 'switch' | 'number' | 'text' | 'list' | 'json';

export interface JestOption {
  flag: FlagKind;
  /**
   * `no-effect`: it changes neither which tests run nor their verdicts. `warned`: it is named in a warning.
   * `unknown-selection`: it decides which tests run, in a way that we cannot work out.
   */
  treatment: 'followed' | 'no-effect' | 'warned' | 'unknown-selection';
  advice?: string;
  /** Whether this value asks for nothing but what we do anyway. False, null and empty values never ask for anything. */
  isHarmless?(value: unknown): boolean;
}

function each(treatment: JestOption['treatment'], namesByKind: Partial<Record<FlagKind, string>>) {
  return Object.entries(namesByKind).flatMap(([flag, names]) =>
    names.split(/\s+/).map((name) => [name, { flag: flag as FlagKind, treatment }] as const),
  );
}

const FOLLOWED = each('followed', {
  switch: `automock clearMocks collectCoverage detectOpenHandles injectGlobals passWithNoTests randomize resetMocks resetModules
    restoreMocks runInBand runTestsByPath`,
  number: 'maxConcurrency testTimeout',
  text: `collectCoverageFrom config coverageDirectory displayName globalSetup globalTeardown maxWorkers preset resolver
    rootDir setupTestFrameworkScriptFile testEnvironment testNamePattern testURL timers`,
  list: `coveragePathIgnorePatterns extensionsToTreatAsEsm ignoreProjects moduleDirectories moduleFileExtensions
    modulePathIgnorePatterns modulePaths projects roots selectProjects setupFiles setupFilesAfterEnv snapshotSerializers
    testMatch testPathIgnorePatterns testPathPattern testPathPatterns testRegex transformIgnorePatterns
    unmockedModulePathPatterns`,
  json: 'coverageThreshold fakeTimers globals moduleNameMapper snapshotFormat testEnvironmentOptions transform',
});

const WITHOUT_EFFECT = each('no-effect', {
  switch: `all cache ci color colors debug errorOnDeprecated expand forceExit json logHeapUsage
    mapCoverage noStackTrace notify showSeed silent skipFilter testLocationInResults useStderr verbose
    waitForUnhandledRejections watch watchAll watchman workerThreads`,
  number: 'bail seed openHandlesTimeout slowTestThreshold testFailureExitCode workerGracefulExitTimeout',
  text: `$schema cacheDirectory coverageProvider dependencyExtractor id name notifyMode prettierPath replname
    workerIdleMemoryLimit`,
  list: 'extraGlobals sandboxInjectedGlobals watchPathIgnorePatterns watchPlugins',
});

const warned = (flag: FlagKind, advice: string, isHarmless?: JestOption['isHarmless']): JestOption => ({
  flag,
  treatment: 'warned',
  advice,
  isHarmless,
});
const selecting = (flag: FlagKind, advice: string, isHarmless?: JestOption['isHarmless']): JestOption => ({
  ...warned(flag, advice, isHarmless),
  treatment: 'unknown-selection',
});
const allAmong =
  (names: string) =>
  (value: unknown): boolean =>
    [value].flat().every((entry) => names.split(' ').includes([entry].flat()[0] as string));

const ONLY_CHANGED = warned('switch', 'All tests run. Use --changed or --since to run fewer.');
const NOT_A_RUN = warned('switch', 'The tests run. "store-run list" only lists them.');
const PLAIN_HASTE = ['computeSha1', 'forceNodeFilesystemAPI', 'throwOnModuleCollision'];

export const JEST_OPTIONS: Record<string, JestOption> = {
  ...Object.fromEntries([...FOLLOWED, ...WITHOUT_EFFECT]),
  browser: warned('switch', 'Map such packages with "alias".'),
  changedFilesWithAncestor: ONLY_CHANGED,
  changedSince: { ...ONLY_CHANGED, flag: 'text' },
  clearCache: warned('switch', 'Use --no-cache.'),
  collectCoverageOnlyFrom: warned('list', 'Use "coverage.include".'),
  collectTests: NOT_A_RUN,
  coverageReporters: warned(
    'list',
    'Coverage is written as a table, as lcov.info and as HTML.',
    allAmong('text text-summary lcov lcovonly html none'),
  ),
  detectLeaks: warned('switch', 'Leaks of memory are not looked for.'),
  filter: selecting('text', 'List the test files in "include".'),
  findRelatedTests: selecting('switch', 'Use --changed, or list the test files in "include".'),
  forceCoverageMatch: warned('list', 'Use "coverage.include".'),
  haste: warned('json', 'Modules are found by their paths only, and linked files are not tests.', (value) =>
    Object.entries(value as object).every(([key, one]) => !one || PLAIN_HASTE.includes(key)),
  ),
  lastCommit: ONLY_CHANGED,
  listTests: NOT_A_RUN,
  moduleLoader: warned('text', 'store-run loads modules itself.'),
  onlyChanged: ONLY_CHANGED,
  onlyFailures: warned('switch', 'All tests run. Use --last-failed.'),
  outputFile: warned('text', 'Use --reporter json=FILE.'),
  reporters: warned(
    'list',
    'Choose among store-run\'s with "reporter", such as "junit=report.xml".',
    allAmong('default summary github-actions agent'),
  ),
  runner: selecting(
    'text',
    'A custom runner decides for itself what a test is. Keep Jest for it, or list the test files in "include".',
    allAmong('jest-runner'),
  ),
  runtime: warned('text', 'store-run loads modules itself.'),
  shard: warned('text', 'All tests run. Use --shard, which shares out the files in its own way.'),
  showConfig: NOT_A_RUN,
  skipNodeResolution: warned('switch', 'Packages are looked for in node_modules.'),
  snapshotResolver: warned('text', 'Snapshots are kept in __snapshots__ beside each test file. Move them there.'),
  testResultsProcessor: warned('text', 'Use a "reporter".'),
  testRunner: warned('text', 'The tests run as under jest-circus.', (value) =>
    /^circus$|(?:^|[\\/])jest-circus(?:[\\/]|$)/.test(String(value)),
  ),
  testSequencer: warned('text', 'Every test file runs, the slowest first.', allAmong('@jest/test-sequencer')),
  updateSnapshot: warned('switch', 'Snapshots are compared. Use --update to write them.'),
};

export const FLAG_ALIASES: Record<string, string> = {
  b: 'bail',
  c: 'config',
  coverage: 'collectCoverage',
  e: 'expand',
  env: 'testEnvironment',
  f: 'onlyFailures',
  i: 'runInBand',
  o: 'onlyChanged',
  t: 'testNamePattern',
  testPathPattern: 'testPathPatterns',
  u: 'updateSnapshot',
  w: 'maxWorkers',
};

export function optionNamed(name: string): JestOption | undefined {
  return Object.hasOwn(JEST_OPTIONS, name) ? JEST_OPTIONS[name] : undefined;
}

/** The keys of a config that ask for something that we do not do. An unknown key has no option. */
export function unfollowedKeys(config: JestConfig, defaults: JestConfig): [string, JestOption | undefined][] {
  return Object.entries(config).flatMap(([key, value]): [string, JestOption | undefined][] => {
    const option = optionNamed(key);
    // A key that starts with "//" is a comment in JSON.
    if (!option) return value === undefined || key.startsWith('//') ? [] : [[key, undefined]];
    if (!option.advice || !value || (Array.isArray(value) && value.length === 0)) return [];
    const isDefault = JSON.stringify(value) === JSON.stringify(defaults[key]);
    return isDefault || option.isHarmless?.(value) ? [] : [[key, option]];
  });
}
