// Classes every option and flag of Vitest 2 to 5, and every option of Vite. A flag has the name of its option in `test`.
import type { Reading } from './reading.js';
import { isOptionsObject, listOf, type Options } from './vite-config.js';

type Treatment =
  | 'followed'
  /** It changes only how Vitest works inside or what it prints, never which tests run or how they end. */
  | 'no-effect'
  /** Its keys are classed one by one. */
  | 'group'
  | { advice: string; changesSelection?: boolean; isHarmless?: (value: unknown) => boolean };

const isOff = (value: unknown): boolean => value === false || (Array.isArray(value) && value.length === 0);
const warned = (advice: string, isHarmless = isOff): Treatment => ({ advice, isHarmless });
const selecting = (advice: string): Treatment => ({ advice, changesSelection: true, isHarmless: isOff });

/** `names` are divided by white space. */
function all(treatment: Treatment, prefix: string, names: string): Record<string, Treatment> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [prefix + name, treatment]));
}

const TREATMENTS: Record<string, Treatment> = {
  // Vite
  ...all('group', '', 'test resolve esbuild oxc json'),
  ...all('followed', '', 'root mode extends plugins define envDir envPrefix assetsInclude ssr environments'),
  ...all(
    'no-effect',
    '',
    `base publicDir cacheDir html css build builder server preview experimental future legacy logLevel customLogger
     clearScreen worker optimizeDeps appType devtools dev input keepProcessEnv isBundled configFile`,
  ),
  tsconfig: warned('Each file is compiled by the tsconfig.json nearest to it.'),
  ...all('followed', 'resolve.', 'alias conditions extensions preserveSymlinks tsconfigPaths'),
  ...all('no-effect', 'resolve.', 'externalConditions noExternal external builtins'),
  'resolve.mainFields': warned('Packages are entered by "exports" or "main". Use an alias for another entry.'),
  'resolve.dedupe': 'followed',
  'json.namedExports': 'no-effect',
  'json.stringify': 'no-effect',
  ...all('followed', 'esbuild.', 'jsx jsxFactory jsxFragment jsxImportSource jsxInject'),
  ...all('followed', 'oxc.', 'jsx jsxInject'),
  ...Object.assign(
    {},
    ...['esbuild.', 'oxc.'].map((prefix) =>
      all(
        'no-effect',
        prefix,
        `target include exclude loader sourcemap sourcesContent legalComments keepNames charset format platform supported
         jsxDev jsxSideEffects jsxRefreshInclude jsxRefreshExclude logLevel logOverride minify minifyIdentifiers
         minifySyntax minifyWhitespace treeShaking pure`,
      ),
    ),
  ),

  // Which tests run
  ...all(
    'followed',
    'test.',
    'name root dir mode include exclude includeSource projects workspace project config testNamePattern passWithNoTests allowOnly',
  ),
  'test.changed': selecting('Use store-run --changed.'),
  'test.related': selecting('Use store-run --changed.'),
  'test.sinceLastRun': selecting('Use store-run --changed.'),
  'test.lastFailed': selecting('Use store-run --last-failed.'),
  'test.shard': selecting('Use store-run --shard.'),
  'test.tagsFilter': selecting('Use store-run --tag.'),
  ...all(selecting('With it, Vitest runs no tests.'), 'test.', 'mergeReports listTags clearCache standalone'),
  'test.typecheck': 'followed',
  'test.browser': 'followed',

  // How they run
  ...all(
    'followed',
    'test.',
    `globals environment environmentOptions environmentMatchGlobs dom setupFiles globalSetup provide env alias css
     testTimeout hookTimeout retry bail maxConcurrency maxWorkers fileParallelism pool poolOptions execArgv update
     clearMocks mockReset restoreMocks unstubGlobals unstubEnvs fakeTimers snapshotFormat snapshotSerializers`,
  ),
  ...all('group', 'test.', 'sequence coverage expect experimental deps'),
  ...all('followed', 'test.sequence.', 'shuffle seed concurrent'),
  'test.sequence.hooks': warned(
    'Hooks run one after the other, in the order that they are written in.',
    (value) => value !== 'parallel',
  ),
  'test.sequence.setupFiles': 'no-effect',
  'test.sequence.sequencer': warned('store-run chooses the order of the files.'),
  'test.sequence.groupOrder': warned(
    'Projects run side by side. To run them in turn, use --project.',
    (value) => !value,
  ),
  'test.expect.requireAssertions': 'followed',
  'test.expect.poll': warned('Pass the interval and the timeout to expect.poll().'),
  'test.repeats': warned('Use store-run --repeat.', (value) => !value),
  'test.runner': warned('The tests are run by the usual rules.'),
  'test.poolMatchGlobs': warned('Every file runs in a child process.'),
  'test.resolveSnapshotPath': warned('Snapshots are read from __snapshots__ beside each test file. Move them there.'),
  'test.snapshotEnvironment': warned('Snapshots are read from __snapshots__ beside each test file.'),
  'test.dangerouslyIgnoreUnhandledErrors': warned('An unhandled error fails the run.'),
  'test.onUnhandledError': warned('An unhandled error fails the run.'),
  'test.chaiConfig': warned('Set chai.config in a setup file.'),
  'test.injectCjsGlobals': warned('Modules can always use require and __dirname.', (value) => value === true),
  'test.tags': warned('The options that a tag gives its tests are not applied.', (tags) =>
    listOf(tags as Options[]).every((tag) => Object.keys(tag).every((key) => key === 'name' || key === 'description')),
  ),
  'test.taskTitleValueFormatTruncate': warned('Values in titles are cut at 40 characters.', (value) => value === 40),
  'test.outputFile': warned('Write a report with store-run --reporter NAME=FILE.'),
  'test.deps.interopDefault': warned(
    'The default export of a package is unwrapped as usual.',
    (value) => value === true,
  ),
  'test.deps.moduleDirectories': 'no-effect',
  ...all('no-effect', 'test.deps.', 'optimizer web external fallbackCJS'),
  ...all('followed', 'test.', 'server deps.inline'),
  'test.onConsoleLog': warned(
    'To fail on output, spy on console in a setup file.',
    (hook) => !/\bthrow\b/.test(String(hook)),
  ),
  'test.experimental.viteModuleRunner': warned('Modules are always compiled.', (value) => value === true),
  ...all(
    'no-effect',
    'test.experimental.',
    `fsModuleCache fsModuleCachePath openTelemetry importDurations printImportBreakdown nodeLoader traceTimeline
     vcsProvider recordDependencies preParse diagnostics`,
  ),
  ...all(
    'no-effect',
    'test.',
    `benchmark isolate minWorkers vmMemoryLimit sharedViteServer watch run reporters reporter teardownTimeout silent
     hideSkippedTests forceRerunTriggers watchTriggerPatterns watchExclude api ui open uiBase testTransformMode diff
     logHeapUsage detectAsyncLeaks onStackTrace cache fsModuleCache fsModuleCachePath slowTestThreshold
     inspect inspectBrk inspector expandSnapshotDiff disableConsoleIntercept printConsoleTrace includeTaskLocation
     attachmentsDir strictTags color clearScreen configLoader compare outputJson`,
  ),

  // Coverage
  ...all('followed', 'test.coverage.', 'enabled include exclude reportsDirectory thresholds all'),
  ...all(
    'no-effect',
    'test.coverage.',
    `provider reporter clean cleanOnRerun reportOnFailure allowExternal skipFull watermarks processingConcurrency
     extension excludeAfterRemap ignoreEmptyLines experimentalAstAwareRemapping htmlDir autoAttachSubprocess`,
  ),
  ...all(
    warned('Coverage is measured without it.'),
    'test.coverage.',
    'customProviderModule ignoreClassMethods changed instrumenter',
  ),
};

export function isKnownOption(path: string): boolean {
  return Object.hasOwn(TREATMENTS, path);
}

/** Names each option that is not followed. `describe` says where an option is, as the start of a sentence. */
export function checkOptions(
  reading: Reading,
  options: Options,
  describe: (path: string) => string,
  prefix = '',
): void {
  for (const [key, value] of Object.entries(options)) {
    const path = prefix + key;
    if (value === undefined || value === null) continue;
    const treatment = isKnownOption(path) ? TREATMENTS[path]! : { advice: 'It is not an option that store-run knows.' };
    if (treatment === 'group' && isOptionsObject(value)) checkOptions(reading, value, describe, `${path}.`);
    if (typeof treatment === 'string' || treatment.isHarmless?.(value)) continue;
    const message = `${describe(path)}, which is not followed. ${treatment.advice}`;
    if (treatment.changesSelection) reading.doubt(message);
    else reading.warn(message);
  }
}
