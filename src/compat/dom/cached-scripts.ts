// V8's code for all the files of one library, kept in one file between runs. It is saved after the library has been at
// work, so it has the functions that V8 compiles at their first call too. Whatever goes wrong here costs only time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import type { FileSession } from '../../store/session.js';
import { writeAtomically } from '../../support/files.js';
import { library } from '../../support/library.js';
import { parse, stringify } from '../../support/real.js';

/** The checksum of all that follows it, and where the index ends. After the index comes the code of each file. */
const [CHECKSUM_AT, INDEX_END_AT, HEADER_END] = [0, 4, 8];

type Index = [file: string, sourceChecksum: number, length: number][];
type Entries = Map<string, { sourceChecksum: number; code: Buffer | Script }>;

function readEntries(path: string): Entries {
  const entries: Entries = new Map();
  try {
    const stored = readFileSync(path);
    if (stored.readUInt32LE(CHECKSUM_AT) !== crc32(stored.subarray(INDEX_END_AT))) return entries;
    let at = stored.readUInt32LE(INDEX_END_AT);
    for (const [file, sourceChecksum, length] of parse(stored.toString('utf8', HEADER_END, at)) as Index)
      entries.set(file, { sourceChecksum, code: stored.subarray(at, (at += length)) });
  } catch {
    // It is not there yet, or is cut off.
  }
  return entries;
}

function writeEntries(path: string, entries: Entries): void {
  const index: Index = [];
  const parts: Buffer[] = [];
  for (const [file, { sourceChecksum, code }] of entries) {
    const data = code instanceof Script ? code.createCachedData() : code;
    index.push([file, sourceChecksum, data.length]);
    parts.push(data);
  }
  const head = Buffer.from(' '.repeat(HEADER_END) + stringify(index));
  const stored = Buffer.concat([head, ...parts]);
  stored.writeUInt32LE(head.length, INDEX_END_AT);
  stored.writeUInt32LE(crc32(stored.subarray(INDEX_END_AT)), CHECKSUM_AT);
  writeAtomically(path, stored);
}

export class CachedScripts {
  readonly #path: string | undefined;
  #entries: Entries | undefined;
  #isOutdated = false;

  constructor(cacheFolder: string | undefined, entryFile: string) {
    if (!cacheFolder) return;
    // The tag stands for the version of V8 and its flags.
    const tag = library<typeof import('node:v8')>('node:v8').cachedDataVersionTag();
    this.#path = join(cacheFolder, `library-${crc32(entryFile).toString(36)}-${tag.toString(36)}`);
    this.#entries = readEntries(this.#path);
  }

  /** Scripts whose code is saved when this file has ended. */
  static savedAfter(file: FileSession, entryFile: string): CachedScripts {
    const { cacheFolder, coverage, isDebugging } = file.settings;
    const scripts = new CachedScripts(cacheFolder, entryFile);
    // Code that V8 has compiled for counting or debugging is of no use to another run.
    file.afterLateWork(() => scripts.#finish(!coverage && !isDebugging));
    return scripts;
  }

  /** The first line of `source` is a wrapper, which stack traces do not count. */
  compile(file: string, source: string): Script {
    // V8 itself compares only the length of the source.
    const sourceChecksum = crc32(source);
    const known = this.#entries?.get(file);
    const cachedData =
      known?.sourceChecksum === sourceChecksum && !(known.code instanceof Script) ? known.code : undefined;
    const script = new Script(source, { filename: file, lineOffset: -1, cachedData });
    if (cachedData && !script.cachedDataRejected) return script;
    this.#isOutdated = true;
    this.#entries?.set(file, { sourceChecksum, code: script });
    return script;
  }

  /** Saves the code if any of it was missing. Files that are compiled later do without the cache. */
  #finish(maySave: boolean): void {
    try {
      if (maySave && this.#isOutdated && this.#entries) writeEntries(this.#path!, this.#entries);
    } catch {
      // The folder is read-only, or the disk is full.
    }
    this.#entries = undefined;
  }
}
