// Whether an assertion holds, as Jest would say. The library's matcher runs only to word a failure.
import { habits } from '../store/session.js';
import { isObject } from '../support/values.js';
import {
  decide,
  hasSubset,
  isEqual,
  isJests,
  isStrictlyEqual,
  jestUtils,
  noteBlindSpot,
  withErrorClasses,
  type Comparison,
} from './equality.js';
import { chai, flag, matchers, testers, wrapMatcher } from './library.js';
import type { MockFunction } from './spies.js';
import { failIfLargeMatch } from './value-messages.js';

/** Gives undefined to leave the verdict to the library. */
type Verdict = (actual: unknown, args: unknown[], isNegated: boolean) => boolean | undefined;
type Compare<Actual> = (comparison: Comparison, actual: Actual, args: unknown[]) => boolean;
type Calls = MockFunction['mock'];
type Outcome = { type: string; value: unknown } | undefined;

function byEquality(compare: Compare<unknown>): Verdict {
  return (actual, args, isNegated) => decide((comparison) => compare(comparison, actual, args), isNegated);
}

function ofMock(compare: Compare<Calls>): Verdict {
  return (actual, args, isNegated) =>
    isObject(actual) && actual._isMockFunction === true
      ? decide((comparison) => compare(comparison, actual.mock as Calls, args), isNegated)
      : undefined;
}

/** The order matters for sets and errors, and Jest's matchers of mocks put the expected value first. */
function isRecorded(comparison: Comparison, actual: unknown, expected: unknown): boolean {
  return isJests(comparison) ? isEqual(comparison, expected, actual) : isEqual(comparison, actual, expected);
}

const isCall = (comparison: Comparison, call: unknown[] | undefined, args: unknown[]): boolean =>
  call?.length === args.length && isRecorded(comparison, call, args);
const isSuccess = (outcome: Outcome): boolean => outcome?.type === 'return' || outcome?.type === 'fulfilled';
const gave = (comparison: Comparison, outcome: Outcome, expected: unknown): boolean =>
  isSuccess(outcome) && isRecorded(comparison, outcome!.value, expected);

function outcomeVerdicts(verb: string, list: 'results' | 'settledResults'): Record<string, Verdict> {
  return {
    [`toHave${verb}`]: ofMock((_comparison, mock) => mock[list].some(isSuccess)),
    [`toHave${verb}Times`]: ofMock((_comparison, mock, [times]) => mock[list].filter(isSuccess).length === times),
    [`toHave${verb}With`]: ofMock((comparison, mock, [value]) =>
      mock[list].some((outcome) => gave(comparison, outcome, value)),
    ),
    [`toHaveLast${verb}With`]: ofMock((comparison, mock, [value]) => gave(comparison, mock[list].at(-1), value)),
    [`toHaveNth${verb}With`]: ofMock((comparison, mock, [nth, value]) =>
      gave(comparison, mock[list][(nth as number) - 1], value),
    ),
  };
}

const hasProperty: Compare<unknown> = (comparison, actual, args) => {
  const { hasEndProp, endPropIsDefined, value } = jestUtils().getPath(actual as never, args[0] as string);
  if (!hasEndProp || args.length < 2) return Boolean(hasEndProp);
  if (endPropIsDefined || !isJests(comparison)) return isEqual(comparison, value, args[1]);
  // Jest does not compare the property of a primitive, such as the length of a string.
  noteBlindSpot();
  return true;
};

const VERDICTS: Record<string, Verdict> = {
  toBe: (actual, [expected]) => Object.is(actual, expected),
  toEqual: byEquality((comparison, actual, [expected]) => isEqual(comparison, actual, expected)),
  toStrictEqual: byEquality((comparison, actual, [expected]) => isStrictlyEqual(comparison, actual, expected)),
  toMatchObject: byEquality((comparison, actual, [expected]) => hasSubset(comparison, actual, expected)),
  toHaveProperty: byEquality(hasProperty),
  toContainEqual: byEquality((comparison, actual, [expected]) =>
    [...(actual as Iterable<unknown>)].some((item) => isEqual(comparison, item, expected)),
  ),
  toContain(actual, [item]) {
    if (typeof actual === 'string') return actual.includes(item as string);
    return Array.isArray(actual) ? [...actual].indexOf(item) >= 0 : undefined;
  },
  toHaveLength: (actual, [length]) => (actual as unknown[]).length === length,
  toBeInstanceOf: (actual, [type]) => actual instanceof (type as typeof Object),
  toMatch(actual, [pattern]) {
    if (typeof actual !== 'string') return undefined;
    return typeof pattern === 'string' ? actual.includes(pattern) : new RegExp(pattern as RegExp).test(actual);
  },
  toHaveBeenCalledWith: ofMock((comparison, { calls }, args) => calls.some((call) => isCall(comparison, call, args))),
  toHaveBeenCalledExactlyOnceWith: ofMock(
    (comparison, { calls }, args) => calls.length === 1 && isCall(comparison, calls[0], args),
  ),
  toHaveBeenLastCalledWith: ofMock((comparison, { calls }, args) => isCall(comparison, calls.at(-1), args)),
  toHaveBeenNthCalledWith: ofMock((comparison, { calls }, [nth, ...args]) =>
    isCall(comparison, calls[(nth as number) - 1], args),
  ),
  ...outcomeVerdicts('Returned', 'results'),
  ...outcomeVerdicts('Resolved', 'settledResults'),
};

/** The older names, each with the matcher that it stands for. */
export const ALIASES: Record<string, string> = {
  toBeCalled: 'toHaveBeenCalled',
  toBeCalledTimes: 'toHaveBeenCalledTimes',
  toBeCalledWith: 'toHaveBeenCalledWith',
  toReturn: 'toHaveReturned',
  toReturnTimes: 'toHaveReturnedTimes',
  toReturnWith: 'toHaveReturnedWith',
  toThrowError: 'toThrow',
};

/** For a failure that the library does not see, and so cannot word. */
function failure(assertion: Chai.Assertion, name: string, subject: unknown, args: unknown[]): Error {
  const { inspect } = chai.util;
  const isMock = isObject(subject) && subject._isMockFunction === true;
  const actual = isMock ? (subject.mock as Calls)[/Called/.test(name) ? 'calls' : 'results'] : subject;
  const isNegated = Boolean(flag(assertion, 'negate'));
  const call = `${isNegated ? 'not.' : ''}${name}(${args.map((arg) => inspect(arg)).join(', ')})`;
  const message = [flag(assertion, 'message'), `expected ${inspect(actual)} to pass ${call}`].filter(Boolean);
  const showDiff = !isNegated && !isMock && args.length === 1;
  return new chai.AssertionError(message.join(': '), showDiff ? { actual, expected: args[0], showDiff } : {});
}

/** The matchers in which the library takes any two sets or maps for equal. */
const BLIND_TO_ITERABLES = /^to(?:HaveProperty|ContainEqual)$/;
/** These are blind too, and take no testers. */
const COMPARES_RESULTS = /(?:Return|Resolv).*With$/;

function byLibrary(name: string, match: () => unknown): unknown {
  if (!habits().alwaysComparesIterables || !BLIND_TO_ITERABLES.test(name)) return match();
  testers.push(matchers.iterableEquality);
  try {
    return match();
  } finally {
    testers.splice(testers.lastIndexOf(matchers.iterableEquality), 1);
  }
}

function judgeWith(name: string, verdict: Verdict): void {
  wrapMatcher(
    name,
    (method) =>
      function (...args) {
        const { verdicts, alwaysComparesIterables } = habits();
        if (verdicts === 'library' && !(alwaysComparesIterables && COMPARES_RESULTS.test(name)))
          return byLibrary(name, () => method.apply(this, args));
        let actual: unknown = flag(this, 'object');
        // An iterator can be read only once.
        if (name === 'toContainEqual' && isObject(actual) && typeof actual.next === 'function')
          flag(this, 'object', (actual = [...(actual as unknown as Iterable<unknown>)]));
        const isNegated = Boolean(flag(this, 'negate'));
        const passes = verdict(actual, args, isNegated);
        if (passes === undefined) return method.apply(this, args);
        if (passes !== isNegated) return this;
        if (name === 'toMatchObject') failIfLargeMatch(this, actual, args[0]);
        method.apply(this, args);
        throw failure(this, name, actual, args);
      },
  );
}

export function addVerdicts(): void {
  wrapMatcher(
    'toStrictEqual',
    (method) =>
      function (...args) {
        return withErrorClasses(() => method.apply(this, args));
      },
  );
  for (const name of [...Object.keys(VERDICTS), ...Object.keys(ALIASES)]) {
    const verdict = VERDICTS[ALIASES[name] ?? name];
    if (verdict) judgeWith(name, verdict);
  }
}
