// chai prints a value to any depth before it shortens the text, which takes exponential time if parts are shared.
import { types } from 'node:util';
import { brief } from '../support/first-difference.js';
import { getOrCreate } from '../support/maps.js';
import { fitsInLines } from '../support/value-size.js';
import { isObject } from '../support/values.js';
import { chai, flag } from './library.js';

const MAX_LINES = 20_000;

/** What chai calls a value that is too long to show, or undefined if chai can be left to print it. */
function shortNameOf(value: unknown): string | undefined {
  if (!isObject(value) || types.isTypedArray(value) || fitsInLines(value, MAX_LINES)) return undefined;
  if (Array.isArray(value)) return `[ Array(${value.length}) ]`;
  if (types.isMap(value) || types.isSet(value)) return `${types.isMap(value) ? 'Map' : 'Set'}(${value.size})`;
  if (Object.prototype.toString.call(value) !== '[object Object]') return brief(value);
  const keys = Object.keys(value);
  return `{ Object (${keys.slice(0, 2).join(', ')}${keys.length > 2 ? ', ...' : ''}) }`;
}

/** The value without the properties that the pattern does not name. A part that is shared is visited once. */
function subsetOf(value: unknown, pattern: unknown, seen = new Map<object, Map<object, object>>()): unknown {
  if (!isObject(value) || !isObject(pattern) || 'asymmetricMatch' in pattern) return value;
  const isList = Array.isArray(pattern) && Array.isArray(value);
  if (!isList && Object.getPrototypeOf(pattern) !== Object.prototype) return value;
  const subsets = getOrCreate(seen, value, () => new Map<object, object>());
  if (subsets.has(pattern)) return subsets.get(pattern);
  const subset = isList ? [] : {};
  subsets.set(pattern, subset);
  for (const key of Object.keys(isList ? value : pattern))
    if (key in value) Reflect.set(subset, key, subsetOf(value[key], pattern[key], seen));
  return subset;
}

/** Words a failed toMatchObject on large values. The library prints them in full, without going through `assert`. */
export function failIfLargeMatch(assertion: Chai.Assertion, actual: unknown, expected: unknown): void {
  const names = [actual, expected].map(shortNameOf);
  if (names.every((name) => name === undefined)) return;
  const [subject, pattern] = [actual, expected].map(
    (value, index) => names[index] ?? chai.util.objDisplay(value as object),
  );
  const isNegated = Boolean(flag(assertion, 'negate'));
  const text = `expected ${subject} to ${isNegated ? 'not ' : ''}match object ${pattern}`;
  const message = [flag(assertion, 'message'), text].filter(Boolean).join(': ');
  throw new chai.AssertionError(
    message,
    isNegated ? {} : { actual: subsetOf(actual, expected), expected, showDiff: true },
  );
}

export function boundValueMessages(): void {
  const { prototype } = chai.Assertion;
  const assert = Reflect.get(prototype, 'assert') as (...args: unknown[]) => void;
  Reflect.set(prototype, 'assert', function (this: Chai.Assertion, ...args: unknown[]) {
    const isNegated = Boolean(flag(this, 'negate'));
    const index = isNegated ? 2 : 1;
    const template = args[index];
    if (Boolean(args[0]) === isNegated && typeof template === 'string') {
      const subject: unknown = flag(this, 'object');
      const values: Record<string, unknown> = { this: subject, exp: args[3], act: args.length > 4 ? args[4] : subject };
      args[index] = template.replace(/#\{(this|exp|act)\}/g, (tag, name: string) => shortNameOf(values[name]) ?? tag);
    }
    assert.apply(this, args);
  });
}
