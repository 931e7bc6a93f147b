// toThrow, where the library's verdict is not Jest's.
import { inspect, types } from 'node:util';
import { habits } from '../store/session.js';
import { isObject } from '../support/values.js';
import { decide, isEqual, isJests, noteBlindSpot, type Comparison } from './equality.js';
import { flag, matchers, wrapMatcher } from './library.js';

const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value);
const messageOf = (thrown: unknown): string =>
  isObject(thrown) && typeof thrown.message === 'string' ? thrown.message : String(thrown);

/** What was thrown, in a list that is empty if nothing was. */
function thrownBy(assertion: Chai.Assertion): unknown[] {
  const actual: unknown = flag(assertion, 'object');
  const promise: unknown = flag(assertion, 'promise');
  if (promise && isError(actual)) return [actual];
  if (typeof actual !== 'function') {
    if (promise) return [];
    throw new TypeError(`toThrow needs a function to call, not ${inspect(actual, { depth: 0 })}.`);
  }
  try {
    actual();
    return [];
  } catch (error) {
    return [error];
  }
}

/** The own properties of an error and of its causes, without those that say where it was made. */
function propertiesOf(error: unknown, outer: unknown[] = []): unknown {
  if (typeof error !== 'object' || error === null || outer.includes(error)) return error;
  const names = Object.getOwnPropertyNames(error).filter((name) => !/^(?:stack|fileName|lineNumber)$/.test(name));
  const read = (name: string): unknown => Reflect.get(error, name);
  return Object.fromEntries(
    names.sort().map((name) => [name, name === 'cause' ? propertiesOf(read(name), [...outer, error]) : read(name)]),
  );
}

/** Jest compares errors by message, and by their JSON once they have a cause. */
function summaryOf(error: unknown): unknown {
  if (error === null || error === undefined) throw new TypeError(`toThrow cannot compare ${error} with an error.`);
  const { cause, message } = error as Error;
  if (!cause) return message;
  const seen = new Set<unknown>();
  return JSON.stringify(propertiesOf(error), (_key, value: unknown) => {
    if (typeof value === 'bigint' || value === undefined) return String(value);
    if (typeof value !== 'object' || value === null) return value;
    return seen.has(value) ? undefined : (seen.add(value), value);
  });
}

function isLike(thrown: unknown, expected: Error): boolean {
  if (summaryOf(thrown) !== summaryOf(expected) || messageOf(thrown) !== expected.message) return false;
  const looksLikeError =
    isObject(thrown) && ['message', 'name', 'stack'].every((key) => typeof thrown[key] === 'string');
  const hasOwnClass = expected instanceof Error && expected.constructor.name !== 'Error';
  return !looksLikeError || !hasOwnClass || thrown instanceof expected.constructor || !habits().toThrowComparesClass;
}

function fits(comparison: Comparison, thrown: unknown, expected: unknown): boolean {
  if (expected === undefined) return true;
  if (typeof expected === 'function') return thrown instanceof expected;
  if (expected === '') {
    noteBlindSpot();
    return isJests(comparison) || messageOf(thrown) === '';
  }
  if (typeof expected === 'string') return messageOf(thrown).includes(expected);
  const pattern = expected as RegExp;
  if (types.isRegExp(pattern)) return messageOf(thrown).search(pattern) >= 0;
  if (typeof (pattern as RegExp).test === 'function') return (pattern as RegExp).test(messageOf(thrown));
  if (!isJests(comparison)) return isEqual(comparison, thrown, expected);
  if (matchers.isAsymmetric(expected)) return Boolean(expected.asymmetricMatch(thrown));
  noteBlindSpot();
  return isLike(thrown, expected as Error);
}

function describeExpected(expected: unknown): string {
  if (expected === undefined) return '';
  if (typeof expected === 'function') return ` an instance of ${expected.name}`;
  if (typeof expected === 'string') return ' an error including #{exp}';
  return ' an error matching #{exp}';
}

export function addThrowMatchers(): void {
  for (const name of ['toThrow', 'toThrowError']) {
    wrapMatcher(
      name,
      (method) =>
        function (expected) {
          if (habits().verdicts === 'library')
            return method.call(this, expected === '' && habits().emptyMessageMatches === 'any-error' ? /^/ : expected);
          const isAboutMessage = typeof expected === 'string' || expected instanceof RegExp;
          if (expected !== undefined && typeof expected !== 'string' && !isObject(expected))
            throw new TypeError(`${name} needs a string, a pattern, a class or an error, not ${inspect(expected)}.`);
          const thrown = thrownBy(this);
          const wanted = `throw${describeExpected(expected)}`;
          const isSettled = thrown.length === 0 && flag(this, 'promise');
          const subject = flag(this, 'promise') ? 'the promise' : 'the function';
          const got = thrown.length > 0 ? 'got #{act}' : isSettled ? 'got #{this}, which is no error' : 'it did not';
          return (this as unknown as Chai.AssertionPrototype).assert(
            thrown.length > 0 && decide((comparison) => fits(comparison, thrown[0], expected), flag(this, 'negate')),
            `expected ${subject} to ${wanted}, but ${got}`,
            `expected ${subject} not to ${wanted}, but ${got}`,
            expected,
            isAboutMessage && thrown.length > 0 ? messageOf(thrown[0]) : thrown[0],
            thrown.length > 0 && (typeof expected === 'string' || isError(expected)),
          );
        },
    );
  }
}
