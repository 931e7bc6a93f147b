// Turns one of Jest's projects into one of ours.
import { join } from 'node:path';
import type { OldSettings } from '../../../protocol.js';
import { readText } from '../../../support/files.js';
import { isFile } from '../../../support/paths.js';
import { isRecord } from '../../../support/values.js';
import { manifestIn } from '../../old-runners.js';
import type { OldProject } from '../old-config.js';
import { moduleFrom, moduleOf, pathFrom, regexesFrom, withRootDir } from './root-dir.js';
import { testFileRulesOf } from './test-files.js';
import type { JestConfig, LoadedConfig, Reading } from './types.js';

/** A worker refuses the legacy timers in each file that turns them on. */
function fakeTimersOf({ major }: Reading, { timers = 'real', fakeTimers }: JestConfig): OldSettings['fakeTimers'] {
  if (timers === 'real') return fakeTimers;
  return { enableGlobally: true, legacyFakeTimers: timers === 'legacy' || (timers === 'fake' && major < 27) };
}

function transformsOf({ transform, globals }: JestConfig, rootDir: string): OldSettings['transforms'] {
  return Object.entries(transform ?? { '\\.[jt]sx?$': 'babel-jest' }).map(([pattern, transformer]) => {
    const [name, own] = typeof transformer === 'string' ? [transformer] : transformer;
    // Older configs have ts-jest's options among the globals.
    const older = /\bts-jest\b/.test(name) && isRecord(globals?.['ts-jest']) ? globals['ts-jest'] : {};
    return { pattern, module: moduleFrom(rootDir, name), options: { ...older, ...own } };
  });
}

function mayRunEsModules({ request }: Reading, { extensionsToTreatAsEsm = [] }: JestConfig): boolean {
  const npmrc = join(request.root, '.npmrc');
  request.dependOn(npmrc);
  if (extensionsToTreatAsEsm.length > 0 || manifestIn(request.root).type === 'module') return true;
  return isFile(npmrc) && readText(npmrc).includes('--experimental-vm-modules');
}

/** `top` is the config that lists the projects. Jest reads some options from that one alone. */
export function projectOf(reading: Reading, loaded: LoadedConfig, top: LoadedConfig): OldProject {
  const { rootDir } = loaded;
  const config = { ...reading.defaults, ...loaded.config };
  const modules = (specifiers: (string | undefined)[] = []): string[] =>
    specifiers.flatMap((specifier) => (specifier ? [moduleOf(reading.request.root, rootDir, specifier)] : []));
  const files = testFileRulesOf(reading, loaded);
  const { testURL, testEnvironmentOptions } = config;
  const { 'ts-jest': _options, ...globalValues } = config.globals!;

  return {
    // Jest stays in the folder where it was started, whatever `rootDir` is.
    root: reading.request.root,
    files,
    options: {
      setup: modules([config.setupTestFrameworkScriptFile, ...config.setupFilesAfterEnv!]),
      timeout: top.config.testTimeout || config.testTimeout || undefined,
      maxConcurrency: top.config.maxConcurrency,
    },
    aliases: [],
    settings: {
      rootDir,
      globals: Boolean(config.injectGlobals),
      needTests: ['files'],
      globalValues,
      earlySetup: modules(config.setupFiles),
      beforeEachTest: (['resetModules', 'clearMocks', 'resetMocks', 'restoreMocks'] as const).filter(
        (key) => config[key],
      ),
      fakeTimers: fakeTimersOf(reading, loaded.config),
      snapshotSerializers: modules(config.snapshotSerializers),
      snapshotFormat: {
        ...reading.defaults.snapshotFormat,
        ...top.config.snapshotFormat,
        ...loaded.config.snapshotFormat,
      },
      environment: config.testEnvironment,
      environmentOptions: { ...(typeof testURL === 'string' && { url: testURL }), ...testEnvironmentOptions },
      transforms: transformsOf(config, rootDir),
      untransformedPatterns: regexesFrom(rootDir, config.transformIgnorePatterns),
      transformerConfig: {
        globals: config.globals,
        moduleFileExtensions: config.moduleFileExtensions,
        extensionsToTreatAsEsm: config.extensionsToTreatAsEsm ?? [],
      },
      esmEndings: config.extensionsToTreatAsEsm,
      mayRunEsModules: mayRunEsModules(reading, config),
      mockSearch: { folders: files.folders, ignoredPatterns: regexesFrom(rootDir, config.modulePathIgnorePatterns) },
      namePattern: top.config.testNamePattern || undefined,
      checksCoverage: Boolean(top.config.collectCoverage && top.config.coverageThreshold),
      callsSetupExports: reading.major >= 30,
      automock: Boolean(config.automock),
      unmockedPatterns: regexesFrom(rootDir, config.unmockedModulePathPatterns),
      uncoveredPatterns: regexesFrom(rootDir, config.coveragePathIgnorePatterns),
      resolution: {
        resolver: config.resolver ? { path: moduleOf(undefined, rootDir, config.resolver), rootDir } : undefined,
        nameMap: Object.entries(config.moduleNameMapper!).flatMap(([pattern, targets]) =>
          targets
            ? [[pattern, [targets].flat().map((target) => withRootDir(rootDir, target))] as [string, string[]]]
            : [],
        ),
        searchPaths: (config.modulePaths ?? []).map((path) => pathFrom(rootDir, path)),
        moduleFolders: config.moduleDirectories!.map((folder) => withRootDir(rootDir, folder)),
        endings: config.moduleFileExtensions!.map((ending) => `.${ending}`),
      },
    },
  };
}
