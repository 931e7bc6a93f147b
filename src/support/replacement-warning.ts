// The one warning of a run that spent time on replacing workers.
import type { FileResult, Warning } from '../report.js';
import { fileKey } from './file-key.js';
import { getOrCreate } from './maps.js';
import { REASONS, packageIn } from './replacement.js';
import { plural } from './values.js';

/** A few new workers in a large run are not worth the reader's time. */
const MIN_COUNT = 3;
const MIN_SHARE = 0.05;
const MAX_REASONS = 3;
/** These are reported as failures. */
export const FAILURES = [REASONS.crash, REASONS.hang, REASONS.abandoned];

export function cureFor(reason: string): string {
  const name = packageIn(reason);
  if (reason.startsWith(REASONS.leak)) return 'Close what the tests open, in a hook or with cleanup().';
  if (!name && reason.endsWith(' for good'))
    return 'Do not freeze or seal it, and pass configurable: true where Object.defineProperty() changes it.';
  return name
    ? `If the package does that as it loads, and test files may share its state, add shared: ['${name}'] to the config.`
    : 'Do that in fewer files, or once for each worker in a module that the config lists in "shared".';
}

/** Counts only the files after which a new worker had work to do. */
function costlyAmong(files: FileResult[]): FileResult[] {
  const lastStarts = new Map<number, number>();
  for (const { spans } of files)
    for (const { worker, startMs } of spans) lastStarts.set(worker, Math.max(startMs, lastStarts.get(worker) ?? 0));
  return files.filter(({ spans }) => spans.some(({ worker, startMs }) => startMs < lastStarts.get(worker)!));
}

export function replacementWarnings(files: FileResult[]): Warning[] {
  const counts = ({ workerReplaced }: FileResult): boolean => !!workerReplaced && !FAILURES.includes(workerReplaced);
  const replaced = files.filter(counts);
  if (replaced.length < MIN_COUNT) return [];
  if (costlyAmong(files).filter(counts).length < Math.max(MIN_COUNT, files.length * MIN_SHARE)) return [];
  const byReason = new Map<string, string[]>();
  for (const file of replaced.toSorted((one, other) => (fileKey(one) < fileKey(other) ? -1 : 1)))
    getOrCreate(byReason, file.workerReplaced!, () => []).push(fileKey(file));
  const groups = [...byReason].sort(([, one], [, other]) => other.length - one.length);
  const lines = groups.slice(0, MAX_REASONS).flatMap(([reason, [first, ...others]]) => {
    const more = others.length > 0 ? ` and ${plural(others.length, 'other file')}` : '';
    return [`  ${first}${more}: ${reason}.`, `    ${cureFor(reason)}`];
  });
  if (groups.length > MAX_REASONS) lines.push('  The JSON report has the other reasons, in "workerReplaced".');
  const heading = `The worker had to be replaced after ${replaced.length} of ${files.length} files, which slows the run down.`;
  return [{ kind: 'isolation', message: [heading, ...lines].join('\n') }];
}
