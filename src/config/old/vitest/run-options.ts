// Turns the options that hold for a whole run of Vitest into store-run's.
import { availableParallelism } from 'node:os';
import type { RunOptions } from '../../options.js';
import { coverageOf } from './coverage.js';
import { poolOptionsOf } from './project-options.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { isOptionsObject } from './vite-config.js';

function workersOf(project: VitestProject): number | undefined {
  const { singleFork, singleThread, maxForks, maxThreads } = poolOptionsOf(project);
  if (project.test.fileParallelism === false || singleFork || singleThread) return 1;
  const limit = String(maxForks ?? maxThreads ?? project.test.maxWorkers);
  const count = limit.endsWith('%') ? (parseFloat(limit) / 100) * availableParallelism() : Number(limit);
  return count > 0 && Number.isFinite(count) ? Math.max(1, Math.round(count)) : undefined;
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
