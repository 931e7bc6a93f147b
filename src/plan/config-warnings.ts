// What the configs of a run ask for and do not get.
import { unreadConfigs } from '../config/old-runners.js';
import { passedOverConfigs } from '../config/passed-over.js';
import type { Warning } from '../report.js';
import { whyNoFiles } from './empty-run.js';
import { filesOfProject, type RunPlan } from './plan.js';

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
      ...passedOverConfigs(top.root, config, files, [...top.configSources, ...config.configSources]),
      ...(settings.compat ? unreadConfigs(config.root, config.name) : []),
    ];
  });
  return [...top.warnings, ...ofProjects];
}
