// Resolves the config at the top, and those of its `projects` or its workspace.
import { basename, dirname, join, resolve } from 'node:path';
import { readJsonObject } from '../../../loader/config/json-file.js';
import { library } from '../../../support/library.js';
import { isFile, statOf } from '../../../support/paths.js';
import { UsageError } from '../../../support/usage-error.js';
import { configIn, defaultExportOf, findConfig, loadConfig, settle, workspaceIn } from './config-file.js';
import type { Flags } from './flags.js';
import type { Plugin } from './known-plugins.js';
import { checkOptions } from './option-table.js';
import { applyPlugins } from './plugins.js';
import { Reading } from './reading.js';
import { listOf, mergeConfig, overlay, type TestOptions, type ViteConfig } from './vite-config.js';

export interface VitestProject {
  name: string;
  root: string;
  mode: string;
  file?: string;
  /** Where it is described, for messages. */
  place: string;
  config: ViteConfig;
  test: TestOptions;
  plugins: Plugin[];
  /** What is to be said of its config, if the project runs. */
  notes: Pick<Reading, 'warnings' | 'doubts'>;
}

type Draft = Pick<VitestProject, 'name' | 'root' | 'mode' | 'file' | 'place' | 'config'>;

/** The flags that reach every project. The others change only the config at the top. */
const PROJECT_FLAGS = ['allowOnly', 'sequence', 'testTimeout', 'pool', 'globals', 'retry', 'fileParallelism'];
const LATER_PROJECT_FLAGS = ['maxWorkers'];

async function complete(reading: Reading, draft: Draft, flags: TestOptions): Promise<VitestProject> {
  const notes = new Reading(reading.request);
  const { config, plugins } = await applyPlugins(notes, draft.config, draft.mode, draft.place);
  checkOptions(notes, config, (path) => `${draft.place} has "${path}"`);
  const test = overlay(config.test ?? {}, flags);
  const label = typeof test.name === 'object' ? test.name.label : test.name;
  return {
    ...draft,
    name: label || draft.name,
    mode: test.mode ?? config.mode ?? draft.mode,
    config,
    test,
    plugins,
    notes,
  };
}

export async function resolveTop(reading: Reading, { options }: Flags): Promise<VitestProject> {
  const { request } = reading;
  const start = resolve(request.root, options.root ?? '.');
  const named = request.file ?? (typeof options.config === 'string' ? resolve(start, options.config) : undefined);
  const file = named ? resolve(request.root, named) : options.config === false ? undefined : findConfig(reading, start);
  const mode = options.mode ?? 'test';
  const config = await loadConfig(reading, file, mode);
  const root = resolve(request.root, config.test?.root ?? options.root ?? config.root ?? '.');
  const { exclude: _added, ...flags } = options;
  const draft = { name: '', root, mode, file, place: file ? reading.show(file) : 'The test script', config };
  return { ...(await complete(reading, draft, flags)), mode };
}

function nameOfFolder({ request }: Reading, folder: string): string {
  const manifest = join(folder, 'package.json');
  request.dependOn(manifest);
  const { name } = isFile(manifest) ? readJsonObject(manifest) : { name: undefined };
  return typeof name === 'string' && name !== '' ? name : basename(folder);
}

/** The config files, and the folders without one, that the paths and globs stand for. */
function findEntries(reading: Reading, texts: string[], base: string, place: string): string[] {
  const { sync, isDynamicPattern, generateTasks } = library<typeof import('fast-glob')>('fast-glob');
  const patterns = texts.map((text) => text.replace('<rootDir>', base));
  const globs = patterns.filter((one) => isDynamicPattern(one)).map((glob) => glob.replace(/\/$/, ''));
  const named = patterns.filter((one) => !isDynamicPattern(one)).map((path) => resolve(base, path));
  for (const path of named) {
    if (!statOf(path)) throw new UsageError(`${place} lists the project ${reading.show(path)}, which does not exist.`);
  }
  const ignore = ['**/node_modules/**', '**/*.timestamp-*', '**/.DS_Store'];
  const search = { cwd: base, absolute: true, dot: true, onlyFiles: false, suppressErrors: true, ignore };
  // A project may come to be in any folder that a glob passes through.
  const passed = globs
    .filter((glob) => !glob.startsWith('!'))
    .flatMap((glob) => glob.split('/').map((_part, index, parts) => parts.slice(0, index).join('/')));
  const folders = sync(passed.filter(Boolean), { ...search, onlyDirectories: true });
  for (const folder of [...generateTasks(globs).map((task) => task.base), ...folders])
    reading.request.dependOn(resolve(base, folder));
  const found = [
    ...named,
    ...sync(globs, search)
      .sort()
      .map((path) => resolve(path)),
  ];
  return [...new Set(found.map((path) => (isFile(path) ? path : (configIn(reading, path) ?? path))))];
}

async function draftOfPath(reading: Reading, path: string, { mode }: VitestProject): Promise<Draft> {
  const file = isFile(path) ? path : undefined;
  const folder = file ? dirname(file) : path;
  const config = await loadConfig(reading, file, mode);
  const ownRoot = config.test?.root ?? (reading.major >= 5 ? config.root : undefined);
  const root = ownRoot === undefined ? folder : resolve(reading.major >= 5 ? folder : reading.request.root, ownRoot);
  return { name: nameOfFolder(reading, folder), root, mode, file, place: reading.show(path), config };
}

async function inlineDraft(
  reading: Reading,
  own: ViteConfig,
  index: number,
  parent: VitestProject,
  base: string,
): Promise<Draft> {
  const { extends: extended = reading.major >= 5 } = own;
  const file = typeof extended === 'string' ? resolve(base, extended) : extended ? parent.file : undefined;
  const mode = own.test?.mode ?? own.mode ?? parent.mode;
  const inherited = await loadConfig(reading, file, mode);
  const { projects: _projects, workspace: _workspace, ...test } = inherited.test ?? {};
  if (reading.major >= 5) delete test.name;
  if (reading.major >= 5 && file === parent.file) delete test.globalSetup;
  const config = mergeConfig({ ...inherited, test }, own);
  const root = resolve(base, own.test?.root ?? own.root ?? '.');
  return { name: String(index), root, mode, file, place: parent.place, config };
}

async function definitionsOf(
  reading: Reading,
  top: VitestProject,
): Promise<{ list: unknown; base: string; place: string } | undefined> {
  const { projects, workspace } = top.test;
  if (projects) return { list: projects, base: top.root, place: top.place };
  if (workspace && reading.major >= 4)
    throw new UsageError(
      `${top.place} has "test.workspace", which Vitest ${reading.major} refuses. Rename it to "projects".`,
    );
  if (Array.isArray(workspace)) return { list: workspace, base: top.root, place: top.place };
  const file =
    typeof workspace === 'string'
      ? resolve(top.root, workspace)
      : workspaceIn(reading, top.file ? dirname(top.file) : top.root);
  return file
    ? { list: await defaultExportOf(reading, file), base: dirname(file), place: reading.show(file) }
    : undefined;
}

/** Undefined if the config lists no projects. `above` are the files of the configs that list this one. */
export async function resolveProjects(
  reading: Reading,
  parent: VitestProject,
  flags: Flags,
  above: (string | undefined)[] = [],
): Promise<VitestProject[] | undefined> {
  const definitions = await definitionsOf(reading, parent);
  if (!definitions) return undefined;
  const { base, place } = definitions;
  const list = await definitions.list;
  if (!Array.isArray(list)) throw new UsageError(`${place} must give its projects as an array.`);
  const names = reading.major >= 5 ? [...PROJECT_FLAGS, ...LATER_PROJECT_FLAGS] : PROJECT_FLAGS;
  const overrides = Object.fromEntries(names.map((name) => [name, flags.options[name]]));

  const projects: VitestProject[] = [];
  for (const [index, entry] of list.filter((one) => typeof one !== 'string').entries()) {
    const own = await settle(entry, parent.mode, `A project in ${place}`);
    projects.push(
      await complete(reading, await inlineDraft(reading, own, index, { ...parent, place }, base), overrides),
    );
  }
  for (const path of findEntries(
    reading,
    list.filter((one) => typeof one === 'string'),
    base,
    place,
  )) {
    if (path === parent.file) {
      projects.push({ ...parent, name: parent.name || nameOfFolder(reading, parent.root) });
      continue;
    }
    if (above.includes(path)) throw new UsageError(`${place} lists ${reading.show(path)}, which lists it in turn.`);
    const project = await complete(reading, await draftOfPath(reading, path, parent), overrides);
    const isContainer = reading.major >= 5 && project.test.projects;
    const inner = isContainer ? await resolveProjects(reading, project, flags, [...above, parent.file]) : undefined;
    projects.push(...(inner?.map((one) => ({ ...one, name: `${project.name} (${one.name})` })) ?? [project]));
  }
  return projects;
}

/** Whether the flags --project, which may hold `*` and start with `!`, let the project run. */
export function isPicked(name: string, { options }: Flags, major: number): boolean {
  const patterns = listOf(options.project as string[] | undefined);
  const matches = (pattern: string): boolean =>
    new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 'i').test(name);
  const wanted = patterns.filter((one) => !one.startsWith('!'));
  const unwanted = patterns.filter((one) => one.startsWith('!')).map((one) => one.slice(1));
  if (major >= 5) return !unwanted.some(matches) && (wanted.length === 0 || wanted.some(matches));
  return patterns.length === 0 || wanted.some(matches) || !unwanted.every(matches);
}
