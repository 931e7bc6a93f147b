// Reads store-run's config and, under --compat, the old runner's.
import type { RunOptions } from '../config/options.js';
import { readProject, type Project } from '../config/project.js';

export async function loadProject(given: RunOptions): Promise<Project> {
  // To name an old config is to ask for --compat.
  const namesOld = typeof given.compatConfig === 'string' && given.compatConfig !== 'false';
  const project = await readProject(namesOld ? { compat: true, ...given } : given);
  if (!project.projects.some(({ options }) => options.compat)) return project;
  return (await import('../config/old/follow/follow.js')).followOldConfigs(project);
}
