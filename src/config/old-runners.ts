// For --compat: which runner a project was written for, where its tests are, and what of its config we do not read.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJsonObject } from '../loader/config/json-file.js';
import type { CompatSettings, OldRunner } from '../protocol.js';
import type { Warning } from '../report.js';
import { readText } from '../support/files.js';
import { installedMajor } from '../support/installed.js';
import { foldersUpward, isFile } from '../support/paths.js';
import { DEFAULT_INCLUDE, SCRIPT_ENDINGS } from './patterns.js';

type RunnerName = 'vitest' | 'jest' | 'mocha';

const RUNNERS: RunnerName[] = ['vitest', 'jest', 'mocha'];
const CONFIG_FILES: Record<RunnerName, RegExp> = {
  vitest: /^vite(?:st)?\.(?:config|workspace)\.(?:[cm]?[jt]s|json)$/,
  jest: /^jest\.config\.(?:[cm]?[jt]s|json)$/,
  mocha: /^\.mocharc\./,
};

/** Their keys, and what does the same job here. */
const COUNTERPARTS: [theirs: string[], ours: string][] = [
  [['include', 'testMatch', 'testRegex', 'roots', 'spec', 'recursive'], '"include"'],
  [['exclude', 'testPathIgnorePatterns', 'ignore'], '"exclude"'],
  [['setupFiles', 'setupFilesAfterEnv', 'require', 'file'], '"setup"'],
  [['globalSetup', 'globalTeardown'], '"globalSetup"'],
  [['testTimeout', 'timeout'], '"timeout"'],
  [['retry', 'retries'], '"retries"'],
  [['maxWorkers', 'parallel', 'jobs'], '"workers"'],
  [['reporters', 'reporter'], '"reporter"'],
  [['coverage', 'collectCoverageFrom', 'coverageThreshold'], '"coverage"'],
  [['passWithNoTests'], '"allowEmpty"'],
  [['alias', 'moduleNameMapper', 'modulePaths'], '"paths" in tsconfig.json'],
  [['environment', 'testEnvironment'], '"environment"'],
  [['env', 'define', 'snapshotSerializers'], 'a "setup" module'],
  [
    ['clearMocks', 'resetMocks', 'mockReset', 'restoreMocks', 'unstubEnvs', 'unstubGlobals', 'fakeTimers'],
    'a beforeEach in a "setup" module',
  ],
];
const USUAL_COUNTERPARTS =
  'Test files go in "include", set-up files in "setup" and "globalSetup", and aliases in "paths" of tsconfig.json.';

function manifestIn(folder: string): Record<string, unknown> {
  try {
    return readJsonObject(join(folder, 'package.json'));
  } catch {
    return {};
  }
}

/** Each with its text. A Vite config counts only if it speaks of tests. */
function configsIn(root: string): { runner: RunnerName; name: string; text: string }[] {
  const [names, manifest] = [readdirSync(root).sort(), manifestIn(root)];
  return RUNNERS.flatMap((runner) => [
    ...names
      .filter((name) => CONFIG_FILES[runner].test(name) && isFile(join(root, name)))
      .map((name) => ({ runner, name, text: readText(join(root, name)) })),
    ...(manifest[runner]
      ? [{ runner, name: `the "${runner}" key of package.json`, text: JSON.stringify(manifest[runner]) }]
      : []),
  ]).filter(({ name, text }) => !name.startsWith('vite.') || /\btest\s*:/.test(text));
}

function detectRunner(root: string): RunnerName {
  for (const folder of foldersUpward(root)) {
    const { scripts, dependencies, devDependencies } = manifestIn(folder) as Record<
      string,
      Record<string, string> | undefined
    >;
    const installed = { ...dependencies, ...devDependencies };
    const found =
      RUNNERS.find((runner) => new RegExp(`\\b${runner}\\b`).test(scripts?.test ?? '')) ??
      (folder === root ? configsIn(root)[0]?.runner : undefined) ??
      RUNNERS.find((runner) => runner in installed || `@testdeck/${runner}` in installed);
    if (found) return found;
  }
  return 'jest';
}

function vitestColumn(major: number): OldRunner {
  if (major < 4) return major < 3 ? 'vitest-2' : 'vitest-3';
  // The newest changes what passing tests see, so it is not assumed of a version that is not known.
  return major >= 5 && Number.isFinite(major) ? 'vitest-5' : 'vitest-4';
}

export function compatSettingsOf(root: string): CompatSettings {
  const columns: Record<RunnerName, OldRunner> = {
    jest: installedMajor('jest', root) < 30 ? 'jest-29' : 'jest-30',
    vitest: vitestColumn(installedMajor('vitest', root)),
    mocha: 'mocha',
  };
  const imports = {
    vitest: columns.vitest,
    '@jest/globals': columns.jest,
    mocha: columns.mocha,
    '@testdeck/jest': columns.jest,
    // testdeck's tests take `done` whatever runs them.
    ...Object.fromEntries(['mocha', 'jasmine', 'vitest', 'core'].map((name) => [`@testdeck/${name}`, columns.mocha])),
  };
  return { runner: columns[detectRunner(root)], imports };
}

/** Mocha runs one file at a time, so its suites are free to share ports and folders. */
export function runsFilesInTurn({ runner }: CompatSettings): boolean {
  return runner === 'mocha';
}

/** The "_*" keeps the names that start with "_" in, as the old runners do. */
export function patternsFor({ runner }: CompatSettings): string[] {
  const mocha = runner === 'mocha' ? [`test/*.${SCRIPT_ENDINGS}`] : [];
  return [
    DEFAULT_INCLUDE,
    `**/{*,_*}.{test,spec}.${SCRIPT_ENDINGS}`,
    `**/__tests__/**/*.${SCRIPT_ENDINGS}`,
    ...mocha,
    '!**/dist',
    '!**/__mocks__',
  ];
}

export function unreadConfigs(root: string, project?: string): Warning[] {
  const { scripts } = manifestIn(root) as { scripts?: Record<string, string> };
  const flags = /\bmocha\b([^&|;]*)/.exec(scripts?.test ?? '')?.[1]?.trim();
  const inScript = flags
    ? [{ name: `the arguments of mocha in the "test" script`, text: flags.replace(/--(\w+)/g, '$1:') }]
    : [];
  return [...configsIn(root), ...inScript].map(({ name, text }) => {
    // The keys inside these mean something else.
    const outer = text.replace(
      /\b(coverage|deps|typecheck)(['"]?\s*:)\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}/g,
      '$1$2',
    );
    const has = (key: string): boolean => new RegExp(`\\b${key}['"]?\\s*:(?!\\s*['"]node['"])`).test(outer);
    const pairs = COUNTERPARTS.flatMap(([theirs, ours]) =>
      theirs.some(has) ? [`${theirs.filter(has).join(', ')} → ${ours}`] : [],
    );
    const advice =
      pairs.length > 0 ? `In store-run.config.ts, these correspond: ${pairs.join('; ')}.` : USUAL_COUNTERPARTS;
    return {
      kind: 'config',
      message: `store-run does not read ${name}${project === undefined ? '' : ` in the project "${project}"`}. ${advice}`,
    };
  });
}
