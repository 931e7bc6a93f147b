// Spares loading and running the glob library while the folders that it looked through hold the same names.
import { readdirSync, type Dirent } from 'node:fs';
import { readHistory, writeHistory } from './history-file.js';

type Past = [question: string, listings: [folder: string, names: string][], files: string[]];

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

export function recallDiscovery(cacheFolder: string | undefined, question: string): string[] | undefined {
  const [asked, listings, files] = readHistory<Past>(cacheFolder, FILE_NAME) ?? [];
  return asked === question && listings!.every(([folder, names]) => namesNow(folder) === names) ? files : undefined;
}

export function rememberDiscovery(cacheFolder: string | undefined, ...past: Past): void {
  writeHistory(cacheFolder, FILE_NAME, past);
}
