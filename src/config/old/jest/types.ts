// Jest's config, as far as we read it.
import type { OldConfigRequest } from '../old-config.js';

export type Transformer = string | [module: string, options?: Record<string, unknown>];

export interface JestConfig {
  [key: string]: unknown;
  rootDir?: string;
  preset?: string;
  displayName?: string | { name: string };
  projects?: (string | JestConfig)[];
  selectProjects?: string[];
  ignoreProjects?: string[];

  roots?: string[];
  testMatch?: string | string[];
  testRegex?: string | RegExp | (string | RegExp)[];
  testPathIgnorePatterns?: string[];
  testPathPatterns?: string[];
  modulePathIgnorePatterns?: string[];
  moduleFileExtensions?: string[];

  moduleNameMapper?: Record<string, string | string[] | null>;
  modulePaths?: string[];
  moduleDirectories?: string[];
  unmockedModulePathPatterns?: string[];
  extensionsToTreatAsEsm?: string[];
  resolver?: string;
  transform?: Record<string, Transformer>;
  transformIgnorePatterns?: string[];

  setupFiles?: string[];
  setupFilesAfterEnv?: string[];
  setupTestFrameworkScriptFile?: string;
  globalSetup?: string;
  globalTeardown?: string;
  globals?: Record<string, unknown>;
  fakeTimers?: Record<string, unknown>;
  snapshotSerializers?: string[];
  snapshotFormat?: Record<string, unknown>;
  testEnvironment?: string;
  testEnvironmentOptions?: Record<string, unknown>;

  testTimeout?: number;
  maxConcurrency?: number;
  maxWorkers?: number | string;
  testNamePattern?: string;

  collectCoverageFrom?: string | string[];
  coverageDirectory?: string;
  coveragePathIgnorePatterns?: string[];
  coverageThreshold?: Record<string, Record<string, number>>;
}

/** A config with its preset and the flags laid in. */
export interface LoadedConfig {
  config: JestConfig;
  rootDir: string;
  /** Where it is written, for messages. */
  source: string;
  /** The folder of that file. */
  folder: string;
}

/** What all parts of one reading share. */
export interface Reading {
  request: OldConfigRequest;
  major: number;
  defaults: JestConfig;
  /** The options that the test script gives. They win over every project's own. */
  flags: JestConfig;
  warnings: string[];
  unknownSelection: string[];
}
