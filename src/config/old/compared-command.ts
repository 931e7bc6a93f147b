// How `store-run compare` tells the run that it starts what the old runner was given.

export const COMPARED_VARIABLE = 'STORE_RUN_COMPARED';

/** It takes the place of the test script. The variables are in the environment already. */
export interface ComparedCommand {
  runner: 'jest' | 'vitest' | 'mocha';
  args: string[];
  nodeFlags: string[];
}

let comparison: { command?: ComparedCommand } | undefined;

/** Gives nothing unless `store-run compare` has started this run. */
export function currentComparison(): typeof comparison {
  const text = process.env[COMPARED_VARIABLE];
  // A run that one of the tests starts is no part of the comparison.
  delete process.env[COMPARED_VARIABLE];
  if (text) comparison = JSON.parse(text) as typeof comparison;
  return comparison;
}
