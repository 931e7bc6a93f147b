import type { Habits } from '../../store/habits.js';

/** Mocha has no `expect` and no mocks, so those rows say how ours behave in its files. */
export const MOCHA: Habits = {
  suiteBodiesRun: 'at-once',
  suiteBodyGetsTest: false,
  nestedSuitesRun: 'after-tests',
  innerOnlyOverrules: 'outer-suites',
  skipOverrulesMarks: false,
  emptyTable: 'no-tests',
  titlesSpreadMixedRows: false,
  titleValues: 'full',

  testArgument: 'done',
  doneWithPromise: 'error',
  hasSuiteThis: true,
  countsCurrentRetry: true,
  afterHooksRun: 'in-order',
  hooksReturnCleanups: false,
  hookTimeout: 'as-tests',
  hookInsideTest: 'warning',
  listenersHandleUncaught: false,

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

  snapshotFormat: 'vitest',
  acceptsOldSnapshotSyntax: true,
  inlineSnapshotsAreNumbered: true,
  snapshotsKeepCarriageReturns: true,

  classMocksKeepPrototype: false,
  emptyImplementation: 'returns-undefined',
  mockName: 'mock.fn()',
  namesSpiesAfterMethods: true,
  resetMock: 'uses-first-implementation',
  restoreResetsMocks: false,
  secondSpyClearsCalls: false,
  fakesTimerModules: false,

  missingExport: 'error',
  requireReadsThroughFs: true,
  mocksPackagesFromRoot: false,
  variables: {},
  domUrl: 'http://localhost:3000/',
};
