// The plan of a run, cut down to the files that its options ask for.
import type { Project } from './project.js';
import { planRun, usesHistory, type RunPlan } from './settings.js';

export async function choosePlan(project: Project): Promise<RunPlan> {
  const plan = planRun(project);
  return usesHistory(project.options) ? (await import('./history/narrow.js')).narrow(plan) : plan;
}
