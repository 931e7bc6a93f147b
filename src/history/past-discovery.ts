// Caches the list of test files. The glob library is not loaded while the folders that it searched hold the same names.
import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { readHistory, writeHistory } from './history-file.js';

type CachedDiscovery = [cacheKey: string, listings: [folder: string, names: string | null][], files: string[]];

const FILE_NAME = 'discovery';

export function namesIn(entries: Dirent[]): string {
  return entries
    .map((entry) => entry.name + (entry.isDirectory() ? '/' : entry.isFile() ? '' : '@'))
    .sort()
    .join('\0');
}

export function namesNow(folder: string): string | undefined {
  try {
    return namesIn(readdirSync(folder, { withFileTypes: true }));
  } catch {
    return undefined;
  }
}

/** `names` is null if the folder was missing. */
function isUnchanged(folder: string, names: string | null): boolean {
  try {
    // A link may have taken the place of the folder, or of one above it.
    return realpathSync.native(folder) === folder && namesNow(folder) === names;
  } catch (error) {
    return names === null && (error as NodeJS.ErrnoException).code === 'ENOENT';
  }
}

export function recallDiscovery(cacheFolder: string | undefined, cacheKey: string): string[] | undefined {
  const [storedKey, listings, files] = readHistory<CachedDiscovery>(cacheFolder, FILE_NAME) ?? [];
  return storedKey === cacheKey && listings!.every(([folder, names]) => isUnchanged(folder, names)) ? files : undefined;
}

export function rememberDiscovery(cacheFolder: string | undefined, ...past: CachedDiscovery): void {
  writeHistory(cacheFolder, FILE_NAME, past);
}
