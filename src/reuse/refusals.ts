// When a result is not to be reused or kept, each with the reason that --explain gives.
import type { Dependencies } from '../history/dependencies.js';
import type { Filter, FileOutcome, RunSettings } from '../protocol.js';
import type { FileState } from '../runner/file-state.js';
import { isUnder, pathHolds } from '../support/paths.js';
import { REASONS } from '../support/replacement.js';
import { HIDDEN_BY_ONLY } from '../support/verdict.js';

/** These options ask for something that only a run can give. */
export function whyAllRun({ repeat, seed, update, profile, isDebugging }: RunSettings): string | undefined {
  const flags = { repeat: repeat > 1, shuffle: seed !== undefined, update, profile, 'inspect-brk': isDebugging };
  const [flag] = Object.entries(flags).find(([, isOn]) => isOn) ?? [];
  return flag && `--${flag} runs every file`;
}

/** The texts of the filters that take the whole file. Gives nothing if it takes a run to tell which tests are meant. */
export function filtersOfWholeFile(key: string, file: string, settings: RunSettings): string[] | undefined {
  const { filters, grep, tags, testFilter, idsByFile } = settings.selection;
  if (grep || tags || testFilter || idsByFile?.[key]) return undefined;
  const own = filters.filter(({ project = settings.project }) => project === settings.project);
  const takesAll = ({ text, path, line, isPartOfPath }: Filter): boolean =>
    isPartOfPath ? pathHolds(file, text) : path !== undefined && line === undefined && isUnder(file, path);
  const mayTakeSome = ({ path, isPartOfPath }: Filter): boolean =>
    !isPartOfPath && (path === undefined || isUnder(file, path));
  if (own.some((filter) => !takesAll(filter) && mayTakeSome(filter))) return undefined;
  const texts = own.filter(takesAll).map(({ text }) => text);
  return filters.length === 0 || texts.length > 0 ? texts : undefined;
}

export function whyNotKept(state: FileState, outcome: FileOutcome, dependencies: Dependencies): string | undefined {
  const { tests, errors, warnings, isWhole, result } = outcome;
  if (errors.length > 0 || state.hasFailure || tests.some(({ status }) => status === 'failed')) return 'it failed';
  if (tests.some(({ flaky }) => flaky)) return 'it was flaky';
  if (!isWhole || tests.some(({ status }) => status === 'not-run')) return 'not all of its tests ran';
  if (tests.some(({ skipReason }) => skipReason === HIDDEN_BY_ONLY)) return 'a test is marked "only"';
  if (warnings.some(({ kind }) => kind === 'leak') || result.workerReplaced?.startsWith(REASONS.leak))
    return REASONS.leak;
  if (state.snapshots.some(({ text }) => text !== undefined)) return 'it had snapshots to write';
  if (dependencies.isUnknown) return dependencies.unknown ?? 'it used what cannot be recorded';
  return undefined;
}
