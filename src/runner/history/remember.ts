// Keeps what a run found out, for the runs after it.
import type { Execution } from '../execution.js';
import type { RunPlan } from '../settings.js';
import { joined } from './dependencies.js';
import { PastDependencies } from './past-dependencies.js';
import { rememberResults } from './past-results.js';

export function remember({ settings }: RunPlan, execution: Execution): void {
  const { outcomes, states, globalSetup, startDate } = execution;
  if (!settings.cacheFolder || outcomes.size === 0) return;
  rememberResults(settings, outcomes);

  const past = new PastDependencies(settings);
  const common = globalSetup.dependencies;
  const written = new Set([...states, ...globalSetup.states].flatMap((state) => [...state.written]));
  const isTrusted = (path: string, changedAt: number): boolean =>
    changedAt < startDate.getTime() + 1 || written.has(path);
  for (const { file, dependencies, isCollected } of states) {
    const outcome = outcomes.get(file);
    // The tests that did not run might have read more.
    if (!outcome?.isWhole || outcome.tests.some(({ status }) => status === 'not-run')) continue;
    const { paths } = common.paths.size > 0 ? joined(dependencies, common) : dependencies;
    // What a file that failed to load lacks may come under any name.
    past.add(file, { paths, isUnknown: dependencies.isUnknown || !isCollected }, isTrusted);
  }
  past.save();
}
