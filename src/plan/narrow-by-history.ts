// --changed, --since and --last-failed: leaves out the files that earlier runs show to be of no interest.
import { lstatSync } from 'node:fs';
import { join, sep } from 'node:path';
import { lockfilesOf, touchedBy } from '../history/dependencies.js';
import { changesInGit } from '../history/git.js';
import { PastDependencies } from '../history/past-dependencies.js';
import { statOf } from '../support/paths.js';
import { filesOfProject, pastResultsOf, settingsOf, type RunPlan } from './plan.js';

function affectedFiles(plan: RunPlan): string[] {
  const { project, files, testFiles } = plan;
  const changes = changesInGit(project.root, project.options.since);
  const present = changes.map(({ path }) => path).filter(statOf);
  // Dependencies are recorded by real path, so we cannot tell which files used a link that has changed.
  if (changes.some(({ path, kind }) => kind === 'edited' && statOf(path) && lstatSync(path).isSymbolicLink()))
    return files;
  // For a submodule or a nested repository, git names only the folder, not the changed files in it.
  const folders = present.filter((path) => statOf(path)?.isDirectory()).map((path) => join(path, sep));
  const isNamed = touchedBy(changes);
  const isTouched = (paths: Set<string>): boolean =>
    isNamed(paths) || folders.some((folder) => [...paths].some((path) => path.startsWith(folder)));
  return plan.projects.flatMap((one) => {
    const own = filesOfProject(plan, one);
    const { root, configSources } = one.config;
    if (isTouched(new Set([...project.configSources, ...configSources, ...lockfilesOf(root)]))) return own;
    const past = new PastDependencies(settingsOf(plan, one));
    return own.filter((key) => {
      const { file } = testFiles.get(key)!;
      if (changes.length === 0) return !past.has(file);
      const dependencies = past.currentOf(file);
      return !dependencies || isTouched(dependencies.paths);
    });
  });
}

export function narrowByHistory(plan: RunPlan): RunPlan {
  const { changed, since, lastFailed } = plan.project.options;
  const usesGit = changed || since !== undefined;
  const wanted = new Set(usesGit ? affectedFiles(plan) : []);
  const idsByFile: Record<string, string[]> = {};
  const past = pastResultsOf(plan);
  for (const file of lastFailed ? plan.files : []) {
    const { failed = 'all' } = past.get(file) ?? {};
    if (wanted.has(file) || failed.length === 0) continue;
    wanted.add(file);
    if (failed !== 'all') idsByFile[file] = failed;
  }

  const reasons = [
    usesGit && `no test is affected by the ${since === undefined ? 'uncommitted changes' : `changes since ${since}`}`,
    lastFailed && 'no test failed when it last ran',
  ];
  return {
    ...plan,
    files: plan.files.filter((file) => wanted.has(file)),
    shard: plan.shard && { ...plan.shard, allowEmpty: true },
    settings: { ...plan.settings, selection: { ...plan.settings.selection, idsByFile } },
    emptyReason:
      wanted.size < plan.files.length ? `Nothing to run: ${reasons.filter(Boolean).join(', and ')}.` : plan.emptyReason,
  };
}
