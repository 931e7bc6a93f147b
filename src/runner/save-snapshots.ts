// Hands a run's snapshots to the code that writes them. Projects that run the same file share its snapshots.
import { dirname, join } from 'node:path';
import { projectHabits } from '../compat/habits/table.js';
import { filesOfOtherProjects, settingsOf, type RunPlan } from '../plan/plan.js';
import type { FileOutcome, ReusedFile } from '../protocol.js';
import type { EndedFile, Findings } from '../snapshots/save.js';
import { SNAPSHOT_FOLDER } from '../snapshots/snapshot-file.js';
import type { SnapshotUse } from '../snapshots/update-file.js';
import { getOrCreate } from '../support/maps.js';
import { realPathIn, statOf } from '../support/paths.js';

type SnapshotUser = SnapshotUse & { key: string };

/** A reused file has used the snapshots that it used when it ran. */
export function asSnapshotUser({ key, outcome, snapshots, markedFails }: ReusedFile): SnapshotUser {
  const { file, project } = outcome.result;
  return { key, file, project, snapshots, written: new Set(), isMarkedFails: (id) => markedFails.includes(id) };
}

export function mayHaveSnapshots({ settings: { root }, testFiles }: RunPlan, states: SnapshotUser[]): boolean {
  if (states.some(({ snapshots }) => snapshots.length > 0)) return true;
  const folderOf = ({ key, file }: SnapshotUser): string =>
    dirname(realPathIn({ root, realPaths: testFiles.get(key)!.project.settings.realPaths }, file));
  return [...new Set(states.map(folderOf))].some((folder) => statOf(join(folder, SNAPSHOT_FOLDER)));
}

export async function saveSnapshotsOf(
  plan: RunPlan,
  states: SnapshotUser[],
  outcomes: Map<string, FileOutcome>,
  startDate: Date,
): Promise<Findings> {
  const byFile = new Map<string, SnapshotUser[]>();
  for (const state of states) if (outcomes.has(state.key)) getOrCreate(byFile, state.file, () => []).push(state);
  const isWhole = (key: string): boolean => outcomes.get(key)?.isWhole === true;
  // A project that has not run the whole file may use any of its snapshots.
  const partial = [...plan.testFiles].flatMap(([key, { file }]) => (isWhole(key) ? [] : [file]));
  const unfinished = new Set([...partial, ...filesOfOtherProjects(plan)]);
  const ended = [...byFile].map(([file, uses]): EndedFile => {
    const all = uses.map(({ key }) => outcomes.get(key)!);
    const settings = settingsOf(plan, plan.testFiles.get(uses[0]!.key)!.project);
    return {
      uses,
      settings,
      refusesObsolete: settings.isCi && projectHabits(settings).obsoleteSnapshotInCi === 'error',
      outcome: {
        tests: all.flatMap(({ tests }) => tests),
        errors: all.flatMap(({ errors }) => errors),
        isWhole: !unfinished.has(file),
      },
    };
  });
  const { saveSnapshots } = await import('../snapshots/save.js');
  return saveSnapshots(ended, plan.settings, startDate.getTime(), partial.length === 0);
}
