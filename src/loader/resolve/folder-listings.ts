// Lists each folder once to find out which files exist. Checking each candidate would take a system call apiece.
import { readdirSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { getOrCreate } from '../../support/maps.js';

interface Listing {
  realFolder: string;
  /** Whether each entry is a plain file. */
  entries: Map<string, boolean>;
}

function list(folder: string): Listing | null {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
    return {
      realFolder: realpathSync.native(folder),
      entries: new Map(entries.map((entry) => [entry.name, entry.isFile()])),
    };
  } catch {
    return null;
  }
}

export class FolderListings {
  readonly #listings = new Map<string, Listing | null>();

  /**
   * Finds the first candidate that exists. All are in one folder. Returns undefined if none does, or if it is a
   * symlink.
   */
  firstOf(candidates: string[]): { index: number; realPath: string } | undefined {
    const nameAt = candidates[0]!.lastIndexOf(sep) + 1;
    const folder = candidates[0]!.slice(0, nameAt);
    const listing = getOrCreate(this.#listings, folder, () => list(folder));
    const index = listing ? candidates.findIndex((path) => listing.entries.has(path.slice(nameAt))) : -1;
    const name = candidates[index]?.slice(nameAt);
    if (name === undefined || !listing!.entries.get(name)) return undefined;
    const { realFolder } = listing!;
    return { index, realPath: realFolder.endsWith(sep) ? realFolder + name : realFolder + sep + name };
  }
}
