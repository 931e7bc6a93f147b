// Turns one of Vitest's projects into store-run's options and the settings of its workers.
import { resolve } from 'node:path';
import type { OldSettings } from '../../../protocol.js';
import { isFile } from '../../../support/paths.js';
import { isDefinable } from '../../module-settings.js';
import type { RunOptions } from '../../options.js';
import { readEnvFiles } from './env-files.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { globFrom } from './test-files.js';
import { listOf, type OneOrMore, type Options } from './vite-config.js';
import { viteSettingsOf } from './vite-settings.js';

const ENVIRONMENTS = ['node', 'jsdom', 'happy-dom'];
const POOLS = ['forks', 'threads', 'vmForks', 'vmThreads'];
const BEFORE_EACH_TEST = {
  clearMocks: 'clearMocks',
  mockReset: 'resetMocks',
  restoreMocks: 'restoreMocks',
  unstubEnvs: 'unstubEnvs',
  unstubGlobals: 'unstubGlobals',
} as const;

/** Vitest takes a name for a file of the root if there is one, and else for a package. */
function modulesOf({ request }: Reading, root: string, names: OneOrMore<string> | undefined): string[] {
  return listOf(names).map((name) => {
    const path = resolve(root, name);
    const candidates = ['', '.ts', '.js', '.tsx', '.mts', '.mjs'].map((ending) => path + ending);
    if (name.startsWith('.') || path === name) return path;
    for (const candidate of candidates) request.dependOn(candidate);
    return candidates.find(isFile) ?? name;
  });
}

function globalSetupOf(reading: Reading, { root, test }: VitestProject): string[] {
  return modulesOf(reading, root, test.globalSetup);
}

export function poolOptionsOf({ test }: VitestProject): Options {
  return test.poolOptions?.[typeof test.pool === 'string' ? test.pool : 'forks'] ?? {};
}

/** Why the project's tests cannot run here, if they cannot. */
export function refusalOf({ test, place }: VitestProject): string | undefined {
  const { browser, pool = 'forks' } = test;
  if (browser?.enabled) return `${place} turns on browser mode, and store-run runs tests only in Node.`;
  if (!POOLS.includes(pool as string))
    return `${place} has the custom pool "${(pool as Options).name ?? pool}", and store-run runs tests only in its own workers.`;
  return undefined;
}

function variablesOf(reading: Reading, project: VitestProject, top: VitestProject): Record<string, string> {
  const ofFiles = ({ config: { envDir = '.', envPrefix }, mode, root }: VitestProject): Record<string, string> =>
    readEnvFiles(reading.request, mode, envDir !== false && resolve(root, envDir), envPrefix);
  const isProduction = process.env.NODE_ENV === 'production';
  return {
    BASE_URL: '/',
    MODE: project.mode,
    DEV: isProduction ? '' : '1',
    PROD: isProduction ? '1' : '',
    ...ofFiles(top),
    ...ofFiles(project),
  };
}

function envOf(project: VitestProject, top: VitestProject): Record<string, string> {
  const written = Object.entries({ ...top.test.env, ...project.test.env }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(written.map(([name, value]) => [name, String(value)]));
}

function definesOf(reading: Reading, { config, place }: VitestProject): Options {
  const defines: Options = {};
  for (const [key, value] of Object.entries(config.define ?? {})) {
    // Vitest drops these, which are meant for a build.
    if (['import.meta.vitest', 'process.env', 'process', 'global'].includes(key)) continue;
    if (!isDefinable(key))
      reading.warn(`${place} defines "${key}", which is not followed, since it is not a name such as app.DEBUG.`);
    // The answer is JSON, which has no place for some values.
    else defines[key] = typeof value === 'object' ? value : typeof value === 'bigint' ? `${value}n` : String(value);
  }
  return defines;
}

function retriesOf(reading: Reading, { test: { retry }, place }: VitestProject): number | undefined {
  if (typeof retry !== 'object') return retry;
  if (!retry.condition) return retry.count;
  reading.warn(`${place} has "test.retry.condition", which is not followed, so no test is tried again.`);
  return 0;
}

/** To Vitest, an endless limit is none. */
function limitOf(value: unknown): number | undefined {
  if (typeof value !== 'number') return undefined;
  return Number.isFinite(value) && value > 0 ? Math.ceil(value) : 0;
}

export function projectOptionsOf(reading: Reading, project: VitestProject, top: VitestProject): RunOptions {
  const { test, root, config } = project;
  return {
    setup: modulesOf(reading, root, test.setupFiles),
    globalSetup: [...new Set([...globalSetupOf(reading, top), ...globalSetupOf(reading, project)])],
    environment: ENVIRONMENTS.includes(test.environment!) ? (test.environment as RunOptions['environment']) : undefined,
    timeout: limitOf(test.testTimeout),
    retries: retriesOf(reading, project),
    maxConcurrency: test.maxConcurrency as number,
    env: envOf(project, top),
    define: definesOf(reading, project),
    nodeOptions: [
      ...listOf((test.execArgv ?? poolOptionsOf(project).execArgv) as string[]),
      ...(config.resolve?.preserveSymlinks ? ['--preserve-symlinks'] : []),
    ],
  };
}

export function workerSettingsOf(reading: Reading, project: VitestProject, top: VitestProject): OldSettings {
  const { test, root } = project;
  return {
    globals: Boolean(test.globals),
    needTests: (test.passWithNoTests ?? top.test.passWithNoTests) ? [] : ['files', 'suites'],
    beforeEachTest: Object.entries(BEFORE_EACH_TEST).flatMap(([key, action]) => (test[key] ? action : [])),
    fakeTimers: test.fakeTimers as Options,
    hookTimeout: limitOf(test.hookTimeout) ?? 10_000,
    snapshotSerializers: modulesOf(reading, root, test.snapshotSerializers),
    snapshotFormat: test.snapshotFormat as Options | undefined,
    environment: test.environment,
    environmentOptions: test.environmentOptions as Options | undefined,
    environmentByGlob: test.environmentMatchGlobs?.map(([glob, name]) => [
      glob.startsWith('**') ? glob : globFrom(root, glob),
      name,
    ]),
    isConcurrent: test.sequence?.concurrent === true,
    keepsHookOrder: test.sequence?.hooks === 'list' || test.sequence?.hooks === 'parallel',
    requiresAssertions: (test.expect as Options | undefined)?.requireAssertions === true,
    allowsOnly: (test.allowOnly ?? top.test.allowOnly) as boolean | undefined,
    vite: {
      ...viteSettingsOf(reading, project),
      variables: variablesOf(reading, project, top),
      provided: { ...(top.test.provide as Options), ...(test.provide as Options) },
      sharedSetup: project.config === top.config ? [] : globalSetupOf(reading, top),
    },
  };
}
