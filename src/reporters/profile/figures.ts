// Adds up the profiles of a report's files.
import type { FileProfile, FileResult, FixtureCost, ImportCost, Report } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { getOrCreate } from '../../support/maps.js';
import { plural } from '../../support/values.js';

export type ProfiledFile = FileResult & { profile: FileProfile };

/** One thing in all the files that have it. */
export interface Total<Item> {
  ms: number;
  items: Item[];
  files: Set<ProfiledFile>;
}

interface Replacement {
  reason: string;
  ms: number;
}

export interface Figures {
  files: ProfiledFile[];
  /** The time of all workers together. */
  totalMs: number;
  /** The part of it in which they only waited. */
  idleMs: number;
  workers: number;
  imports: Total<ImportCost>[];
  fixtures: Total<FixtureCost>[];
  replacements: Total<Replacement>[];
}

export function sumOf<Item>(items: Iterable<Item>, read: (item: Item) => number): number {
  return [...items].reduce((sum, item) => sum + read(item), 0);
}

export function largestFirst<Item>(items: Iterable<Item>, read: (item: Item) => number): Item[] {
  return [...items].sort((one, other) => read(other) - read(one));
}

/** The costliest first. */
export function totalsOf<Item extends { ms: number }>(
  files: ProfiledFile[],
  list: (profile: FileProfile, file: ProfiledFile) => Item[],
  keyOf: (item: Item, file: ProfiledFile) => string,
): Total<Item>[] {
  const totals = new Map<string, Total<Item>>();
  for (const file of files) {
    for (const item of list(file.profile, file)) {
      const total = getOrCreate(totals, keyOf(item, file), (): Total<Item> => ({ ms: 0, items: [], files: new Set() }));
      total.ms += item.ms;
      total.items.push(item);
      total.files.add(file);
    }
  }
  return largestFirst(totals.values(), ({ ms }) => ms);
}

export function nameFiles([first, ...others]: FileResult[]): string {
  return fileKey(first!) + (others.length > 0 ? ` and ${plural(others.length, 'other file')}` : '');
}

/** A replacement costs the start-up of the file that comes next in the same lane, if one does. */
function replacementsOf(files: ProfiledFile[]): Total<Replacement>[] {
  const spans = files.flatMap((file) => file.spans.map((span) => ({ ...span, file })));
  const lastInLane = new Map<number, ProfiledFile>();
  const nextStartMs = new Map<ProfiledFile | undefined, number>();
  for (const { worker, file } of spans.sort((one, other) => one.startMs - other.startMs)) {
    nextStartMs.set(lastInLane.get(worker), file.profile.startupMs / file.spans.length);
    lastInLane.set(worker, file);
  }
  const listed = (_profile: FileProfile, file: ProfiledFile): Replacement[] =>
    file.workerReplaced ? [{ reason: file.workerReplaced, ms: nextStartMs.get(file) ?? 0 }] : [];
  return totalsOf(files, listed, ({ reason }) => reason);
}

export function figuresOf(report: Report): Figures {
  const files = report.files.filter((file): file is ProfiledFile => Boolean(file.profile) && !file.isGlobalSetup);
  return {
    files,
    replacements: replacementsOf(files),
    totalMs: sumOf(files, ({ durationMs }) => durationMs),
    idleMs: sumOf(files, ({ profile }) => profile.idleMs ?? 0),
    workers: new Set(files.flatMap(({ spans }) => spans.map(({ worker }) => worker))).size,
    imports: totalsOf(
      files,
      ({ imports }) => imports,
      ({ name }) => name,
    ),
    fixtures: totalsOf(
      files,
      ({ fixtures }) => fixtures,
      ({ label }) => label,
    ),
  };
}

/** The durations of the tests that ran, by `fileKey`. */
export function testDurationsOf({ tests }: Report): Map<string, number[]> {
  const durations = new Map<string, number[]>();
  for (const test of tests)
    if (test.attempts > 0) getOrCreate(durations, fileKey(test), () => []).push(test.durationMs);
  return durations;
}
