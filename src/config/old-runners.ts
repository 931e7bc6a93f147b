// For --compat: which runner a project was written for, where its tests are, and what of its config we do not read.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJsonObject } from '../loader/config/json-file.js';
import type { RunSettings, Style } from '../protocol.js';
import type { Warning } from '../report.js';
import { readText } from '../support/files.js';
import { installedMajor } from '../support/installed.js';
import { foldersUpward, isFile } from '../support/paths.js';
import { DEFAULT_INCLUDE, SCRIPT_ENDINGS } from './patterns.js';

const STYLES: Style[] = ['vitest', 'jest', 'mocha'];
const CONFIG_FILES: Record<Style, RegExp> = {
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
function configsIn(root: string): { style: Style; name: string; text: string }[] {
  const [names, manifest] = [readdirSync(root).sort(), manifestIn(root)];
  return STYLES.flatMap((style) => [
    ...names
      .filter((name) => CONFIG_FILES[style].test(name) && isFile(join(root, name)))
      .map((name) => ({ style, name, text: readText(join(root, name)) })),
    ...(manifest[style]
      ? [{ style, name: `the "${style}" key of package.json`, text: JSON.stringify(manifest[style]) }]
      : []),
  ]).filter(({ name, text }) => !name.startsWith('vite.') || /\btest\s*:/.test(text));
}

function styleOf(root: string): Style {
  for (const folder of foldersUpward(root)) {
    const { scripts, dependencies, devDependencies } = manifestIn(folder) as Record<
      string,
      Record<string, string> | undefined
    >;
    const installed = { ...dependencies, ...devDependencies };
    const found =
      STYLES.find((style) => new RegExp(`\\b${style}\\b`).test(scripts?.test ?? '')) ??
      (folder === root ? configsIn(root)[0]?.style : undefined) ??
      STYLES.find((style) => style in installed || `@testdeck/${style}` in installed);
    if (found) return found;
  }
  return 'jest';
}

export function oldRunnerOf(root: string): NonNullable<RunSettings['compat']> {
  return { style: styleOf(root), isOldVitest: installedMajor('vitest', root) < 3 };
}

/** The "_*" keeps the names that start with "_" in, as the old runners do. */
export function patternsFor(style: Style): string[] {
  const mocha = style === 'mocha' ? [`test/*.${SCRIPT_ENDINGS}`] : [];
  return [
    DEFAULT_INCLUDE,
    `**/{*,_*}.{test,spec}.${SCRIPT_ENDINGS}`,
    `**/__tests__/**/*.${SCRIPT_ENDINGS}`,
    ...mocha,
    '!**/dist',
    '!**/__mocks__',
  ];
}

export function unreadConfigs(root: string): Warning[] {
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
    return { kind: 'config', message: `store-run does not read ${name}. ${advice}` };
  });
}
