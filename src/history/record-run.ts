// Keeps what a run found out, for the runs after it.
import type { FileOutcome, RunSettings } from '../protocol.js';
import { unionOf, type Dependencies } from './dependencies.js';
import { PastDependencies } from './past-dependencies.js';
import { recordResults } from './past-results.js';

interface FileInputs {
  file: string;
  key: string;
  project: string | undefined;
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
  globalSetups: { dependenciesOf(project: string | undefined): Dependencies; states: FileInputs[] };
}

function recordProject(settings: RunSettings, run: FinishedRun, written: Set<string>): void {
  const { outcomes, globalSetups, startDate } = run;
  const states = run.states.filter(({ project }) => project === settings.project);
  if (!settings.cacheFolder || !states.some(({ key }) => outcomes.has(key))) return;
  recordResults(settings, outcomes);

  const past = new PastDependencies(settings);
  const common = globalSetups.dependenciesOf(settings.project);
  const isTrusted = (path: string, changedAt: number): boolean =>
    changedAt < startDate.getTime() + 1 || written.has(path);
  for (const { file, key, dependencies, isCollected } of states) {
    const outcome = outcomes.get(key);
    // The tests that did not run might have read more.
    if (!outcome?.isWhole || outcome.tests.some(({ status }) => status === 'not-run')) continue;
    const { paths } = common.paths.size > 0 ? unionOf(dependencies, common) : dependencies;
    // If a file failed to load, we cannot know which new file would fix it, so its dependencies count as unknown.
    past.add(file, { paths, isUnknown: dependencies.isUnknown || !isCollected }, isTrusted);
  }
  past.save();
}

export function recordRun(projects: RunSettings[], run: FinishedRun): void {
  const written = new Set([...run.states, ...run.globalSetups.states].flatMap((state) => [...state.written]));
  for (const settings of projects) recordProject(settings, run, written);
}
