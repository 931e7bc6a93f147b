// Refuses the arguments that a matcher, or a function of `expect`, would ignore or misread.
import { inspect } from 'node:util';
import { habits } from '../store/session.js';
import { isObject, isRecord, plural } from '../support/values.js';
import { flag, wrapMatcher } from './library.js';
import { ALIASES } from './verdicts.js';

/** Gives what the matcher needs and did not get. */
type Check = (actual: unknown, args: unknown[]) => string | undefined;

const needs = (holds: boolean, what: string, value: unknown): string | undefined =>
  holds ? undefined : `${what}, not ${inspect(value, { depth: 0 })}`;
const isIterable = (value: unknown): boolean => Symbol.iterator in Object(value);
const isNonFunctionObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const count = (value: unknown, least = 0): string | undefined =>
  needs(Number.isSafeInteger(value) && (value as number) >= least, `a whole number from ${least}`, value);
const hint = (value: unknown): string | undefined =>
  needs(value === undefined || typeof value === 'string', 'a string', value);

const noArgument: Check = (_actual, [first]) => needs(first === undefined, 'no argument', first);
const times: Check = (_actual, [first]) => count(first);
const nth: Check = (_actual, [first]) => count(first, 1);
const anyValue: Check = () => undefined;
const shapeAndText: Check = (actual, [first, second]) => {
  if (isNonFunctionObject(first)) return needs(isNonFunctionObject(actual), 'an object', actual) ?? hint(second);
  return hint(first) ?? needs(second === undefined, 'an object before a second argument', first);
};

const TYPES = ['bigint', 'boolean', 'function', 'number', 'object', 'string', 'symbol', 'undefined'];

/** For each matcher, the most arguments that it takes, and its check. */
const MATCHERS: Record<string, [number, Check]> = {
  toBe: [1, anyValue],
  toEqual: [1, anyValue],
  toStrictEqual: [1, anyValue],
  toBeGreaterThan: [1, anyValue],
  toBeGreaterThanOrEqual: [1, anyValue],
  toBeLessThan: [1, anyValue],
  toBeLessThanOrEqual: [1, anyValue],
  toBeOneOf: [1, anyValue],
  toSatisfy: [2, anyValue],
  toThrow: [1, anyValue],
  toBeCloseTo: [
    2,
    (actual, [expected, digits = 2]) =>
      needs(typeof actual === 'number', 'a number', actual) ??
      needs(typeof expected === 'number', 'a number', expected) ??
      needs(typeof digits === 'number' || !habits().refusesExtraArguments, 'a number of digits', digits),
  ],
  toBeInstanceOf: [1, (_actual, [type]) => needs(typeof type === 'function', 'a class', type)],
  toBeTypeOf: [1, (_actual, [type]) => needs(TYPES.includes(type as string), `one of ${TYPES.join(', ')}`, type)],
  toContain: [
    1,
    (actual, [item]) =>
      typeof actual === 'string'
        ? needs(typeof item === 'string', 'a string to look for in a string', item)
        : needs(
            isIterable(actual) || (habits().toContainTakesNodes && 'nodeType' in Object(actual)),
            'a collection',
            actual,
          ),
  ],
  toContainEqual: [1, (actual) => needs(isIterable(actual), 'a collection', actual)],
  toMatch: [
    1,
    (_actual, [pattern]) =>
      needs(
        typeof pattern === 'string' || (isObject(pattern) && typeof pattern.test === 'function'),
        'a string or a regular expression',
        pattern,
      ),
  ],
  toMatchObject: [
    1,
    (actual, [expected]) =>
      needs(isNonFunctionObject(actual), 'an object', actual) ??
      needs(isNonFunctionObject(expected), 'an object to compare with', expected),
  ],
  toHaveLength: [
    1,
    (actual, [length]) =>
      needs(typeof Object(actual).length === 'number', 'a value with a length', actual) ?? count(length),
  ],
  toHaveProperty: [
    2,
    (actual, [path, ...rest]) =>
      needs(actual !== null && actual !== undefined, 'a value with properties', actual) ??
      needs(typeof path === 'string' || (Array.isArray(path) && path.length > 0), 'a path', path) ??
      needs(rest.length < 2, 'one value', rest),
  ],
  toHaveBeenCalledTimes: [1, times],
  toHaveReturnedTimes: [1, times],
  toHaveResolvedTimes: [1, times],
  toHaveBeenCalledBefore: [2, anyValue],
  toHaveBeenCalledAfter: [2, anyValue],
  toHaveBeenNthCalledWith: [Infinity, nth],
  toHaveNthReturnedWith: [2, nth],
  toHaveNthResolvedWith: [2, nth],
  toHaveReturnedWith: [1, anyValue],
  toHaveResolvedWith: [1, anyValue],
  toHaveLastReturnedWith: [1, anyValue],
  toHaveLastResolvedWith: [1, anyValue],
  toHaveBeenCalled: [0, noArgument],
  toHaveBeenCalledOnce: [0, noArgument],
  toHaveReturned: [0, noArgument],
  toHaveResolved: [0, noArgument],
  toBeDefined: [0, noArgument],
  toBeUndefined: [0, noArgument],
  toBeNull: [0, noArgument],
  toBeNullable: [0, noArgument],
  toBeNaN: [0, noArgument],
  toBeTruthy: [0, noArgument],
  toBeFalsy: [0, noArgument],
  toMatchSnapshot: [2, shapeAndText],
  toMatchInlineSnapshot: [2, shapeAndText],
  toThrowErrorMatchingSnapshot: [1, (_actual, [first]) => hint(first)],
  toThrowErrorMatchingInlineSnapshot: [1, anyValue],
  toMatchFileSnapshot: [2, (_actual, [path, name]) => needs(typeof path === 'string', 'a path', path) ?? hint(name)],
};

/** The most arguments that each function of `expect` takes. */
const FUNCTIONS: Record<string, number> = {
  anything: 0,
  any: 1,
  arrayContaining: 1,
  arrayOf: 1,
  objectContaining: 1,
  stringContaining: 1,
  stringMatching: 1,
  closeTo: 2,
  assertions: 1,
  hasAssertions: 0,
  extend: 1,
  addEqualityTesters: 1,
  addSnapshotSerializer: 1,
  soft: 2,
  poll: 2,
};

function refuseExtra(name: string, args: unknown[], most: number): void {
  if (args.length <= most || !habits().refusesExtraArguments) return;
  const extra = args.slice(most).find((arg) => arg !== undefined);
  if (extra === undefined) return;
  const takes = most === 0 ? 'no argument' : `at most ${plural(most, 'argument')}`;
  throw new TypeError(`${name} takes ${takes}, and would ignore ${inspect(extra, { depth: 0 })}.`);
}

function refuse(name: string, lack: string | undefined): void {
  if (lack && habits().checksMatcherArguments) throw new TypeError(`${name} needs ${lack}.`);
}

export function checkMatcherArguments(): void {
  for (const name of [...Object.keys(MATCHERS), ...Object.keys(ALIASES)]) {
    const [most, check] = MATCHERS[ALIASES[name] ?? name] ?? [Infinity, anyValue];
    wrapMatcher(
      name,
      (method) =>
        function (...args) {
          if (habits().checksMatcherArguments) refuse(name, check(flag(this, 'object'), args));
          refuseExtra(name, args, most);
          return method.apply(this, args);
        },
    );
  }
}

/** `holder` is `expect` or `expect.not`. A function that is handed to `map` or to a hook gets arguments unasked. */
export function checkFunctionArguments<Holder extends object>(holder: Holder): Holder {
  for (const [name, most] of Object.entries(FUNCTIONS)) {
    const original: unknown = Reflect.get(holder, name);
    if (typeof original !== 'function') continue;
    Reflect.set(holder, name, (...args: unknown[]): unknown => {
      const isFromMap = args.length === 3 && Array.isArray(args[2]) && typeof args[1] === 'number';
      const isFromHook = name === 'hasAssertions' && isObject(args[0]);
      if (!isFromMap && !isFromHook) refuseExtra(`expect.${name}`, args, most);
      return Reflect.apply(original, holder, args);
    });
  }
  return holder;
}

/** `rest` is what follows the value in `expect(value, …)`. */
export function checkExpectArguments(rest: unknown[]): void {
  if (rest.length === 0) return;
  const isMessage = rest.length === 1 && hint(rest[0]) === undefined;
  refuse('expect', needs(isMessage, 'nothing but a message after the value', rest.at(-1)));
}

export function checkExtension(added: unknown): void {
  refuse('expect.extend', needs(isRecord(added), 'an object of matchers', added));
}

export function checkPollArguments(read: unknown, options: unknown): void {
  refuse('expect.poll', needs(typeof read === 'function', 'a function', read));
  refuse('expect.poll', needs(isRecord(options), 'an object of options', options));
  for (const [key, value] of Object.entries(options ?? {})) {
    const isDuration = value === undefined || (typeof value === 'number' && value >= 0);
    const isKnown = ['timeout', 'interval', 'message'].includes(key);
    refuse('expect.poll', needs(isKnown, 'timeout, interval or message as an option', key));
    refuse('expect.poll', key === 'message' ? hint(value) : needs(isDuration, `milliseconds for ${key}`, value));
  }
}
