// How long each file took when it last ran, and which of its tests have yet to pass.
import type { FileOutcome, RunSettings } from '../protocol.js';
import { fileKey } from '../support/file-key.js';
import { historyFolderOf, readHistory, writeHistory } from './history-file.js';

export interface PastResult {
  durationMs: number;
  /** The ids of tests that failed or did not get to run, or `all` if the file has to run as a whole. */
  failed: string[] | 'all';
  /** When it last failed or was flaky, unless it has had a whole, clean pass since. */
  failedAt?: number;
}

const FILE_NAME = 'results';
/** Files that take longer than this run first. The order of quicker files hardly changes the time of a run. */
const SLOW_MS = 200;

/** By `fileKey`. */
export function readPastResults(settings: RunSettings): Map<string, PastResult> {
  return new Map(readHistory<[string, PastResult][]>(historyFolderOf(settings), FILE_NAME));
}

export function failuresOf({ tests, errors }: FileOutcome): PastResult['failed'] {
  if (errors.length > 0) return 'all';
  return tests.filter(({ status }) => status === 'failed' || status === 'not-run').map(({ id }) => id);
}

function updated(past: PastResult | undefined, outcome: FileOutcome): PastResult {
  const failed = failuresOf(outcome);
  if (outcome.isWhole) return { durationMs: outcome.result.durationMs, failed };
  const { durationMs = 0, failed: before = 'all' } = past ?? {};
  if (failed === 'all' || before === 'all') return { durationMs, failed: 'all' };
  const passed = new Set(outcome.tests.filter(({ status }) => status === 'passed').map(({ id }) => id));
  return { durationMs, failed: [...new Set([...before.filter((id) => !passed.has(id)), ...failed])] };
}

function failedAtOf(past: PastResult | undefined, { tests, errors, isWhole }: FileOutcome): number | undefined {
  if (errors.length > 0 || tests.some(({ status, flaky }) => status === 'failed' || flaky)) return Date.now();
  return isWhole && tests.every(({ status }) => status !== 'not-run') ? undefined : past?.failedAt;
}

export function recordResults(settings: RunSettings, outcomes: Map<string, FileOutcome>): void {
  const past = readPastResults(settings);
  const results = settings.testFiles.flatMap((file) => {
    const key = fileKey({ project: settings.project, file });
    const outcome = outcomes.get(key);
    const before = past.get(key);
    const result = outcome ? { ...updated(before, outcome), failedAt: failedAtOf(before, outcome) } : before;
    return result ? [[key, result]] : [];
  });
  writeHistory(historyFolderOf(settings), FILE_NAME, results);
}

/** The files that were slow when they last ran, the slowest first. */
export function slowAmong(files: string[], past: Map<string, PastResult>): Set<string> {
  const durationOf = (file: string): number => past.get(file)?.durationMs ?? 0;
  return new Set(
    files.filter((file) => durationOf(file) > SLOW_MS).sort((one, other) => durationOf(other) - durationOf(one)),
  );
}
