// Writes the snapshots of a run, after its last test. One writer means that no worker can undo another's work, and
// that no source changes while a worker may still load it.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CommonSettings, RunSettings, SnapshotEvent } from '../protocol.js';
import type { RunError, Warning } from '../report.js';
import { readText, rewriteText } from '../support/files.js';
import { getOrCreate } from '../support/maps.js';
import { isFile, projectPath, realPathIn, statOf } from '../support/paths.js';
import { runError } from '../support/summary.js';
import { messageOf } from '../support/usage-error.js';
import { plural } from '../support/values.js';
import { withInlineSnapshots, type InlineSnapshot } from './inline.js';
import { joinUses } from './shared-file.js';
import { snapshotPathOf } from './snapshot-file.js';
import { removeSnapshotFile, updateSnapshotFile, type FileEnd, type SnapshotUse } from './update-file.js';

/** A test file, with one use for each project that ran it. */
export interface EndedFile {
  uses: SnapshotUse[];
  outcome: FileEnd;
  settings: RunSettings;
  /** Whether a snapshot that no test uses fails the run. */
  refusesObsolete: boolean;
}

export interface Findings {
  errors: RunError[];
  warnings: Warning[];
}

function writeInline(path: string, snapshots: InlineSnapshot[], startedAt: number, root: string): string[] {
  const name = projectPath(root, path);
  if (statOf(path)!.mtimeMs > startedAt + 1)
    return [`${name} changed during the run, so its inline snapshots were not written.`];
  rewriteText(path, withInlineSnapshots(path, readText(path), snapshots));
  return [
    `Wrote ${plural(new Set(snapshots.map(({ line, column }) => `${line}:${column}`)).size, 'inline snapshot')} to ${name}.`,
  ];
}

/** What a retry wants written replaces what the attempt before it wanted. */
function lastForEachPlace(events: SnapshotEvent[]): Iterable<Exclude<SnapshotEvent, { type: 'snapshot' }>> {
  const writes = events.filter((event) => event.type !== 'snapshot');
  const placeOf = (event: (typeof writes)[number]): string =>
    event.type === 'inline-snapshot' ? `${event.path}:${event.line}:${event.column}` : event.path;
  return new Map(writes.map((event) => [placeOf(event), event])).values();
}

/** The `.snap` files in a folder whose test file is gone. */
function orphansIn(folder: string): string[] {
  const names = statOf(folder)?.isDirectory()
    ? readdirSync(folder).filter((name) => /\.[cm]?[jt]sx?\.snap$/.test(name))
    : [];
  return names
    .filter((name) => !isFile(join(folder, '..', name.slice(0, -'.snap'.length))))
    .map((name) => join(folder, name));
}

/** `isWholeSuite`: no file was left out, so that it is the time to look for `.snap` files without a test file. */
export function saveSnapshots(
  ended: EndedFile[],
  { root, update }: CommonSettings,
  startedAt: number,
  isWholeSuite: boolean,
): Findings {
  const findings: Findings = { errors: [], warnings: [] };
  const ownerOf = (path: string, use?: SnapshotUse): { file: string; project?: string } => ({
    file: use?.file ?? projectPath(root, path),
    ...(use?.project !== undefined && { project: use.project }),
  });
  const attempt = (path: string, act: () => string[], use?: SnapshotUse): void => {
    const owner = ownerOf(path, use);
    try {
      for (const message of act()) findings.warnings.push({ kind: 'snapshot', ...owner, message });
    } catch (error) {
      findings.errors.push({
        ...runError('snapshot', `Cannot update ${projectPath(root, path)}: ${messageOf(error)}`),
        ...owner,
      });
    }
  };
  const inline = new Map<string, InlineSnapshot[]>();
  const folders = new Set<string>();
  for (const { uses, outcome, settings, refusesObsolete } of ended) {
    const first = uses[0]!;
    const path = snapshotPathOf(realPathIn(settings, first.file));
    folders.add(dirname(path));
    let state: SnapshotUse | undefined;
    const fail = (message: string): void =>
      void findings.errors.push({ ...runError('snapshot', message), ...ownerOf(path, first) });
    attempt(
      path,
      () =>
        updateSnapshotFile(path, (state = joinUses(uses, root)), outcome, settings, refusesObsolete ? fail : undefined),
      first,
    );
    if (!state) continue;
    for (const event of lastForEachPlace(state.snapshots)) {
      state.written.add(event.path);
      if (event.type === 'inline-snapshot') getOrCreate(inline, event.path, () => []).push(event);
      else
        attempt(
          event.path,
          () => (rewriteText(event.path, event.text), [`Wrote ${projectPath(root, event.path)}.`]),
          first,
        );
    }
  }
  for (const [path, snapshots] of inline) attempt(path, () => writeInline(path, snapshots, startedAt, root));
  for (const path of isWholeSuite ? [...folders].flatMap(orphansIn) : []) {
    attempt(path, () => {
      if (update) removeSnapshotFile(path);
      return [
        `${projectPath(root, path)} is obsolete, as its test file is gone. ${update ? 'It was removed.' : 'Run with -u to remove it.'}`,
      ];
    });
  }
  return findings;
}
