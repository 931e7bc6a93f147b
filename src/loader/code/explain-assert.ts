// Writes the message of a failed `assert(condition)`, from the values that compile/rewrite-asserts.ts has kept.
import { isDeepStrictEqual, types } from 'node:util';
import { attachExplanation, explanationOf, type Explanation } from '../../support/explanation.js';
import { brief } from '../../support/first-difference.js';
import { withOriginals } from '../../support/originals.js';
import { fitsInLines } from '../../support/value-size.js';
import { isObject } from '../../support/values.js';
import type { AssertSite } from '../compile/compiled.js';

const { parse } = JSON;
const MAX_PARTS = 30;
const MAX_COMPARED_LINES = 500;

type Thrown = Error & { code?: unknown; operator?: unknown; actual?: unknown; generatedMessage?: boolean };

function setMessage(error: Error, message: string): void {
  const { stack, message: old } = error;
  error.message = message;
  if (typeof stack === 'string') error.stack = stack.replace(`: ${old}`, () => `: ${message}`);
}

/** `Math` in `Math.abs(x)` and `Date` in `x instanceof Date` need no explaining. */
function isBuiltIn(label: string, value: unknown): boolean {
  if (typeof value === 'function') return value.name === label;
  return isObject(value) && Object.getOwnPropertyDescriptor(globalThis, label)?.value === value && /^[A-Z]/.test(label);
}

function shown(value: unknown): string {
  try {
    return types.isNativeError(value) ? brief(String(value)).slice(1, -1) : brief(value, 2);
  } catch {
    return '[a value that cannot be shown]';
  }
}

function linesOf({ parts }: AssertSite, unset: unknown, values: unknown[]): string[] {
  const lines = new Map<string, string>();
  parts.forEach(([label, depth], index) => {
    const value = values[index];
    if (depth < 0 || value === unset || lines.size >= MAX_PARTS || isBuiltIn(label, value)) return;
    const line = `${label} is ${shown(value)}`;
    if (!lines.has(line)) lines.set(line, '  '.repeat(depth + 1) + line);
  });
  return [...lines.values()];
}

function areTwins({ actual, expected }: NonNullable<Explanation['sides']>): boolean {
  const isSmallObject = (value: unknown): boolean => isObject(value) && fitsInLines(value, MAX_COMPARED_LINES, true);
  return isSmallObject(actual) && isSmallObject(expected) && isDeepStrictEqual(actual, expected);
}

function explain(error: Thrown, site: AssertSite, unset: unknown, values: unknown[]): void {
  if (values[0] === unset) {
    // The condition itself threw, and V8 may have quoted one of the variables.
    const variable = new RegExp(`${site.prefix.replaceAll('$', '\\$')}(\\d+)\\b`, 'g');
    const message = error.message.replace(variable, (_name, index: string) => site.parts[Number(index)]![0]);
    if (message !== error.message) setMessage(error, message);
    return;
  }
  const isVerdict = error.code === 'ERR_ASSERTION' && error.operator === '==' && Object.is(error.actual, values[0]);
  if (values[0] || !isVerdict || explanationOf(error)) return;

  const failed = site.comparisons.find(([result]) => values[result] === false);
  const sides = failed && { actual: values[failed[1]], expected: values[failed[2]] };
  const lines = [`${site.text} failed`, ...linesOf(site, unset, values)];
  if (sides && areTwins(sides))
    lines.push('These are two objects with the same contents. To compare contents, use assert.deepStrictEqual.');
  const text = lines.join('\n');
  if (error.generatedMessage) setMessage(error, text);
  attachExplanation(error, { sides, text: error.generatedMessage ? undefined : text });
}

/** `values` has `unset` for each part that was not evaluated. The first is the whole condition. */
export function explainAssert(error: unknown, site: string, unset: unknown, ...values: unknown[]): void {
  try {
    if (types.isNativeError(error)) withOriginals(() => explain(error, parse(site) as AssertSite, unset, values));
  } catch {
    // The error is frozen, or a getter of it threw. It goes on as it is.
  }
}
