// Works out from the options which files of which projects to load, and in which order.
import { currentComparison } from '../config/old/compared-command.js';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { runsFilesInTurn } from '../config/old-runners.js';
import { toList, type RunOptions } from '../config/options.js';
import { coverageFolderOf, coverageOptionsOf, selectedProjects, usesCache, type Project } from '../config/project.js';
import { readPastResults, slowAmong, type PastResult } from '../history/past-results.js';
import type { CommonSettings, Filter, ReusedFile, RunSettings } from '../protocol.js';
import type { Shard } from '../report.js';
import { fileKey } from '../support/file-key.js';
import { assertWritable } from '../support/files.js';
import { cacheFolderOf } from '../support/paths.js';
import { shuffled } from '../support/shuffle.js';
import { filesToLoad, readProjectFilter } from './filters.js';
import { discover, planProject, type ProjectPlan } from './project-plan.js';
import { parseTagExpression } from './tag-expression.js';

export interface TestFile {
  /** From the top root. */
  file: string;
  project: ProjectPlan;
}

export interface RunPlan {
  project: Project;
  settings: CommonSettings;
  /** The selected projects. */
  projects: ProjectPlan[];
  /** All their files, selected or not, by `fileKey`. */
  testFiles: Map<string, TestFile>;
  /** The keys of the files to load, in the order to start them in. */
  files: string[];
  /** The files that --reuse has taken out of `files`. */
  reused?: ReusedFile[];
  slowFiles: Set<string>;
  workers: number;
  /** Set when files were left out on purpose: what to say if no test is left, which is then no error. */
  emptyReason?: string;
  /** Why --changed, --since, --related or --last-failed picked each file, by `fileKey`, such as "src/a.ts has changed". */
  pickedBecause?: Map<string, string>;
  shard?: Shard;
}

export function usesHistory({ changed, since, related, lastFailed }: RunOptions): boolean {
  return changed === true || lastFailed === true || since !== undefined || related !== undefined;
}

export function isCi(): boolean {
  return !['', '0', 'false'].includes(process.env.CI ?? '');
}

/** What the workers of one project get. */
export function settingsOf(plan: Pick<RunPlan, 'settings'>, project: ProjectPlan): RunSettings {
  return { ...plan.settings, ...project.settings };
}

export function allSettingsOf(plan: Pick<RunPlan, 'settings' | 'projects'>): RunSettings[] {
  return plan.projects.map((project) => settingsOf(plan, project));
}

/** The keys of a project's files among those that the plan loads. */
export function filesOfProject({ files, testFiles }: RunPlan, project: ProjectPlan): string[] {
  return files.filter((key) => testFiles.get(key)!.project === project);
}

/** The paths of the test files of the projects that --project leaves out. */
export function filesOfOtherProjects({ project, projects, settings }: RunPlan): string[] {
  const others = project.projects.filter((one) => !projects.some(({ config }) => config === one));
  return others.flatMap((config) => discover(config, settings).files);
}

export function pastResultsOf(plan: Pick<RunPlan, 'settings' | 'projects'>): Map<string, PastResult> {
  return new Map(allSettingsOf(plan).flatMap((settings) => [...readPastResults(settings)]));
}

/** How many workers may run a project's files at once. */
export function workersFor({ options }: Project, { settings: { compat } }: ProjectPlan): number {
  if (options.inspectBrk) return 1;
  return options.workers ?? (compat && runsFilesInTurn(compat) ? 1 : availableParallelism());
}

function keysToLoad(filters: Filter[], projects: ProjectPlan[], paths: string[]): string[] {
  return projects.flatMap(({ settings: { project, testFiles } }) => {
    const own = filters.filter((filter) => (filter.project ?? project) === project);
    if (own.length === 0 && filters.length > 0) return [];
    const wanted = new Set(filesToLoad(own, paths));
    return testFiles.filter((file) => wanted.has(file)).map((file) => fileKey({ project, file }));
  });
}

export function planRun(project: Project): RunPlan {
  const { root, options } = project;
  const tags = options.tag === undefined ? undefined : parseTagExpression(options.tag);
  const cacheFolder = usesCache(options) ? cacheFolderOf(root) : undefined;
  const projects = selectedProjects(project).map((config) => planProject(config, { ...project, cacheFolder }));
  const testFiles = new Map<string, TestFile>();
  for (const one of projects) {
    for (const file of one.settings.testFiles)
      testFiles.set(fileKey({ project: one.config.name, file }), { file, project: one });
  }
  const paths = projects.flatMap((one) => one.settings.testFiles);
  const names = project.projects.flatMap(({ name }) => name ?? []);
  const filters = toList(options.filters).map((text) => readProjectFilter(text, root, paths, names, project.pathWords));
  const pattern = options.grep === undefined ? undefined : new RegExp(options.grep);
  const seed = options.seed ?? (options.shuffle ? Math.floor(Math.random() * 1_000_000) : undefined);
  const settings: CommonSettings = {
    root,
    selection: {
      filters,
      tags,
      grep: pattern && [pattern.source, pattern.flags.replace(/[gy]/g, '')],
      testFilter: process.env.TESTBRIDGE_TEST_ONLY || undefined,
    },
    repeat: options.repeat ?? 1,
    bail: options.bail ?? false,
    seed,
    cacheFolder,
    coverage: coverageOptionsOf(project).enabled === true,
    profile: options.profile,
    reuse: options.reuse === true && cacheFolder !== undefined,
    update: options.update ?? false,
    isCi: isCi(),
    writesNewSnapshots: !currentComparison() && !isCi(),
    isDebugging: options.inspectBrk ?? false,
  };
  if (settings.coverage) assertWritable(join(coverageFolderOf(project), 'lcov.info'));
  const workers = Math.max(...projects.map((one) => workersFor(project, one)));
  let files = keysToLoad(filters, projects, paths);
  const hasChoice = workers > 1 && files.length > workers;
  const slowFiles = hasChoice ? slowAmong(files, pastResultsOf({ settings, projects })) : new Set<string>();
  // A project's files stay together, since a worker serves only one project.
  const levelsOf = (key: string): string[] => [...toList(testFiles.get(key)!.project.config.name), key];
  files = seed === undefined ? [...new Set([...slowFiles, ...files])] : shuffled(files, seed, levelsOf);
  return { project, settings, projects, testFiles, files, slowFiles, workers };
}
