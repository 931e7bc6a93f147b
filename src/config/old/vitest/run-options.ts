// Turns the options that hold for a whole run of Vitest into store-run's.
import { availableParallelism } from 'node:os';
import { relative, resolve } from 'node:path';
import { METRICS } from '../../../support/coverage-metrics.js';
import type { CoverageOptions, RunOptions } from '../../options.js';
import { poolOptionsOf } from './project-options.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { isOptionsObject, listOf, type Options } from './vite-config.js';

function workersOf(project: VitestProject): number | undefined {
  const { singleFork, singleThread, maxForks, maxThreads } = poolOptionsOf(project);
  if (project.test.fileParallelism === false || singleFork || singleThread) return 1;
  const limit = String(maxForks ?? maxThreads ?? project.test.maxWorkers);
  const count = limit.endsWith('%') ? (parseFloat(limit) / 100) * availableParallelism() : Number(limit);
  return count > 0 && Number.isFinite(count) ? Math.max(1, Math.round(count)) : undefined;
}

function thresholdsOf(
  reading: Reading,
  { place }: VitestProject,
  written: Options,
  isOn: boolean,
): CoverageOptions['thresholds'] {
  const thresholds: Record<string, number> = written[100]
    ? Object.fromEntries(METRICS.map((metric) => [metric, 100]))
    : {};
  for (const [key, value] of Object.entries(written)) {
    if (key === '100' || key === 'autoUpdate' || !value) continue;
    if ((METRICS as readonly string[]).includes(key) && Number(value) > 0) thresholds[key] ??= Number(value);
    else if (isOn)
      reading.warn(
        `${place} has the coverage threshold "${key}", which is not checked. Only percentages for the whole run are.`,
      );
  }
  return thresholds;
}

function coverageOf(reading: Reading, top: VitestProject): CoverageOptions {
  const { enabled, include, exclude, reportsDirectory, thresholds, all } = top.test.coverage ?? {};
  const fromRoot = (path: string): string =>
    relative(reading.request.root, resolve(top.root, path)).replaceAll('\\', '/');
  const globsOf = (globs: unknown): string[] =>
    listOf(globs as string[]).flatMap((written) => {
      if (written.startsWith('!')) return [];
      const glob = fromRoot(written);
      return glob.endsWith('**') ? glob : [glob, `${glob}/**`];
    });
  const negated = listOf(include as string[])
    .filter((glob) => glob.startsWith('!'))
    .map((glob) => glob.slice(1));
  // Before version 4, every file counts unless the config says otherwise.
  const included = include ?? (all && reading.major < 4 ? ['**'] : undefined);
  if (enabled && isOptionsObject(thresholds))
    reading.warn(`${top.place} has coverage thresholds, which store-run checks only with --coverage.`);
  return {
    enabled: Boolean(enabled),
    include: included === undefined ? undefined : globsOf(included),
    exclude: [...globsOf(exclude), ...globsOf(negated)],
    directory: fromRoot(String(reportsDirectory)),
    thresholds: isOptionsObject(thresholds) ? thresholdsOf(reading, top, thresholds, Boolean(enabled)) : undefined,
  };
}

export function runOptionsOf(reading: Reading, top: VitestProject, projects: VitestProject[]): RunOptions {
  const { passWithNoTests, bail, update, testNamePattern, sequence: { shuffle, seed } = {} } = top.test;
  // All projects share the workers, so the lowest limit holds.
  const limits = [top, ...projects].flatMap((project) => workersOf(project) ?? []);
  const shuffles = isOptionsObject(shuffle) ? Boolean(shuffle.tests) : shuffle === true;
  return {
    workers: limits.length > 0 ? Math.min(...limits) : undefined,
    allowEmpty: passWithNoTests ? true : undefined,
    bail: bail === 1 || bail === true ? true : undefined,
    update: update === true || update === 'all' ? true : undefined,
    grep: testNamePattern instanceof RegExp ? testNamePattern.source : (testNamePattern as string | undefined),
    shuffle: shuffles || undefined,
    seed: shuffles && Number.isSafeInteger(seed) ? Math.abs(seed as number) : undefined,
    coverage: coverageOf(reading, top),
  };
}
