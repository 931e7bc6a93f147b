// Finds the root and the config, and lays the given options over it.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Warning } from '../report.js';
import { findRoot, isFile } from '../support/paths.js';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';
import { nodeSourcesOf } from './node-settings.js';
import { toList, type CoverageOptions, type RunOptions } from './options.js';
import { configFileIn, readConfig, realFolder, type FolderConfig } from './read-config.js';
import type { ResolvedProject } from './resolved-project.js';

/** What the command was started in: the top root, with the options of the whole run. */
export interface Project {
  root: string;
  options: RunOptions;
  /** The options that do not come from the config. */
  given: RunOptions;
  /** The files that the top config was read from, with its env files and preloads. */
  configSources: string[];
  /** Why `configSources` may lack something. */
  unknownSource?: string;
  /** The variables that the top config has set in this process. */
  configVariables: string[];
  /** Every project, also those that --project leaves out. Without the key `projects` there is one, with no name. */
  projects: ResolvedProject[];
  /** The folders that the patterns in `projects` matched. */
  folders: string[];
  warnings: Warning[];
  /** When the reading of the config began. A file that has changed since may have been seen in either state. */
  readAt: number;
  /** The filters that stand for a part of a path, once a listing has shown that they name no test. */
  pathWords?: string[];
}

export function rootOf(given: RunOptions): string {
  if (given.root !== undefined) return realFolder(resolve(given.root), '--root');
  return realpathSync.native(findRoot(process.cwd()));
}

/** The one place where the list of projects is made. */
async function projectsOf(
  top: FolderConfig,
  options: RunOptions,
  given: RunOptions,
): Promise<Pick<Project, 'projects' | 'folders' | 'warnings'>> {
  if (options.projects) return (await import('./resolve-projects.js')).resolveProjects(top, options, given);
  return { projects: [{ root: top.root, options, configSources: [], warnings: [] }], folders: [], warnings: [] };
}

/** What the last top config has set. It stays for the reporters, until a config is read again. */
let lastVariables: FolderConfig['variables'];

export async function readProject(given: RunOptions): Promise<Project> {
  const readAt = Date.now();
  lastVariables?.undo();
  const start = rootOf(given);
  const file = given.config === undefined ? configFileIn(start) : resolve(given.config);
  if (file && !isFile(file)) throw new UsageError(`--config names ${file}, which is not a file.`);

  const top = await readConfig(start, start, file, given);
  const { root, options: configured, sources, unknown: unknownSource, variables } = top;
  lastVariables = variables;
  // Reporters on the command line take the place of the configured ones, whichever way each is named.
  if (given.reporter !== undefined) delete configured.json;
  const options = { ...configured, ...given };
  if (given.coverage !== undefined) {
    // The flag turns coverage on or off. The other coverage settings still come from the config.
    const [base, own] = [configured.coverage, given.coverage].map((one) => (typeof one === 'object' ? one : {}));
    options.coverage = { ...base, enabled: given.coverage !== false, ...own };
  }
  const configSources = [...sources, ...nodeSourcesOf(root, options)];
  const configVariables = Object.keys(variables?.values ?? {});
  return {
    root,
    options,
    given,
    readAt,
    configSources,
    unknownSource,
    configVariables,
    ...(await projectsOf(top, options, given)),
  };
}

/** The projects that --project asks for. */
export function selectedProjects({ root, options, projects }: Project): ResolvedProject[] {
  const wanted = toList(options.project);
  const names = projects.flatMap(({ name }) => name ?? []);
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown === undefined) return projects.filter(({ name }) => wanted.length === 0 || wanted.includes(name!));
  if (names.length === 0)
    throw new UsageError(`--project names "${unknown}", but the config of ${root} has no "projects".`);
  // A package is often called by its name without the scope.
  const scoped = names.find((name) => name.endsWith(`/${unknown}`));
  throw new UsageError(
    `--project names "${unknown}", which is not a project.${didYouMean(scoped ?? unknown, names)} The projects are ${names.join(', ')}.`,
  );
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
