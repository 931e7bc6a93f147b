// The options that Jest takes from the top config alone, because they hold for the whole run.
import { METRICS } from '../../../support/coverage-metrics.js';
import { projectPath } from '../../../support/paths.js';
import type { CoverageOptions, RunOptions } from '../../options.js';
import { pathFrom } from './root-dir.js';
import type { LoadedConfig, Reading } from './types.js';

function coverageOf({ request }: Reading, { config, rootDir }: LoadedConfig): CoverageOptions {
  const base = projectPath(request.root, rootDir);
  const globs = [config.collectCoverageFrom ?? []].flat();
  const fromRoot = (glob: string): string => (base && `${base}/`) + glob.replace(/^!?(?:<rootDir>\/|\.\/)?/, '');
  const include = globs.filter((glob) => !glob.startsWith('!')).map(fromRoot);
  const { global = {} } = config.coverageThreshold ?? {};
  return {
    enabled: Boolean(config.collectCoverage),
    ...(include.length > 0 && { include }),
    exclude: globs.filter((glob) => glob.startsWith('!')).map(fromRoot),
    directory: pathFrom(rootDir, config.coverageDirectory ?? 'coverage'),
    thresholds: Object.fromEntries(METRICS.filter((metric) => global[metric]! > 0).map((one) => [one, global[one]])),
  };
}

/** A share of the cores only spares the machine. A number may be there because the files cannot run at once. */
function workersOf({ runInBand, maxWorkers, detectOpenHandles }: LoadedConfig['config']): number | undefined {
  if (runInBand || detectOpenHandles) return 1;
  return Number(maxWorkers) >= 1 ? Math.floor(Number(maxWorkers)) : undefined;
}

export function runOptionsOf(reading: Reading, top: LoadedConfig): RunOptions {
  const { config } = top;
  return {
    coverage: coverageOf(reading, top),
    workers: workersOf(config),
    allowEmpty: config.passWithNoTests ? true : undefined,
    shuffle: config.randomize ? true : undefined,
    grep: config.testNamePattern || undefined,
  };
}
