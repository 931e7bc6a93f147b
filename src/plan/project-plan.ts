// Works out from one project's options which files it has and how the workers are to run them.
import { join, resolve } from 'node:path';
import { aliasesOf, definesOf } from '../config/module-settings.js';
import { nodeSettingsOf } from '../config/node-settings.js';
import { patternsFor } from '../config/old-runners.js';
import { toList, type RunOptions } from '../config/options.js';
import { DEFAULT_INCLUDE, withScripts } from '../config/patterns.js';
import type { Project } from '../config/project.js';
import type { ResolvedProject } from '../config/resolved-project.js';
import { historyFolderOf } from '../history/history-file.js';
import type { CommonSettings, RunSettings } from '../protocol.js';
import { isFile, projectPath } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { findByRules } from './discover-by-rules.js';
import { findFiles, type Discovery } from './discover.js';
import { withNamedMocks } from './named-mocks.js';
import { withSharedFiles } from './shared-files.js';

export interface ProjectPlan {
  config: ResolvedProject;
  settings: Omit<RunSettings, keyof CommonSettings>;
  globalSetup: string[];
}

type Place = Pick<CommonSettings, 'root' | 'cacheFolder'>;
type Top = Place & Pick<Project, 'configSources' | 'configVariables' | 'unknownSource'>;

export function includeOf({ include }: RunOptions, compat: RunSettings['compat']): string[] {
  if (include !== undefined) return toList(include).map(withScripts);
  return compat ? patternsFor(compat) : [DEFAULT_INCLUDE];
}

function existsAsModule(path: string): boolean {
  return ['', '.ts', '.js', '/index.ts'].some((ending) => isFile(path + ending));
}

/** A module is a path from the root, with or without "./", or else a package. */
function moduleSpecifiers({ root, options }: ResolvedProject, key: 'setup' | 'globalSetup'): string[] {
  return toList(options[key]).map((module) => {
    if (existsAsModule(resolve(root, module))) return /^\.{1,2}\/|^\/|^\w:/.test(module) ? module : `./${module}`;
    const mayBeCompiledName = isFile(resolve(root, module.replace(/js$/, 'ts')));
    if (!module.startsWith('.') || mayBeCompiledName) return module;
    throw new UsageError(`"${key}" in the config names ${module}, which is not a file in ${root}.`);
  });
}

/** The absolute paths of a project's set-up modules. They are neither test files nor measured by coverage. */
export function setupPathsOf({ root, options }: ResolvedProject): string[] {
  return [...toList(options.setup), ...toList(options.globalSetup)].map((module) => resolve(root, module));
}

/** Gives paths from the top root. */
export function discover(config: ResolvedProject, top: Place): Discovery {
  const { name, root, options, compat, old } = config;
  try {
    const cacheFolder = historyFolderOf({ cacheFolder: top.cacheFolder, project: name });
    const exclude = toList(options.exclude);
    const found = old?.files
      ? findByRules(root, old.files, { exclude, cacheFolder, addsOwnTests: old.addsOwnTests })
      : findFiles(root, includeOf(options, compat), exclude, { cacheFolder });
    const paths = new Set(setupPathsOf(config));
    const files = paths.size > 0 ? found.files.filter((file) => !paths.has(resolve(root, file))) : found.files;
    if (root === top.root) return { files, realPaths: found.realPaths };
    const fromTop = (file: string): string => projectPath(top.root, join(root, file));
    const linked = Object.entries(found.realPaths).map(([file, real]) => [fromTop(file), real] as const);
    return { files: files.map(fromTop), realPaths: Object.fromEntries(linked) };
  } catch (error) {
    throw new UsageError(`Cannot look for test files: ${messageOf(error)}`);
  }
}

function planOf(config: ResolvedProject, top: Top): ProjectPlan {
  const { name, root, options } = config;
  const [setup, globalSetup] = [moduleSpecifiers(config, 'setup'), moduleSpecifiers(config, 'globalSetup')];
  const { compat, old } = config;
  const { files: testFiles, realPaths } = discover(config, top);
  if (old?.refusal) throw new UsageError(old.refusal);
  const settings: ProjectPlan['settings'] = {
    project: name,
    projectRoot: root,
    testFiles,
    realPaths,
    ...nodeSettingsOf(root, options),
    configInputs: {
      paths: [...new Set([...top.configSources, ...config.configSources])],
      variables: top.configVariables,
      unknown: top.unknownSource ?? config.unknownSource,
    },
    aliases: [...aliasesOf(root, options), ...(old?.aliases ?? [])],
    defines: definesOf(options),
    setup,
    shared: toList(options.shared),
    timeout: options.timeout ?? 5000,
    retries: options.retries ?? 0,
    maxConcurrency: options.maxConcurrency ?? 5,
    split: options.split ?? false,
    oneTestPerWorker: options.isolate === 'test',
    compat: withSharedFiles(withNamedMocks(compat), top.root, testFiles),
    environment: options.environment,
  };
  return { config, settings, globalSetup };
}

export function planProject(config: ResolvedProject, top: Top): ProjectPlan {
  try {
    return planOf(config, top);
  } catch (error) {
    if (config.name === undefined || !(error instanceof UsageError)) throw error;
    throw new UsageError(`In the project "${config.name}": ${error.message}`);
  }
}
