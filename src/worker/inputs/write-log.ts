// The workers of a run tell each other which paths their tests write, so that none goes on using an old module.
import { fstatSync, openSync, readSync, realpathSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ANY_PATH } from '../../loader/code/code-store.js';
import { withRealFiles } from '../../support/originals.js';
import { WORKER_FOLDER } from '../reporting/journal.js';

/** A file that writes more paths than this is taken to have written anywhere. */
const MAX_PATHS = 2000;
const SEPARATOR = '\0';
const NOTHING: string[] = [];

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

export class WriteLog {
  readonly #descriptor = openSync(join(dirname(WORKER_FOLDER), 'writes'), 'a+');
  #offset = fstatSync(this.#descriptor).size;
  readonly #probe = Buffer.alloc(1);
  /** What the current file has written. */
  readonly #written = new Set<string>();

  /** To be called when a write starts. */
  note(path: string): void {
    if (path === ANY_PATH || this.#written.size >= MAX_PATHS) return this.#add(ANY_PATH);
    const real = withRealFiles(() => realPathOf(path));
    this.#add(path);
    if (real !== path) this.#add(real);
  }

  /** A stream or a process writes later than it was noted, so all is told again once the file is over. */
  endFile(): void {
    if (this.#written.size === 0) return;
    this.#append([...this.#written].join(SEPARATOR));
    this.#written.clear();
  }

  /** The paths that any worker has noted since the last call. */
  takeNew(): string[] {
    return withRealFiles(() => {
      if (readSync(this.#descriptor, this.#probe, 0, 1, this.#offset) === 0) return NOTHING;
      const bytes = Buffer.alloc(fstatSync(this.#descriptor).size - this.#offset);
      readSync(this.#descriptor, bytes, 0, bytes.length, this.#offset);
      // Another worker may be in the middle of an entry.
      const end = bytes.lastIndexOf(SEPARATOR) + 1;
      this.#offset += end;
      return bytes.toString('utf8', 0, end).split(SEPARATOR).slice(0, -1);
    });
  }

  #add(path: string): void {
    this.#written.add(path);
    this.#append(path);
  }

  #append(text: string): void {
    withRealFiles(() => writeSync(this.#descriptor, text + SEPARATOR));
  }
}
