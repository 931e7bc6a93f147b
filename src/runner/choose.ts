// The plan of a run, cut down to the files that its options ask for.
import type { Project } from './project.js';
import { planRun, usesHistory, type RunPlan } from './settings.js';

export async function choosePlan(project: Project): Promise<RunPlan> {
  const { options } = project;
  let plan = planRun(project);
  // Shards first: machines differ in what they remember, and must still agree on who has which file.
  if (options.shard !== undefined) plan = (await import('../shards/shard.js')).takeShard(plan, options.shard);
  return usesHistory(options) ? (await import('./history/narrow.js')).narrow(plan) : plan;
}
