import type { Habits } from '../../store/habits.js';

export const JEST_30: Habits = {
  suiteBodiesRun: 'at-once',
  suiteBodyGetsTest: false,
  nestedSuitesRun: 'in-place',
  innerOnlyOverrules: 'sibling-tests',
  skipOverrulesMarks: true,
  emptyTable: 'error',
  titlesSpreadMixedRows: false,
  titleValues: 'full',
  concurrentTestsOverlap: 'in-suite',

  concurrentTestsRunEachHooks: false,
  testArgument: 'done',
  doneWithPromise: 'error',
  hasSuiteThis: true,
  countsCurrentRetry: false,
  afterHooksRun: 'in-order',
  hooksReturnCleanups: false,
  hookTimeout: 'as-tests',
  limitIsSetBy: 'argument',
  movesClockWith: 'jest.advanceTimersByTimeAsync',
  hookInsideTest: 'error',
  listenersHandleUncaught: false,

  unawaitedAssertion: 'is-ignored',
  assertionsCountUntil: 'end-of-hooks',
  testNameSeparator: ' ',
  checksMatcherArguments: true,
  resolvesCallsFunction: true,
  toContainTakesNodes: false,
  refusesExtraArguments: false,
  verdicts: 'standard',
  errorsAreEqualBy: 'message',
  toThrowComparesClass: true,

  snapshotFormat: 'jest',
  acceptsOldSnapshotSyntax: true,
  inlineSnapshotsAreNumbered: true,
  snapshotsKeepCarriageReturns: false,

  classMocksKeepPrototype: false,
  emptyImplementation: 'returns-undefined',
  mockName: 'jest.fn()',
  namesSpiesAfterMethods: false,
  resetMock: 'returns-undefined',
  restoreResetsMocks: false,
  secondSpyClearsCalls: false,
  fakesTimerModules: false,

  missingExport: 'undefined',
  requireReadsThroughFs: false,
  mocksPackagesFromRoot: true,
  variables: { JEST_WORKER_ID: '1' },
  domUrl: 'http://localhost/',
};

export const JEST_29: Habits = { ...JEST_30, concurrentTestsOverlap: 'in-file', toThrowComparesClass: false };
