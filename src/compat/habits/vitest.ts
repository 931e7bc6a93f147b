import type { Habits } from '../../store/habits.js';

export const VITEST_3: Habits = {
  suiteBodiesRun: 'deferred',
  suiteBodyGetsTest: true,
  nestedSuitesRun: 'in-place',
  innerOnlyOverrules: 'outer-suites',
  skipOverrulesMarks: false,
  emptyTable: 'no-tests',
  titlesSpreadMixedRows: true,
  titleValues: 'truncated',
  concurrentTestsOverlap: 'if-adjacent',

  concurrentTestsRunEachHooks: true,
  testArgument: 'context',
  doneWithPromise: 'allowed',
  hasSuiteThis: false,
  countsCurrentRetry: false,
  afterHooksRun: 'in-reverse',
  hooksReturnCleanups: true,
  hookTimeout: 'twice-the-default',
  hookInsideTest: 'warning',
  listenersHandleUncaught: true,

  unawaitedAssertion: 'is-awaited',
  assertionsCountUntil: 'end-of-body',
  testNameSeparator: ' > ',
  checksMatcherArguments: false,
  resolvesCallsFunction: false,
  toContainTakesNodes: true,
  refusesExtraArguments: false,
  verdicts: 'library',
  errorsAreEqualBy: 'properties',
  toThrowComparesClass: true,

  snapshotFormat: 'vitest',
  acceptsOldSnapshotSyntax: true,
  inlineSnapshotsAreNumbered: true,
  snapshotsKeepCarriageReturns: false,

  classMocksKeepPrototype: false,
  emptyImplementation: 'calls-original',
  mockName: 'vi.fn()',
  namesSpiesAfterMethods: true,
  resetMock: 'uses-first-implementation',
  restoreResetsMocks: false,
  secondSpyClearsCalls: false,
  fakesTimerModules: false,

  missingExport: 'undefined',
  requireReadsThroughFs: true,
  mocksPackagesFromRoot: false,
  variables: { VITEST: 'true' },
  domUrl: 'http://localhost:3000/',
};

export const VITEST_2: Habits = {
  ...VITEST_3,
  errorsAreEqualBy: 'message',
  resetMock: 'returns-undefined',
  restoreResetsMocks: true,
  secondSpyClearsCalls: true,
};
