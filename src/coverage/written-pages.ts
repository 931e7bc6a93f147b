// Remembers what each HTML page was made from, so that a page that would come out the same is not written again.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../support/files.js';
import { statOf } from '../support/paths.js';

/** A hash of our sources and dependencies, set by the build. */
declare const BUILD_ID: string;

export class WrittenPages {
  readonly #folder: string;
  readonly #path: string | undefined;
  readonly #before: Set<string>;
  readonly #now: string[] = [];

  constructor(folder: string, cacheFolder: string | undefined) {
    this.#folder = folder;
    this.#path = cacheFolder && join(cacheFolder, 'coverage-pages');
    try {
      this.#before = new Set(this.#path ? readFileSync(this.#path, 'utf8').split('\n') : []);
    } catch {
      this.#before = new Set();
    }
  }

  /** Calls `write`, unless the page was made from these inputs and has not been touched since. */
  update(page: string, inputs: string, write: () => void): void {
    const path = join(this.#folder, page);
    const hash = createHash('sha256').update(`${BUILD_ID}${path}\0${inputs}`).digest('base64');
    const describe = (): string => {
      const stats = statOf(path);
      return `${hash} ${stats?.size} ${stats?.ino} ${stats?.mtimeMs}`;
    };
    const found = describe();
    const isCurrent = this.#before.has(found);
    if (!isCurrent) write();
    this.#now.push(isCurrent ? found : describe());
  }

  save(): void {
    if (!this.#path || this.#now.every((line) => this.#before.has(line))) return;
    try {
      writeAtomically(this.#path, this.#now.join('\n'));
    } catch {
      // The folder is read-only, or the disk is full. The next run writes the pages again.
    }
  }
}
