// Reads and checks the config of one folder: its config file, or else the "store-run" key of its package.json.
import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readJsonObject } from '../loader/config/json-file.js';
import { CONFIG_FILES, isFile, projectPath, statOf } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import type { EvaluatedConfig } from './config-file.js';
import { checkOptions, type RunOptions } from './options.js';

export interface FolderConfig extends Omit<EvaluatedConfig, 'config'> {
  options: RunOptions;
  /** The folder that was read, or the one that its key `root` names. */
  root: string;
  /** What messages call it. */
  source: string;
}

const NOT_IN_A_CONFIG = ['config', 'filters'];

export function realFolder(path: string, name: string): string {
  if (statOf(path)?.isDirectory()) return realpathSync.native(path);
  throw new UsageError(`${name} names ${path}, which is not a folder.`);
}

export function configFileIn(folder: string): string | undefined {
  return CONFIG_FILES.map((name) => join(folder, name)).find(isFile);
}

export function readManifest(folder: string): Record<string, unknown> {
  const file = join(folder, 'package.json');
  try {
    return isFile(file) ? readJsonObject(file) : {};
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** Messages give paths from `top`. The key `root` is followed unless `given` has one. */
export async function readConfig(
  top: string,
  folder: string,
  file: string | undefined,
  given: RunOptions,
): Promise<FolderConfig> {
  const manifest = join(folder, 'package.json');
  const { config, ...effects }: EvaluatedConfig = file
    ? await (await import('./config-file.js')).readConfigFile(top, file, given)
    : { config: readManifest(folder)['store-run'] ?? {}, sources: [manifest] };
  const source = file ? projectPath(top, file) : `the "store-run" key of ${projectPath(top, manifest)}`;
  try {
    const options = checkOptions(config, source, NOT_IN_A_CONFIG);
    const root =
      options.root === undefined || given.root !== undefined
        ? folder
        : realFolder(resolve(file ? dirname(file) : folder, options.root), `"root" in ${source}`);
    return { options, root, source, ...effects };
  } catch (error) {
    effects.variables?.undo();
    throw Object.assign(error as Error, { sources: effects.sources });
  }
}
