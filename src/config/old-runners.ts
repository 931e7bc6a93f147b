// For --compat: which runner a project was written for, and in which version.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJsonObject } from '../loader/config/json-file.js';
import type { CompatSettings, OldRunner } from '../protocol.js';
import { readText } from '../support/files.js';
import { installedMajor } from '../support/installed.js';
import { foldersUpward, isFile } from '../support/paths.js';
import { DEFAULT_INCLUDE, SCRIPT_ENDINGS } from './patterns.js';

export type RunnerName = 'vitest' | 'jest' | 'mocha';

const RUNNERS: RunnerName[] = ['vitest', 'jest', 'mocha'];
const CONFIG_FILES: Record<RunnerName, RegExp> = {
  vitest: /^vite(?:st)?\.(?:config|workspace)\.(?:[cm]?[jt]s|json)$/,
  jest: /^jest\.config\.(?:[cm]?[jt]s|json)$/,
  mocha: /^\.mocharc\./,
};

const COMPANIONS: Record<RunnerName, string[]> = {
  vitest: ['@vitest/coverage-v8', '@vitest/coverage-istanbul', '@vitest/ui'],
  jest: ['jest-cli', '@jest/globals', 'jest-environment-jsdom', 'babel-jest', '@types/jest'],
  mocha: [],
};

export function manifestIn(folder: string): Record<string, unknown> {
  try {
    return readJsonObject(join(folder, 'package.json'));
  } catch {
    return {};
  }
}

/** Each with its text. A Vite config counts only if it speaks of tests. */
export function configsIn(root: string): { runner: RunnerName; name: string; text: string }[] {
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

export function detectRunner(root: string): RunnerName {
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
  if (Number.isNaN(major)) return 'vitest';
  if (major < 4) return major < 3 ? 'vitest-2' : 'vitest-3';
  return major < 5 ? 'vitest-4' : 'vitest-5';
}

/** The major version that is installed, or else the one that a package.json asks for. NaN if neither tells. */
export function majorOf(runner: RunnerName, root: string): number {
  const installed = installedMajor(runner, root);
  if (!Number.isNaN(installed)) return installed;
  for (const folder of foldersUpward(root)) {
    const { dependencies, devDependencies } = manifestIn(folder) as Record<string, Record<string, string> | undefined>;
    const ranges = { ...dependencies, ...devDependencies };
    // These packages are released in step with the runner, and often outlast it.
    for (const name of [runner, ...COMPANIONS[runner]]) {
      const major = /^[\^~>=v ]*(\d+)/.exec(ranges[name] ?? '')?.[1];
      if (major) return Number(major);
    }
  }
  return NaN;
}

export function compatSettingsOf(root: string, runner: RunnerName = detectRunner(root)): CompatSettings {
  const columns: Record<RunnerName, OldRunner> = {
    jest: majorOf('jest', root) < 30 ? 'jest-29' : 'jest-30',
    vitest: vitestColumn(majorOf('vitest', root)),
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
  return { runner: columns[runner], imports };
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
