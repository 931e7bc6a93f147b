// --reuse: takes the files whose results can be reused out of a plan, and keeps the results of those that then run.
import { readFileSync } from 'node:fs';
import { readPastResults, recordResults, type PastResult } from '../history/past-results.js';
import { settingsHashOf } from '../history/settings-hash.js';
import { settingsOf, type RunPlan } from '../plan/plan.js';
import type { ProjectPlan } from '../plan/project-plan.js';
import type { ReusedFile, RunSettings } from '../protocol.js';
import type { Run } from '../runner/run.js';
import { getOrCreate } from '../support/maps.js';
import { FileDigests } from './file-digests.js';
import { hashOf } from './hash.js';
import { partsOf } from './inputs.js';
import { CountsCodec, reusedFileOf } from './kept-result.js';
import type { KeptRecord, Pack } from './pack.js';
import { PathNames } from './path-names.js';
import { RecordFinder, type Match, type ReuseTools } from './record-finder.js';
import { RecordMaker } from './record-maker.js';
import { filtersOfWholeFile, whyAllRun } from './refusals.js';
import { ResultStore } from './result-store.js';

interface ProjectReuse {
  settings: RunSettings;
  settingsHash: string;
  finder: RecordFinder;
  past: Map<string, PastResult>;
}

export class Reuse {
  /** Why each file has to run, by `fileKey`. Without --explain it is not complete. */
  readonly reasons = new Map<string, string>();
  readonly #plan: RunPlan;
  readonly #cacheFolder: string;
  readonly #tools: ReuseTools;
  readonly #projects = new Map<ProjectPlan, ProjectReuse>();
  readonly #matches: Match[] = [];
  /** The files whose results may be kept, each with whether it runs in spite of a kept pass with the same inputs. */
  readonly #recorded = new Map<string, boolean>();

  constructor(plan: RunPlan, cacheFolder: string) {
    this.#plan = plan;
    this.#cacheFolder = cacheFolder;
    const names = new PathNames(plan.settings.root);
    const [store, before] = [new ResultStore(cacheFolder), new FileDigests(names, cacheFolder)];
    this.#tools = { store, names, before, codec: new CountsCodec(names) };
  }

  #projectOf(key: string): ProjectReuse {
    const { project } = this.#plan.testFiles.get(key)!;
    return getOrCreate(this.#projects, project, () => {
      const settings = settingsOf(this.#plan, project);
      // A result with coverage also serves a run without. The counts of transformed code hold only in one folder.
      const isBound = settings.coverage && settings.compat?.old?.transforms?.some(({ standIn }) => !standIn);
      const settingsHash =
        settingsHashOf({ ...settings, coverage: false }, project) + (isBound ? hashOf(settings.root) : '');
      const finder = new RecordFinder(this.#tools, settings, settingsHash);
      return { settings, settingsHash, finder, past: readPastResults(settings) };
    });
  }

  /** Gives the reused file, or the reason why it runs. */
  async #decide(key: string): Promise<ReusedFile | string> {
    const { settings, finder, past } = this.#projectOf(key);
    const filters = filtersOfWholeFile(key, this.#plan.testFiles.get(key)!.file, settings);
    const reason = whyAllRun(settings);
    if (reason !== undefined || !filters) return reason ?? 'a filter may leave out some of its tests';
    // A run that kept no records may have failed with the very inputs of a kept pass.
    const isInDoubt = (past.get(key)?.failedAt ?? 0) > (this.#tools.store.recordsOf(key)[0]?.at ?? 0);
    const match = await finder.find(key, settings.coverage);
    if (!match || isInDoubt) {
      const pass = match ?? (settings.coverage ? await finder.find(key, false) : undefined);
      this.#recorded.set(key, pass !== undefined);
      if (isInDoubt) return 'its last result failed or was flaky';
      return this.#plan.project.options.explain ? finder.whyNone(key) : '';
    }
    this.#matches.push(match);
    const counts = settings.coverage ? match.record.counts!.map((text) => this.#tools.codec.decode(text)) : [];
    const reused = reusedFileOf(match.record, settings.project, counts);
    return reused.outcome.tests.length > 0 ? { ...reused, matchedFilters: filters } : reused;
  }

  /** `onMiss` is called as soon as it is known that a file has to run. */
  async narrow(onMiss: () => void): Promise<RunPlan> {
    const reused: ReusedFile[] = [];
    for (const key of this.#plan.files) {
      const decision = await this.#decide(key);
      if (typeof decision !== 'string') reused.push(decision);
      else if (this.reasons.set(key, decision).size === 1) onMiss();
    }
    return { ...this.#plan, files: [...this.reasons.keys()], reused };
  }

  #sourcesOf(records: KeptRecord[], digests: FileDigests): Pack['sources'] {
    const sources: Pack['sources'] = new Map();
    const inputs = new Set<KeptRecord['inputs'][number]>();
    for (const record of records) for (const input of record.inputs) inputs.add(input);
    for (const input of inputs) {
      const [kind, name, digest] = partsOf(input);
      if (kind !== 'module' || this.#tools.store.sourceOf(digest)) continue;
      try {
        const held = (digests.peek(name) ?? this.#tools.before.peek(name))?.bytes;
        const bytes = held ?? readFileSync(this.#tools.names.pathOf(name));
        if (digest.startsWith(hashOf(bytes))) sources.set(digest, bytes);
      } catch {
        // Without its text, any edit of the module makes its tests run.
      }
    }
    return sources;
  }

  /** To be called after the history of the run has been recorded. */
  keep(run: Run): void {
    const { store, names, before } = this.#tools;
    const after = new FileDigests(names, this.#cacheFolder, before);
    const maker = new RecordMaker(this.#tools, after, run, this.#plan.project.readAt);
    // A module that was edited while it was compared may not be the one whose hash the new record has.
    const isSteady = ({ inputs }: KeptRecord): boolean =>
      inputs.map(partsOf).every(([kind, name, digest]) => kind !== 'module' || after.of(name).digest === digest);
    const records = this.#matches.filter(({ isNew, record }) => isNew && isSteady(record)).map(({ record }) => record);
    for (const state of run.isInterrupted ? [] : run.states) {
      const [outcome, hasPassed] = [run.outcomes.get(state.key), this.#recorded.get(state.key)];
      if (!outcome || hasPassed === undefined) continue;
      const { settings, settingsHash } = this.#projectOf(state.key);
      const record = maker.recordOf(state, outcome, settings, settingsHash);
      records.push(hasPassed && record.refusal !== undefined ? { ...record, revokes: true } : record);
    }
    const used = this.#matches.flatMap(
      ({ record: { key, at } }) => store.recordsOf(key).find((one) => one.at === at) ?? [],
    );
    store.add({ records, sources: this.#sourcesOf(records, after) }, used);
    after.save();
    // --last-failed has to learn of a failure that was undone.
    for (const { settings, past } of this.#projects.values()) {
      if (this.#matches.some(({ record }) => past.get(record.key)?.failed.length))
        recordResults(settings, run.outcomes);
    }
  }
}
