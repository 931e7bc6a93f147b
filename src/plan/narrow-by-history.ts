// --changed, --since, --related and --last-failed: leaves out the files that earlier runs show to be of no interest.
import { toList } from '../config/options.js';
import { affectedInGit, relatedTo } from './affected.js';
import { pastResultsOf, type RunPlan } from './plan.js';

export function narrowByHistory(plan: RunPlan): RunPlan {
  const { changed, since, related, lastFailed } = plan.project.options;
  const usesGit = changed || since !== undefined;
  const wanted = new Map([
    ...(usesGit ? affectedInGit(plan, since) : []),
    ...(related === undefined ? [] : relatedTo(plan, toList(related))),
  ]);
  const idsByFile: Record<string, string[]> = {};
  const past = pastResultsOf(plan);
  for (const file of lastFailed ? plan.files : []) {
    const { failed = 'all' } = past.get(file) ?? {};
    if (wanted.has(file) || failed.length === 0) continue;
    wanted.set(file, past.has(file) ? 'it did not pass when it last ran' : 'there is no record of it');
    if (failed !== 'all') idsByFile[file] = failed;
  }

  const reasons = [
    usesGit && `no test is affected by the ${since === undefined ? 'uncommitted changes' : `changes since ${since}`}`,
    related !== undefined && 'no test is affected by the files that --related names',
    lastFailed && 'no test failed when it last ran',
  ];
  return {
    ...plan,
    files: plan.files.filter((file) => wanted.has(file)),
    pickedBecause: wanted,
    shard: plan.shard && { ...plan.shard, allowEmpty: true },
    settings: { ...plan.settings, selection: { ...plan.settings.selection, idsByFile } },
    emptyReason:
      wanted.size < plan.files.length ? `Nothing to run: ${reasons.filter(Boolean).join(', and ')}.` : plan.emptyReason,
  };
}
