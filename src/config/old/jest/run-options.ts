// The options that Jest takes from the top config alone, because they hold for the whole run.
import type { RunOptions } from '../../options.js';
import { coverageOf } from './coverage.js';
import type { LoadedConfig, Reading } from './types.js';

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
