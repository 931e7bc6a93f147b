// store-run compare: joins the comparison to the signals.
import type { RunOptions } from '../config/options.js';
import { Signals } from './signals.js';

export async function compareCommand(given: RunOptions, words: string[]): Promise<number> {
  const { compareRunners } = await import('../compare/compare.js');
  const signals = new Signals();
  const code = await compareRunners({
    given,
    words,
    onStart(processes) {
      signals.onForcedExit = (): void => processes.kill();
      signals.onInterrupt(() => processes.interrupt());
    },
  });
  return signals.exitCode ?? code;
}
