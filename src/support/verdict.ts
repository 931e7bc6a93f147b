import type { Outcome } from '../protocol.js';

export interface Verdict {
  status: 'passed' | 'failed' | 'skipped';
  flaky: boolean;
}

/** What a test's attempts add up to, or nothing while it needs another. Each repetition has its own retries. */
export function verdictOf(outcomes: readonly Outcome[], retries: number, repeat: number): Verdict | undefined {
  let passes = 0;
  let failuresInARow = 0;
  for (const outcome of outcomes) {
    if (outcome === 'passed') [passes, failuresInARow] = [passes + 1, 0];
    // To skip a retry does not undo the failure before it.
    else if (outcome === 'skipped' && failuresInARow === 0) return { status: 'skipped', flaky: false };
    else if (outcome !== 'failed' || ++failuresInARow > retries) return { status: 'failed', flaky: false };
  }
  return passes >= repeat ? { status: 'passed', flaky: passes < outcomes.length } : undefined;
}

/** The reason for which a test is skipped beside one with `only`. */
export const HIDDEN_BY_ONLY = 'another test is marked "only"';
