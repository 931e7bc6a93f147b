// Every way in which test runners differ, and our own behaviour. The old runners' columns are in compat/habits/.
// Code asks for a habit, and never for the name of a runner.
import type { OldSettings, SnapshotFormatName } from '../protocol.js';
import { OWN_DOM, type DomHabits } from './dom-habits.js';

/**
 * `full` is Jest's way. The others cut long values short, and differ in their quotes and in whether a `$name` is also
 * looked for in what a `%s` has filled in.
 */
export type TitleStyle = 'full' | 'quoted-in-two-passes' | 'quoted' | 'bare';

export interface Habits {
  // Declaring tests

  /** A deferred body of `describe` is called when the code around it has run to its end. */
  suiteBodiesRun: 'at-once' | 'deferred';
  /** Whether the body of `describe` is given the `test` function. */
  suiteBodyGetsTest: boolean;
  /** Whether a suite's own tests all run before the suites in it. */
  nestedSuitesRun: 'in-place' | 'after-tests';
  /** What an `only` inside a suite that is itself marked `only` keeps from running. */
  innerOnlyOverrules: 'outer-suites' | 'sibling-tests' | 'nothing';
  /** Whether `only` and `todo` count for nothing inside a skipped suite. */
  skipOverrulesMarks: boolean;
  /** What `each` makes of a table without rows. */
  emptyTable: 'error' | 'no-tests';
  /** Whether an array row fills several placeholders of a title when other rows are not arrays. */
  titlesSpreadMixedRows: boolean;
  /** How the values of a row are written in its title. Snapshot keys depend on this. */
  titleValues: TitleStyle;
  /** Whether `%$` in a title is the row's number, under the `full` style. */
  titlesNumberRows: boolean;
  /** Whether the column `a b` of a tagged table is the property `ab`. */
  columnNamesLoseSpaces: boolean;
  /** The title of a test or suite that is named after a function without a name. */
  namelessFunctionTitle: string;
  /** What a test without a function is. A suite without one is then empty. */
  testWithoutBody: 'todo' | 'passes';
  /** Whether an object of options may follow the function of a test or suite. */
  optionsAfterBody: 'allowed' | 'refused';
  /** Which concurrent tests overlap: those next to each other, all those of a suite, or all those of the file. */
  concurrentTestsOverlap: 'if-adjacent' | 'in-suite' | 'in-file';

  // Calling tests and hooks

  /** Whether `beforeEach` and `afterEach` hooks run for a concurrent test. */
  concurrentTestsRunEachHooks: boolean;
  /** What a test's parameter is, unless its name shows that the other is meant. */
  testArgument: 'context' | 'done';
  /** What happens when a test takes `done` and also returns a promise. */
  doneWithPromise: 'error' | 'allowed';
  /** What comes of an error that a test or hook throws after it has called `done`, and before it returns. */
  throwAfterDone: 'fails' | 'warning';
  /** Whether tests always get the `this` of their suite, with `this.retries` on it. */
  hasSuiteThis: boolean;
  /** Whether `this.test.currentRetry()` counts the attempts. */
  countsCurrentRetry: boolean;
  /** The order of the `after` hooks of one suite. */
  afterHooksRun: 'in-reverse' | 'in-order';
  /** Whether a function that a `before` hook returns is run as its clean-up. */
  hooksReturnCleanups: boolean;
  /** Where a `beforeAll` or `afterAll` hook finds its suite among its arguments. */
  hooksGetSuite: 'never' | 'first' | 'after-context';
  /** The time limit of a hook that does not give its own. */
  hookTimeout: 'as-tests' | 'twice-the-default';
  /** How a test or hook gets a time limit of its own, and the call that moves fake time. A timeout names them. */
  limitIsSetBy: 'option' | 'argument' | 'this';
  movesClockWith: string;
  /** What happens to a hook that is declared while tests run. */
  hookInsideTest: 'error' | 'warning';
  /** Whether an uncaught error is left to a test's own listener on `process`. */
  listenersHandleUncaught: boolean;
  /** Whether a test that passes on a retry makes up for an uncaught error of an earlier attempt. */
  retryForgivesUncaught: boolean;

  // Assertions

  /** What happens to an assertion whose promise the test does not await. */
  unawaitedAssertion: 'fails' | 'is-awaited' | 'is-ignored';
  /** When `expect.assertions` stops counting. */
  assertionsCountUntil: 'end-of-body' | 'end-of-hooks';
  /** What stands between the titles in `currentTestName`. */
  testNameSeparator: string;
  /** Whether a matcher refuses the wrong kind of value, and a custom one must give `pass`. */
  checksMatcherArguments: boolean;
  /** Whether `resolves` and `rejects` call a function to get its promise. */
  resolvesCallsFunction: boolean;
  /** Whether `toContain` looks into a DOM node. */
  toContainTakesNodes: boolean;
  /** Whether a matcher, or a function of `expect`, refuses more arguments than it takes. */
  refusesExtraArguments: boolean;
  /** The standard verdicts are Jest's, and the library's are Vitest's. The stricter ones also look where Jest is blind. */
  verdicts: 'standard' | 'stricter' | 'library';
  /** What two errors must have in common to be equal. */
  errorsAreEqualBy: 'properties' | 'message';
  /** Whether `toThrow(error)` also wants the class of that error. */
  toThrowComparesClass: boolean;
  /** What `toThrow('')` accepts, under the library's verdicts. */
  emptyMessageMatches: 'any-error' | 'empty-message';
  /** Whether `toHaveProperty` and its like look into sets and maps, under the library's verdicts. */
  alwaysComparesIterables: boolean;
  /** Whether `expect.poll` fails when a try that began in time ends late. */
  pollHasDeadline: boolean;

  // Snapshots

  /** The format of inline snapshots and of a new `.snap` file. An existing file keeps its own. */
  snapshotFormat: SnapshotFormatName;
  /** Whether a snapshot still matches if it has "Object {" and escaped quotes, as early versions wrote. */
  acceptsOldSnapshotSyntax: boolean;
  /** Whether an inline snapshot uses up a number of the keys of its test. */
  inlineSnapshotsAreNumbered: boolean;
  /** Whether a snapshot in a file of its own does too. */
  fileSnapshotsAreNumbered: boolean;
  /** Whether `toMatchFileSnapshot` gives a promise. */
  fileSnapshotsAreAsync: boolean;
  /** Whether the key of a snapshot leaves out a title that is empty. */
  keysDropEmptyTitles: boolean;
  /** Whether a new snapshot keeps the carriage returns of its value, which Jest and Vitest turn into line feeds. */
  snapshotsKeepCarriageReturns: boolean;

  // Mock functions and time

  /** Whether `new` on the mock of a class gives an instance of that class. */
  classMocksKeepPrototype: boolean;
  /** Whether `new` works on a mock whose implementation is an arrow function. */
  arrowMocksConstruct: boolean;
  /** What a spy does after `mockImplementation()` without a function. */
  emptyImplementation: 'returns-undefined' | 'calls-original';
  /** The name of a mock that was given none. */
  mockName: string;
  /** Whether a spy has the name of its method, which shows in snapshots. */
  namesSpiesAfterMethods: boolean;
  /** Whether a mock has the name of its implementation. */
  namesMocksAfterFunctions: boolean;
  /** What a mock does after `mockReset`. */
  resetMock: 'uses-first-implementation' | 'returns-undefined';
  /** Whether restoring also resets, and `restoreAllMocks` reaches the mocks that are not spies. */
  restoreResetsMocks: boolean;
  /** Whether to spy on a method again forgets its calls. */
  secondSpyClearsCalls: boolean;
  /** Whether a spy can be put on the namespace of a built-in or an installed package, as `import * as fs` gives it. */
  spiesOnNativeNamespaces: boolean;
  /** Whether the getters of an object give undefined in its automock, as those of a class do. */
  automockEmptiesGetters: boolean;
  /** Whether fake time also reaches `node:timers`. */
  fakesTimerModules: boolean;
  /** Whether `expect.poll` moves fake time between its tries. */
  pollMovesClock: boolean;
  /** Whether `useFakeTimers` drops the pending timers when time is already fake. */
  secondFakingStartsAnew: boolean;

  // These follow the project's runner, whichever runner a file imports.

  /** What the import of a name that is not exported gives. */
  missingExport: 'error' | 'undefined';
  /** Whether a spy on `node:fs` sees `require` read a file, as it does under Node's own loader. */
  requireReadsThroughFs: boolean;
  /** Whether the modules in the root's `__mocks__` replace packages without being asked to. */
  mocksPackagesFromRoot: boolean;
  /** Environment variables by which code under test learns that it is being tested. */
  variables: Readonly<Record<string, string>>;
  /** The variables that tell the workers apart. */
  workerIdVariables: readonly string[];
  /** The number of the first worker. */
  firstWorkerId: number;
  /** The globals that the old config asks for. Libraries take one such as `jest` for a sign of their runner. */
  globalNames: readonly string[] | 'all';
  /** What is done before each test, unless the old config says otherwise. */
  beforeEachTest: NonNullable<OldSettings['beforeEachTest']>;
  /** Which of the snapshot serializers of the old config is asked first. */
  serializerModules: 'first-wins' | 'last-wins';
  /** Whether a test gets `done` when its parameter has such a name, where it would otherwise get the context. */
  doneCallback: 'given' | 'refused';
  /** Whether `process.exit` fails a test that catches what it throws. */
  processExit: 'fails-test' | 'throws';
  /** What reading a name gives that the factory of `vi.mock` left out. */
  nameLeftOutOfMock: 'undefined' | 'error';
  /** Whether `vi.mock` also replaces a module for `require`. */
  mocksReachRequire: boolean;
  /** What happens to a `vi.mock` that is not at the top level. */
  nestedMockCall: 'hoisted' | 'error';
  /** The order of the names in a module's namespace. */
  namespaceOrder: 'alphabetical' | 'as-written';
  /** What a snapshot that no test uses is while `CI` is set. */
  obsoleteSnapshotInCi: 'warning' | 'error';
  dom: DomHabits;
}

export const OWN_HABITS: Habits = {
  suiteBodiesRun: 'at-once',
  suiteBodyGetsTest: false,
  nestedSuitesRun: 'in-place',
  innerOnlyOverrules: 'outer-suites',
  skipOverrulesMarks: false,
  emptyTable: 'error',
  titlesSpreadMixedRows: true,
  titleValues: 'full',
  titlesNumberRows: true,
  columnNamesLoseSpaces: false,
  namelessFunctionTitle: '',
  testWithoutBody: 'todo',
  optionsAfterBody: 'allowed',
  concurrentTestsOverlap: 'if-adjacent',

  concurrentTestsRunEachHooks: true,
  testArgument: 'context',
  doneWithPromise: 'error',
  throwAfterDone: 'fails',
  hasSuiteThis: false,
  countsCurrentRetry: false,
  afterHooksRun: 'in-reverse',
  hooksReturnCleanups: false,
  hooksGetSuite: 'never',
  hookTimeout: 'as-tests',
  limitIsSetBy: 'option',
  movesClockWith: 'mock.timers.tickAsync',
  hookInsideTest: 'error',
  listenersHandleUncaught: false,
  retryForgivesUncaught: true,

  unawaitedAssertion: 'fails',
  assertionsCountUntil: 'end-of-body',
  testNameSeparator: ' > ',
  checksMatcherArguments: true,
  resolvesCallsFunction: true,
  toContainTakesNodes: true,
  refusesExtraArguments: true,
  verdicts: 'stricter',
  errorsAreEqualBy: 'properties',
  toThrowComparesClass: true,
  emptyMessageMatches: 'empty-message',
  alwaysComparesIterables: true,
  pollHasDeadline: false,

  snapshotFormat: 'vitest',
  acceptsOldSnapshotSyntax: false,
  inlineSnapshotsAreNumbered: false,
  fileSnapshotsAreNumbered: false,
  fileSnapshotsAreAsync: false,
  keysDropEmptyTitles: false,
  snapshotsKeepCarriageReturns: true,

  classMocksKeepPrototype: true,
  arrowMocksConstruct: true,
  emptyImplementation: 'returns-undefined',
  mockName: 'mock.fn()',
  namesSpiesAfterMethods: true,
  namesMocksAfterFunctions: false,
  resetMock: 'uses-first-implementation',
  restoreResetsMocks: false,
  secondSpyClearsCalls: false,
  spiesOnNativeNamespaces: true,
  automockEmptiesGetters: false,
  fakesTimerModules: true,
  pollMovesClock: false,
  secondFakingStartsAnew: true,

  missingExport: 'error',
  requireReadsThroughFs: false,
  mocksPackagesFromRoot: false,
  variables: {},
  workerIdVariables: [],
  firstWorkerId: 1,
  globalNames: 'all',
  beforeEachTest: [],
  serializerModules: 'last-wins',
  doneCallback: 'given',
  processExit: 'fails-test',
  nameLeftOutOfMock: 'undefined',
  mocksReachRequire: true,
  nestedMockCall: 'hoisted',
  namespaceOrder: 'alphabetical',
  obsoleteSnapshotInCi: 'warning',
  dom: OWN_DOM,
};
