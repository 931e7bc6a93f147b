// V8's code for modules, kept between runs. It is saved after a test file has used the module, so it has the functions
// that V8 compiles at their first call too. Whatever goes wrong here costs only time.
import { basename, sep } from 'node:path';
import { Script, compileFunction, type ScriptOptions } from 'node:vm';
import { crc32 } from 'node:zlib';
import { currentFlags, replaceFlags } from '../../support/code-flags.js';
import { writeAtomically } from '../../support/files.js';
import { withOriginalMethods, withOriginals, withRealFiles } from '../../support/originals.js';
import { isInPackage } from '../../support/paths.js';
import { readIntoScratch } from './scratch.js';

const CHECKSUM_BYTES = 4;

/** In older versions, a cached script may lose the callback that answers an import() inside eval. */
export const CAN_CACHE_BYTECODE = Number.parseInt(process.versions.node) >= 24;

const { runInThisContext, createCachedData } = Script.prototype;
const { readUInt32LE } = Buffer.prototype as Buffer;

export class BytecodeCache {
  readonly #folder: string;
  /** Entries are marked with the flags that the process started with. */
  readonly #storedFlags = currentFlags();
  #flags = this.#storedFlags;
  #unsaved: { path: string; sourceChecksum: number; script: Script }[] = [];

  constructor(cacheFolder: string) {
    this.#folder = `${cacheFolder}${sep}bytecode${sep}`;
  }

  /** To be called after a change of flags that have no effect on bytecode, for which V8 would refuse every entry. */
  acceptFlags(): void {
    this.#flags = currentFlags();
  }

  /**
   * Compiles a function, like `compileFunction`, whose code V8 cannot save once it has run. Projects may compile a file in
   * different ways, and each `variant` has an entry of its own.
   */
  compile(file: string, variant: string, body: string, parameters: string[], options: ScriptOptions): unknown {
    const source = `(function (${parameters.join(', ')}) {\n${body}\n})`;
    const path = `${this.#folder}${basename(file).slice(-40)}-${crc32(file + variant, this.#storedFlags).toString(36)}`;
    // V8 itself compares only the length of the source, and its code holds the name of the file.
    const sourceChecksum = crc32(source, crc32(file));
    const cachedData = this.#read(path, sourceChecksum);
    // Inside the wrapper, a stray `})` and a missing one would make up for each other.
    if (!cachedData && parameters.length > 0 && !isInPackage(file))
      compileFunction(body, parameters, { filename: file });
    const script = new Script(source, { ...options, lineOffset: -1, cachedData });
    if (!cachedData || script.cachedDataRejected)
      this.#unsaved[this.#unsaved.length] = { path, sourceChecksum, script };
    return runInThisContext.call(script);
  }

  save(): void {
    if (this.#unsaved.length === 0) return;
    const unsaved = this.#unsaved;
    this.#unsaved = [];
    withOriginals(() =>
      withOriginalMethods(() => {
        for (const { path, sourceChecksum, script } of unsaved) this.#write(path, sourceChecksum, script);
      }),
    );
  }

  #read(path: string, sourceChecksum: number): Buffer | undefined {
    try {
      const { scratch, end } = withRealFiles(() => readIntoScratch(path));
      const data = scratch.subarray(CHECKSUM_BYTES, end);
      const isWhole = readUInt32LE.call(scratch) === crc32(data, sourceChecksum);
      return isWhole ? replaceFlags(data, this.#storedFlags, this.#flags) : undefined;
    } catch {
      return undefined;
    }
  }

  #write(path: string, sourceChecksum: number, script: Script): void {
    try {
      const data = replaceFlags(createCachedData.call(script), this.#flags, this.#storedFlags);
      const entry = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), data]);
      entry.writeUInt32LE(crc32(data, sourceChecksum));
      writeAtomically(path, entry);
    } catch {
      // The folder is read-only, or the disk is full.
    }
  }
}
