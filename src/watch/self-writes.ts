// Tells a user's save from a self-write: a file that a test, one of its processes or a reporter wrote.
import type { FileState } from '../runner/file-state.js';
import { checksumOf } from '../support/files.js';
import { foldersUpward, statOf, treeOf } from '../support/paths.js';
import { SCRIPT, hasChangedAgain, type TimedChange } from './file-watcher.js';

/** A removed file has no timestamp, so we only know when its event arrived, which may be this much later. */
const EVENT_DELAY_MS = 150;
/** A file that changes during this many runs in a row is assumed to be written by a process that a test started. */
const LONGEST_STREAK = 4;
/** A module gets a higher limit, because the user may well save it during every run. */
const LONGEST_STREAK_OF_MODULE = 12;
const MAX_CHECKSUMS = 200;
const RUNS_KEPT = 4;

interface RecentRun {
  startedAt: number;
  endedAt: number;
  states(): Pick<FileState, 'written' | 'hasUnseenWork' | 'dependencies'>[];
  /** The checksums of what tests wrote, as they left it. */
  left?: Map<string, number | undefined>;
}

interface SeenChange {
  checksum: number | undefined;
  run: RecentRun;
  /** In how many runs in a row it has changed. */
  streak: number;
  /** It came into being during a run. */
  isNew: boolean;
}

/**
 * - `output`: a reporter wrote it, so it is ignored.
 * - `self-write`: the work of tests, which only affects the files that have not just run.
 * - `unsure`: it may be a save, and affects the files that are known to use it.
 * - `save`: the user saved it, so it also affects the files whose dependencies are unknown.
 */
export type Origin = 'output' | 'self-write' | 'unsure' | 'save';

export class SelfWrites {
  /** The files and folders of reporters. */
  outputs = new Set<string>();
  /** Changes that were dropped on suspicion alone, which the user should know of. */
  readonly suspects = new Set<string>();
  #runs: RecentRun[] = [];
  readonly #seen = new Map<string, SeenChange>();
  readonly #growth = new Map<string, { size: number; times: number }>();
  /** Files that have changed while no test ran. */
  readonly #saved = new Set<string>();
  /** The runs in which files came or went, under whatever names. */
  readonly #churning = new WeakSet<RecentRun>();

  startRun(states: RecentRun['states']): void {
    this.#runs = [{ startedAt: Date.now(), endedAt: Infinity, states }, ...this.#runs].slice(0, RUNS_KEPT);
    for (const [path, { run }] of this.#seen) if (!this.#runs.includes(run)) this.#seen.delete(path);
  }

  endRun(): void {
    const run = this.#runs[0]!;
    const written = run.states().flatMap((state) => [...state.written]);
    run.left = new Map(written.slice(0, MAX_CHECKSUMS).map((path) => [path, checksumOf(path)]));
    run.endedAt = Date.now() + 1;
  }

  #runsAt({ at, path, kind }: TimedChange): RecentRun[] {
    const delay = kind === 'removed' || statOf(path)?.isDirectory() ? EVENT_DELAY_MS : 0;
    // The clock of the file system ticks more coarsely than ours.
    return this.#runs.filter(({ startedAt, endedAt }) => at > startedAt - 10 && at <= endedAt + delay);
  }

  /** Whether this is one more of the files that the processes of tests add or remove in every run. */
  isChurn(change: TimedChange): boolean {
    const runs = this.#runsAt(change);
    if (change.kind === 'edited' || !runs.some((run) => run.states().some((one) => one.hasUnseenWork))) return false;
    for (const run of runs) this.#churning.add(run);
    return this.#runs.filter((run) => this.#churning.has(run)).length >= RUNS_KEPT - 1;
  }

  /** A log grows with every run, and just after it too if our own output goes there. */
  #isLog({ path, at, kind }: TimedChange): boolean {
    if (path.endsWith('.log')) return true;
    const [before, size = 0] = [this.#growth.get(path), statOf(path)?.size];
    this.#growth.delete(path);
    if (kind !== 'edited' || SCRIPT.test(path) || at > (this.#runs[0]?.endedAt ?? 0) + EVENT_DELAY_MS) return false;
    const times = before && size > before.size ? before.times + 1 : 0;
    this.#growth.set(path, { size, times });
    return times > 1;
  }

  originOf(change: TimedChange): Origin {
    const { path, kind, isLink } = change;
    const folders = [...foldersUpward(path)];
    if (folders.some((one) => this.outputs.has(one))) return 'output';
    const isScript = SCRIPT.test(path);
    const isSilent = this.#isLog(change) || (!isLink && statOf(path)?.isDirectory());
    const runs = this.#runsAt(change);
    const [run] = runs;
    // A save just after a run may have a timestamp within the run, so the content is compared with what the tests left.
    const left = kind === 'removed' ? undefined : run?.left?.get(path);
    if (!run || (left !== undefined && left !== checksumOf(path) && !hasChangedAgain(change))) {
      this.#seen.delete(path);
      this.suspects.delete(path);
      if (isScript && kind === 'edited') this.#saved.add(path);
      return isSilent ? 'unsure' : 'save';
    }
    const states = runs.flatMap((one) => one.states());
    if (states.some(({ written }) => written.has(path) || folders.some((one) => written.has(treeOf(one)))))
      return 'self-write';

    const before = this.#seen.get(path);
    const checksum = checksumOf(path);
    const streak = (before?.streak ?? 0) + Number(before?.run !== run);
    const isNew = before?.isNew ?? kind === 'added';
    this.#seen.set(path, { checksum, run, streak, isNew });
    if (checksum !== undefined && before?.checksum === checksum) return 'self-write';
    const hasUnseenWork = states.some((state) => state.hasUnseenWork);
    const isModule = isScript && !isNew && states.some(({ dependencies }) => dependencies.paths.has(path));
    if (hasUnseenWork && !this.#saved.has(path) && streak >= (isModule ? LONGEST_STREAK_OF_MODULE : LONGEST_STREAK)) {
      this.suspects.add(path);
      return 'self-write';
    }
    if (isSilent) return 'unsure';
    if (kind !== 'edited' || isNew) return (isScript || isLink) && !hasUnseenWork ? 'save' : 'unsure';
    return isScript || streak === 1 ? 'save' : 'unsure';
  }
}
