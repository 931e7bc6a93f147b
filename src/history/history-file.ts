// Reads and writes the files that runs leave in the cache. A damaged file is treated as a missing one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../support/files.js';

/** Raise this number when the layout of any history file changes. */
const FORMAT = 1;

/** Each project has a history of its own, since a run of some projects must not drop that of the others. */
export function historyFolderOf({
  cacheFolder,
  project,
}: {
  cacheFolder?: string;
  project?: string;
}): string | undefined {
  if (!cacheFolder || project === undefined) return cacheFolder;
  return join(cacheFolder, 'projects', `${project.replace(/\W/g, '_').slice(0, 40)}-${crc32(project).toString(16)}`);
}

function headerOf(json: string): string {
  return `${FORMAT}:${crc32(json)}`;
}

export function readHistory<Data>(cacheFolder: string | undefined, name: string): Data | undefined {
  if (!cacheFolder) return undefined;
  try {
    const [header, json = ''] = readFileSync(join(cacheFolder, name), 'utf8').split('\n');
    return header === headerOf(json) ? (JSON.parse(json) as Data) : undefined;
  } catch {
    return undefined;
  }
}

export function writeHistory(cacheFolder: string | undefined, name: string, data: unknown): void {
  if (!cacheFolder) return;
  try {
    const json = JSON.stringify(data);
    writeAtomically(join(cacheFolder, name), `${headerOf(json)}\n${json}`);
  } catch {
    // The folder is read-only, or the disk is full.
  }
}
