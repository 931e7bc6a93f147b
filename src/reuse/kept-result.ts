// A file's result in the form in which it is kept, and the way back to one for a report.
import type { FileOutcome, ReusedFile, ScriptCounts, SnapshotEvent } from '../protocol.js';
import type { FileState } from '../runner/file-state.js';
import { inProject } from '../runner/build-report.js';
import { getOrCreate } from '../support/maps.js';
import type { KeptRecord } from './pack.js';
import type { PathNames } from './path-names.js';

interface KeptResult extends Pick<FileOutcome, 'result' | 'tests' | 'warnings'> {
  snapshots: SnapshotEvent[];
  markedFails: string[];
}

/** `path` is from the root. `isShared`: a global set-up or a shared fixture ran it, once for many files. */
export interface KeptCounts extends ScriptCounts {
  isShared?: boolean;
}

export function encodeResult(state: FileState, { result, tests }: FileOutcome): Buffer {
  const { file, durationMs, importMs, stdout, stderr } = result;
  const kept: KeptResult = {
    result: { file, durationMs, importMs, stdout, stderr, spans: [] },
    tests,
    // The outcome also has the warnings of obsolete snapshots, which every run works out anew.
    warnings: state.warnings,
    snapshots: state.snapshots,
    markedFails: tests.filter(({ id }) => state.isMarkedFails(id)).map(({ id }) => id),
  };
  return Buffer.from(JSON.stringify(kept));
}

/** Many files have the same counts of a module, and share one object for them. */
export class CountsCodec {
  readonly #names: PathNames;
  readonly #texts = new Map<ScriptCounts, string>();
  readonly #counts = new Map<string, KeptCounts>();

  constructor(names: PathNames) {
    this.#names = names;
  }

  encode(counts: KeptCounts): string {
    return getOrCreate(this.#texts, counts, () =>
      JSON.stringify({ ...counts, path: this.#names.namesOf(counts.path)[0] }),
    );
  }

  decode(text: string): KeptCounts {
    return getOrCreate(this.#counts, text, () => {
      const counts = JSON.parse(text) as KeptCounts;
      return { ...counts, path: this.#names.pathOf(counts.path) };
    });
  }
}

export function reusedFileOf(record: KeptRecord, project: string | undefined, counts: KeptCounts[]): ReusedFile {
  const { result, tests, warnings, snapshots, markedFails } = JSON.parse(record.result.toString()) as KeptResult;
  for (const test of tests) test.reused = true;
  const own = counts.filter(({ isShared }) => !isShared);
  return {
    key: record.key,
    outcome: inProject({ result, tests, warnings, errors: [], isWhole: true, counts: own }, project),
    sharedCounts: counts.filter(({ isShared }) => isShared),
    snapshots,
    markedFails,
    matchedFilters: [],
  };
}
