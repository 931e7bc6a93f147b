// Adds up the counts of all test files, for the modules that the config asks about.
import { isAbsolute, join, sep } from 'node:path';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import picomatch from 'picomatch';
import { toList, type CoverageOptions } from '../config/options.js';
import { SCRIPT_PATTERN } from '../config/patterns.js';
import { CodeStore, type Code } from '../loader/code/code-store.js';
import { DiskCache } from '../loader/code/disk-cache.js';
import { checksumOfCode } from '../loader/code/source-checks.js';
import { transformSettingsOf } from '../loader/config/transform-rules.js';
import { ViteRules } from '../loader/vite/vite-rules.js';
import { findFiles, withContents } from '../plan/discover.js';
import { filesOfOtherProjects, type RunPlan } from '../plan/plan.js';
import { setupPathsOf } from '../plan/project-plan.js';
import type { ScriptCounts } from '../protocol.js';
import type { Warning } from '../report.js';
import { library } from '../support/library.js';
import { getOrCreate } from '../support/maps.js';
import { CONFIG_FILES, isUnder, projectPath, statOf } from '../support/paths.js';
import { messageOf } from '../support/usage-error.js';
import { coverageOfModule } from './module-coverage.js';

const ALWAYS_EXCLUDED = [
  'testing',
  '**/node_modules',
  '**/__tests__',
  '**/__mocks__',
  '**/*.d.{ts,mts,cts}',
  ...CONFIG_FILES,
];

/** A path that exists is meant as it is, though it may look like a glob, as `app/(shop)/[id]` does. */
function globsOf(root: string, options: CoverageOptions): { include?: string[]; exclude: string[] } {
  const toGlob = (text: string): string => {
    const path = isAbsolute(text) ? projectPath(root, text) || '.' : text;
    return statOf(join(root, path)) ? library<typeof import('fast-glob')>('fast-glob').posix.escapePath(path) : path;
  };
  const isNegated = (text: string): boolean => /^!(?!\()/.test(text);
  const given = toList(options.include);
  const negated = given.filter(isNegated).map((text) => text.slice(1));
  return {
    include:
      options.include === undefined ? undefined : withContents(given.filter((text) => !isNegated(text)).map(toGlob)),
    exclude: withContents([...ALWAYS_EXCLUDED, ...[...negated, ...toList(options.exclude)].map(toGlob)]),
  };
}

/** What is left out at the top root is also left out at the root of each project. */
function excludedInProjects({ project }: RunPlan): string[] {
  const folders = project.projects.map(({ root }) => projectPath(project.root, root)).filter(Boolean);
  const escape = (path: string): string => library<typeof import('fast-glob')>('fast-glob').posix.escapePath(path);
  return withContents(folders.flatMap((folder) => ALWAYS_EXCLUDED.map((name) => `${escape(folder)}/${name}`)));
}

function filterOf(
  plan: RunPlan,
  { include, exclude }: ReturnType<typeof globsOf>,
  folder: string,
): (file: string) => boolean {
  const { root, projects } = plan.project;
  const own = new Set([
    ...plan.projects.flatMap(({ settings }) => settings.testFiles),
    ...filesOfOtherProjects(plan),
    ...projects.flatMap(setupPathsOf).map((path) => projectPath(root, path)),
  ]);
  const isExcluded = picomatch([...exclude, ...excludedInProjects(plan)], { dot: true });
  const roots = projects.map((project) => projectPath(root, project.root)).filter(Boolean);
  const isInside = (file: string): boolean => !file.startsWith('../') || roots.some((one) => isUnder(file, one));
  const matches = (file: string, patterns: RegExp[]): boolean =>
    patterns.some((one) => one.test(join(root, file).replaceAll(sep, '/')));
  const covered = projects.flatMap(({ compat }) => compat?.old?.coveredPatterns ?? []).map((one) => new RegExp(one));
  const isListed = include ? picomatch(include) : isInside;
  const isIncluded = (file: string): boolean => isListed(file) || (isInside(file) && matches(file, covered));
  const isScript = picomatch(SCRIPT_PATTERN.slice('**/'.length), { basename: true, dot: true });
  const reports = `${projectPath(root, folder)}/`;
  const uncovered = projects.map(({ compat }) => compat?.old?.uncoveredPatterns?.map((one) => new RegExp(one)) ?? []);
  const isUncovered = (file: string): boolean => uncovered.every((patterns) => matches(file, patterns));
  return (file) =>
    !own.has(file) &&
    !file.startsWith(reports) &&
    isScript(file) &&
    isIncluded(file) &&
    !isExcluded(file) &&
    !isUncovered(file);
}

/** Whether a file counts though no test loads it. */
function isSearched({ project: { root, projects } }: RunPlan, file: string): boolean {
  return projects.some(
    ({ compat }) =>
      compat?.old?.coveredFolders?.some((folder) => join(root, file).startsWith(join(folder, sep))) ?? true,
  );
}

/** Compiles a file as the worker that ran it did. Projects may differ in their transforms. */
function compilerOf({
  projects,
  settings: { root, cacheFolder },
}: RunPlan): (path: string, counts: ScriptCounts[]) => [CodeStore, Code] {
  // A built test file may hold covered code.
  const testFiles = new Set(projects.flatMap(({ settings }) => settings.testFiles));
  const explainsAsserts = (path: string): boolean => testFiles.has(projectPath(root, path));
  const stores = projects.map(({ settings }) => ({
    folder: settings.compat?.old?.rootDir ?? settings.projectRoot,
    codes: new CodeStore({
      cacheFolder,
      explainsAsserts,
      transforms: transformSettingsOf(settings),
      bundler: settings.compat?.old?.vite && new ViteRules(settings.compat.old.vite, settings.aliases, () => false),
    }),
  }));
  return (path, counts) => {
    const nearness = (folder: string): number => (path.startsWith(folder + sep) ? folder.length : 0);
    let first: [CodeStore, Code] | undefined;
    for (const { codes } of stores.toSorted((one, other) => nearness(other.folder) - nearness(one.folder))) {
      const code = codes.codeOf(path, false);
      const checksum = checksumOfCode(code);
      if (counts.length === 0 || counts.some((one) => one.checksum === checksum)) return [codes, code];
      first ??= [codes, code];
    }
    return first!;
  };
}

/** The paths in the result are from the root. */
export async function collectCoverage(
  plan: RunPlan,
  options: CoverageOptions,
  folder: string,
  counts: ScriptCounts[],
): Promise<{ data: FileCoverageData[]; warnings: Warning[] }> {
  const { root, cacheFolder } = plan.settings;
  const globs = globsOf(root, options);
  const isWanted = filterOf(plan, globs, folder);
  const byPath = new Map<string, ScriptCounts[]>();
  for (const script of counts) getOrCreate(byPath, script.path, () => []).push(script);
  const included = findFiles(root, globs.include ?? [], [], { keepsHelpers: true }).files.filter(
    (file) => isWanted(file) && isSearched(plan, file),
  );

  const compile = compilerOf(plan);
  const cache = cacheFolder ? new DiskCache(cacheFolder) : undefined;
  const data = new Map<string, FileCoverageData>();
  const warnings: Warning[] = [];
  // Files that ran come first. One may be tsc's output for a source that would otherwise count as never loaded.
  for (const path of new Set([...byPath.keys(), ...included.map((file) => join(root, file))])) {
    const file = projectPath(root, path);
    const hasRun = byPath.has(path);
    if (hasRun ? !isWanted(file) && !/js$/.test(file) : data.has(file)) continue;
    try {
      const [codes, code] = compile(path, byPath.get(path) ?? []);
      for (const result of await coverageOfModule(codes, code, byPath.get(path) ?? [], cache)) {
        result.path = projectPath(root, result.path);
        if (isWanted(result.path) && (result.path === file || !data.has(result.path))) data.set(result.path, result);
      }
      codes.forget(path);
    } catch (error) {
      // A module that a test wrote and then removed is not part of the project.
      if (!isWanted(file) || (error as NodeJS.ErrnoException).code === 'ENOENT') continue;
      warnings.push({ kind: 'coverage', file, message: `${file} is left out of the coverage: ${messageOf(error)}` });
    }
  }
  return { data: [...data.values()], warnings };
}
