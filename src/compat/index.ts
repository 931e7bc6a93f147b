// store-run/compat: the API of Vitest, Jest and Mocha, on top of the store. Like index.ts, it exports nothing in bulk.
import type { ClassTestUI } from '@testdeck/core';
import type { expectTypeOf as ExpectTypeOf } from 'expect-type';
import { lazy } from '../expect/facade.js';
import type { Expect } from '../expect/types.js';
import { library, ownModule } from '../support/library.js';
import { onTestEnd } from './context.js';
import * as declare from './declare.js';
import { oldHabits } from './state.js';
import { currentTestdeck } from './testdeck.js';
import type { Chain, HookApi, TestApi, Utilities } from './types.js';

export type { Mock, Mock as MockInstance, Mock as MockedFunction, Mocked } from '../expect/types.js';
export type { CompatContext as TestContext } from './types.js';

const utilities = (): ReturnType<typeof import('./utilities.js').currentUtilities> =>
  ownModule<typeof import('./utilities.js')>('compat-utilities').currentUtilities();

export const describe = declare.describe as Chain<[]>;
export const test = declare.test as TestApi;
export const it: TestApi = test;
export const { beforeAll, beforeEach, afterEach, afterAll } = declare.hooks as Record<
  'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll',
  HookApi
>;
export const before: HookApi = beforeAll;
export const after: HookApi = afterAll;
export const onTestFinished = (fn: () => unknown): void => onTestEnd('onTestFinished', fn);
export const onTestFailed = (fn: () => unknown): void => onTestEnd('onTestFailed', fn);

export const expect: Expect = lazy(
  () => {},
  () => (oldHabits(), ownModule<typeof import('../expect/expect.js')>('expect').currentExpect()),
);
/** Only tsc checks these two. */
export const expectTypeOf: typeof ExpectTypeOf = lazy(
  () => {},
  () => library<typeof import('expect-type')>('expect-type').expectTypeOf,
);
export const assertType = <Value>(_value: Value): void => {};

export const vi: Utilities = lazy({}, () => utilities().vi as Utilities);
export const jest: Utilities = lazy({}, () => utilities().jest as Utilities);

/** testdeck's decorators, as in `@testdeck.suite`. Under --compat they can be imported from `@testdeck/*` too. */
export const testdeck: Pick<
  ClassTestUI,
  'suite' | 'test' | 'params' | 'timeout' | 'retries' | 'slow' | 'skip' | 'only' | 'pending'
> = lazy({}, currentTestdeck);
