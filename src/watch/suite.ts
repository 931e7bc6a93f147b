// The whole suite as watch mode knows it: the latest result of every test, and what each file depends on.
import { touchedBy, unionOf, type Change, type Dependencies } from '../history/dependencies.js';
import { failuresOf, type PastResult } from '../history/past-results.js';
import type { FileOutcome } from '../protocol.js';
import type { FileState } from '../runner/file-state.js';

/** Keeps the earlier results of the tests that a narrowed run left out. */
function merged(earlier: FileOutcome, later: FileOutcome): FileOutcome {
  const tests = new Map([...earlier.tests, ...later.tests].map((test) => [test.id, test]));
  // A file that does not load has no tests to speak of.
  return later.errors.some(({ kind }) => kind === 'load')
    ? later
    : { ...later, tests: [...tests.values()], counts: earlier.counts };
}

/** A file is known by its `fileKey` here. */
export class Suite {
  readonly outcomes = new Map<string, FileOutcome>();
  readonly dependencies = new Map<string, Dependencies>();
  /** The files whose results, if they have any, may be out of date. */
  readonly stale = new Set<string>();
  files = new Set<string>();

  /** Tells whether a file has come or gone. */
  setFiles(files: string[]): boolean {
    const [before, after] = [this.files, new Set(files)];
    const [added, removed] = [
      files.filter((file) => !before.has(file)),
      [...before].filter((file) => !after.has(file)),
    ];
    for (const file of added) this.stale.add(file);
    for (const file of removed) for (const known of [this.outcomes, this.dependencies, this.stale]) known.delete(file);
    this.files = after;
    return added.length + removed.length > 0;
  }

  /** If `mayBeSave` is true, the changes also affect the files whose dependencies are unknown. */
  affectedBy(changes: Change[], mayBeSave: boolean, running: FileState[]): string[] {
    const isTouched = touchedBy(changes);
    const live = new Map(running.map(({ key, dependencies }) => [key, dependencies]));
    // Any new file may fix a failed load, as when a linked package is built.
    const mayMendLoad = mayBeSave && changes.some(({ kind, path }) => kind === 'added' || path.endsWith('.json'));
    return [...this.files].filter((file) => {
      const known = this.dependencies.get(file);
      if (mayBeSave && (known?.isUnknown ?? !live.has(file))) return true;
      if (mayMendLoad && this.outcomes.get(file)?.errors.some(({ kind }) => kind === 'load')) return true;
      return [known, live.get(file)].some((one) => one && isTouched(one.paths));
    });
  }

  /** With `isNarrowed`, the run left out tests that are part of the suite. */
  record({ key: file, dependencies }: FileState, outcome: FileOutcome, isNarrowed: boolean): void {
    const earlier = isNarrowed && !outcome.isWhole ? this.outcomes.get(file) : undefined;
    this.outcomes.set(file, earlier ? merged(earlier, outcome) : outcome);
    // A failed load stops before it reaches all of its dependencies, so the earlier ones are kept.
    const kept =
      earlier || outcome.errors.some(({ kind }) => kind === 'load') ? this.dependencies.get(file) : undefined;
    const isUnknown = dependencies.isUnknown || (earlier !== undefined && kept?.isUnknown === true);
    this.dependencies.set(file, kept ? { ...unionOf(kept, dependencies), isUnknown } : dependencies);
  }

  loadErrors(): string[] {
    const errors = [...this.outcomes.values()].flatMap((outcome) => outcome.errors);
    return errors.filter(({ kind }) => kind === 'load').map(({ message }) => message);
  }

  failuresOf(file: string): PastResult['failed'] {
    const outcome = this.outcomes.get(file);
    return outcome ? failuresOf(outcome) : [];
  }

  failedFirst(files: string[]): string[] {
    const rank = (file: string): number => Number(this.failuresOf(file).length === 0);
    return files.toSorted((one, other) => rank(one) - rank(other));
  }
}
