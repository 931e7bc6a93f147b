// JUnit XML, with a testsuite for each file. It follows the schema of Jenkins (junit-10.xsd), and adds the `file` of a
// testcase, which GitLab reads.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Problem, Report, RunError } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { getOrCreate } from '../../support/maps.js';
import { casesOf, detailsOf, fullNameOf, reasonOf, type Case } from '../text/cases.js';
import type { Output } from '../text/output.js';
import { COMMAND_START, plainText } from '../text/plain.js';
import { finalReporter } from './final.js';

type Attributes = Record<string, string | number>;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entityOf = (character: string): string => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

/**
 * Escapes text for XML. It also escapes "##[" and a leading "::", which GitHub's runner would take for commands in a
 * log.
 */
function xml(text: string): string {
  return plainText(text)
    .replace(/[&<>"]|(?<=##)\[/g, entityOf)
    .replace(COMMAND_START, '$1&#58;');
}

function openingTag(name: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${xml(String(value)).replace(/[\t\n]/g, entityOf)}"`,
  );
  return `<${name}${pairs.join('')}`;
}

function textElement(name: string, attributes: Attributes, text = ''): string {
  return text ? `${openingTag(name, attributes)}>${xml(text)}</${name}>` : `${openingTag(name, attributes)}/>`;
}

function parentElement(name: string, attributes: Attributes, children: string[], depth: number): string {
  if (children.length === 0) return textElement(name, attributes);
  const margin = '  '.repeat(depth);
  return `${openingTag(name, attributes)}>\n${children.map((child) => `${margin}  ${child}\n`).join('')}${margin}</${name}>`;
}

/** The schema lets only a suite have properties. A file is reused as a whole. */
const REUSED = '<properties><property name="reused" value="true"/></properties>';

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function outputOf({ stdout = '', stderr = '' }: { stdout?: string; stderr?: string } = {}): string[] {
  return [stdout && textElement('system-out', {}, stdout), stderr && textElement('system-err', {}, stderr)].filter(
    Boolean,
  );
}

function testCase(one: Case, root: string): string {
  const problem = (name: string, thrown: Problem): string =>
    textElement(name, { message: thrown.message, type: thrown.name }, detailsOf(thrown, root));
  const children = [
    ...(one.failure ? [problem(one.isError ? 'error' : 'failure', one.failure)] : []),
    ...(one.failure || one.status === 'passed' ? [] : [textElement('skipped', { message: reasonOf(one) })]),
    ...(one.retried ?? []).map((failure) => problem(one.flaky ? 'flakyFailure' : 'rerunFailure', failure)),
    ...outputOf(one),
  ];
  // An error of the whole run has no file to link to.
  const hasFile = !one.isError || (one.failure as RunError).file !== undefined;
  return parentElement(
    'testcase',
    {
      classname: fileKey(one),
      name: fullNameOf(one),
      ...(hasFile && { file: one.file }),
      time: seconds(one.durationMs),
    },
    children,
    2,
  );
}

function countsOf(cases: Case[]): { tests: number; failures: number; errors: number } {
  const errors = cases.filter(({ isError }) => isError).length;
  return { tests: cases.length, failures: cases.filter(({ failure }) => failure).length - errors, errors };
}

function formatJunit(report: Report, root: string): string {
  const all = casesOf(report);
  const byFile = new Map<string, Case[]>();
  for (const one of all) getOrCreate(byFile, fileKey(one), () => []).push(one);
  const results = new Map(report.files.map((result) => [fileKey(result), result]));
  const suites = [...byFile].map(([key, cases]) => {
    const attributes = {
      name: key,
      file: cases[0]!.file,
      ...countsOf(cases),
      skipped: cases.filter(({ status }) => status !== 'passed' && status !== 'failed').length,
      time: seconds(results.get(key)?.durationMs ?? 0),
      timestamp: report.startedAt,
    };
    return parentElement(
      'testsuite',
      attributes,
      [
        ...(cases[0]!.reused ? [REUSED] : []),
        ...cases.map((one) => testCase(one, root)),
        ...outputOf(results.get(key)),
      ],
      1,
    );
  });
  const attributes = { name: 'store-run', ...countsOf(all), time: seconds(report.durationMs) };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${parentElement('testsuites', attributes, suites, 0)}\n`;
}

export function createJunitReporter(output: Output, { root }: Project): Reporter {
  return finalReporter(output, (report) => formatJunit(report, root));
}
