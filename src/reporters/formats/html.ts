// One page that needs no other file. The user's text reaches it as JSON, and is only ever shown as text.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Failure, FileResult, Problem, Report } from '../../report.js';
import { percentOf } from '../../support/coverage-metrics.js';
import { fileKey, projectPrefix } from '../../support/file-key.js';
import { OWN_FOLDER } from '../../support/paths.js';
import { countTestFiles } from '../../support/summary.js';
import { plural } from '../../support/values.js';
import type { Block, PageData, Row } from '../html-page/data.js';
import { casesOf, detailsOf, type Case } from '../text/cases.js';
import { NO_COLOURS } from '../text/colours.js';
import { formatTotals } from '../text/ending.js';
import type { Output } from '../text/output.js';
import { formatMs, plainLine, plainText, titleOf } from '../text/plain.js';
import { withMarks } from '../text/difference-marks.js';
import { framesOf, messageLines } from '../text/problem.js';
import { finalReporter } from './final.js';
import { toJson } from './json.js';

const BODY = `<header><h1 id="totals"></h1><p id="facts"></p><ul id="warnings"></ul></header>
<main>
<section aria-labelledby="tests-title"><h2 id="tests-title">Tests</h2>
<div class="controls"><input id="search" type="search" aria-label="Search" placeholder="Search names, files, tags and messages ( / )">
<div id="statuses" role="group" aria-label="Status"></div></div>
<p id="count" role="status"></p><ul id="rows"></ul><button id="more" type="button">Show more</button></section>
<aside><section><h2>Slowest tests</h2><ol id="slowest"></ol></section>
<section><h2>Timeline of the workers</h2><div id="timeline"></div></section></aside>
</main><noscript>This report needs JavaScript.</noscript>`;

function problemBlocks(problem: Problem & Pick<Failure, 'also'>, root: string): Block[] {
  const { name, diff = '', location, frame = '', cause, errors = [], also = [] } = problem;
  const nested =
    (label: string) =>
    (inner: Failure): Block => ({ kind: 'text', label, text: detailsOf(inner, root) });
  return [
    { kind: 'message', text: `${name}: ${messageLines(problem).join('\n').trimEnd()}` },
    { kind: 'diff', text: withMarks(diff) },
    { kind: 'frame', label: location && `${location.file}:${location.line}:${location.column}`, text: frame },
    { kind: 'text', label: 'Stack', text: framesOf(problem, root).join('\n') },
    ...errors.map(nested('Member')),
    ...(cause ? [cause] : []).map(nested('Caused by')),
    ...also.map(nested('Also')),
  ];
}

function rowOf(one: Case, file: FileResult | undefined, root: string): Row {
  const output = one.isError && file ? file : one;
  const blocks: Block[] = [
    ...(one.failure ? problemBlocks(one.failure, root) : []),
    ...(one.retried ?? []).map((failure, index): Block => ({
      kind: 'text',
      label: `Attempt ${index + 1}`,
      text: detailsOf(failure, root),
    })),
    { kind: 'text', label: 'stdout', text: output.stdout },
    { kind: 'text', label: 'stderr', text: output.stderr },
  ];
  return {
    title: titleOf(one),
    place: plainLine(
      projectPrefix(one.project) + (one.isError ? one.file : `${one.declaredIn ?? one.file}:${one.line}`),
    ),
    status: one.status,
    durationMs: one.durationMs,
    notes: [...(one.flaky ? ['flaky'] : []), ...(one.skipReason ? [one.skipReason] : []), ...one.tags].map(plainLine),
    blocks: blocks
      .filter(({ text }) => text)
      .map(({ kind, label, text }) => ({ kind, label: label && plainLine(label), text: plainText(text) })),
  };
}

function dataOf(report: Report, root: string): PageData {
  const { success, files, startedAt, durationMs, seed, shard, coverage } = report;
  const cases = casesOf(report);
  const byFile = new Map(files.map((result) => [fileKey(result), result]));
  const failedFiles = new Set(cases.flatMap((one) => (one.failure ? [fileKey(one)] : [])));
  const facts = [
    `${plural(countTestFiles(report), 'file')} in ${formatMs(durationMs)}`,
    `started ${startedAt.slice(0, 19).replace('T', ' ')} UTC`,
    seed !== undefined && `seed ${seed}`,
    shard && `shard ${shard.index}/${shard.total}`,
    coverage && `${percentOf(coverage.total.lines)}% of lines covered`,
  ];
  return {
    success,
    totals: formatTotals(report, NO_COLOURS),
    facts: facts.filter(Boolean).join(' · '),
    warnings: report.warnings.map(({ project, message }) => plainText(projectPrefix(project) + message)),
    rows: cases
      .toSorted((one, other) => Number(!one.failure) - Number(!other.failure))
      .map((one) => rowOf(one, byFile.get(fileKey(one)), root)),
    spans: files.flatMap((file) =>
      file.spans.map((span) => ({
        ...span,
        file: plainLine(fileKey(file)),
        hasFailed: failedFiles.has(fileKey(file)),
      })),
    ),
  };
}

function formatPage(report: Report, root: string): string {
  const [script, style] = ['js', 'css'].map((ending) =>
    readFileSync(join(OWN_FOLDER, `report-page.${ending}`), 'utf8'),
  );
  const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const data = dataOf(report, root);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script!)}; style-src ${allowed(style!)}">
<title>${data.totals} · store-run</title><style>${style}</style></head>
<body>${BODY}
<script id="data" type="application/json">${toJson(data, 0).replaceAll('<', '\\u003c')}</script>
<script>${script}</script></body></html>
`;
}

export function createHtmlReporter(output: Output, { root }: Project): Reporter {
  return finalReporter(output, (report) => formatPage(report, root));
}
