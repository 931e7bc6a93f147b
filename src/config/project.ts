// Finds the root and the config, and lays the given options over it.
import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readJsonObject } from '../loader/config/json-file.js';
import { CONFIG_FILES, findRoot, isFile, projectPath, statOf } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { nodeSourcesOf } from './node-settings.js';
import { checkOptions, type CoverageOptions, type RunOptions } from './options.js';

export interface Project {
  /** The filters that stand for a part of a path, once a listing has shown that they name no test. */
  pathWords?: string[];
  root: string;
  options: RunOptions;
  /** The options that do not come from the config. */
  given: RunOptions;
  /** The files that the config was read from, with its env files and preloads. */
  configSources: string[];
}

const NOT_IN_A_CONFIG = ['config', 'filters'];

function realFolder(path: string, name: string): string {
  if (statOf(path)?.isDirectory()) return realpathSync.native(path);
  throw new UsageError(`${name} names ${path}, which is not a folder.`);
}

export function rootOf(given: RunOptions): string {
  if (given.root !== undefined) return realFolder(resolve(given.root), '--root');
  return realpathSync.native(findRoot(process.cwd()));
}

function readManifestConfig(root: string): { config: unknown; sources: string[] } {
  const file = join(root, 'package.json');
  try {
    return { config: (isFile(file) ? readJsonObject(file)['store-run'] : undefined) ?? {}, sources: [file] };
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export async function loadProject(given: RunOptions): Promise<Project> {
  let root = rootOf(given);
  const file =
    given.config === undefined ? CONFIG_FILES.map((name) => join(root, name)).find(isFile) : resolve(given.config);
  if (file && !isFile(file)) throw new UsageError(`--config names ${file}, which is not a file.`);

  const { config, sources } = file
    ? await (await import('./config-file.js')).readConfigFile(root, file, given)
    : readManifestConfig(root);
  const source = file ? projectPath(root, file) : 'the "store-run" key of package.json';
  const configured = checkOptions(config, source, NOT_IN_A_CONFIG);
  if (configured.root !== undefined && given.root === undefined) {
    root = realFolder(resolve(file ? dirname(file) : root, configured.root), `"root" in ${source}`);
  }
  // Reporters on the command line take the place of the configured ones, whichever way each is named.
  if (given.reporter !== undefined) delete configured.json;
  const options = { ...configured, ...given };
  if (given.coverage !== undefined) {
    // The flag turns coverage on or off. The other coverage settings still come from the config.
    const [base, own] = [configured.coverage, given.coverage].map((one) => (typeof one === 'object' ? one : {}));
    options.coverage = { ...base, enabled: given.coverage !== false, ...own };
  }
  return { root, options, given, configSources: [...sources, ...nodeSourcesOf(root, options)] };
}

export function coverageOptionsOf({ options: { coverage } }: Project): CoverageOptions {
  return typeof coverage === 'object' ? coverage : { enabled: coverage };
}

export function coverageFolderOf(project: Project): string {
  return resolve(project.root, coverageOptionsOf(project).directory ?? 'coverage');
}

export function usesCache({ cache, noCache }: RunOptions): boolean {
  return cache !== false && noCache !== true;
}
