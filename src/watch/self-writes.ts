// Tells a user's save from a self-write: a file that a test, one of its processes or a reporter wrote.
import type { FileState } from '../runner/file-state.js';
import { checksumOf } from '../support/files.js';
import { foldersUpward, statOf, treeOf } from '../support/paths.js';
import { SCRIPT, isOvertaken, type TimedChange } from './file-watcher.js';

/** A removal leaves no time of its own behind, only that of its event. */
const EVENT_DELAY_MS = 150;
/** After this many runs in a row that a file has changed in, it is taken for the work of a test's process. */
const LONGEST_STREAK = 4;
/** A module is far more likely to be the user's, who may well save it in every run. */
const LONGEST_STREAK_OF_MODULE = 12;
const MOST_CHECKSUMS = 200;
const RUNS_KEPT = 4;

interface PastRun {
  startedAt: number;
  endedAt: number;
  states(): FileState[];
  /** The checksums of what tests wrote, as they left it. */
  left?: Map<string, number | undefined>;
}

interface Sighting {
  checksum: number | undefined;
  run: PastRun;
  /** In how many runs in a row it has changed. */
  streak: number;
  /** It came into being during a run. */
  isNew: boolean;
}

/**
 * - `output`: a reporter's, which is of no interest.
 * - `self-write`: the work of tests, which only bears on the files that have not just run.
 * - `unsure`: it bears on the files that are known to use it.
 * - `save`: it bears on those too that may use anything.
 */
export type Origin = 'output' | 'self-write' | 'unsure' | 'save';

export class SelfWrites {
  /** The files and folders of reporters. */
  outputs = new Set<string>();
  /** Changes that were dropped on suspicion alone, which the user should know of. */
  readonly suspects = new Set<string>();
  #runs: PastRun[] = [];
  readonly #seen = new Map<string, Sighting>();
  readonly #growth = new Map<string, { size: number; times: number }>();
  /** Files that have changed while no test ran. */
  readonly #saved = new Set<string>();
  /** The runs in which files came or went, under whatever names. */
  readonly #churning = new WeakSet<PastRun>();

  startRun(states: PastRun['states']): void {
    this.#runs = [{ startedAt: Date.now(), endedAt: Infinity, states }, ...this.#runs].slice(0, RUNS_KEPT);
    for (const [path, { run }] of this.#seen) if (!this.#runs.includes(run)) this.#seen.delete(path);
  }

  endRun(): void {
    const run = this.#runs[0]!;
    const written = run.states().flatMap((state) => [...state.written]);
    run.left = new Map(written.slice(0, MOST_CHECKSUMS).map((path) => [path, checksumOf(path)]));
    run.endedAt = Date.now() + 1;
  }

  #runsAt({ at, path, kind }: TimedChange): PastRun[] {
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
    // A save that comes at once may bear a time within the run.
    const left = kind === 'removed' ? undefined : run?.left?.get(path);
    if (!run || (left !== undefined && left !== checksumOf(path) && !isOvertaken(change))) {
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
