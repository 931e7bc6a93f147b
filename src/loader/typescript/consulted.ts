// Records the other files that a compile looked at, so that its result is used only while they are the same.
import { readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { readText } from '../../support/files.js';
import { getOrCreate } from '../../support/maps.js';
import { folderBehind, isFile, listingOf } from '../../support/paths.js';

/** Checksums by path from the compiled file's folder, with null for what was not there. A path may be a `listingOf`. */
export type Consulted = Record<string, number | null>;

const SOURCE = /\.[cm]?tsx?$/;

/** The TypeScript files of a folder, and its subfolders with a slash at the end. */
function list(folder: string): string {
  const names = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (SOURCE.test(entry.name) && !entry.isDirectory()) return [entry.name];
    return entry.isFile() ? [] : [`${entry.name}/`];
  });
  return names.sort().join('\n');
}

function contentOf(path: string): string | undefined {
  const folder = folderBehind(path);
  try {
    if (folder) return list(folder);
    return isFile(path) ? readText(path) : undefined;
  } catch {
    return undefined;
  }
}

/** The files as they were when first asked for. It is replaced when files may have changed. */
export class FileView {
  readonly #texts: Map<string, string | undefined>;
  readonly #checksums = new Map<string, number | null>();

  constructor(texts?: Map<string, string>) {
    this.#texts = new Map(texts);
  }

  read(path: string): string | undefined {
    if (!this.#texts.has(path)) {
      this.#texts.set(path, contentOf(path));
      this.#checksums.delete(path);
    }
    return this.#texts.get(path);
  }

  checksumOf(path: string): number | null {
    const known = this.#checksums.get(path);
    if (known !== undefined) return known;
    const text = this.#texts.has(path) ? this.#texts.get(path) : contentOf(path);
    const checksum = text === undefined ? null : crc32(text);
    this.#checksums.set(path, checksum);
    return checksum;
  }

  isUnchanged(file: string, consulted: Consulted | undefined): boolean {
    if (!consulted) return true;
    const checksums = Object.values(consulted);
    return consultedPaths(file, consulted).every((path, index) => this.checksumOf(path) === checksums[index]);
  }
}

const absolutePaths = new WeakMap<Consulted, string[]>();

export function consultedPaths(file: string, consulted: Consulted): string[] {
  return getOrCreate(absolutePaths, consulted, () =>
    Object.keys(consulted).map((path) => resolve(dirname(file), path)),
  );
}

/** Reads files for one compile, and remembers which. */
export class Consultation {
  readonly #view: FileView;
  readonly #paths = new Set<string>();

  constructor(view: FileView) {
    this.#view = view;
  }

  note(path: string): void {
    this.#paths.add(path);
  }

  read(path: string): string | undefined {
    this.note(path);
    return this.#view.read(path);
  }

  list(folder: string): { files: string[]; folders: string[] } {
    const names = this.read(listingOf(folder))?.split('\n').filter(Boolean) ?? [];
    return {
      files: names.filter((name) => !name.endsWith('/')).map((name) => join(folder, name)),
      folders: names.filter((name) => name.endsWith('/')).map((name) => join(folder, name.slice(0, -1))),
    };
  }

  /** For a search whose wrong turns do not matter once it succeeds. What it reads counts only after `adopt`. */
  branch(): Consultation {
    return new Consultation(this.#view);
  }

  adopt(branch: Consultation): void {
    for (const path of branch.#paths) this.note(path);
  }

  resultFor(file: string): Consulted | undefined {
    const others = [...this.#paths].filter((path) => path !== file);
    if (others.length === 0) return undefined;
    return Object.fromEntries(others.map((path) => [relative(dirname(file), path), this.#view.checksumOf(path)]));
  }
}
