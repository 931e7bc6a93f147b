// What Jest assumes where a config is silent, by major version.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JestConfig } from './types.js';

export const NEWEST_MAJOR = 30;

/** Configs spread these, as in `[...defaults.moduleFileExtensions, 'vue']`, so every list and object is here. */
function newest(): JestConfig {
  return {
    automock: false,
    bail: 0,
    cache: true,
    cacheDirectory: join(tmpdir(), 'jest'),
    clearMocks: false,
    collectCoverage: false,
    coveragePathIgnorePatterns: ['/node_modules/'],
    coverageProvider: 'babel',
    coverageReporters: ['json', 'text', 'lcov', 'clover'],
    extensionsToTreatAsEsm: [],
    fakeTimers: { enableGlobally: false },
    forceCoverageMatch: [],
    globals: {},
    haste: { computeSha1: false, enableSymlinks: false, forceNodeFilesystemAPI: true, throwOnModuleCollision: false },
    injectGlobals: true,
    maxConcurrency: 5,
    maxWorkers: '50%',
    moduleDirectories: ['node_modules'],
    moduleFileExtensions: ['js', 'mjs', 'cjs', 'jsx', 'ts', 'mts', 'cts', 'tsx', 'json', 'node'],
    moduleNameMapper: {},
    modulePathIgnorePatterns: [],
    passWithNoTests: false,
    resetMocks: false,
    resetModules: false,
    restoreMocks: false,
    roots: ['<rootDir>'],
    runner: 'jest-runner',
    setupFiles: [],
    setupFilesAfterEnv: [],
    slowTestThreshold: 5,
    snapshotFormat: { escapeString: false, printBasicPrototype: false },
    snapshotSerializers: [],
    testEnvironment: 'jest-environment-node',
    testEnvironmentOptions: {},
    testMatch: ['**/__tests__/**/*.?([mc])[jt]s?(x)', '**/?(*.)+(spec|test).?([mc])[jt]s?(x)'],
    testPathIgnorePatterns: ['/node_modules/'],
    testRegex: [],
    testRunner: 'jest-circus/runner',
    testSequencer: '@jest/test-sequencer',
    transformIgnorePatterns: ['/node_modules/', '\\.pnp\\.[^\\/]+$'],
    watchPathIgnorePatterns: [],
  };
}

/** What was different up to and including each version. */
const OLDER: [major: number, JestConfig][] = [
  [
    29,
    {
      moduleFileExtensions: ['js', 'mjs', 'cjs', 'jsx', 'ts', 'tsx', 'json', 'node'],
      testMatch: ['**/__tests__/**/*.[jt]s?(x)', '**/?(*.)+(spec|test).[tj]s?(x)'],
    },
  ],
  [28, { snapshotFormat: { escapeString: true, printBasicPrototype: true } }],
  [27, { moduleFileExtensions: ['js', 'jsx', 'ts', 'tsx', 'json', 'node'] }],
  [26, { moduleFileExtensions: ['js', 'json', 'jsx', 'ts', 'tsx', 'node'], testEnvironment: 'jest-environment-jsdom' }],
  [
    23,
    {
      moduleFileExtensions: ['js', 'json', 'jsx', 'node'],
      testMatch: ['**/__tests__/**/*.js?(x)', '**/?(*.)+(spec|test).js?(x)'],
    },
  ],
];

export function defaultsOf(major: number): JestConfig {
  const changes = OLDER.filter(([last]) => major <= last).map(([, older]) => structuredClone(older));
  return Object.assign(newest(), ...changes) as JestConfig;
}
