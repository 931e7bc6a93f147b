// Finds where two values first differ, in time that is linear in their size, and shows only that place.
import { inspect, types } from 'node:util';
import { isObject } from './values.js';

const CONTEXT_CHARACTERS = 60;
const MAX_PATH_STEPS = 20;
const MISSING = Symbol('missing');

interface Pair {
  expected: unknown;
  actual: unknown;
  step: string;
  parent?: Pair;
}

/** A value on one short line, however large it is. */
export function brief(value: unknown, depth = 1): string {
  if (value === MISSING) return '(nothing)';
  const options = { depth, maxArrayLength: 10, maxStringLength: 100, breakLength: Infinity, compact: true };
  const text = inspect(value, options);
  return (text.length > 300 ? `${text.slice(0, 300)}…` : text).replaceAll('\n', ' ');
}

/** The members of a value that is compared by position. */
function itemsOf(value: object): ArrayLike<unknown> | undefined {
  if (Array.isArray(value) || types.isTypedArray(value)) return value as ArrayLike<unknown>;
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (types.isDataView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return undefined;
}

/** The members that the other set lacks. */
function membersOf(set: Set<unknown>, other: Set<unknown>): unknown[] {
  return [...set].filter((member) => !other.has(member));
}

function* itemPairs(expected: ArrayLike<unknown>, actual: ArrayLike<unknown>, label?: string): Generator<Pair> {
  const at = (items: ArrayLike<unknown>, index: number): unknown => (index < items.length ? items[index] : MISSING);
  const length = Math.max(expected.length, actual.length);
  for (let index = 0; index < length; index++) {
    const [one, other] = [at(expected, index), at(actual, index)];
    if (!Object.is(one, other)) yield { expected: one, actual: other, step: label ?? `[${index}]` };
  }
}

function* mapPairs(expected: Map<unknown, unknown>, actual: Map<unknown, unknown>): Generator<Pair> {
  for (const [key, value] of expected) {
    if (actual.has(key) && !Object.is(value, actual.get(key)))
      yield { expected: value, actual: actual.get(key), step: `.get(${brief(key)})` };
  }
  const own = (map: Map<unknown, unknown>, other: Map<unknown, unknown>): unknown[] =>
    [...map].filter(([key]) => !other.has(key));
  yield* itemPairs(own(expected, actual), own(actual, expected), '(an entry)');
}

function* childPairs(expected: object, actual: object): Generator<Pair> {
  const [expectedItems, actualItems] = [itemsOf(expected), itemsOf(actual)];
  if (expectedItems && actualItems) return yield* itemPairs(expectedItems, actualItems);
  if (types.isMap(expected) && types.isMap(actual)) return yield* mapPairs(expected, actual);
  if (types.isSet(expected) && types.isSet(actual))
    return yield* itemPairs(membersOf(expected, actual), membersOf(actual, expected), '(a member)');
  if (types.isNativeError(expected))
    yield { expected: expected.message, actual: Reflect.get(actual, 'message'), step: '.message' };
  for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
    const step = /^[a-z_$][\w$]{0,99}$/i.test(key) ? `.${key}` : `[${brief(key)}]`;
    yield { expected: Reflect.get(expected, key), actual: Reflect.get(actual, key), step };
  }
}

function isAlikeOnTheSurface(expected: object, actual: object): boolean {
  const kindOf = (value: object): string => Object.prototype.toString.call(value);
  if (kindOf(expected) !== kindOf(actual)) return false;
  const isLeaf = types.isDate(expected) || types.isRegExp(expected) || types.isBoxedPrimitive(expected);
  return !isLeaf || brief(expected) === brief(actual);
}

/** The walk keeps its own stack and compares each pair of objects once, so depth and sharing cost nothing extra. */
function findPair(root: Pair): Pair | undefined {
  const seen = new Map<object, Set<object>>();
  const stack: { parent?: Pair; pairs: Iterator<Pair> }[] = [{ pairs: [root].values() }];
  for (let top; (top = stack.at(-1));) {
    const next = top.pairs.next();
    if (next.done) {
      stack.pop();
      continue;
    }
    const { expected, actual } = next.value;
    if (Object.is(expected, actual)) continue;
    const pair = { ...next.value, parent: top.parent };
    if (isObject(expected) && typeof expected.asymmetricMatch === 'function') {
      if (actual !== MISSING && expected.asymmetricMatch(actual)) continue;
      return pair;
    }
    if (!isObject(expected) || !isObject(actual) || !isAlikeOnTheSurface(expected, actual)) return pair;
    const partners = seen.get(expected) ?? new Set();
    if (partners.has(actual)) continue;
    seen.set(expected, partners.add(actual));
    stack.push({ parent: pair, pairs: childPairs(expected, actual) });
  }
  return undefined;
}

function pathOf(pair: Pair): string {
  const steps: string[] = [];
  for (let one = pair; one.parent; one = one.parent) steps.push(one.step);
  steps.reverse();
  const hidden = steps.length - MAX_PATH_STEPS;
  if (hidden > 0) steps.splice(MAX_PATH_STEPS / 2, hidden, `…(${hidden} more levels)…`);
  return steps.join('');
}

function compareTexts(expected: string, actual: string): { place: string; shown: string[] } {
  let [offset, line, lineStart] = [0, 1, 0];
  for (; offset < expected.length && expected[offset] === actual[offset]; offset++) {
    if (expected[offset] === '\n') [line, lineStart] = [line + 1, offset + 1];
  }
  const [from, to] = [Math.max(0, offset - CONTEXT_CHARACTERS), offset + CONTEXT_CHARACTERS];
  const excerpt = (text: string): string =>
    `${from > 0 ? '…' : ''}${JSON.stringify(text.slice(from, to))}${to < text.length ? '…' : ''}`;
  return { place: `line ${line}, column ${offset - lineStart + 1}`, shown: [excerpt(expected), excerpt(actual)] };
}

/** A diff of the first place where the values differ, or undefined if the walk finds none. */
export function firstDifference(expected: unknown, actual: unknown): string | undefined {
  const pair = findPair({ expected, actual, step: '' });
  if (!pair) return undefined;
  const { place, shown } =
    typeof pair.expected === 'string' && typeof pair.actual === 'string'
      ? compareTexts(pair.expected, pair.actual)
      : { place: '', shown: [brief(pair.expected), brief(pair.actual)] };
  const where = [pathOf(pair), place].filter(Boolean).join(', ') || 'the top';
  return `- Expected\n+ Received\n\n@@ Too large to show in full. The first difference is at ${where} @@\n- ${shown[0]}\n+ ${shown[1]}`;
}
