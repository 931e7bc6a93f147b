// Joins what several projects did with the snapshots of one test file, which they all read from the same place.
import type { SnapshotEvent } from '../protocol.js';
import { projectPath } from '../support/paths.js';
import type { SnapshotUse } from './update-file.js';

function placeOf(event: SnapshotEvent, root: string): string {
  if (event.type === 'snapshot') return `"${event.key}"`;
  const file = projectPath(root, event.path);
  return `at ${event.type === 'inline-snapshot' ? `${file}:${event.line}:${event.column}` : file}`;
}

/** Throws if two projects want different texts in one place, since the next run would then fail in one of them. */
export function joinUses(uses: SnapshotUse[], root: string): SnapshotUse {
  if (uses.length === 1) return uses[0]!;
  const wanted = new Map<string, { text?: string; project?: string }>();
  for (const { snapshots, project } of uses) {
    // What the last attempt wanted counts. No text means that the project keeps what is stored.
    for (const [place, { text }] of new Map(snapshots.map((event) => [placeOf(event, root), event]))) {
      const other = wanted.get(place);
      if (other && other.text !== text) {
        throw new Error(
          `The projects "${other.project}" and "${project}" have different values for the snapshot ${place}. Give each its own, with a hint or a file name that differs.`,
        );
      }
      wanted.set(place, { text, project });
    }
  }
  return {
    file: uses[0]!.file,
    written: uses[0]!.written,
    snapshots: uses.flatMap(({ snapshots }) => snapshots),
    isMarkedFails: (id) => uses.some((use) => use.isMarkedFails(id)),
  };
}
