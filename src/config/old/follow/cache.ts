// Keeps what an old config came to, for as long as all that it was read from stays the same.
import { readdirSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { ALL_VARIABLES } from '../../../protocol.js';
import { readText, writeAtomically } from '../../../support/files.js';
import type { Observed } from '../../../support/observe-reads.js';
import { folderBehind, isFile, statOf } from '../../../support/paths.js';
import type { OldConfig } from '../old-config.js';

interface Entry {
  key: string;
  paths: [path: string, stamp: string][];
  variables: [name: string, stamp: number][];
  config: OldConfig;
}

/** A config whose code has one of these may give another answer each time. */
const UNSTEADY = /\bDate\b|random|\bprocess\.(?:pid|argv|stdout)|['"](?:node:)?(?:os|net|https?)['"]/i;
/** A file that is younger may change again without getting a new time. */
const SETTLED_MS = 50;

function stampOf(source: string): string {
  const path = folderBehind(source) ?? source;
  const stats = statOf(path);
  if (stats?.isDirectory()) return String(crc32(readdirSync(path).sort().join('/')));
  return stats ? `${stats.ino}:${stats.size}:${stats.ctimeMs}` : '';
}

function stampOfVariable(name: string): number {
  return crc32(JSON.stringify([name === ALL_VARIABLES ? Object.keys(process.env).sort() : process.env[name]]));
}

const fileOf = (folder: string, key: string): string => `${folder}/old-config-${crc32(key).toString(16)}.json`;

export function recallConfig(folder: string, key: string): { config: OldConfig; paths: string[] } | undefined {
  try {
    const entry = JSON.parse(readText(fileOf(folder, key))) as Entry;
    const isSame =
      entry.key === key &&
      entry.variables.every(([name, stamp]) => stampOfVariable(name) === stamp) &&
      entry.paths.every(([path, stamp]) => stampOf(path) === stamp);
    return isSame ? { config: entry.config, paths: entry.paths.map(([path]) => path) } : undefined;
  } catch {
    return undefined;
  }
}

function refuseLoss(_key: string, value: unknown): unknown {
  if (value instanceof RegExp || typeof value === 'function' || value === Infinity)
    throw new TypeError('It is not JSON.');
  return value;
}

/** The variables have to be as they were before the config ran. */
export function rememberConfig(
  folder: string,
  key: string,
  config: OldConfig,
  observed: Observed,
  startMs: number,
): void {
  try {
    const paths = [...observed.paths].filter((path) => !path.startsWith(folder));
    const own = paths.filter((path) => !/[\\/]node_modules[\\/]/.test(path) && isFile(path));
    if (observed.unknown || observed.written.size > 0 || paths.some((path) => path.endsWith('**'))) return;
    if (own.some((path) => statOf(path)!.ctimeMs > startMs - SETTLED_MS)) return;
    if (own.some((path) => /\.[cm]?[jt]s$/.test(path) && UNSTEADY.test(readText(path)))) return;
    const entry: Entry = {
      key,
      paths: paths.map((path) => [path, stampOf(path)]),
      variables: [...observed.variables!].map((name) => [name, stampOfVariable(name)]),
      config,
    };
    writeAtomically(fileOf(folder, key), JSON.stringify(entry, refuseLoss));
  } catch {
    // The config is then evaluated again.
  }
}
