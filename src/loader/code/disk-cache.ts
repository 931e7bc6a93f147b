// Compiled code on disk. An entry holds the source and options that it was made from, so it is only ever used for
// exactly those, and a checksum. Whatever goes wrong here costs a compile and nothing else.
import { basename, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../../support/files.js';
import { rootOfCacheFolder } from '../../support/paths.js';
import type { Compiled } from '../compile/compiled.js';
import { readIntoScratch } from './scratch.js';

/** A hash of our sources and dependencies, set by the build. */
declare const BUILD_ID: string;

const { parse, stringify } = JSON;
/** The checksum of all that follows it, and where the inputs and the code end. After the code comes the rest, as JSON. */
const [CHECKSUM_AT, INPUTS_END_AT, CODE_END_AT, HEADER_END] = [0, 4, 8, 12];

export class DiskCache {
  readonly #folder: string;
  /** The project's root. Entries are named by their path from here, so that they serve after a move too. */
  readonly #root: string;

  constructor(folder: string) {
    this.#folder = `${folder}${sep}code${sep}`;
    this.#root = rootOfCacheFolder(folder) + sep;
  }

  /** Projects may compile one file with different options, and must not push out each other's entries. */
  #pathOf(file: string, optionsKey: string): string {
    const path = file.startsWith(this.#root) ? file.slice(this.#root.length) : file;
    return `${this.#folder}${basename(file).slice(-40)}-${crc32(path + optionsKey).toString(36)}`;
  }

  read(file: string, source: string, optionsKey: string): Compiled | undefined {
    try {
      const { scratch, end } = readIntoScratch(this.#pathOf(file, optionsKey));
      if (end < HEADER_END || scratch.readUInt32LE(CHECKSUM_AT) !== crc32(scratch.subarray(INPUTS_END_AT, end)))
        return undefined;
      const [inputsEnd, codeEnd] = [scratch.readUInt32LE(INPUTS_END_AT), scratch.readUInt32LE(CODE_END_AT)];
      const sourceAt = end + scratch.write(BUILD_ID + optionsKey, end);
      const wantedEnd = sourceAt + scratch.write(source, sourceAt);
      if (scratch.compare(scratch, HEADER_END, inputsEnd, end, wantedEnd) !== 0) return undefined;
      const compiled = parse(scratch.toString('utf8', codeEnd, end)) as Compiled;
      compiled.code = scratch.toString('utf8', inputsEnd, codeEnd);
      return compiled;
    } catch {
      return undefined;
    }
  }

  write(file: string, source: string, optionsKey: string, { code, ...rest }: Compiled): void {
    // UTF-8 cannot hold half of a surrogate pair.
    if (!source.isWellFormed() || !code.isWellFormed()) return;
    try {
      const inputs = BUILD_ID + optionsKey + source;
      const entry = Buffer.from(' '.repeat(HEADER_END) + inputs + code + stringify(rest));
      const inputsEnd = HEADER_END + Buffer.byteLength(inputs);
      entry.writeUInt32LE(inputsEnd, INPUTS_END_AT);
      entry.writeUInt32LE(inputsEnd + Buffer.byteLength(code), CODE_END_AT);
      entry.writeUInt32LE(crc32(entry.subarray(INPUTS_END_AT)), CHECKSUM_AT);
      writeAtomically(this.#pathOf(file, optionsKey), entry);
    } catch {
      // The folder is read-only, or the disk is full.
    }
  }
}
