// The options that Jest takes from the top config alone, because they hold for the whole run.
import { resolve, sep } from 'node:path';
import type { OldSettings } from '../../../protocol.js';
import { METRICS } from '../../../support/coverage-metrics.js';
import { projectPath } from '../../../support/paths.js';
import type { CoverageOptions, RunOptions } from '../../options.js';
import { pathFrom } from './root-dir.js';
import type { LoadedConfig, Reading } from './types.js';

/** Nothing if the thresholds are percentages for all files, which is what our own key takes. */
export function thresholdGroupsOf({ request }: Reading, { config }: LoadedConfig): OldSettings['thresholdGroups'] {
  const groups = Object.entries(config.coverageThreshold ?? {});
  if (groups.every(([group, limits]) => group === 'global' && Object.values(limits).every((limit) => limit >= 0)))
    return undefined;
  const pathOf = (group: string): string => resolve(request.root, group) + (/[\\/]$/.test(group) ? sep : '');
  return Object.fromEntries(groups.map(([group, limits]) => [group === 'global' ? group : pathOf(group), limits]));
}

function coverageOf(reading: Reading, top: LoadedConfig): CoverageOptions {
  const { config, rootDir } = top;
  const base = projectPath(reading.request.root, rootDir);
  const globs = [config.collectCoverageFrom ?? []].flat();
  const fromRoot = (glob: string): string => (base && `${base}/`) + glob.replace(/^!?(?:<rootDir>\/|\.\/)?/, '');
  const include = globs.filter((glob) => !glob.startsWith('!')).map(fromRoot);
  const global = (!thresholdGroupsOf(reading, top) && config.coverageThreshold?.global) || {};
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
  };
}
