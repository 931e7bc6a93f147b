// The folder of packs. Each run adds a pack of its own, so runs that write at once need no lock and lose nothing.
// When there are many, a run joins those that it has read, drops the oldest records, and only then removes the packs.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../support/files.js';
import { getOrCreate } from '../support/maps.js';
import { reuseFolderIn, statOf } from '../support/paths.js';
import { partsOf, type Input } from './inputs.js';
import { decodePack, encodePack, type KeptRecord, type Pack } from './pack.js';

/** Raise the number when the layout of a pack changes. */
const ENDING = '.pack1';
const MAX_PACKS = 16;
/** Beyond the records in use, which are always kept. */
const MAX_BYTES = 64 * 1024 * 1024;
const MAX_RECORDS_OF_FILE = 32;
const ABANDONED_MS = 60 * 60 * 1000;

const newestFirst = (one: KeptRecord, other: KeptRecord): number => other.at - one.at;

export class ResultStore {
  readonly #folder: string;
  readonly #packs = new Set<string>();
  readonly #records = new Map<string, KeptRecord[]>();
  readonly #sources = new Map<string, Buffer>();
  #bytes = 0;

  constructor(cacheFolder: string) {
    this.#folder = reuseFolderIn(cacheFolder);
    try {
      // Made now, it does not look like a change to the project during the run.
      mkdirSync(this.#folder, { recursive: true });
    } catch {
      // The folder is read-only.
    }
    // A pack that has gone since the listing was joined into a newer one.
    if (!this.#readNewPacks()) this.#readNewPacks();
    for (const records of this.#records.values()) {
      const last = records.sort(newestFirst).findIndex(({ revokes }) => revokes);
      if (last >= 0) records.length = last + 1;
    }
  }

  #names(): string[] {
    try {
      return readdirSync(this.#folder);
    } catch {
      return [];
    }
  }

  #readNewPacks(): boolean {
    let isComplete = true;
    for (const name of this.#names().filter((one) => one.endsWith(ENDING) && !this.#packs.has(one))) {
      try {
        const bytes = readFileSync(join(this.#folder, name));
        this.#packs.add(name);
        this.#bytes += bytes.length;
        const { records, sources } = decodePack(bytes);
        for (const record of records) getOrCreate(this.#records, record.key, () => []).push(record);
        for (const [digest, source] of sources) this.#sources.set(digest, source);
      } catch {
        isComplete = false;
      }
    }
    return isComplete;
  }

  /** The newest comes first. */
  recordsOf(key: string): KeptRecord[] {
    return this.#records.get(key) ?? [];
  }

  sourceOf(digest: string): Buffer | undefined {
    return this.#sources.get(digest);
  }

  /** `used` are the records that this run has reused. */
  add(pack: Pack, used: KeptRecord[]): void {
    if (pack.records.length === 0) return;
    const isFull = this.#packs.size >= MAX_PACKS || this.#bytes > MAX_BYTES;
    try {
      const bytes = encodePack(isFull ? this.#joinedWith(pack, used) : pack);
      writeAtomically(join(this.#folder, randomUUID() + ENDING), bytes);
      if (isFull) this.#removeJoined();
    } catch {
      // The folder is read-only, or the disk is full.
    }
  }

  #removeJoined(): void {
    for (const name of this.#names()) {
      const path = join(this.#folder, name);
      // The rest is of another version of store-run, or was left by a run that was killed as it wrote.
      const isAbandoned = !name.endsWith(ENDING) && Date.now() - (statOf(path)?.mtimeMs ?? 0) > ABANDONED_MS;
      if (this.#packs.has(name) || isAbandoned) rmSync(path, { force: true });
    }
  }

  #joinedWith(added: Pack, used: KeptRecord[]): Pack {
    const joined: Pack = { records: [], sources: new Map() };
    const inUse = new Set([...added.records, ...used]);
    const earlier = [...this.#records.values()].flat().filter((record) => !inUse.has(record));
    const texts = new Set<string>();
    const counts = new Map<string, number>();
    const seen = new Set<string>();
    let bytes = 0;
    for (const record of [...inUse, ...earlier.sort(newestFirst)]) {
      const { key, at, refusal, revokes, inputs, counts: coverage = [] } = record;
      const count = counts.get(key) ?? 0;
      // Two runs may have joined the same packs. Of the refusals, only the latest has anything to say.
      const isUseless = seen.has(`${at} ${key}`) || (refusal !== undefined && !revokes && count > 0);
      if (!inUse.has(record) && (isUseless || count >= MAX_RECORDS_OF_FILE || bytes > MAX_BYTES / 2)) continue;
      seen.add(`${at} ${key}`);
      counts.set(key, count + 1);
      joined.records.push(record);
      bytes += record.result.length + key.length + (inputs.length + coverage.length) * 6;
      for (const text of [...inputs, ...coverage]) {
        if (texts.has(text)) continue;
        texts.add(text);
        const [kind, , digest] = partsOf(text as Input);
        const source = kind === 'module' ? (added.sources.get(digest) ?? this.sourceOf(digest)) : undefined;
        if (source) joined.sources.set(digest, source);
        bytes += text.length + (source?.length ?? 0);
      }
    }
    return joined;
  }
}
