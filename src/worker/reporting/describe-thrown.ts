// Turns whatever was thrown into one readable failure. Nothing about the value can be trusted, not even its getters.
import { inspect, types } from 'node:util';
import { cycleHint } from '../../loader/runtime/cycle-hint.js';
import type { Failure } from '../../report.js';
import type { Position } from '../../support/call-sites.js';
import { explanationOf } from '../../support/explanation.js';
import { brief, firstDifference } from '../../support/first-difference.js';
import { library } from '../../support/library.js';
import { withOriginals } from '../../support/originals.js';
import { now } from '../../support/real.js';
import { traceOf } from '../../support/stack.js';
import { fitsInLines, within } from '../../support/value-size.js';
import { isObject } from '../../support/values.js';
import { addAdvice } from './advice.js';
import { namesToShow, ownProperties } from './own-properties.js';

const TEXT_LIMIT = 100_000;
const MAX_DEPTH = 8;
const MAX_MEMBERS = 20;
/** Values that print as more lines than this get only their first difference. */
const MAX_DIFF_LINES = 50_000;
/** Values up to this size always get a full diff. */
const SMALL_LINES = 500;
/** Two strings of an `assert(a === b)` that are shorter than this are plain to see in its message. */
const LONG_STRING = 20;
const RENDER_MS = 500;
const SEARCH_MS = 2000;
/** After this long, the causes and members of an error get no more values and diffs. */
const DETAILS_MS = 3000;

let startedAt = 0;

/** Such a value needs no time limit, which costs a thread each time. */
const isSimple = (value: unknown): boolean => tryOrUndefined(() => fitsInLines(value, SMALL_LINES, true)) ?? false;
const fits = (value: unknown, lines: number): boolean => tryOrUndefined(() => fitsInLines(value, lines)) ?? false;

function tryOrUndefined<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function truncated(text: string): string {
  return text.length > TEXT_LIMIT
    ? `${text.slice(0, TEXT_LIMIT)}… [${text.length - TEXT_LIMIT} more characters]`
    : text;
}

function show(value: unknown): string {
  const full = isSimple(value)
    ? tryOrUndefined(() => inspect(value, { depth: 8 }))
    : within(RENDER_MS, () => inspect(value, { depth: fits(value, MAX_DIFF_LINES) ? 8 : 2 }));
  return truncated(full ?? within(RENDER_MS, () => brief(value)) ?? '[a value that cannot be shown]');
}

function fullDiff(expected: unknown, actual: unknown, limitMs: number): string | undefined {
  const { diff, replaceAsymmetricMatcher } = library<typeof import('@vitest/utils/diff')>('@vitest/utils/diff');
  const plain = (text: string): string => text;
  const colours = ['aColor', 'bColor', 'changeColor', 'commonColor', 'patchColor', 'truncateAnnotationColor'];
  const options = { ...Object.fromEntries(colours.map((name) => [name, plain])), expand: false, contextLines: 5 };
  const { deepClone } = library<typeof import('@vitest/utils/helpers')>('@vitest/utils/helpers');
  const bounded = (run: () => string | undefined): string | undefined =>
    isSimple(expected) && isSimple(actual) ? tryOrUndefined(run) : within(limitMs, run);
  const text = withOriginals(() =>
    bounded(() => {
      // A matcher such as expect.any(Number) is no difference where it matches.
      const hasMatchers = inspect(expected, { depth: 8 }).includes('jest.asymmetricMatcher');
      const [left, right] = hasMatchers
        ? [actual, expected].map((value) => deepClone(value, { forceWritable: true }))
        : [];
      const { replacedActual = actual, replacedExpected = expected } = hasMatchers
        ? replaceAsymmetricMatcher(left, right)
        : {};
      return diff(replacedExpected, replacedActual, options);
    }),
  );
  return text && /^[-+] /m.test(text.replace(/^- Expected\n\+ Received/, '')) ? text : undefined;
}

function diffOf(expected: unknown, actual: unknown): string | undefined {
  const bothFit = (lines: number): boolean => fits(expected, lines) && fits(actual, lines);
  if (bothFit(SMALL_LINES)) {
    const text = fullDiff(expected, actual, SEARCH_MS);
    return text && truncated(text);
  }
  const text = bothFit(MAX_DIFF_LINES) ? fullDiff(expected, actual, RENDER_MS) : undefined;
  if (text && text.length <= TEXT_LIMIT) return text;
  return within(SEARCH_MS, () => firstDifference(expected, actual)) ?? (text && truncated(text));
}

type Comparison = Pick<Failure, 'expected' | 'actual' | 'diff'>;

const asText = (value: unknown): string => (typeof value === 'string' ? truncated(value) : show(value));

/** Node's error says only that `false` is not `true`. The two sides of the condition tell more. */
function comparisonOfSides({ expected, actual }: { expected: unknown; actual: unknown }): Comparison {
  const sides = [expected, actual];
  const needsDiff = sides.every((side) => typeof side === 'string')
    ? sides.some((side) => side.length >= LONG_STRING || side.includes('\n'))
    : sides.every(isObject);
  return { expected: asText(expected), actual: asText(actual), diff: needsDiff ? diffOf(expected, actual) : undefined };
}

function comparisonOf(field: (name: string) => unknown): Comparison {
  const [expected, actual] = [field('expected'), field('actual')];
  const hasNothing = expected === undefined && actual === undefined;
  if (hasNothing || field('showDiff') === false || now() - startedAt > DETAILS_MS) return {};
  // Of node:assert's operators, only those of equality have two values that should have been the same.
  const isComparison = field('code') !== 'ERR_ASSERTION' || /^(?!not)\w*equal$|^==$/i.test(String(field('operator')));
  // A diff of `true` and `false` says nothing about a condition.
  const isCondition = field('code') === 'ERR_ASSERTION' && field('operator') === '==' && expected === true;
  return {
    expected: asText(expected),
    actual: asText(actual),
    diff: isComparison && !isCondition ? diffOf(expected, actual) : undefined,
  };
}

/** A getter or a custom `inspect` may take any time, so only plain values go without a limit. */
function propertiesOf(error: object, isAssertion: boolean, taken: string[]): Failure['properties'] {
  const read = (): Failure['properties'] => withOriginals(() => ownProperties(error, isAssertion, taken));
  const isPlain = namesToShow(error, isAssertion, taken).every((name) => {
    const property = Object.getOwnPropertyDescriptor(error, name)!;
    return !property.get && isSimple(property.value);
  });
  if (isPlain) return read();
  return now() - startedAt > DETAILS_MS ? undefined : within(RENDER_MS, read);
}

function describe(root: string, thrown: unknown, fallback: Position | undefined, outer: unknown[]): Failure {
  const field = (name: string): unknown => tryOrUndefined(() => (thrown as Record<string, unknown>)[name]);
  const text = (name: string): string | undefined => {
    const value = field(name);
    return typeof value === 'string' ? value : undefined;
  };
  if (!isObject(thrown) || (!types.isNativeError(thrown) && text('stack') === undefined)) {
    const shown = typeof thrown === 'string' && thrown ? truncated(thrown) : show(thrown);
    const message = outer.length > 0 ? shown : `${shown} (thrown, and not an Error)`;
    return { kind: 'error', name: 'Thrown', message, ...traceOf(root, message, fallback) };
  }

  // The first read of a stack also puts the user's names into the message.
  const ownStack = text('stack');
  const name = truncated(text('name') ?? 'Error');
  const message = truncated(text('message') ?? show(field('message')));
  const fullStack = ownStack ?? `${name}: ${message}`;
  const stack =
    fullStack.length > TEXT_LIMIT
      ? `${name}: ${message}${/(?:\n {4}at .*)*$/.exec(fullStack.slice(-20_000))![0]}`
      : fullStack;
  const isAssertion =
    /Assert/.test(name) ||
    field('code') === 'ERR_ASSERTION' ||
    ['matcherResult', '__vitest_error_context__'].some((mark) => field(mark) !== undefined);
  const hasSides = isAssertion || (field('expected') !== undefined && field('actual') !== undefined);
  const explanation = tryOrUndefined(() => explanationOf(thrown));
  const failure: Failure = {
    kind: isAssertion ? 'assertion' : 'error',
    name,
    message,
    ...traceOf(root, stack, fallback),
    ...(explanation ? explanation.sides && comparisonOfSides(explanation.sides) : hasSides && comparisonOf(field)),
  };
  if (explanation?.text) failure.explanation = truncated(explanation.text);
  const taken = [...(hasSides ? ['expected', 'actual'] : []), ...(Array.isArray(field('errors')) ? ['errors'] : [])];
  if (name === 'SuppressedError') taken.push('error', 'suppressed');
  const properties = tryOrUndefined(() => propertiesOf(thrown, isAssertion, taken));
  if (properties) failure.properties = properties;

  tryOrUndefined(() => addAdvice(root, failure, field));
  const hint = tryOrUndefined(() => cycleHint(root, thrown, failure));
  if (hint) failure.message += `\n\n${hint}`;

  const chain = [...outer, thrown];
  const inner = (value: unknown): Failure => describe(root, value, undefined, chain);
  if (chain.length > MAX_DEPTH) return failure;
  const cause = field('cause');
  if (cause !== undefined && !chain.includes(cause)) failure.cause = inner(cause);
  const members = tryOrUndefined(() =>
    name === 'SuppressedError' ? [field('error'), field('suppressed')] : field('errors'),
  );
  if (tryOrUndefined(() => Array.isArray(members) && members.length > 0) && chain.length < 3) {
    failure.errors = tryOrUndefined(() =>
      (members as unknown[])
        .slice(0, MAX_MEMBERS)
        .filter((one) => !chain.includes(one))
        .map(inner),
    );
  }
  return failure;
}

export function describeThrown(root: string, thrown: unknown, fallback?: Position): Failure {
  startedAt = now();
  return (
    tryOrUndefined(() => describe(root, thrown, fallback, [])) ?? {
      kind: 'error',
      name: 'Thrown',
      message: show(thrown),
      stack: '',
    }
  );
}
