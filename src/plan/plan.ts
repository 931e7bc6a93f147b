// Works out from a project's options which files to load and how the workers are to run them.
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { aliasesOf, definesOf } from '../config/module-settings.js';
import { nodeSettingsOf } from '../config/node-settings.js';
import { compatSettingsOf, patternsFor, runsFilesInTurn } from '../config/old-runners.js';
import { toList, type RunOptions } from '../config/options.js';
import { DEFAULT_INCLUDE, withScripts } from '../config/patterns.js';
import { coverageFolderOf, coverageOptionsOf, usesCache, type Project } from '../config/project.js';
import { readPastResults, slowAmong } from '../history/past-results.js';
import type { RunSettings } from '../protocol.js';
import type { Shard } from '../report.js';
import { assertWritable } from '../support/files.js';
import { cacheFolderOf, isFile } from '../support/paths.js';
import { shuffled } from '../support/shuffle.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { findFiles, type Discovery } from './discover.js';
import { filesToLoad, readFilter } from './filters.js';
import { parseTagExpression } from './tag-expression.js';

export interface RunPlan {
  project: Project;
  settings: RunSettings;
  /** The files to load, in the order to start them in. */
  files: string[];
  slowFiles: Set<string>;
  workers: number;
  globalSetup: string[];
  /** Set when files were left out on purpose: what to say if no test is left, which is then no error. */
  emptyReason?: string;
  shard?: Shard;
}

export function includeOf({ include }: RunOptions, compat: RunSettings['compat']): string[] {
  if (include !== undefined) return toList(include).map(withScripts);
  return compat ? patternsFor(compat) : [DEFAULT_INCLUDE];
}

export function usesHistory({ changed, since, lastFailed }: RunOptions): boolean {
  return changed === true || lastFailed === true || since !== undefined;
}

export function isCi(): boolean {
  return !['', '0', 'false'].includes(process.env.CI ?? '');
}

/** A module is a path from the root, with or without "./", or else a package. */
function moduleSpecifiers({ root, options }: Project, key: 'setup' | 'globalSetup'): string[] {
  return toList(options[key]).map((module) => {
    const exists = ['', '.ts', '.js', '/index.ts'].some((ending) => isFile(resolve(root, module + ending)));
    if (exists) return /^\.{1,2}\/|^\/|^\w:/.test(module) ? module : `./${module}`;
    const mayBeCompiledName = isFile(resolve(root, module.replace(/js$/, 'ts')));
    if (!module.startsWith('.') || mayBeCompiledName) return module;
    throw new UsageError(`"${key}" in the config names ${module}, which is not a file in ${root}.`);
  });
}

function discover({ root, options }: Project, modules: string[], compat: RunSettings['compat']): Discovery {
  try {
    const { files, realPaths } = findFiles(root, includeOf(options, compat), toList(options.exclude), {
      cacheFolder: usesCache(options) ? cacheFolderOf(root) : undefined,
    });
    const paths = new Set(modules.map((module) => resolve(root, module)));
    return { files: paths.size > 0 ? files.filter((file) => !paths.has(resolve(root, file))) : files, realPaths };
  } catch (error) {
    throw new UsageError(`Cannot look for test files: ${messageOf(error)}`);
  }
}

export function planRun(project: Project): RunPlan {
  const { root, options } = project;
  const [setup, globalSetup] = [moduleSpecifiers(project, 'setup'), moduleSpecifiers(project, 'globalSetup')];
  const tags = options.tag === undefined ? undefined : parseTagExpression(options.tag);
  const compat = options.compat ? compatSettingsOf(root) : undefined;
  const { files: testFiles, realPaths } = discover(project, [...setup, ...globalSetup], compat);
  const filters = toList(options.filters).map((text) => readFilter(text, root, testFiles, project.pathWords));
  const pattern = options.grep === undefined ? undefined : new RegExp(options.grep);
  const seed = options.seed ?? (options.shuffle ? Math.floor(Math.random() * 1_000_000) : undefined);
  const settings: RunSettings = {
    root,
    testFiles,
    realPaths,
    selection: { filters, tags, grep: pattern && [pattern.source, pattern.flags.replace(/[gy]/g, '')] },
    ...nodeSettingsOf(root, options),
    aliases: aliasesOf(root, options),
    defines: definesOf(options),
    setup,
    shared: toList(options.shared),
    timeout: options.timeout ?? 5000,
    retries: options.retries ?? 0,
    repeat: options.repeat ?? 1,
    maxConcurrency: options.maxConcurrency ?? 5,
    bail: options.bail ?? false,
    split: options.split ?? false,
    seed,
    oneTestPerWorker: options.isolate === 'test',
    cacheFolder: usesCache(options) ? cacheFolderOf(root) : undefined,
    coverage: coverageOptionsOf(project).enabled === true,
    update: options.update ?? false,
    compat,
    environment: options.environment,
    isCi: isCi(),
    isDebugging: options.inspectBrk ?? false,
  };
  if (settings.coverage) assertWritable(join(coverageFolderOf(project), 'lcov.info'));
  const usualWorkers = compat && runsFilesInTurn(compat) ? 1 : availableParallelism();
  const workers = options.inspectBrk ? 1 : (options.workers ?? usualWorkers);
  let files = filesToLoad(filters, testFiles);
  const hasChoice = workers > 1 && files.length > workers;
  const slowFiles = hasChoice ? slowAmong(files, readPastResults(settings)) : new Set<string>();
  if (seed !== undefined) files = shuffled(files, seed, (file) => [file]);
  else files = [...new Set([...slowFiles, ...files])];
  return { project, settings, files, slowFiles, workers, globalSetup };
}
