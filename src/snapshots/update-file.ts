// Brings the `.snap` file of one test file up to date.
import { rmSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { FileOutcome, RunSettings, SnapshotEvent } from '../protocol.js';
import type { TestResult } from '../report.js';
import { rewriteText } from '../support/files.js';
import { isFile, projectPath } from '../support/paths.js';
import { plural } from '../support/values.js';
import { formatSnapshotFile, readSnapshotFile } from './snapshot-file.js';

/** What one test file did with its snapshots. */
export interface SnapshotUse {
  file: string;
  project?: string;
  snapshots: SnapshotEvent[];
  /** Each path that is written for the file is added here. */
  written: Set<string>;
  isMarkedFails(id: string): boolean;
}

export type FileEnd = Pick<FileOutcome, 'tests' | 'errors' | 'isWhole'>;

const MAX_NAMED = 5;

/** The starts of the keys that a test may have, in the formats of Vitest and of Jest. */
function titlesOf({ suite, name }: TestResult): string[] {
  const names = new Set([name, name.replace(/ \(\d+\)$/, '')]);
  return [...names].flatMap((one) => [
    [...suite, one].join(' > '),
    [...suite, one].join(' ').replaceAll('\r', '\\r').replaceAll('\n', '\\n'),
  ]);
}

/** A key is obsolete only if the whole file ran, and every test that could have used it ran to its end. */
function obsoleteKeys(
  keys: string[],
  used: Set<string>,
  state: SnapshotUse,
  { tests, errors, isWhole }: FileEnd,
): string[] {
  if (!isWhole || errors.length > 0) return [];
  const unfinished = tests.filter(({ id, status }) => status !== 'passed' || state.isMarkedFails(id)).flatMap(titlesOf);
  const mayBelong = (key: string, title: string): boolean =>
    key.startsWith(title) && /^(?: \d+$| > |: )/.test(key.slice(title.length));
  return keys.filter((key) => !used.has(key) && !unfinished.some((title) => mayBelong(key, title)));
}

export function removeSnapshotFile(path: string): void {
  rmSync(path);
  try {
    rmdirSync(dirname(path));
  } catch {
    // It has other files.
  }
}

/** Gives what the user should know. With `fail`, obsolete snapshots are an error, of which it is told. */
export function updateSnapshotFile(
  path: string,
  state: SnapshotUse,
  outcome: FileEnd,
  { root, update, compat }: RunSettings,
  fail?: (message: string) => void,
): string[] {
  const events = state.snapshots.filter((event) => event.type === 'snapshot');
  const changes = new Map<string, string>();
  // Each attempt names its key first, which takes back what an earlier attempt wanted written.
  for (const { key, text } of events) {
    if (text === undefined) changes.delete(key);
    else changes.set(key, text);
  }
  const name = projectPath(root, path);
  const mayWrite = update || !compat || !isFile(path);
  const file = readSnapshotFile(path, events.find(({ format }) => format)?.format ?? 'vitest');
  const used = new Set(events.map(({ key }) => key));
  const obsolete = obsoleteKeys([...file.entries.keys()], used, state, outcome);

  const notes: string[] = [];
  const count = plural(changes.size, 'snapshot');
  if (changes.size > 0)
    notes.push(mayWrite ? `Wrote ${count} to ${name}.` : `${name} lacks ${count}. Run with -u to add what is missing.`);
  if (obsolete.length > 0) {
    const keys =
      obsolete
        .slice(0, MAX_NAMED)
        .map((key) => `"${key}"`)
        .join(', ') + (obsolete.length > MAX_NAMED ? ', …' : '');
    const what = plural(obsolete.length, 'obsolete snapshot');
    const found = `${name} has ${what}: ${keys}. Run with -u to remove what no test uses.`;
    if (update) notes.push(`Removed ${what} from ${name}: ${keys}.`);
    else if (fail) fail(found);
    else notes.push(found);
  }

  if (!(changes.size > 0 && mayWrite) && !(obsolete.length > 0 && update)) return notes;
  for (const [key, text] of changes) file.entries.set(key, text);
  for (const key of update ? obsolete : []) file.entries.delete(key);
  state.written.add(path).add(dirname(path));
  if (file.entries.size > 0) rewriteText(path, formatSnapshotFile(file));
  else removeSnapshotFile(path);
  return notes;
}
