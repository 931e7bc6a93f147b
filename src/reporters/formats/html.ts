// One page that needs no other file. The user's text reaches it as JSON, and is only ever shown as text.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Failure, FileResult, Problem, Report } from '../../report.js';
import { percentOf } from '../../support/coverage-metrics.js';
import { fileKey, projectPrefix } from '../../support/file-key.js';
import { getOrCreate } from '../../support/maps.js';
import { OWN_FOLDER } from '../../support/paths.js';
import { countTestFiles } from '../../support/summary.js';
import { plural } from '../../support/values.js';
import type { Block, Group, PageData, Row } from '../html-page/data.js';
import { profileSections } from '../profile/sections.js';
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
<details id="profile" hidden><summary>Profile</summary><div id="profile-parts"></div></details>
<main>
<section aria-labelledby="tests-title"><h2 id="tests-title">Tests</h2>
<div class="controls"><input id="search" type="search" aria-label="Search" placeholder="Search names, files, tags and messages ( / )">
<div id="statuses" role="group" aria-label="Status"></div></div>
<p id="count" role="status"></p><div id="rows"></div><button id="more" type="button">Show more</button></section>
<aside><section><h2>Slowest tests</h2><ol id="slowest"></ol></section>
<section><h2>Slowest files</h2><ol id="slowest-files"></ol>
<p id="profile-hint">Run with --profile to see where their time goes.</p></section>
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

function rowOf(one: Case, group: number, file: FileResult | undefined, root: string): Row {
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
    group,
    status: one.status,
    durationMs: one.durationMs,
    notes: [
      ...(one.flaky ? ['flaky'] : []),
      ...(one.reused ? ['reused'] : []),
      ...(one.skipReason ? [one.skipReason] : []),
      ...one.tags,
    ].map(plainLine),
    blocks: blocks
      .filter(({ text }) => text)
      .map(({ kind, label, text }) => ({ kind, label: label && plainLine(label), text: plainText(text) })),
  };
}

function groupOf(key: string, cases: Case[], file: FileResult | undefined): Group {
  const tests = cases.filter(({ isError }) => !isError);
  const failed = tests.filter(({ failure }) => failure).length;
  const facts = [
    tests.length > 0 && plural(tests.length, 'test'),
    failed > 0 && `${failed} failed`,
    cases.length > tests.length && plural(cases.length - tests.length, 'error'),
    file?.importMs && `${formatMs(file.importMs)} to import`,
    file?.workerReplaced && `worker replaced: ${file.workerReplaced}`,
  ];
  return {
    name: plainLine(key) || 'The run',
    facts: plainLine(facts.filter(Boolean).join(', ')),
    durationMs: file?.durationMs,
    hasFailed: cases.some(({ failure }) => failure),
  };
}

function dataOf(report: Report, { root, options }: Project): PageData {
  const { success, files, startedAt, durationMs, seed, shard, coverage } = report;
  const cases = casesOf(report);
  const byFile = new Map(files.map((result) => [fileKey(result), result]));
  const failedFiles = new Set(cases.flatMap((one) => (one.failure ? [fileKey(one)] : [])));
  const groups = new Map<string, Case[]>();
  for (const one of cases.toSorted((first, second) => Number(!first.failure) - Number(!second.failure)))
    getOrCreate(groups, fileKey(one), () => []).push(one);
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
    profile: profileSections(report, options),
    groups: [...groups].map(([key, members]) => groupOf(key, members, byFile.get(key))),
    rows: [...groups].flatMap(([key, members], index) =>
      members.map((one) => rowOf(one, index, byFile.get(key), root)),
    ),
    spans: files.flatMap((file) =>
      file.spans.map((span) => ({
        ...span,
        file: plainLine(fileKey(file)),
        hasFailed: failedFiles.has(fileKey(file)),
      })),
    ),
  };
}

function formatPage(report: Report, project: Project): string {
  const [script, style] = ['js', 'css'].map((ending) =>
    readFileSync(join(OWN_FOLDER, `report-page.${ending}`), 'utf8'),
  );
  const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const data = dataOf(report, project);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script!)}; style-src ${allowed(style!)}">
<title>${data.totals} · store-run</title><style>${style}</style></head>
<body>${BODY}
<script id="data" type="application/json">${toJson(data, 0).replaceAll('<', '\\u003c')}</script>
<script>${script}</script></body></html>
`;
}

export function createHtmlReporter(output: Output, project: Project): Reporter {
  return finalReporter(output, (report) => formatPage(report, project));
}
