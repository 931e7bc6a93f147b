// Tells a user's save from the echo of a run: a file that a test, one of its processes or a reporter wrote.
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { FileState } from '../runner/file-state.js';
import { foldersUpward, statOf, treeOf } from '../support/paths.js';
import type { TimedChange } from './file-watcher.js';

/** A removal leaves no time of its own behind, only that of its event. */
const EVENT_DELAY_MS = 150;
/** After this many runs in a row that a file has changed in, it is taken for the work of a test's process. */
const LONGEST_STREAK = 4;
const LARGEST_READ = 8 * 1024 * 1024;
const RUNS_KEPT = 4;

interface Run {
  startedAt: number;
  endedAt: number;
  states(): FileState[];
}

function checksumOf(path: string): number | undefined {
  try {
    const stats = statOf(path);
    return stats?.isFile() && stats.size <= LARGEST_READ ? crc32(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

export class Echoes {
  /** The files and folders of reporters. */
  outputs = new Set<string>();
  /** Changes that were dropped on suspicion alone, which the user should know of. */
  readonly suspects = new Set<string>();
  #runs: Run[] = [];
  readonly #seen = new Map<string, { checksum: number | undefined; run: Run; streak: number }>();

  startRun(states: Run['states']): void {
    this.#runs = [{ startedAt: Date.now(), endedAt: Infinity, states }, ...this.#runs].slice(0, RUNS_KEPT);
  }

  endRun(): void {
    this.#runs[0]!.endedAt = Date.now() + 1;
  }

  #runsAt({ at, path, kind }: TimedChange): Run[] {
    const delay = kind === 'removed' || statOf(path)?.isDirectory() ? EVENT_DELAY_MS : 0;
    // The clock of the file system ticks more coarsely than ours.
    return this.#runs.filter(({ startedAt, endedAt }) => at > startedAt - 10 && at <= endedAt + delay);
  }

  isDuringRun(change: TimedChange): boolean {
    return this.#runsAt(change).length > 0;
  }

  isEcho(change: TimedChange): boolean {
    const { path } = change;
    const folders = [...foldersUpward(path)];
    if (folders.some((one) => this.outputs.has(one))) return true;
    const runs = this.#runsAt(change);
    const [run] = runs;
    if (!run) {
      this.#seen.delete(path);
      this.suspects.delete(path);
      return false;
    }
    const states = runs.flatMap((one) => one.states());
    if (states.some(({ written }) => written.has(path) || folders.some((one) => written.has(treeOf(one))))) return true;

    const before = this.#seen.get(path);
    const checksum = checksumOf(path);
    const streak =
      before?.run === run ? before.streak : before && this.#runs.includes(before.run) ? before.streak + 1 : 1;
    this.#seen.set(path, { checksum, run, streak });
    if (before && checksum !== undefined && before.checksum === checksum) return true;
    if (streak < LONGEST_STREAK || !states.some(({ hasUnseenWork }) => hasUnseenWork)) return false;
    this.suspects.add(path);
    return true;
  }
}
