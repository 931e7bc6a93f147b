// Checks thresholds in Jest's form: for folders, for each file of a glob, and for all other files.
import { sep } from 'node:path';
import libCoverage, { type CoverageMap } from 'istanbul-lib-coverage';
import picomatch from 'picomatch';
import type { OldSettings } from '../protocol.js';
import type { Thresholds } from '../report.js';
import { METRICS, percentOf } from '../support/coverage-metrics.js';
import { projectPath } from '../support/paths.js';

/** A negative threshold is the number of things that may be left uncovered. */
function shortfalls(map: CoverageMap, paths: string[], thresholds: Thresholds, place: string): string[] {
  const summary = libCoverage.createCoverageSummary();
  for (const path of paths) summary.merge(map.fileCoverageFor(path).toSummary());
  return METRICS.flatMap((metric) => {
    const wanted = thresholds[metric] ?? 0;
    const [percent, uncovered] = [percentOf(summary[metric]), summary[metric].total - summary[metric].covered];
    if (wanted < 0 && uncovered > -wanted)
      return [`The number of uncovered ${metric}${place} is ${uncovered}, above the threshold of ${-wanted}.`];
    return percent < wanted
      ? [`The coverage of ${metric}${place} is ${percent}%, below the threshold of ${wanted}%.`]
      : [];
  });
}

export function missedThresholds(map: CoverageMap, groups: OldSettings['thresholdGroups'], root: string): string[] {
  const { global, ...byPath } = groups ?? {};
  const all = map.files();
  const others = new Set(all);
  const missed = Object.entries(byPath).flatMap(([group, thresholds]) => {
    const below = all.filter((path) => path.startsWith(group));
    const isMatch = picomatch(group.replaceAll(sep, '/'));
    const members = below.length > 0 ? below : all.filter((path) => isMatch(path.replaceAll(sep, '/')));
    for (const path of members) others.delete(path);
    if (members.length === 0) return [`${projectPath(root, group)} has a threshold, but no file there is measured.`];
    if (below.length > 0) return shortfalls(map, below, thresholds, ` in ${projectPath(root, group)}`);
    return members.flatMap((path) => shortfalls(map, [path], thresholds, ` in ${projectPath(root, path)}`));
  });
  return global ? [...missed, ...shortfalls(map, others.size > 0 ? [...others] : all, global, '')] : missed;
}
