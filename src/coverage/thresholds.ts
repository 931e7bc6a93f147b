// Checks thresholds: our own for all files, and an old config's for folders, globs and single files.
import { isDeepStrictEqual } from 'node:util';
import picomatch from 'picomatch';
import { coverageOptionsOf, type Project } from '../config/project.js';
import type { Coverage, ThresholdGroup, Thresholds, Warning } from '../report.js';
import { METRICS, percentOf } from '../support/coverage-metrics.js';
import { projectPath } from '../support/paths.js';

type Files = Coverage['files'];

/** What a run is held to. It travels in a shard's report, as the merge may have no config. */
export interface Limits {
  thresholds: Thresholds;
  groups?: ThresholdGroup[];
}

/** Our own thresholds replace an old config's. Only the config that speaks for the whole run is followed. */
export function limitsOf(project: Project): { limits: Limits; warnings: Warning[] } {
  const { thresholds } = coverageOptionsOf(project);
  if (thresholds) return { limits: { thresholds }, warnings: [] };
  const all = project.projects.flatMap(({ compat }) => compat?.old?.thresholds ?? []);
  const followed = all.findLast(({ root }) => root === project.root);
  const others = new Set(all.filter((one) => !isDeepStrictEqual(one, followed)).map(({ root }) => root));
  const warnings = [...others].map((root): Warning => {
    const place =
      root === project.root ? "the test script's earlier runs" : `the old config in ${projectPath(project.root, root)}`;
    const message = `The coverage thresholds of ${place} are not checked, as this run has one coverage for all projects. Set "coverage.thresholds" in store-run's config.`;
    return { kind: 'coverage', message };
  });
  return { limits: { thresholds: {}, ...(followed && { groups: followed.groups }) }, warnings };
}

function shortfalls(files: Files, thresholds: Thresholds, place = ''): string[] {
  return METRICS.flatMap((metric) => {
    const sum = (key: 'covered' | 'total'): number => files.reduce((count, one) => count + one[metric][key], 0);
    const [covered, total, wanted = 0] = [sum('covered'), sum('total'), thresholds[metric]];
    const percent = percentOf({ covered, total });
    if (wanted < 0 && total - covered > -wanted)
      return [`The number of uncovered ${metric}${place} is ${total - covered}, above the threshold of ${-wanted}.`];
    return percent < wanted
      ? [`The coverage of ${metric}${place} is ${percent}%, below the threshold of ${wanted}%.`]
      : [];
  });
}

export function missedThresholds(all: Files, { thresholds: own, groups = [] }: Limits): string[] {
  const check = (members: Files, { files, thresholds, isPerFile }: ThresholdGroup): string[] =>
    isPerFile
      ? members.flatMap((one) => shortfalls([one], thresholds, ` in ${one.file}`))
      : shortfalls(members, thresholds, files && ` in ${files}`);
  const others = new Set(all);
  const ofGlobs = groups.flatMap((group) => {
    const { files, isExclusive } = group;
    if (!files) return [];
    const isMatch = picomatch(files);
    const matched = all.filter(({ file }) => isMatch(file));
    if (!isExclusive) return check(matched, group);
    const below = all.filter(({ file }) => file.startsWith(files.replace(/^\.\/?$/, '')));
    const members = below.length > 0 ? below : matched;
    for (const one of members) others.delete(one);
    if (members.length === 0) return [`${files} has a threshold, but no file there is measured.`];
    return check(members, { ...group, isPerFile: below.length === 0 });
  });
  const rest = others.size > 0 ? [...others] : all;
  return [...shortfalls(all, own), ...ofGlobs, ...groups.flatMap((group) => (group.files ? [] : check(rest, group)))];
}
