// Turns the key `projects` into the list of resolved projects.
import { basename, join, resolve } from 'node:path';
import { inspect } from 'node:util';
import type { Warning } from '../report.js';
import { CONFIG_FILES, projectPath } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import { withAbsolutePaths } from './inherit.js';
import { nodeSourcesOf } from './node-settings.js';
import { RUN_KEYS, checkOptions, type ProjectConfig, type RunOptions } from './options.js';
import { findProjectFolders } from './project-folders.js';
import { configFileIn, readConfig, readManifest, realFolder, type FolderConfig } from './read-config.js';
import type { ResolvedProject } from './resolved-project.js';

/** A project as a config describes it, before the keys of the whole run and the flags are laid over it. */
interface ProjectDraft extends ResolvedProject {
  name: string;
  /** Where it is described, for messages. */
  place: string;
}

const isRunKey = (key: string): boolean => (RUN_KEYS as readonly string[]).includes(key);
const isProjectKey = (key: string): boolean => key !== 'root' && !isRunKey(key);
const quoted = (keys: string[]): string => keys.map((key) => `"${key}"`).join(', ');

function pick(options: RunOptions, isWanted: (key: string) => boolean): RunOptions {
  return Object.fromEntries(Object.entries(options).filter(([key]) => isWanted(key)));
}

/** The keys that a project takes from options that were written for the top root. */
function inherited(options: RunOptions, top: string, root: string): RunOptions {
  const own = pick(options, isProjectKey);
  return root === top ? own : withAbsolutePaths(own, top);
}

function nameOfFolder(folder: string): string {
  const { name } = readManifest(folder);
  return typeof name === 'string' && name !== '' ? name : basename(folder);
}

async function folderProject(folder: string, top: string, { noCache }: RunOptions): Promise<ProjectDraft> {
  const file = configFileIn(folder);
  const { options, root, source, sources, unknown, variables } = await readConfig(top, folder, file, { noCache });
  // A config may set variables, as with dotenv. Those are for its own project, so they are taken back here.
  variables?.undo();
  if (variables && Object.keys(variables.values).length > 0) options.env = { ...variables.values, ...options.env };
  if (options.projects) {
    throw new UsageError(
      `${source} has "projects", but is itself the config of a project. Projects cannot be nested: list them all in the config at the top.`,
    );
  }
  // These keys are no error, since they hold when the command is run in that folder.
  const ignored = Object.keys(options).filter(isRunKey);
  const message = `${source} has ${quoted(ignored)}, which a run of several projects takes only from the config at the top.`;
  return {
    name: nameOfFolder(folder),
    place: projectPath(top, folder),
    root,
    options: pick(options, isProjectKey),
    configSources: [...sources, ...[...CONFIG_FILES, 'package.json'].map((name) => join(folder, name))],
    unknownSource: unknown,
    warnings: ignored.length > 0 ? [{ kind: 'config', message }] : [],
    isBare: !file && Object.keys(options).length === 0,
  };
}

function inlineProject({ name, ...rest }: ProjectConfig, place: string, top: FolderConfig): ProjectDraft {
  if ('projects' in rest) throw new UsageError(`${place} has "projects". Projects cannot be nested.`);
  const misplaced = Object.keys(pick(rest, isRunKey));
  if (misplaced.length > 0) {
    throw new UsageError(
      `${place} has ${quoted(misplaced)}, which can only be set for the whole run. Move that to the top of the config.`,
    );
  }
  const own = checkOptions(rest, place, [...RUN_KEYS], ['name']);
  if (name === undefined && own.root === undefined) throw new UsageError(`${place} needs a "name".`);
  if (name !== undefined && (typeof name !== 'string' || name.trim() === ''))
    throw new UsageError(`"name" in ${place} must be a text, not ${inspect(name)}.`);
  const root = own.root === undefined ? top.root : realFolder(resolve(top.root, own.root), `"root" in ${place}`);
  return {
    name: name ?? nameOfFolder(root),
    place,
    root,
    options: { ...inherited(top.options, top.root, root), ...pick(own, isProjectKey) },
    configSources: name === undefined ? [join(root, 'package.json')] : [],
    warnings: [],
  };
}

function checkNames(drafts: ProjectDraft[]): void {
  if (drafts.length === 0) throw new UsageError('"projects" leaves out every folder that it matches.');
  const places = new Map<string, string>();
  for (const { name, place } of drafts) {
    if (places.has(name)) {
      throw new UsageError(
        `Two projects are named "${name}": ${places.get(name)} and ${place}. Rename one. A folder has the name in its package.json, or else its own.`,
      );
    }
    places.set(name, place);
  }
}

function unusedTopKeys({ options, source }: FolderConfig): Warning[] {
  const unused = Object.keys(options).filter(isProjectKey);
  const message = `${source} has ${quoted(unused)}, which no project uses: a folder in "projects" follows only its own config. Set that there, or in an inline project.`;
  return unused.length > 0 ? [{ kind: 'config', message }] : [];
}

/** `options` are those of the top config with the flags, which are `given`, laid over them. */
export async function resolveProjects(
  top: FolderConfig,
  options: RunOptions,
  given: RunOptions,
): Promise<{ projects: ResolvedProject[]; folders: string[]; warnings: Warning[] }> {
  const folders = findProjectFolders(top.root, options);
  const source = given.projects ? 'the options of run()' : top.source;
  const inline = (options.projects ?? []).flatMap((entry, index) =>
    typeof entry === 'string' ? [] : [inlineProject(entry, `projects[${index}] of ${source}`, top)],
  );
  // The config of the top folder is the one at the top.
  if (folders.includes(top.root)) inline.push(inlineProject({ root: '.' }, 'the top folder', top));
  const drafts: ProjectDraft[] = [];
  for (const folder of folders) if (folder !== top.root) drafts.push(await folderProject(folder, top.root, given));
  drafts.push(...inline);
  checkNames(drafts);

  const projects = drafts.map(({ place: _place, ...draft }): ResolvedProject => {
    const all = { ...pick(options, isRunKey), ...draft.options, ...inherited(given, top.root, draft.root) };
    return { ...draft, options: all, configSources: [...draft.configSources, ...nodeSourcesOf(draft.root, all)] };
  });
  return { projects, folders, warnings: inline.length > 0 ? [] : unusedTopKeys(top) };
}
