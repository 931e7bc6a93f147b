// Adds coverage to a report: writes its files, and fails the run under a threshold.
import { join } from 'node:path';
import libCoverage, { type CoverageSummary, type FileCoverageData } from 'istanbul-lib-coverage';
import { coverageFolderOf, coverageOptionsOf, type Project } from '../config/project.js';
import type { RunPlan } from '../plan/plan.js';
import type { FileOutcome } from '../protocol.js';
import type { Coverage, CoverageTotals, Report, Thresholds } from '../report.js';
import type { Part } from '../shards/merge.js';
import { METRICS, percentOf } from '../support/coverage-metrics.js';
import { assertWritable } from '../support/files.js';
import { projectPath } from '../support/paths.js';
import { runError, summarize } from '../support/summary.js';
import { messageOf } from '../support/usage-error.js';
import { collectCoverage } from './collect.js';
import { writeCoverageFiles } from './files.js';
import { forShard, fromShards } from './shard-data.js';
import { missedThresholds } from './threshold-groups.js';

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
  thresholds: Thresholds,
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
  for (const metric of METRICS) {
    const [percent, wanted = 0] = [percentOf(coverage.total[metric]), thresholds[metric]];
    if (percent < wanted)
      errors.push(runError('coverage', `The coverage of ${metric} is ${percent}%, below the threshold of ${wanted}%.`));
  }
  // Our own thresholds replace the old config's.
  const isJudged = Object.keys(thresholds).length === 0 && (report.shard?.total ?? 1) === 1;
  const groups = project.projects.map(({ compat }) => compat?.old?.thresholdGroups).find(Boolean);
  for (const message of isJudged ? missedThresholds(map, groups, project.root) : [])
    errors.push(runError('coverage', message));
  const warnings = [...report.warnings];
  const advice = 'no file to measure. Check "include" and "exclude".';
  if (files.length === 0 && Object.values(thresholds).some(Boolean))
    errors.push(runError('coverage', `Coverage has thresholds, but ${advice}`));
  else if (files.length === 0 && !report.shard) warnings.push({ kind: 'coverage', message: `Coverage has ${advice}` });
  return { ...report, ...summarize(report.tests, errors), errors, warnings, coverage };
}

export async function withCoverage(report: Report, plan: RunPlan, outcomes: Iterable<FileOutcome>): Promise<Report> {
  const { project } = plan;
  const options = coverageOptionsOf(project);
  const counts = [...outcomes].flatMap((outcome) => outcome.counts);
  const { data, warnings } = await collectCoverage(plan, options, coverageFolderOf(project), counts);
  const { thresholds = {} } = options;
  const { shard } = report;
  const extended = {
    ...report,
    warnings: [...report.warnings, ...warnings],
    ...(shard && { shard: { ...shard, coverage: { thresholds, data: forShard(data, project.root) } } }),
  };
  // A shard runs only some of the tests, so the thresholds are checked when the shards are merged.
  return withData(extended, data, shard && shard.total > 1 ? {} : thresholds, project, plan.settings.cacheFolder);
}

export function withMergedCoverage(report: Report, parts: Part[], project: Project): Report {
  const { data, thresholds } = fromShards(parts);
  assertWritable(join(coverageFolderOf(project), 'lcov.info'));
  const errors = report.errors.filter(({ kind }) => kind !== 'coverage');
  return withData({ ...report, errors }, data, thresholds, project);
}
