// The plan of a run, cut down to the files that its options ask for.
import { usesHistory, type RunPlan } from './plan.js';

export async function narrowPlan(whole: RunPlan): Promise<RunPlan> {
  const { options } = whole.project;
  let plan = whole;
  // Sharding comes first, because machines have different histories and must still agree on which shard has which file.
  if (options.shard !== undefined) plan = (await import('./narrow-to-shard.js')).narrowToShard(plan, options.shard);
  return usesHistory(options) ? (await import('./narrow-by-history.js')).narrowByHistory(plan) : plan;
}
