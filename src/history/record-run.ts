// Keeps what a run found out, for the runs after it.
import { ALL_VARIABLES, type FileOutcome, type RunSettings } from '../protocol.js';
import { isFile } from '../support/paths.js';
import { lockfilesOf, type Dependencies } from './dependencies.js';
import { PastDependencies } from './past-dependencies.js';
import { failuresOf, recordResults } from './past-results.js';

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
  globalSetups: { addTo(own: Dependencies, settings: RunSettings): Dependencies; states: FileInputs[] };
}

function recordProject(settings: RunSettings, run: FinishedRun, written: Set<string>): void {
  const { outcomes, globalSetups, startDate } = run;
  const states = run.states.filter(({ project }) => project === settings.project);
  if (!settings.cacheFolder || !states.some(({ key }) => outcomes.has(key))) return;
  recordResults(settings, outcomes);

  const past = new PastDependencies(settings);
  const isTrusted = (path: string, changedAt: number): boolean =>
    changedAt < startDate.getTime() + 1 || written.has(path);
  // Git may not know of a change to these, as with a .env file that it ignores.
  const ofConfig = [...settings.configInputs.paths, ...lockfilesOf(settings.projectRoot).filter(isFile)];
  for (const { file, key, dependencies, isCollected } of states) {
    const outcome = outcomes.get(key);
    // The tests that did not run might have read more.
    if (!outcome?.isWhole || outcome.tests.some(({ status }) => status === 'not-run')) continue;
    const all = globalSetups.addTo(dependencies, settings);
    // If a file failed to load, we cannot know which new file would fix it, so its dependencies count as unknown.
    if (all.isUnknown || !isCollected) {
      past.addUnknown(
        file,
        all.unknown ?? (isCollected ? 'its inputs are not known' : 'it did not load when it last ran'),
      );
      continue;
    }
    const hasPassed = failuresOf(outcome).length === 0;
    // Under other variables a skipped or failed test may get further, and use more. Only `reuse` notes which were read.
    const mayReadAny = !settings.reuse && (!hasPassed || outcome.tests.some(({ status }) => status === 'skipped'));
    const variables = mayReadAny ? [ALL_VARIABLES] : [...all.variables].sort();
    past.add(file, { paths: [...all.paths, ...ofConfig], variables, hasPassed }, isTrusted);
  }
  past.save();
}

export function recordRun(projects: RunSettings[], run: FinishedRun): void {
  const written = new Set([...run.states, ...run.globalSetups.states].flatMap((state) => [...state.written]));
  for (const settings of projects) recordProject(settings, run, written);
}
