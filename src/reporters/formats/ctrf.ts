// The Common Test Report Format, https://ctrf.io.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Problem, Report } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { ownVersion } from '../../support/library.js';
import { casesOf, detailsOf, fullNameOf, type Case } from '../text/cases.js';
import type { Output } from '../text/output.js';
import { plainText } from '../text/plain.js';
import { finalReporter } from './final.js';
import { toJson } from './json.js';

const STATUSES = {
  passed: 'passed',
  failed: 'failed',
  skipped: 'skipped',
  todo: 'pending',
  'not-run': 'other',
} as const;

function problemOf(problem: Problem | undefined, root: string): object | undefined {
  return (
    problem && {
      message: plainText(problem.message),
      trace: detailsOf(problem, root),
      snippet: problem.frame && plainText(problem.frame),
    }
  );
}

function linesOf(text: string): string[] | undefined {
  return text ? plainText(text).replace(/\n$/, '').split('\n') : undefined;
}

function testOf(one: Case, root: string): object {
  return {
    name: fullNameOf(one),
    status: STATUSES[one.status],
    rawStatus: one.status,
    duration: Math.round(one.durationMs),
    suite: [fileKey(one), ...one.suite].map(plainText),
    filePath: plainText(one.declaredIn ?? one.file),
    line: one.line,
    tags: one.tags.map(plainText),
    flaky: one.flaky,
    retries: one.retried?.length ?? 0,
    retryAttempts: one.retried?.map((failure, index) => ({
      attempt: index + 1,
      status: 'failed',
      ...problemOf(failure, root),
    })),
    message: one.skipReason && plainText(one.skipReason),
    ...problemOf(one.failure, root),
    stdout: linesOf(one.stdout),
    stderr: linesOf(one.stderr),
    extra: { id: one.id, project: one.project, meta: one.meta, reused: one.reused },
  };
}

function formatCtrf(report: Report, root: string): string {
  const { total, passed, failed, skipped, todo, notRun, flaky, errors } = report.summary;
  const [start, duration] = [Date.parse(report.startedAt), Math.round(report.durationMs)];
  const counts = {
    tests: total + errors,
    passed,
    failed: failed + errors,
    skipped,
    pending: todo,
    other: notRun,
    flaky,
  };
  const json = toJson({
    reportFormat: 'CTRF',
    specVersion: '0.0.0',
    generatedBy: 'store-run',
    timestamp: report.startedAt,
    results: {
      tool: { name: 'store-run', version: ownVersion() },
      summary: { ...counts, start, stop: start + duration, duration },
      tests: casesOf(report).map((one) => testOf(one, root)),
    },
  });
  // Ids and meta may hold a lone surrogate, which strict readers refuse. JSON.stringify escapes only lone ones, so each
  // such escape is replaced.
  return json.replace(/(\\\\)|\\ud[89a-f][\da-f]{2}/g, (_escape, backslash?: string) => backslash ?? '\ufffd');
}

export function createCtrfReporter(output: Output, { root }: Project): Reporter {
  return finalReporter(output, (report) => formatCtrf(report, root));
}
