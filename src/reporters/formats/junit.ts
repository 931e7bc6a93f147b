// JUnit XML, within the schema of Jenkins (junit-10.xsd): a testsuite for each file.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Problem, Report } from '../../report.js';
import { getOrCreate } from '../../support/maps.js';
import { casesOf, detailsOf, fullNameOf, reasonOf, type Case } from '../text/cases.js';
import type { Output } from '../text/output.js';
import { COMMAND_START, plainText } from '../text/plain.js';
import { finalReporter } from './final.js';

type Attributes = Record<string, string | number>;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entityOf = (character: string): string => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

/** The last two cases keep a log of this XML from holding commands for GitHub's runner. */
function xml(text: string): string {
  return plainText(text)
    .replace(/[&<>"]|(?<=##)\[/g, entityOf)
    .replace(COMMAND_START, '$1&#58;');
}

function opening(name: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${xml(String(value)).replace(/[\t\n]/g, entityOf)}"`,
  );
  return `<${name}${pairs.join('')}`;
}

function leaf(name: string, attributes: Attributes, text = ''): string {
  return text ? `${opening(name, attributes)}>${xml(text)}</${name}>` : `${opening(name, attributes)}/>`;
}

function branch(name: string, attributes: Attributes, children: string[], depth: number): string {
  if (children.length === 0) return leaf(name, attributes);
  const margin = '  '.repeat(depth);
  return `${opening(name, attributes)}>\n${children.map((child) => `${margin}  ${child}\n`).join('')}${margin}</${name}>`;
}

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function outputOf({ stdout = '', stderr = '' }: { stdout?: string; stderr?: string } = {}): string[] {
  return [stdout && leaf('system-out', {}, stdout), stderr && leaf('system-err', {}, stderr)].filter(Boolean);
}

function testCase(one: Case, root: string): string {
  const problem = (name: string, thrown: Problem): string =>
    leaf(name, { message: thrown.message, type: thrown.name }, detailsOf(thrown, root));
  const children = [
    ...(one.failure ? [problem(one.isError ? 'error' : 'failure', one.failure)] : []),
    ...(one.failure || one.status === 'passed' ? [] : [leaf('skipped', { message: reasonOf(one) })]),
    ...(one.retried ?? []).map((failure) => problem(one.flaky ? 'flakyFailure' : 'rerunFailure', failure)),
    ...outputOf(one),
  ];
  return branch('testcase', { classname: one.file, name: fullNameOf(one), time: seconds(one.durationMs) }, children, 2);
}

function countsOf(cases: Case[]): { tests: number; failures: number; errors: number } {
  const errors = cases.filter(({ isError }) => isError).length;
  return { tests: cases.length, failures: cases.filter(({ failure }) => failure).length - errors, errors };
}

function formatJunit(report: Report, root: string): string {
  const all = casesOf(report);
  const byFile = new Map<string, Case[]>();
  for (const one of all) getOrCreate(byFile, one.file, () => []).push(one);
  const results = new Map(report.files.map((result) => [result.file, result]));
  const suites = [...byFile].map(([file, cases]) => {
    const attributes = {
      name: file,
      file,
      ...countsOf(cases),
      skipped: cases.filter(({ status }) => status !== 'passed' && status !== 'failed').length,
      time: seconds(results.get(file)?.durationMs ?? 0),
      timestamp: report.startedAt,
    };
    return branch(
      'testsuite',
      attributes,
      [...cases.map((one) => testCase(one, root)), ...outputOf(results.get(file))],
      1,
    );
  });
  const attributes = { name: 'store-run', ...countsOf(all), time: seconds(report.durationMs) };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${branch('testsuites', attributes, suites, 0)}\n`;
}

export function createJunitReporter(output: Output, { root }: Project): Reporter {
  return finalReporter(output, (report) => formatJunit(report, root));
}
