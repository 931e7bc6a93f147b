// Adds the runs up to the answer of `store-run compare`, which is also what --json prints.
import { didRun, differencesOf, type Difference, type Differences } from './differences.js';
import type { ReportedRun } from './old-run.js';
import type { OurRun } from './our-run.js';
import type { Results, RunnerName } from './records.js';

interface Side {
  durationMs: number;
  total: number;
}

export interface Comparison extends Differences {
  version: 1;
  agrees: boolean;
  old: Side & { runner: RunnerName };
  ours: Side;
}

export interface Pair {
  old: ReportedRun;
  ours: OurRun;
}

const NOTHING: Results = { files: [], tests: [], errors: [] };

function sideOf(runs: { durationMs: number; results?: Results }[]): Side {
  return {
    durationMs: Math.round(runs.reduce((sum, { durationMs }) => sum + durationMs, 0)),
    total: runs.reduce((sum, { results }) => sum + (results?.tests.length ?? 0), 0),
  };
}

function ofExitCodes(old: number, ours: number, why = ''): Difference {
  return {
    old: old === 0 ? 'passed' : 'failed',
    ours: ours === 0 ? 'passed' : 'failed',
    oldMessage: `It ended with exit code ${old}.${why}`,
    message: `It ended with exit code ${ours}.`,
  };
}

function differencesIn({ old, ours }: Pair, root: string): Differences {
  const found = differencesOf(old.results, ours.results ?? NOTHING, root);
  if (!ours.results) {
    const message = ours.output.replace(/^store-run: /m, '').trim() || `It ended with exit code ${ours.exitCode}.`;
    found.different.unshift({ old: old.exitCode === 0 ? 'passed' : 'failed', ours: 'not-run', message });
  } else if (found.different.length === 0 && !old.results.hasOwnFailure && !old.exitCode !== !ours.exitCode)
    found.different.push(ofExitCodes(old.exitCode, ours.exitCode));
  return found;
}

/** `exitCode` is that of the whole old command, which may do more than start a runner. */
export function comparisonOf(pairs: Pair[], exitCode: number, root: string): Comparison {
  const all = pairs.map((pair) => differencesIn(pair, root));
  const [missing, extra, different] = (['missing', 'extra', 'different'] as const).map((kind) =>
    all.flatMap((found) => found[kind]).sort((one, other) => (one.file ?? '').localeCompare(other.file ?? '')),
  ) as [Difference[], Difference[], Difference[]];
  if (exitCode !== 0 && pairs.every(({ old, ours }) => old.exitCode === 0 && ours.exitCode === 0))
    different.push(ofExitCodes(exitCode, 0, ' The runner passed, so another part of the command has failed.'));
  const hasRunTests = pairs.some(({ old }) => old.results.tests.some(didRun));
  return {
    version: 1,
    agrees: hasRunTests && missing.length + extra.length + different.length === 0,
    old: { runner: pairs[0]!.old.runner, ...sideOf(pairs.map(({ old }) => old)) },
    ours: sideOf(pairs.map(({ ours }) => ours)),
    missing,
    extra,
    different,
  };
}
