// Keeps what a run found out, for the runs after it.
import type { FileOutcome, RunSettings } from '../protocol.js';
import { unionOf, type Dependencies } from './dependencies.js';
import { PastDependencies } from './past-dependencies.js';
import { recordResults } from './past-results.js';

interface FileInputs {
  file: string;
  dependencies: Dependencies;
  /** The paths that it wrote. */
  written: Set<string>;
  isCollected: boolean;
}

/** What history needs to know of a run that has ended. */
export interface FinishedRun {
  startDate: Date;
  outcomes: Map<string, FileOutcome>;
  states: FileInputs[];
  globalSetup: { dependencies: Dependencies; states: FileInputs[] };
}

export function recordRun(settings: RunSettings, { outcomes, states, globalSetup, startDate }: FinishedRun): void {
  if (!settings.cacheFolder || outcomes.size === 0) return;
  recordResults(settings, outcomes);

  const past = new PastDependencies(settings);
  const common = globalSetup.dependencies;
  const written = new Set([...states, ...globalSetup.states].flatMap((state) => [...state.written]));
  const isTrusted = (path: string, changedAt: number): boolean =>
    changedAt < startDate.getTime() + 1 || written.has(path);
  for (const { file, dependencies, isCollected } of states) {
    const outcome = outcomes.get(file);
    // The tests that did not run might have read more.
    if (!outcome?.isWhole || outcome.tests.some(({ status }) => status === 'not-run')) continue;
    const { paths } = common.paths.size > 0 ? unionOf(dependencies, common) : dependencies;
    // If a file failed to load, we cannot know which new file would fix it, so its dependencies count as unknown.
    past.add(file, { paths, isUnknown: dependencies.isUnknown || !isCollected }, isTrusted);
  }
  past.save();
}
