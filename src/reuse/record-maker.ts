// Makes the records of the files that have run. An input counts with the content that the run has seen, so a file
// whose input may have changed meanwhile gets no result.
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import type { Dependencies } from '../history/dependencies.js';
import type { FileOutcome, RunSettings } from '../protocol.js';
import type { FileState } from '../runner/file-state.js';
import type { Run } from '../runner/run.js';
import { snapshotPathOf } from '../snapshots/snapshot-file.js';
import { getOrCreate } from '../support/maps.js';
import { folderBehind, foldersUpward, realPathIn, statOf, treeOf } from '../support/paths.js';
import { FOLDER, MISSING, type FileDigests } from './file-digests.js';
import { digestOfVariable, inputOf, type Input } from './inputs.js';
import { encodeResult } from './kept-result.js';
import type { KeptRecord } from './pack.js';
import type { ReuseTools } from './record-finder.js';
import { whyNotKept } from './refusals.js';

/** What is known of a path after the run, for all files that used it. */
interface PathFacts {
  file: Input[];
  module: Input[];
  name: string;
  doubt?: 'unreadable' | 'changed' | 'written';
}

function isAmong(path: string, written: Set<string>): boolean {
  if (written.size === 0) return false;
  return [...foldersUpward(path)].some((one) => written.has(one) || written.has(treeOf(one)));
}

export class RecordMaker {
  readonly #tools: ReuseTools;
  readonly #after: FileDigests;
  readonly #run: Run;
  /** When the config was read, which is before any other file. */
  readonly #readAt: number;
  readonly #written: Set<string>;
  readonly #writtenFolders: Set<string>;
  /** What global set-ups and shared fixtures have made. */
  readonly #madeForAll: Set<string>;
  readonly #facts = new Map<string, PathFacts>();
  readonly #folderChanges = new Map<string, boolean>();
  readonly #variables = new Map<string, Input>();

  constructor(tools: ReuseTools, after: FileDigests, run: Run, readAt: number) {
    this.#tools = tools;
    this.#after = after;
    this.#run = run;
    this.#readAt = readAt;
    this.#written = new Set([...run.states, ...run.setupStates].flatMap(({ written }) => [...written]));
    this.#writtenFolders = new Set([...this.#written].flatMap((path) => [...foldersUpward(dirname(path))]));
    this.#madeForAll = new Set(run.setupStates.flatMap(({ made }) => [...made]));
  }

  /** Whether something other than the run may have removed a file from the folder. */
  #mayHaveLostFile(folder: string, root: string): boolean {
    return getOrCreate(this.#folderChanges, folder, () => {
      const stats = statOf(folder);
      if (!stats) return dirname(folder) !== folder && this.#mayHaveLostFile(dirname(folder), root);
      // Such folders change all the time.
      const isBusy = folder === tmpdir() || (folder !== root && root.startsWith(join(folder, sep)));
      return stats.ctimeMs > this.#run.startDate.getTime() + 1 && !isBusy && !this.#writtenFolders.has(folder);
    });
  }

  #factsOf(path: string, root: string): PathFacts {
    return getOrCreate(this.#facts, path, () => {
      const { names, before } = this.#tools;
      const all = names.namesOf(path);
      const name = all[0]!;
      const { digest, changedAt } = this.#after.of(name);
      const inputs = (kind: 'file' | 'module'): Input[] => all.map((one) => inputOf(kind, one, digest ?? ''));
      const facts: PathFacts = { file: inputs('file'), module: inputs('module'), name };
      if (digest === undefined) return { ...facts, doubt: 'unreadable' };
      const earlier = before.peek(name);
      const isWritten = isAmong(path, this.#written) || this.#writtenFolders.has(folderBehind(path)!);
      if (isWritten && earlier?.digest !== digest) return { ...facts, doubt: 'written' };
      if (isWritten) return facts;
      // The cache's own folders are made after the config has been read.
      const since = digest === FOLDER || name.endsWith('*') ? this.#run.startDate.getTime() : this.#readAt;
      const hasChanged = earlier
        ? earlier.digest !== digest || earlier.changedAt !== changedAt
        : changedAt > since + 1 || (digest === MISSING && this.#mayHaveLostFile(dirname(path), root));
      return hasChanged ? { ...facts, doubt: 'changed' } : facts;
    });
  }

  /** A file that the test made, read and removed again leaves things as they were. */
  #whyDoubted(path: string, { name, doubt }: PathFacts, { made, written }: FileState): string | undefined {
    if (doubt === 'unreadable') return `the content of ${name} cannot be recorded`;
    const isTemporary =
      doubt === 'written' &&
      this.#after.of(name).digest === MISSING &&
      ((written.has(path) ? made.has(path) : isAmong(path, made)) || isAmong(path, this.#madeForAll));
    return isTemporary ? undefined : `${name} changed during the run`;
  }

  #countsOf({ counts }: FileOutcome, { paths }: Dependencies): string[] {
    const shared = new Set(this.#run.setupCounts);
    const used = [...shared].filter(({ path }) => paths.has(path)).map((one) => ({ ...one, isShared: true }));
    return [...counts.filter((one) => !shared.has(one)), ...used].map((one) => this.#tools.codec.encode(one));
  }

  recordOf(state: FileState, outcome: FileOutcome, settings: RunSettings, settingsHash: string): KeptRecord {
    const { root } = settings;
    const base = { key: state.key, at: Date.now(), settings: settingsHash, inputs: [], result: Buffer.alloc(0) };
    const dependencies = this.#run.globalSetups.addTo(state.dependencies, settings);
    let refusal = this.#run.setupStates.some(({ hasFailure }) => hasFailure)
      ? 'a global set-up or a shared fixture failed'
      : whyNotKept(state, outcome, dependencies);
    if (refusal !== undefined) return { ...base, refusal };

    const source = realPathIn(settings, state.file);
    // The result has the lines of the modules that declare its tests, and a warning may name a line of any module.
    const exact = new Set([join(root, state.file), source]);
    for (const { declaredIn } of outcome.tests) if (declaredIn) exact.add(join(root, declaredIn));
    if (state.snapshots.length > 0) exact.add(snapshotPathOf(source));
    const seesLayout = dependencies.seesLayout || state.warnings.some(({ message }) => /:\d/.test(message));
    const inputs: Input[] = [];
    const doubted: Input[] = [];
    for (const path of new Set([...exact, ...dependencies.paths, ...dependencies.packageFiles])) {
      const facts = this.#factsOf(path, root);
      const isModule = !seesLayout && dependencies.modules.has(path) && !exact.has(path);
      inputs.push(...(isModule ? facts.module : facts.file));
      const reason = facts.doubt && this.#whyDoubted(path, facts, state);
      if (reason) doubted.push(...facts.file);
      refusal ??= reason;
    }
    // The next run looks at these before it starts, and keeps the result if it leaves them as they were.
    if (refusal !== undefined) return { ...base, inputs: doubted, refusal };
    for (const name of dependencies.variables) {
      const make = (): Input => inputOf('variable', name, digestOfVariable(name, settings));
      inputs.push(getOrCreate(this.#variables, JSON.stringify([settings.project, name]), make));
    }
    const counts = settings.coverage ? this.#countsOf(outcome, dependencies) : undefined;
    return { ...base, inputs, counts, result: encodeResult(state, outcome) };
  }
}
