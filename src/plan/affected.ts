// Which test files a set of changes can affect, by the records of earlier runs, and for what reason.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { lockfilesOf, touchedBy, type Change } from '../history/dependencies.js';
import { changesInGit, trackedFiles } from '../history/git.js';
import { PastDependencies } from '../history/past-dependencies.js';
import { folderBehind, projectPath, statOf } from '../support/paths.js';
import { filesOfProject, settingsOf, type RunPlan } from './plan.js';

interface Question {
  changes: Change[];
  /** Completes a reason that starts with a path. */
  predicate: string;
  /** Whether `changes` would have this path if it had changed. Without this, only what they name is of interest. */
  covers?(path: string): boolean;
}

/** Returns a function that finds the first of some paths that the changes touch. */
function finderOf(changes: Change[]): (paths: Iterable<string>) => string | undefined {
  // For a submodule or a nested repository, git names only the folder, not the changed files in it.
  const folders = changes.filter(({ path }) => statOf(path)?.isDirectory()).map(({ path }) => join(path, sep));
  const isNamed = touchedBy(changes);
  const isTouched = (paths: string[]): boolean =>
    isNamed(paths) || folders.some((folder) => paths.some((path) => path.startsWith(folder)));
  return (paths) => {
    const all = [...paths];
    return isTouched(all) ? all.find((path) => isTouched([path])) : undefined;
  };
}

/** Gives the reasons by `fileKey`. */
function affectedBy(plan: RunPlan, { changes, predicate, covers }: Question): Map<string, string> {
  const nameOf = (path: string): string =>
    folderBehind(path) ? `the folder ${nameOf(dirname(path))}` : projectPath(plan.settings.root, path) || '.';
  const firstTouched = finderOf(changes);
  const whyTouched = (paths: Iterable<string>): string | undefined => {
    const path = firstTouched(paths);
    return path && `${nameOf(path)} ${predicate}`;
  };
  // What a test reads is recorded by its real path, so we cannot tell which files used a link that has changed.
  const link = changes.find(({ path, kind }) => kind === 'edited' && statOf(path) && lstatSync(path).isSymbolicLink());

  const whyOf = (file: string, past: PastDependencies): string | undefined => {
    const current = past.currentOf(file);
    const reason = past.whyUnknown(file) ?? (current && whyTouched(current.paths));
    if (reason || (current && !covers)) return reason;
    const { paths = [], hasOtherSettings } = past.differencesOf(file) ?? {};
    // A file that has not run as things are now may have gained an import of anything that has changed.
    const mayUseChanges = !current && (changes.length > 0 || !covers);
    const path = mayUseChanges ? (firstTouched(paths) ?? paths[0]) : paths.find((one) => !covers!(one));
    if (path) return `${nameOf(path)} has changed since it last ${current ? 'passed' : 'ran'}`;
    return hasOtherSettings ? 'the settings or the variables have changed' : undefined;
  };

  const reasons = new Map<string, string>();
  for (const project of plan.projects) {
    const settings = settingsOf(plan, project);
    const { paths, unknown } = settings.configInputs;
    const ofAll =
      (link && `the link ${nameOf(link.path)} ${predicate}`) ??
      whyTouched([...paths, ...lockfilesOf(settings.projectRoot)]) ??
      (changes.length > 0 ? unknown : undefined);
    const past = new PastDependencies(settings);
    for (const key of filesOfProject(plan, project)) {
      const reason = ofAll ?? whyOf(plan.testFiles.get(key)!.file, past);
      if (reason) reasons.set(key, reason);
    }
  }
  return reasons;
}

export function affectedInGit(plan: RunPlan, since: string | undefined): Map<string, string> {
  const { root } = plan.project;
  let tracked: Set<string> | undefined;
  const covers = (path: string): boolean => (tracked ??= trackedFiles(root)).has(path);
  return affectedBy(plan, { changes: changesInGit(root, since), predicate: 'has changed', covers });
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/** A file that has come or gone makes the records of its users out of date, so each is taken for an edited one. */
export function relatedTo(plan: RunPlan, files: string[]): Map<string, string> {
  const given = files.map((file) => resolve(file));
  const paths = new Set(given.flatMap((path) => [join(realPathOf(dirname(path)), basename(path)), realPathOf(path)]));
  const changes = [...paths].map((path): Change => ({ path, kind: 'edited' }));
  return affectedBy(plan, { changes, predicate: 'is named by --related' });
}
