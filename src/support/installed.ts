import { join } from 'node:path';
import { readText } from './files.js';
import { foldersUpward, isFile } from './paths.js';

/** The major version of the package that a module in this folder would get. NaN if there is none. */
export function installedMajor(name: string, folder: string): number {
  const manifest = [...foldersUpward(folder)]
    .map((one) => join(one, 'node_modules', name, 'package.json'))
    .find(isFile);
  try {
    return parseInt((JSON.parse(readText(manifest!)) as { version: string }).version);
  } catch {
    return NaN;
  }
}
