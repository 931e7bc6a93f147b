// Adds coverage to a report: writes its files, and fails the run under a threshold.
import { join } from 'node:path';
import libCoverage, { type CoverageSummary, type FileCoverageData } from 'istanbul-lib-coverage';
import { coverageFolderOf, coverageOptionsOf, type Project } from '../config/project.js';
import type { RunPlan } from '../plan/plan.js';
import type { FileOutcome } from '../protocol.js';
import type { Coverage, CoverageTotals, Report } from '../report.js';
import type { Part } from '../shards/merge.js';
import { METRICS } from '../support/coverage-metrics.js';
import { assertWritable } from '../support/files.js';
import { projectPath } from '../support/paths.js';
import { runError, summarize } from '../support/summary.js';
import { messageOf } from '../support/usage-error.js';
import { collectCoverage } from './collect.js';
import { writeCoverageFiles } from './files.js';
import { forShard, fromShards } from './shard-data.js';
import { limitsOf, missedThresholds, type Limits } from './thresholds.js';

function totalsOf(summary: CoverageSummary): CoverageTotals {
  const pairs = METRICS.map((metric) => [metric, { covered: summary[metric].covered, total: summary[metric].total }]);
  return Object.fromEntries(pairs) as CoverageTotals;
}

/** Formats the lines as in "3,7-12". Lines that have no code do not break a range. */
function uncoveredLinesOf(hits: Record<number, number>): string {
  const ranges: [string, string][] = [];
  let isOpen = false;
  for (const [line, count] of Object.entries(hits)) {
    if (count === 0 && isOpen) ranges.at(-1)![1] = line;
    else if (count === 0) ranges.push([line, line]);
    isOpen = count === 0;
  }
  return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(',');
}

function withData(
  report: Report,
  data: FileCoverageData[],
  limits: Limits,
  project: Project,
  cacheFolder?: string,
): Report {
  const map = libCoverage.createCoverageMap({});
  for (const one of data) map.addFileCoverage({ ...one, path: join(project.root, one.path) });
  const files = map.files().map((path) => {
    const one = map.fileCoverageFor(path);
    return {
      file: projectPath(project.root, path),
      ...totalsOf(one.toSummary()),
      uncoveredLines: uncoveredLinesOf(one.getLineCoverage()),
    };
  });
  const coverage: Coverage = {
    total: totalsOf(map.getCoverageSummary()),
    files: files.sort((one, other) => (one.file < other.file ? -1 : 1)),
  };

  const errors = [...report.errors];
  const folder = coverageFolderOf(project);
  try {
    writeCoverageFiles(map, folder, project.root, cacheFolder);
  } catch (error) {
    // The tests have run, and their reports must not be lost over this.
    errors.push(runError('coverage', `Cannot write the coverage to ${folder}: ${messageOf(error)}`));
  }
  for (const message of missedThresholds(files, limits)) errors.push(runError('coverage', message));
  const warnings = [...report.warnings];
  const advice = 'no file to measure. Check "include" and "exclude".';
  const hasThresholds = [limits, ...(limits.groups ?? [])].some((one) => Object.values(one.thresholds).some(Boolean));
  if (files.length === 0 && hasThresholds) errors.push(runError('coverage', `Coverage has thresholds, but ${advice}`));
  else if (files.length === 0 && !report.shard) warnings.push({ kind: 'coverage', message: `Coverage has ${advice}` });
  return { ...report, ...summarize(report.tests, errors), errors, warnings, coverage };
}

export async function withCoverage(report: Report, plan: RunPlan, outcomes: Iterable<FileOutcome>): Promise<Report> {
  const { project } = plan;
  const options = coverageOptionsOf(project);
  const counts = [...outcomes].flatMap((outcome) => outcome.counts);
  const { data, warnings } = await collectCoverage(plan, options, coverageFolderOf(project), counts);
  const { limits, warnings: unchecked } = limitsOf(project);
  const { shard } = report;
  const extended = {
    ...report,
    warnings: [...report.warnings, ...warnings, ...unchecked],
    ...(shard && { shard: { ...shard, coverage: { ...limits, data: forShard(data, project.root) } } }),
  };
  // A shard runs only some of the tests, so the thresholds are checked when the shards are merged.
  return withData(
    extended,
    data,
    shard && shard.total > 1 ? { thresholds: {} } : limits,
    project,
    plan.settings.cacheFolder,
  );
}

export function withMergedCoverage(report: Report, parts: Part[], project: Project): Report {
  const { data, limits } = fromShards(parts);
  assertWritable(join(coverageFolderOf(project), 'lcov.info'));
  const errors = report.errors.filter(({ kind }) => kind !== 'coverage');
  return withData({ ...report, errors }, data, limits, project);
}
