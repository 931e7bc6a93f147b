// TAP version 14: a point for each test, and a YAML block for each failure.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import { fileKey } from '../../support/file-key.js';
import { casesOf, detailsOf, fullNameOf, reasonOf, type Case } from '../text/cases.js';
import type { Output } from '../text/output.js';
import { plainLine, plainText } from '../text/plain.js';
import { framesOf } from '../text/problem.js';
import { finalReporter } from './final.js';
import { toJson } from './json.js';

/** A "{" at the end of a line would open a subtest. Some parsers end a line at U+2028 too. */
function escaped(text: string): string {
  return text
    .replace(/[\u2028\u2029]/g, ' ')
    .replace(/[\\#]/g, '\\$&')
    .replace(/\{\s*$/, '{.');
}

/** Each value is JSON on one line. That is YAML too, and no text in it can end the block. */
function diagnostics({ failure, stdout, stderr, reused }: Case, root: string): string[] {
  if (!failure) return reused ? ['  ---', '  reused: true', '  ...'] : [];
  const { message, kind, name, location, expected, actual, diff, explanation, properties } = failure;
  const stack = framesOf(failure, root).join('\n');
  const [cause, errors] = [
    failure.cause && detailsOf(failure.cause, root),
    failure.errors?.map((one) => detailsOf(one, root)).join('\n\n'),
  ];
  const details = { expected, actual, diff, explanation, properties, cause, errors };
  const facts = { message, severity: 'fail', kind, name, at: location, ...details, stack, stdout, stderr };
  const lines = Object.entries(facts).flatMap(([key, value]) => {
    if (value === undefined || (value === '' && key !== 'message')) return [];
    const json = toJson(typeof value === 'string' ? plainText(value) : value, 0).trimEnd();
    return [`  ${key}: ${json.replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`)}`];
  });
  return ['  ---', ...lines, '  ...'];
}

function point(one: Case, index: number, root: string): string[] {
  const hasVerdict = one.status === 'passed' || one.status === 'failed';
  const directive = hasVerdict ? '' : one.status === 'todo' ? ' # TODO' : ` # SKIP ${escaped(reasonOf(one))}`.trimEnd();
  const description = escaped(`${plainLine(fileKey(one))} > ${fullNameOf(one)}`);
  return [`${one.failure ? 'not ok' : 'ok'} ${index + 1} - ${description}${directive}`, ...diagnostics(one, root)];
}

export function createTapReporter(output: Output, { root }: Project): Reporter {
  return finalReporter(output, (report) => {
    const cases = casesOf(report);
    const points = cases.flatMap((one, index) => point(one, index, root));
    return `${['TAP version 14', `1..${cases.length}`, ...points].join('\n')}\n`;
  });
}
