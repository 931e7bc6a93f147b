import type { Habits } from '../../store/habits.js';
import { VITEST_3_DOM, VITEST_4_DOM, VITEST_5_DOM } from './dom.js';

const GLOBAL_NAMES = [
  ...['suite', 'describe', 'test', 'it', 'expect', 'assert', 'chai', 'expectTypeOf', 'assertType', 'vi', 'vitest'],
  ...['beforeAll', 'afterAll', 'aroundAll', 'beforeEach', 'afterEach', 'aroundEach', 'onTestFinished', 'onTestFailed'],
];

export const VITEST_4: Habits = {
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
  limitIsSetBy: 'argument',
  movesClockWith: 'vi.advanceTimersByTimeAsync',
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
  variables: { VITEST: 'true', TEST: 'true', VITEST_MODE: 'RUN', MODE: 'test' },
  workerIdVariables: ['VITEST_POOL_ID', 'VITEST_WORKER_ID'],
  firstWorkerId: 1,
  globalNames: GLOBAL_NAMES,
  beforeEachTest: [],
  serializerModules: 'last-wins',
  dom: VITEST_4_DOM,
};

export const VITEST_5: Habits = {
  ...VITEST_4,
  unawaitedAssertion: 'fails',
  classMocksKeepPrototype: true,
  beforeEachTest: ['clearMocks'],
  dom: VITEST_5_DOM,
};

export const VITEST_3: Habits = {
  ...VITEST_4,
  restoreResetsMocks: true,
  dom: VITEST_3_DOM,
};

export const VITEST_2: Habits = {
  ...VITEST_3,
  errorsAreEqualBy: 'message',
  resetMock: 'returns-undefined',
  secondSpyClearsCalls: true,
};
