// V8's code for the larger files of packages, kept between runs. It is saved after a test file has used the package, so
// it has the functions that V8 compiles at their first call too. Whatever goes wrong here costs only time.
import { readFileSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { Script, type ScriptOptions } from 'node:vm';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../../support/files.js';
import { library } from '../../support/library.js';
import { withOriginalMethods, withOriginals } from '../../support/originals.js';

/** A shorter file compiles about as quickly as its entry is read. */
const MIN_LENGTH = 4000;
const CHECKSUM_BYTES = 4;
/** In older versions, a cached script may lose the callback that answers an import() inside eval. */
const IS_SUPPORTED = Number.parseInt(process.versions.node) >= 24;

const { runInThisContext, createCachedData } = Script.prototype;

export class BytecodeCache {
  readonly #folder: string;
  #unsaved: { path: string; sourceChecksum: number; script: Script }[] = [];

  constructor(cacheFolder: string) {
    this.#folder = `${cacheFolder}${sep}bytecode${sep}`;
  }

  static suits(code: string): boolean {
    return IS_SUPPORTED && code.length >= MIN_LENGTH;
  }

  /** Compiles a function, like `compileFunction`, whose code V8 cannot save once it has run. */
  compile(file: string, body: string, parameters: string[], options: ScriptOptions): unknown {
    const source = `(function (${parameters.join(', ')}) {\n${body}\n})`;
    // The tag stands for V8's version and flags, which may change while a worker runs.
    const tag = library<typeof import('node:v8')>('node:v8').cachedDataVersionTag();
    const path = `${this.#folder}${basename(file).slice(-40)}-${crc32(file, tag).toString(36)}`;
    // V8 itself compares only the length of the source, and its code holds the name of the file.
    const sourceChecksum = crc32(source, crc32(file));
    const cachedData = readEntry(path, sourceChecksum);
    const script = new Script(source, { ...options, lineOffset: -1, cachedData });
    if (!cachedData || script.cachedDataRejected) this.#unsaved.push({ path, sourceChecksum, script });
    return runInThisContext.call(script);
  }

  save(): void {
    if (this.#unsaved.length === 0) return;
    const unsaved = this.#unsaved;
    this.#unsaved = [];
    withOriginals(() =>
      withOriginalMethods(() => {
        for (const { path, sourceChecksum, script } of unsaved) writeEntry(path, sourceChecksum, script);
      }),
    );
  }
}

function readEntry(path: string, sourceChecksum: number): Buffer | undefined {
  try {
    const stored = readFileSync(path);
    const data = stored.subarray(CHECKSUM_BYTES);
    return stored.readUInt32LE() === crc32(data, sourceChecksum) ? data : undefined;
  } catch {
    return undefined;
  }
}

function writeEntry(path: string, sourceChecksum: number, script: Script): void {
  try {
    const entry = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), createCachedData.call(script)]);
    entry.writeUInt32LE(crc32(entry.subarray(CHECKSUM_BYTES), sourceChecksum));
    writeAtomically(path, entry);
  } catch {
    // The folder is read-only, or the disk is full.
  }
}
