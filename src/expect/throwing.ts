// toThrow, where the library's verdict is not Jest's.
import { inspect, types } from 'node:util';
import { habits } from '../store/session.js';
import { isObject } from '../support/values.js';
import { flag, matchers } from './library.js';
import { wrapMatcher } from './strictness.js';

const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value);
const messageOf = (thrown: unknown): string =>
  isObject(thrown) && typeof thrown.message === 'string' ? thrown.message : String(thrown);

/** What was thrown, in a list that is empty if nothing was. */
function thrownBy(assertion: Chai.Assertion): unknown[] {
  const actual: unknown = flag(assertion, 'object');
  const promise: unknown = flag(assertion, 'promise');
  if (habits().toThrowOnPromise === 'any-error' ? promise && isError(actual) : promise === 'rejects') return [actual];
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

function hasSameCause(thrown: unknown, expected: unknown, depth = 0): boolean {
  const [one, other] = [thrown, expected].map((error) => (isObject(error) ? error.cause : undefined));
  if (other === undefined || depth > 10) return true;
  if (!isError(other)) return matchers.equals(one, other);
  return messageOf(one) === other.message && hasSameCause(one, other, depth + 1);
}

function fits(thrown: unknown, expected: unknown): boolean {
  if (expected === undefined) return true;
  if (typeof expected === 'string') return messageOf(thrown).includes(expected);
  if (expected instanceof RegExp) return messageOf(thrown).search(expected) >= 0;
  if (typeof expected === 'function') return thrown instanceof expected;
  if (matchers.isAsymmetric(expected)) return matchers.equals(thrown, expected);
  if (messageOf(thrown) !== (expected as Error).message || !hasSameCause(thrown, expected)) return false;
  return !isError(expected) || thrown instanceof expected.constructor || !habits().toThrowComparesClass;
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
          // The library's check of a message holds for any message if what is thrown is undefined or the like.
          const isAboutMessage = (typeof expected === 'string' && expected !== '') || expected instanceof RegExp;
          const { toThrowIsStrict } = habits();
          if (toThrowIsStrict === 'never' || (toThrowIsStrict === 'about-messages' && !isAboutMessage))
            return method.call(this, expected);
          if (expected !== undefined && typeof expected !== 'string' && !isObject(expected))
            throw new TypeError(`${name} needs a string, a pattern, a class or an error, not ${inspect(expected)}.`);
          const thrown = thrownBy(this);
          const wanted = `throw${describeExpected(expected)}`;
          const isSettled = thrown.length === 0 && flag(this, 'promise');
          const subject = flag(this, 'promise') ? 'the promise' : 'the function';
          const got = thrown.length > 0 ? 'got #{act}' : isSettled ? 'got #{this}, which is no error' : 'it did not';
          return (this as unknown as Chai.AssertionPrototype).assert(
            thrown.length > 0 && fits(thrown[0], expected),
            `expected ${subject} to ${wanted}, but ${got}`,
            `expected ${subject} not to ${wanted}, but ${got}`,
            expected,
            isAboutMessage && thrown.length > 0 ? messageOf(thrown[0]) : thrown[0],
            thrown.length > 0 && typeof expected === 'string',
          );
        },
    );
  }
}
