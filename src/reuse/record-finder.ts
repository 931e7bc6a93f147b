// Finds the record of a test file whose inputs are as they are now, or says why there is none.
import type { RunSettings } from '../protocol.js';
import { getOrCreate } from '../support/maps.js';
import { plural } from '../support/values.js';
import { MISSING, type FileDigests } from './file-digests.js';
import { describeChange, digestOfVariable, inputOf, partsOf, type Input } from './inputs.js';
import type { CountsCodec } from './kept-result.js';
import type { KeptRecord } from './pack.js';
import type { PathNames } from './path-names.js';
import type { ResultStore } from './result-store.js';
import type { CodeComparer, SameCode } from './same-code.js';

/** What the projects of a run share. */
export interface ReuseTools {
  store: ResultStore;
  names: PathNames;
  codec: CountsCodec;
  /** The files as they were before the tests ran. */
  before: FileDigests;
}

export interface Match {
  record: KeptRecord;
  /** The record was made anew for edited modules. Keeping it spares the next run the comparison. */
  isNew: boolean;
}

interface Check {
  now: string | undefined;
  isSame: boolean;
  /** Where it is, if it is a file that exists. */
  sourcePath?: string;
}

const MAX_NAMED = 3;

export class RecordFinder {
  readonly #tools: ReuseTools;
  readonly #settings: RunSettings;
  readonly #settingsHash: string;
  readonly #digests = new Map<Input, Check>();
  #comparer: CodeComparer | undefined;

  constructor(tools: ReuseTools, settings: RunSettings, settingsHash: string) {
    this.#tools = tools;
    this.#settings = settings;
    this.#settingsHash = settingsHash;
  }

  #check(input: Input): Check {
    return getOrCreate(this.#digests, input, () => {
      const [kind, name, digest] = partsOf(input);
      const now = kind === 'variable' ? digestOfVariable(name, this.#settings) : this.#tools.before.of(name).digest;
      const isFile = kind !== 'variable' && now !== MISSING;
      return { now, isSame: now === digest, sourcePath: isFile ? this.#tools.names.pathOf(name) : undefined };
    });
  }

  #changedIn({ inputs }: KeptRecord): Input[] {
    return inputs.filter((input) => !this.#check(input).isSame);
  }

  /** Gives nothing unless `changed` are modules whose edits leave their own code, and that of `others`, as it was. */
  async #compare(changed: Input[], others: Input[]): Promise<Map<string, SameCode> | undefined> {
    const { store, names } = this.#tools;
    const edits = new Map<string, Buffer>();
    for (const [kind, name, digest] of changed.map(partsOf)) {
      const source = kind === 'module' ? store.sourceOf(digest) : undefined;
      if (!source) return undefined;
      edits.set(names.pathOf(name), source);
    }
    this.#comparer ??= new (await import('./same-code.js')).CodeComparer(this.#settings);
    return this.#comparer.compare(
      edits,
      others.flatMap((input) => this.#check(input).sourcePath ?? []),
    );
  }

  /** Gives the record for the modules as they are now, if only their types, comments and layout have changed. */
  async #carryOver(record: KeptRecord): Promise<Match | undefined> {
    const { codec } = this.#tools;
    const unchanged = record.inputs.filter((input) => this.#check(input).isSame);
    const byPath = await this.#compare(this.#changedIn(record), unchanged);
    if (!byPath) return undefined;
    const inputs = record.inputs.map((input) => {
      const { now, isSame } = this.#check(input);
      return isSame ? input : inputOf('module', partsOf(input)[1], now!);
    });
    const counts = record.counts?.map((text) => {
      const one = codec.decode(text);
      const same = byPath.get(one.path);
      return same ? codec.encode(same.moveCounts(one)) : text;
    });
    const isNew = [...byPath.values()].every(({ consultsMore }) => !consultsMore);
    return isNew
      ? { record: { ...record, inputs, counts, at: Date.now(), revokes: false }, isNew }
      : { record: { ...record, counts }, isNew };
  }

  async find(key: string, needsCounts: boolean): Promise<Match | undefined> {
    const all = this.#tools.store.recordsOf(key);
    // What these files hold before the run shows whether the run has changed them.
    if (all[0]?.refusal !== undefined) this.#changedIn(all[0]);
    const records = all.filter(
      ({ settings, refusal, counts }) =>
        settings === this.#settingsHash && refusal === undefined && (counts || !needsCounts),
    );
    const exact = records.find(({ inputs }) => inputs.every((input) => this.#check(input).isSame));
    if (exact) return { record: exact, isNew: false };
    for (const record of records) {
      const match = await this.#carryOver(record);
      if (match) return match;
    }
    return undefined;
  }

  /** For a file that `find` has nothing for. */
  async whyNone(key: string): Promise<string> {
    const [latest] = this.#tools.store.recordsOf(key);
    if (!latest) return 'there is no record of it';
    if (latest.refusal !== undefined) return `its last result was not kept: ${latest.refusal}`;
    if (latest.settings !== this.#settingsHash) return 'the settings, Node or store-run changed';
    const changes: string[] = [];
    const changed = this.#changedIn(latest);
    const describe = (input: Input): string => describeChange(input, this.#check(input).now);
    for (const input of changed) if (!(await this.#compare([input], []))) changes.push(describe(input));
    if (changes.length === 0 && this.#settings.coverage && !latest.counts) return 'its last result has no coverage';
    // The types in them have changed the code of another module.
    if (changes.length === 0) changes.push(...changed.map(describe));
    const more = changes.length > MAX_NAMED ? `, and ${plural(changes.length - MAX_NAMED, 'more input')}` : '';
    return changes.slice(0, MAX_NAMED).join(', ') + more;
  }
}
