// Matches the results of the two runs. It may call equal runs different, but never the other way round.
import { stripVTControlCharacters } from 'node:util';
import { getOrCreate } from '../support/maps.js';
import { projectPath } from '../support/paths.js';
import type { ErrorRecord, Results, TestRecord, Verdict } from './records.js';

/** A test. Without `name` it is a file's failure outside its tests, and without `file` too it is the whole run. */
export interface Difference {
  file?: string;
  project?: string;
  name?: string;
  /** The verdicts. One is missing if that runner does not have the test. */
  old?: Verdict;
  ours?: Verdict;
  /** The first line of each failure. */
  oldMessage?: string;
  message?: string;
}

export interface Differences {
  missing: Difference[];
  extra: Difference[];
  different: Difference[];
}

export function firstLine(text: string | undefined): string | undefined {
  return stripVTControlCharacters(text ?? '').match(/\S.*/)?.[0];
}

export function didRun({ verdict }: TestRecord): boolean {
  return verdict === 'passed' || verdict === 'failed';
}

function isLeftOut({ verdict }: TestRecord): boolean {
  return verdict === 'skipped' || verdict === 'todo';
}

/** Where a hook fails, some runners fail the tests below it, and some skip them and fail the file. */
function haveSameVerdict(old: TestRecord, ours: TestRecord, hasFailure: (file: string) => boolean): boolean {
  if (old.verdict === 'blocked') return ours.verdict !== 'passed' && hasFailure(ours.file);
  return old.verdict === ours.verdict || (isLeftOut(old) && isLeftOut(ours));
}

/** Gives the pairs of tests. Those with the same name are paired in their order. */
function pairTests(old: Results, ours: Results): (TestRecord | undefined)[][] {
  // The runners may give different names to a project that has none of its own.
  const [oldNames, ourNames] = [old, ours].map(({ tests }) => new Set(tests.map(({ project }) => project)));
  const groups = new Map<string, [TestRecord[], TestRecord[]]>();
  for (const [side, { tests }] of [old, ours].entries()) {
    for (const test of tests) {
      const project = oldNames!.has(test.project) && ourNames!.has(test.project) ? test.project : undefined;
      let key = [project, test.file, test.titles.filter(Boolean).join(' ')].join('\0');
      // store-run adds a number to a title that repeats. A title that is written that way joins the same group.
      const numbered = /^(.*?)(?: ?\(\d+\))+$/s.exec(key)?.[1];
      if (numbered !== undefined && groups.get(numbered)?.[side]!.length) key = numbered;
      getOrCreate(groups, key, (): [TestRecord[], TestRecord[]] => [[], []])[side]!.push(test);
    }
  }
  return [...groups.values()].flatMap((group) => {
    // A runner may not list what it leaves out, which would shift the others.
    const isUneven = group[0].length !== group[1].length;
    const [left, right] = group.map((tests) =>
      isUneven ? tests.toSorted((one, other) => Number(isLeftOut(one)) - Number(isLeftOut(other))) : tests,
    ) as typeof group;
    return Array.from({ length: Math.max(left.length, right.length) }, (_, index) => [left[index], right[index]]);
  });
}

/** The errors that have no counterpart, one for each file. An error of no known file may stand for any one. */
function unmatched(errors: ErrorRecord[], others: ErrorRecord[]): ErrorRecord[] {
  const isSame = (one: ErrorRecord, other: ErrorRecord): boolean =>
    one.file && other.file
      ? one.file === other.file
      : firstLine(one.message) === firstLine(other.message) || one.file === other.file;
  return errors
    .filter((error) => !others.some((other) => isSame(error, other)))
    .filter((error, index, all) => all.findIndex(({ file }) => file === error.file) === index);
}

export function differencesOf(old: Results, ours: Results, root: string): Differences {
  const found: Differences = { missing: [], extra: [], different: [] };
  const placeOf = ({ file, project }: Omit<ErrorRecord, 'message'>): Difference => ({
    file: file ? projectPath(root, file) : undefined,
    project,
  });
  const filesWith = (verdict: Verdict, { tests }: Results): Set<string | undefined> =>
    new Set(tests.filter((test) => test.verdict === verdict).map(({ file }) => file));
  const ourRedFiles = new Set([...filesWith('failed', ours), ...ours.errors.map(({ file }) => file)]);
  const [oldFiles, ourFiles] = [new Set(old.files), new Set(ours.files)];

  for (const [left, right] of pairTests(old, ours)) {
    const test = (left ?? right)!;
    if (left && right && haveSameVerdict(left, right, (file) => ourRedFiles.has(file))) continue;
    // Some runners list the tests that a filter leaves out as skipped, and some do not list them.
    if (!(left && right) && isLeftOut(test) && (left ? ourFiles : oldFiles).has(test.file)) continue;
    found[left && right ? 'different' : left ? 'missing' : 'extra'].push({
      ...placeOf(test),
      name: test.titles.filter(Boolean).join(' › '),
      old: left?.verdict,
      ours: right?.verdict,
      oldMessage: firstLine(left?.message),
      message: firstLine(right?.message),
    });
  }

  const blockedFiles = filesWith('blocked', old);
  for (const error of unmatched(old.errors, ours.errors)) {
    const verdict = !error.file || ourFiles.has(error.file) ? 'passed' : 'not-run';
    found.different.push({ ...placeOf(error), old: 'failed', ours: verdict, oldMessage: firstLine(error.message) });
  }
  const unexplained = ours.errors.filter(({ file, isOfHook }) => !(isOfHook && blockedFiles.has(file)));
  for (const error of unmatched(unexplained, old.errors)) {
    const verdict = !error.file || oldFiles.has(error.file) ? 'passed' : 'not-run';
    found.different.push({ ...placeOf(error), old: verdict, ours: 'failed', message: firstLine(error.message) });
  }
  return found;
}
