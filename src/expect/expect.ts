// Builds the `expect` of a file.
import type { ExpectStatic, MatchersObject, RawMatcherFn, SyncExpectationResult } from '@vitest/expect';
import { habits, perFile, session, type FileSession } from '../store/session.js';
import { isObject, isThenable, plural } from '../support/values.js';
import {
  checkExpectArguments,
  checkExtension,
  checkFunctionArguments,
  checkMatcherArguments,
  checkPollArguments,
} from './arguments.js';
import { adaptAsymmetricMatchers, arrayOf } from './asymmetric.js';
import { FIRST, intercept, mustBeAwaited, poll, soften } from './awaiting.js';
import { boundCallMessages } from './call-messages.js';
import { countCall, countOf, requireCalls } from './counting.js';
import { decide, errorsByMessage, watchForBlindSpots } from './equality.js';
import { chai, flag, installGlobals, matchers, restoreAfterEachFile, testers } from './library.js';
import { addSnapshotMatchers, snapshotSerializers } from './snapshot-matchers.js';
import { addThrowMatchers } from './throwing.js';
import type { Expect } from './types.js';
import { boundValueMessages } from './value-messages.js';
import { addVerdicts } from './verdicts.js';

/** chai keeps every plugin for good, so it gets stand-ins, and the file's own functions can go with the file. */
function extend(expect: ExpectStatic, table: Map<string, RawMatcherFn>, added: MatchersObject): void {
  checkExtension(added);
  // The namespace of a CommonJS package also has a `default`, which Vitest does not mind.
  const given = Object.entries(added).filter(([, one]) => typeof one === 'function' || habits().checksMatcherArguments);
  for (const [name, matcher] of given) {
    if (typeof matcher !== 'function')
      throw new TypeError(`The matcher "${name}" of expect.extend must be a function.`);
    table.set(name, matcher);
  }
  const names = given.map(([name]) => name);
  register(expect, table, names);
  for (const name of names) {
    const method = Reflect.get(chai.Assertion.prototype, name) as () => unknown;
    Reflect.set(chai.Assertion.prototype, name, function (this: Chai.Assertion, ...args: []) {
      const result = method.apply(this, args);
      return chai.util.flag(this, 'promise') ? result : mustBeAwaited(result, name);
    });
  }
}

/** Without a `pass` in its result, a matcher would always hold after `not`. */
function withVerdict(name: string, result: unknown): SyncExpectationResult {
  if (!habits().checksMatcherArguments || (isObject(result) && 'pass' in result))
    return result as SyncExpectationResult;
  throw new TypeError(`The matcher "${name}" must give { pass, message }.`);
}

/** The `this.equals` of a custom matcher. */
function equalsFor(isNegated: boolean): typeof matchers.equals {
  if (habits().verdicts === 'library') return matchers.equals;
  return (one, other, testers = [], isStrict = false) =>
    decide((comparison) => comparison.equals(one, other, [watchForBlindSpots, ...testers], isStrict), isNegated);
}

function register(expect: ExpectStatic, table: Map<string, RawMatcherFn>, names: string[]): void {
  const standIns = names.map((name): [string, RawMatcherFn] => [
    name,
    function (...args) {
      const currentTestName = expect.getState().currentTestName;
      const result = table.get(name)!.apply({ ...this, currentTestName, equals: equalsFor(this.isNot) }, args);
      return isThenable(result) ? result.then((value) => withVerdict(name, value)) : withVerdict(name, result);
    },
  ]);
  (chai.expect as unknown as { extend(...args: unknown[]): void }).extend(expect, Object.fromEntries(standIns));
}

function createExpect(file: FileSession | undefined): ExpectStatic {
  const expect = ((actual: unknown, ...rest: [string?]): Chai.Assertion => {
    checkExpectArguments(rest);
    countCall();
    return chai.expect(actual, rest[0]);
  }) as unknown as ExpectStatic;
  installGlobals(expect);
  matchers.setState({ testPath: file?.path }, expect);
  const table = new Map<string, RawMatcherFn>();
  file?.afterFile(() => table.clear());
  Object.assign(expect, chai.expect, {
    not: { ...(chai.expect as unknown as ExpectStatic).not, arrayOf: (sample: unknown) => arrayOf(sample, true) },
    arrayOf: (sample: unknown) => arrayOf(sample),
    assert: chai.assert,
    soft: (actual: unknown, message?: string) => soften(expect(actual, message) as unknown as Chai.Assertion),
    poll: (...args: Parameters<typeof poll>) => {
      checkPollArguments(args[0], args[1] ?? {});
      countCall();
      return poll(...args);
    },
    assertions: (count: number) => requireCalls('assertions', plural(count, 'assertion'), (calls) => calls === count),
    hasAssertions: () => requireCalls('hasAssertions', 'an assertion', (calls) => calls > 0),
    unreachable: (message?: string) => chai.assert.fail(message ?? 'This line should not have been reached.'),
    extend: (added: MatchersObject) => extend(expect, table, added),
    addEqualityTesters: matchers.addCustomEqualityTesters,
    addSnapshotSerializer: (plugin: never) => void snapshotSerializers().unshift(plugin),
    setState: (state: object) => matchers.setState(state, expect),
    getState() {
      const test = session.file?.currentTest();
      const currentTestName = test?.titles.join(habits().testNameSeparator);
      return { ...matchers.getState(expect), currentTestName, assertionCalls: test ? countOf(test).calls : 0 };
    },
  });
  checkFunctionArguments(expect.not);
  return checkFunctionArguments(expect);
}

for (const name of ['resolves', 'rejects']) {
  const { get } = Object.getOwnPropertyDescriptor(chai.Assertion.prototype, name)!;
  Object.defineProperty(chai.Assertion.prototype, name, {
    get(this: Chai.Assertion) {
      const actual: unknown = flag(this, 'object');
      if (typeof actual === 'function' && !isThenable(actual) && habits().resolvesCallsFunction)
        flag(this, 'object', actual());
      return intercept(get!.call(this) as Chai.Assertion, (call) => mustBeAwaited(call(FIRST), name));
    },
  });
}
(chai.expect as unknown as { extend(...args: unknown[]): void }).extend(chai.expect, matchers.customMatchers);
adaptAsymmetricMatchers();
boundCallMessages();
addVerdicts();
addThrowMatchers();
addSnapshotMatchers();
boundValueMessages();
checkMatcherArguments();

export { chai, snapshotSerializers };

export function areEqual(one: unknown, other: unknown): boolean {
  return matchers.equals(one, other, [...testers, matchers.iterableEquality]);
}

export const currentExpect: () => Expect = perFile((file) => {
  const expect = createExpect(file);
  if (file) restoreAfterEachFile(file);
  matchers.addCustomEqualityTesters([errorsByMessage]);
  return expect as unknown as Expect;
});
