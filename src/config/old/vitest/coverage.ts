// Vitest's settings of coverage: which files are measured, and the thresholds.
import { relative, resolve } from 'node:path';
import type { OldSettings } from '../../../protocol.js';
import type { ThresholdGroup, Thresholds } from '../../../report.js';
import { METRICS } from '../../../support/coverage-metrics.js';
import { library } from '../../../support/library.js';
import type { CoverageOptions } from '../../options.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { isOptionsObject, listOf, type Options } from './vite-config.js';

const NOT_GLOBS = new Set<string>([...METRICS, '100', 'perFile', 'autoUpdate']);

const fromRoot = (reading: Reading, top: VitestProject, path: string): string =>
  relative(reading.request.root, resolve(top.root, path)).replaceAll('\\', '/');

const plainOf = (globs: unknown): string[] => listOf(globs as string[]).filter((glob) => !glob.startsWith('!'));

export function coverageOf(reading: Reading, top: VitestProject): CoverageOptions {
  const { enabled, include, exclude, reportsDirectory, all } = top.test.coverage ?? {};
  const globsOf = (globs: unknown): string[] =>
    plainOf(globs).flatMap((written) => {
      const glob = fromRoot(reading, top, written);
      return glob.endsWith('**') ? glob : [glob, `${glob}/**`];
    });
  const negated = listOf(include as string[])
    .filter((glob) => glob.startsWith('!'))
    .map((glob) => glob.slice(1));
  // Before version 4, every file counts unless the config says otherwise.
  const included = include ?? (all && reading.major < 4 ? ['**'] : undefined);
  return {
    enabled: Boolean(enabled),
    include: included === undefined ? undefined : globsOf(included),
    exclude: [...globsOf(exclude), ...globsOf(negated)],
    directory: fromRoot(reading, top, String(reportsDirectory)),
  };
}

function thresholdsOf(written: Options): Thresholds {
  const pairs = METRICS.map((metric) => [metric, written[100] ? 100 : Number(written[metric])] as const);
  return Object.fromEntries(pairs.filter(([, limit]) => limit));
}

function groupsOf(reading: Reading, top: VitestProject): ThresholdGroup[] {
  const all = top.test.coverage?.thresholds;
  if (!isOptionsObject(all)) return [];
  const groupsFor = (written: Options, files?: string): ThresholdGroup[] => {
    // Since version 5, each glob has its own `perFile`, which may hold further thresholds.
    const { perFile } = reading.major < 5 ? all : written;
    const own = { files, thresholds: thresholdsOf(written) };
    return isOptionsObject(perFile)
      ? [own, { files, thresholds: thresholdsOf(perFile), isPerFile: true }]
      : [{ ...own, isPerFile: Boolean(perFile) }];
  };
  const ofGlobs = Object.entries(all).flatMap(([glob, written]) =>
    !NOT_GLOBS.has(glob) && isOptionsObject(written) ? groupsFor(written, fromRoot(reading, top, glob) || '.') : [],
  );
  return [...groupsFor(all), ...ofGlobs].filter(({ thresholds }) => Object.keys(thresholds).length > 0);
}

export function coverageSettingsOf(reading: Reading, top: VitestProject): OldSettings {
  const { enabled, include, exclude } = top.test.coverage ?? {};
  const groups = groupsOf(reading, top);
  // In version 4 alone, a glob may match any part of a file's absolute path.
  const regexesOf = (globs: unknown): string[] =>
    (reading.major === 4 ? plainOf(globs).filter(Boolean) : []).map(
      (glob) => library<typeof import('picomatch')>('picomatch').makeRe(glob, { contains: true, dot: true }).source,
    );
  return {
    checksCoverage: Boolean(enabled) && groups.length > 0,
    thresholds: groups.length > 0 ? { root: reading.request.root, groups } : undefined,
    coveredPatterns: regexesOf(include),
    uncoveredPatterns: regexesOf(exclude),
  };
}
