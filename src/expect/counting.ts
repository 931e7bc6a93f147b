// Counts the assertions of each test, for `expect.assertions` and `expect.hasAssertions`.
import { habits, session, type TestSession } from '../store/session.js';
import { getOrCreate } from '../support/maps.js';
import { chai } from './library.js';

const counts = new WeakMap<TestSession, { calls: number }>();
export const countOf = (test: TestSession): { calls: number } => getOrCreate(counts, test, () => ({ calls: 0 }));

export function countCall(): void {
  const test = session.file?.currentTest();
  if (test) countOf(test).calls++;
}

export function requireCalls(name: string, wanted: string, accepts: (calls: number) => boolean): void {
  const test = session.file?.currentTest();
  if (!test) throw new Error(`expect.${name} works only inside a test.`);
  // Made now, for its stack.
  const error = new chai.AssertionError('?');
  test[habits().assertionsCountUntil === 'end-of-hooks' ? 'afterTest' : 'afterBody'](() => {
    const { calls } = countOf(test);
    if (accepts(calls) || test.hasFailed) return;
    error.message = `The test should have made ${wanted}, and made ${calls}.`;
    error.stack = error.stack?.replace('?', error.message);
    throw error;
  });
}
