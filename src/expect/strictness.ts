// Where the library lets pass what Jest's matchers do not. A file that was written for Vitest keeps Vitest's verdicts.
import { inspect } from 'node:util';
import type { Tester } from '@vitest/expect';
import { habits } from '../store/session.js';
import { isObject } from '../support/values.js';
import { chai, flag, matchers, testers } from './library.js';
import type { MockFunction } from './spies.js';

type Method = (this: Chai.Assertion, ...args: unknown[]) => unknown;
/** Gives what the matcher needs and did not get. */
type Check = (actual: unknown, args: unknown[]) => string | undefined;

export function wrapMatcher(name: string, wrap: (method: Method) => Method): void {
  Reflect.set(chai.Assertion.prototype, name, wrap(Reflect.get(chai.Assertion.prototype, name) as Method));
}

const needs = (holds: boolean, what: string, value: unknown): string | undefined =>
  holds ? undefined : `${what}, not ${inspect(value, { depth: 0 })}`;
const isIterable = (value: unknown): boolean => Symbol.iterator in Object(value);
const count = (value: unknown, least = 0): string | undefined =>
  needs(Number.isInteger(value) && (value as number) >= least, `a whole number from ${least}`, value);
const noArgument: Check = (_actual, [first]) => needs(first === undefined, 'no argument', first);

const CHECKS: Record<string, Check> = {
  toBeCloseTo: (actual, [expected]) =>
    needs(typeof actual === 'number', 'a number', actual) ?? needs(typeof expected === 'number', 'a number', expected),
  toContain: (actual, [item]) =>
    typeof actual === 'string'
      ? needs(typeof item === 'string', 'a string to look for in a string', item)
      : needs(
          isIterable(actual) || (habits().toContainTakesNodes && 'nodeType' in Object(actual)),
          'a collection',
          actual,
        ),
  toContainEqual: (actual) => needs(isIterable(actual), 'a collection', actual),
  toMatch: (_actual, [pattern]) =>
    needs(typeof pattern === 'string' || isObject(pattern), 'a string or a regular expression', pattern),
  toMatchObject: (actual, [expected]) =>
    needs(isObject(actual), 'an object', actual) ?? needs(isObject(expected), 'an object to compare with', expected),
  toHaveLength: (actual, [length]) =>
    needs(habits().toHaveLengthTakesSize || 'length' in Object(actual), 'a value with a length', actual) ??
    count(length),
  toHaveBeenCalledTimes: (_actual, [times]) => count(times),
  toHaveReturnedTimes: (_actual, [times]) => count(times),
  toHaveBeenNthCalledWith: (_actual, [call]) => count(call, 1),
  toHaveNthReturnedWith: (_actual, [call]) => count(call, 1),
  toHaveBeenCalled: noArgument,
  toBeCalled: noArgument,
  toHaveReturned: noArgument,
  toBeDefined: noArgument,
  toBeUndefined: noArgument,
  toBeNull: noArgument,
  toBeNaN: noArgument,
  toBeTruthy: noArgument,
  toBeFalsy: noArgument,
};

/** In these the library takes any two sets, or any two maps, for equal. */
const BLIND_TO_ITERABLES = ['toContainEqual', 'toHaveProperty'];
/** And these do not even ask the testers. */
const BLIND_TO_TESTERS = [
  'toHaveReturnedWith',
  'toHaveLastReturnedWith',
  'toHaveNthReturnedWith',
  'toHaveResolvedWith',
  'toHaveLastResolvedWith',
  'toHaveNthResolvedWith',
  'toReturnWith',
  'lastReturnedWith',
  'nthReturnedWith',
];

export function errorsByMessage(one: unknown, other: unknown): boolean | undefined {
  if (!(one instanceof Error && other instanceof Error && habits().errorsAreEqualBy === 'message')) return undefined;
  return one.message === other.message && (!isStrict || one.constructor === other.constructor);
}

let isStrict = false;

const isEqual = (one: unknown, other: unknown): boolean =>
  matchers.equals(one, other, [...testers, matchers.iterableEquality]);

function asymmetric(name: string, sample: unknown, asymmetricMatch: (actual: unknown) => boolean): object {
  return {
    $$typeof: Symbol.for('jest.asymmetricMatcher'),
    asymmetricMatch,
    toString: () => name,
    toAsymmetricMatcher: () => `${name} ${chai.util.inspect(sample)}`,
  };
}

/** The value itself gives the better diff, so it stays unless the library would misjudge it. */
function forResultsOf(spy: unknown, expected: unknown): unknown {
  const { results = [], settledResults = [] } = (spy as Partial<MockFunction> | undefined)?.mock ?? {};
  const isMisjudged = [...results, ...settledResults].some(
    ({ value }) => matchers.equals(value, expected) !== isEqual(value, expected),
  );
  return isMisjudged ? asymmetric('Equal', expected, (actual) => isEqual(actual, expected)) : expected;
}

export function addStrictness(): void {
  for (const [name, check] of Object.entries(CHECKS)) {
    wrapMatcher(
      name,
      (method) =>
        function (...args) {
          const lack = habits().checksMatcherArguments && check(flag(this, 'object'), args);
          if (lack) throw new TypeError(`${name} needs ${lack}.`);
          return method.apply(this, args);
        },
    );
  }
  for (const name of BLIND_TO_ITERABLES) {
    wrapMatcher(
      name,
      (method) =>
        function (...args) {
          if (!habits().alwaysComparesIterables) return method.apply(this, args);
          // After those of expect.addEqualityTesters, which have the first word.
          const at = testers.push(matchers.iterableEquality as Tester) - 1;
          try {
            return method.apply(this, args);
          } finally {
            testers.splice(at, 1);
          }
        },
    );
  }
  for (const name of BLIND_TO_TESTERS) {
    const at = /nth/i.test(name) ? 1 : 0;
    wrapMatcher(
      name,
      (method) =>
        function (...args) {
          if (habits().alwaysComparesIterables) args[at] = forResultsOf(flag(this, 'object'), args[at]);
          return method.apply(this, args);
        },
    );
  }
  wrapMatcher(
    'toStrictEqual',
    (method) =>
      function (...args) {
        isStrict = true;
        try {
          return method.apply(this, args);
        } finally {
          isStrict = false;
        }
      },
  );
}

/** Jest's `expect.arrayOf`, which the library lacks. */
export function arrayOf(sample: unknown, isInverse = false): object {
  return asymmetric(
    isInverse ? 'NotArrayOf' : 'ArrayOf',
    sample,
    (actual) => (Array.isArray(actual) && actual.every((item) => isEqual(item, sample))) !== isInverse,
  );
}
