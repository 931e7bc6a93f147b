// Reads Jest's config and flags, and the projects that they list.
import { basename, dirname, resolve } from 'node:path';
import type FastGlob from 'fast-glob';
import { library } from '../../../support/library.js';
import { isFile, projectPath, statOf } from '../../../support/paths.js';
import { didYouMean } from '../../../support/suggest.js';
import { UsageError } from '../../../support/usage-error.js';
import type { OldConfigReader } from '../old-config.js';
import { NEWEST_MAJOR, defaultsOf } from './defaults.js';
import { parseFlags, parseJsonFlag } from './flags.js';
import { globalHooksOf } from './global-hooks.js';
import { CONFIG_ENDINGS, completed, findConfig, loadConfig } from './load.js';
import { JEST_OPTIONS, unfollowedKeys } from './option-table.js';
import { projectOf } from './project.js';
import { globFrom, pathFrom } from './root-dir.js';
import { chooseStandIns } from './transforms.js';
import { withCoverageSettings } from './coverage.js';
import { runOptionsOf } from './run-options.js';
import type { JestConfig, LoadedConfig, Reading } from './types.js';

async function loadTop(reading: Reading, named: string | undefined): Promise<LoadedConfig> {
  const { root } = reading.request;
  if (named?.startsWith('{')) return completed(reading, parseJsonFlag('config', named), root, 'the test script');
  const path = resolve(root, named ?? '.');
  if (!statOf(path)) throw new UsageError(`Jest's config ${named} does not exist.`);
  const file = findConfig(reading, path, true);
  return file ? loadConfig(reading, file) : completed(reading, {}, root, "Jest's defaults");
}

function projectPathsOf({ request }: Reading, top: LoadedConfig, entry: string): string[] {
  const path = pathFrom(request.root, entry.startsWith('<rootDir>') ? pathFrom(top.rootDir, entry) : entry);
  request.dependOn(path);
  if (statOf(path)) return [path];
  const glob = library<typeof FastGlob>('fast-glob');
  const pattern = globFrom(top.rootDir, entry);
  const matches = glob.sync(pattern, { cwd: request.root, onlyFiles: false, absolute: true }).sort();
  if (matches.length === 0) throw new UsageError(`"projects" in ${top.source} has "${entry}", which matches nothing.`);
  for (const { base } of glob.generateTasks(pattern)) {
    // A new project shows in the folder where the glob starts, or in one directly below it.
    const cwd = resolve(request.root, base);
    for (const folder of ['.', ...glob.sync('*', { cwd, onlyDirectories: true })])
      request.dependOn(resolve(cwd, folder));
  }
  const paths = matches.map((match) => resolve(match));
  for (const match of paths) request.dependOn(dirname(match));
  return paths.filter((match) => !isFile(match) || CONFIG_ENDINGS.some((ending) => match.endsWith(ending)));
}

async function loadProjects(reading: Reading, top: LoadedConfig): Promise<LoadedConfig[]> {
  const projects: LoadedConfig[] = [];
  for (const [index, entry] of (top.config.projects ?? []).entries()) {
    if (typeof entry !== 'string') {
      // In an inline project, Jest takes a relative rootDir from the working folder and not from the config's.
      const isRelative = entry.rootDir && !entry.rootDir.startsWith('<rootDir>');
      const written = isRelative ? { ...entry, rootDir: resolve(reading.request.root, entry.rootDir!) } : entry;
      projects.push(await completed(reading, written, top.folder, `project ${index + 1} of ${top.source}`));
      continue;
    }
    for (const path of projectPathsOf(reading, top, entry)) {
      const file = findConfig(reading, path);
      if (!file) throw new UsageError(`The project ${path} in ${top.source} has no config and no package.json.`);
      projects.push(await loadConfig(reading, file));
    }
  }
  return projects;
}

function displayNameOf({ config: { displayName } }: LoadedConfig): string | undefined {
  return typeof displayName === 'object' ? displayName.name : displayName;
}

function isSelected({ selectProjects, ignoreProjects }: JestConfig, project: LoadedConfig): boolean {
  const name = displayNameOf(project) ?? '';
  return (!selectProjects || selectProjects.includes(name)) && !ignoreProjects?.includes(name);
}

/** Jest's projects need no name, and may share one. Ours are known by theirs. */
function namesOf(root: string, projects: LoadedConfig[]): string[] {
  const names = projects.map((one) => displayNameOf(one) || projectPath(root, one.rootDir) || basename(root));
  return names.map((name, at) => {
    const earlier = names.slice(0, at).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name}-${earlier + 1}`;
  });
}

function nameUnfollowed(reading: Reading, { config, source }: LoadedConfig): void {
  for (const [key, option] of unfollowedKeys(config, reading.defaults)) {
    const place = key in reading.flags ? `--${key} in the test script` : `"${key}" in ${source}`;
    const value = typeof config[key] === 'string' ? ` (${config[key]})` : '';
    const notes = option?.treatment === 'unknown-selection' ? reading.unknownSelection : reading.warnings;
    if (option) notes.push(`${place}${value} is not followed. ${option.advice}`);
    else
      notes.push(
        `${place} is not an option of Jest that store-run knows.${didYouMean(key, Object.keys(JEST_OPTIONS))}`,
      );
  }
}

export const read: OldConfigReader = async (request) => {
  const major = request.major || NEWEST_MAJOR;
  const { flags: all, unknown } = parseFlags(request.args);
  const { config: named, ...flags } = all;
  const unknownSelection = unknown.map(
    (flag) => `${flag} in the test script is not a flag of Jest that store-run knows.`,
  );
  const reading: Reading = { request, major, defaults: defaultsOf(major), flags, warnings: [], unknownSelection };

  const top = await loadTop(reading, request.file ?? (named as string | undefined));
  const listed = await loadProjects(reading, top);
  const names = namesOf(request.root, listed);
  nameUnfollowed(reading, top);
  const candidates = listed.length > 0 ? listed : [top];
  const selected = candidates.filter((loaded) => isSelected(flags, loaded));
  if (selected.length === 0) throw new UsageError(`The test script selects none of the projects of ${top.source}.`);
  const options = runOptionsOf(reading, top);
  const globalHooks = globalHooksOf(reading, selected, top, options.workers);
  // The teardowns come last, so that none runs after a set-up has failed. They are called from the end of the list.
  const globalSetup = [...new Set([...Object.keys(globalHooks.setup), ...Object.keys(globalHooks.teardown).reverse()])];
  const projects = selected.map((loaded) => {
    const warnings: string[] = [];
    nameUnfollowed({ ...reading, warnings }, loaded);
    const project = projectOf(reading, loaded, top);
    return {
      ...project,
      warnings,
      name: names[listed.indexOf(loaded)],
      options: { ...project.options, globalSetup },
      settings: withCoverageSettings(reading, top, { ...project.settings, globalHooks }),
    };
  });
  for (const { settings, warnings } of projects) await chooseStandIns({ ...reading, warnings }, settings);
  return {
    projects,
    options,
    warnings: [...new Set(reading.warnings)],
    unknownSelection: [...new Set(unknownSelection)],
  };
};
