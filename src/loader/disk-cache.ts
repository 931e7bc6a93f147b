// Compiled code on disk. An entry holds the source and options that it was made from, so it is only ever used for
// exactly those, and a checksum. Whatever goes wrong here costs a compile and nothing else.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../support/files.js';
import type { Compiled } from './compile/compiled.js';

/** A hash of our sources and dependencies, set by the build. */
declare const BUILD_ID: string;

const { parse, stringify } = JSON;

export class DiskCache {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  #pathOf(file: string): string {
    return join(this.#folder, 'code', `${basename(file).slice(-40)}-${crc32(file).toString(36)}`);
  }

  read(file: string, source: string, optionsKey: string): Compiled | undefined {
    try {
      const text = readFileSync(this.#pathOf(file), 'utf8');
      const inputs = `${BUILD_ID}${optionsKey}\n${source}\n`;
      const checksumEnd = text.indexOf(' ', inputs.length);
      if (!text.startsWith(inputs)) return undefined;
      const json = text.slice(checksumEnd + 1);
      return text.slice(inputs.length, checksumEnd) === `${source.length}:${crc32(json)}`
        ? (parse(json) as Compiled)
        : undefined;
    } catch {
      return undefined;
    }
  }

  write(file: string, source: string, optionsKey: string, compiled: Compiled): void {
    try {
      const json = stringify(compiled);
      writeAtomically(
        this.#pathOf(file),
        `${BUILD_ID}${optionsKey}\n${source}\n${source.length}:${crc32(json)} ${json}`,
      );
    } catch {
      // The folder is read-only, or the disk is full.
    }
  }
}
