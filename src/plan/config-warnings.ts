// What the configs of a run ask for and do not get.
import { posix, sep } from 'node:path';
import { passedOverConfigs } from '../config/passed-over.js';
import type { Warning } from '../report.js';
import { fileKey } from '../support/file-key.js';
import { library } from '../support/library.js';
import { CONFIG_FILES, projectPath } from '../support/paths.js';
import { whyNoFiles } from './empty-run.js';
import { filesOfProject, type RunPlan } from './plan.js';
import type { ProjectPlan } from './project-plan.js';

/** A folder's globs may reach into a folder below it that is a project too, whose tests then run twice. */
function nestedFolders({ project: top, projects, testFiles }: RunPlan, outer: ProjectPlan, files: string[]): Warning[] {
  const { name, root } = outer.config;
  if (!top.folders.includes(root)) return [];
  return projects
    .map(({ config }) => config)
    .filter((inner) => top.folders.includes(inner.root) && inner.root.startsWith(root + sep))
    .filter((inner) => files.some((file) => testFiles.has(fileKey({ project: inner.name, file }))))
    .map((inner) => ({
      kind: 'config',
      message: `The project "${inner.name}" is nested in "${name}", and its tests run in both. To run them once, add '${projectPath(root, inner.root)}' to "exclude" in "${name}".`,
    }));
}

/** When a run from the top of a workspace finds no tests, they are likely to be under the packages' own configs. */
function configsBelow({ project: { root, options }, testFiles }: RunPlan): Warning[] {
  if (testFiles.size > 0 || options.projects) return [];
  const glob = library<typeof import('fast-glob')>('fast-glob');
  const patterns = CONFIG_FILES.map((name) => `*/**/${name}`);
  const found = glob.sync(patterns, { cwd: root, deep: 4, ignore: ['**/node_modules'], suppressErrors: true });
  return found.sort().map((config) => ({
    kind: 'config',
    message: `${config} is not followed by this run. To run its tests, put '${posix.dirname(config)}' in "projects".`,
  }));
}

function uncheckedThresholds({ settings, projects }: RunPlan): Warning[] {
  if (settings.coverage || !projects.some((one) => one.settings.compat?.old?.checksCoverage)) return [];
  const message = 'The old runner checks thresholds of coverage in every run. To check them here, add --coverage.';
  return [{ kind: 'config', message }];
}

export function configWarnings(plan: RunPlan): Warning[] {
  const { project: top, testFiles } = plan;
  const ofProjects = plan.projects.flatMap((project): Warning[] => {
    const { config, settings } = project;
    const files = filesOfProject(plan, project).map((key) => testFiles.get(key)!.file);
    // If no project has a file, the run's error says so.
    const isEmpty = settings.testFiles.length === 0 && testFiles.size > 0 && !config.isBare;
    const message = isEmpty && `The project "${config.name}" has no tests: ${whyNoFiles(project)}`;
    return [
      ...config.warnings,
      ...(message ? [{ kind: 'config', message } as const] : []),
      ...passedOverConfigs(top, config, files),
      ...nestedFolders(plan, project, files),
    ];
  });
  const all = [...top.warnings, ...ofProjects, ...configsBelow(plan), ...uncheckedThresholds(plan)];
  return [...new Map(all.map((warning) => [JSON.stringify(warning), warning])).values()];
}
