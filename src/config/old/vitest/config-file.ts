// Finds and evaluates Vitest's config files.
import { join } from 'node:path';
import { inspect } from 'node:util';
import { foldersUpward, isFile } from '../../../support/paths.js';
import { UsageError, messageOf } from '../../../support/usage-error.js';
import { configEnvironment } from './plugins.js';
import type { Reading } from './reading.js';
import { standInsFor } from './stand-ins.js';
import { isOptionsObject, type ViteConfig } from './vite-config.js';

const ENDINGS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];
const namesOf = (stems: string[], endings: string[]): string[] =>
  stems.flatMap((stem) => endings.map((ending) => `${stem}.${ending}`));
const CONFIG_NAMES = namesOf(['vitest.config', 'vite.config'], ENDINGS);
const WORKSPACE_NAMES = namesOf(['vitest.workspace', 'vitest.projects'], [...ENDINGS, 'json']);

function firstFile({ request }: Reading, folder: string, names: string[]): string | undefined {
  return names
    .map((name) => join(folder, name))
    .find((path) => {
      request.dependOn(path);
      return isFile(path);
    });
}

export function configIn(reading: Reading, folder: string): string | undefined {
  return firstFile(reading, folder, CONFIG_NAMES);
}

export function workspaceIn(reading: Reading, folder: string): string | undefined {
  return reading.major < 4 ? firstFile(reading, folder, WORKSPACE_NAMES) : undefined;
}

/** Before version 5, Vitest also looks in the folders above. */
export function findConfig(reading: Reading, start: string): string | undefined {
  for (const folder of reading.major < 5 ? foldersUpward(start) : [start]) {
    const file = configIn(reading, folder);
    if (file) return file;
  }
  return undefined;
}

export async function defaultExportOf({ request, major }: Reading, file: string): Promise<unknown> {
  return (await request.importModule(file, standInsFor(request, major))).default;
}

/** A config may be an object, a promise of one, or a function that returns either. */
export async function settle(value: unknown, mode: string, place: string): Promise<ViteConfig> {
  let config: unknown;
  try {
    config = await value;
    if (typeof config === 'function') config = await config(configEnvironment(mode));
  } catch (error) {
    throw new UsageError(`${place} failed to load: ${messageOf(error)}`);
  }
  if (isOptionsObject(config)) return config;
  throw new UsageError(`${place} must give an object of options, not ${inspect(config)}.`);
}

export async function loadConfig(reading: Reading, file: string | undefined, mode: string): Promise<ViteConfig> {
  if (file === undefined) return {};
  reading.request.dependOn(file);
  if (!isFile(file)) throw new UsageError(`Vitest's config ${reading.show(file)} does not exist.`);
  return settle(defaultExportOf(reading, file), mode, reading.show(file));
}
