// Calls a test or a hook as its old runner would: with `done` or a context, and with Mocha's `this`.
import { nextTick } from 'node:process';
import { inspect } from 'node:util';
import { Skip, perFile, session, type TestSession } from '../store/session.js';
import type { AnyFunction, TestContext } from '../store/types.js';
import { getOrCreate } from '../support/maps.js';
import { isThenable } from '../support/values.js';
import { contextOf, taskOf } from './context.js';
import { oldHabits, runnerHabits, titlesOf, unsupported, type SuiteNode, type TestNode } from './state.js';

/** Mocha takes "2s" as well as 2000. */
export function millisecondsOf(value: unknown): number {
  const [, amount, unit] = /^([\d.]+)\s*(ms|s|m)?$/.exec(String(value)) ?? [];
  if (value === Infinity || value === false) return 0;
  if (amount === undefined) throw new TypeError(`A timeout must be a number of milliseconds, not ${inspect(value)}.`);
  return Number(amount) * (unit === 'm' ? 60_000 : unit === 's' ? 1000 : 1);
}

/** The text of a function's parameters. */
export function parametersOf(fn: AnyFunction): string {
  const text = fn.toString().replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  return /^(?:async\s+)?([\w$]+)\s*=>/.exec(text)?.[1] ?? text.slice(text.indexOf('(') + 1).trimStart();
}

/** The parameter after the row is `done` to Jest and Mocha, and the context to Vitest. Its name shows what is meant. */
function wantsDone(fn: AnyFunction, rowLength: number): boolean {
  if (fn.length <= rowLength) return false;
  const name = parametersOf(fn).split(',')[rowLength]?.trim() ?? '';
  if (oldHabits().testArgument === 'context') {
    // After a row, a callback is more likely a value that this row leaves out.
    const names = rowLength > 0 ? /^done\b/ : /^(?:done|cb|callback)\b/;
    return runnerHabits().doneCallback === 'given' && names.test(name);
  }
  return rowLength > 0 || !/^(?:\{|ctx\b|context\b)/.test(name);
}

const attempts = perFile(() => new Map<string, Set<TestSession>>());

function retriesBefore(test: TestSession): number {
  return getOrCreate(attempts(), test.id, () => new Set<TestSession>()).add(test).size - 1;
}

/** Gives Mocha's `this` the methods for the test or hook that is about to run. */
function prepareSelf(suite: SuiteNode, node: TestNode | undefined, skip: () => never): object {
  const { file } = session;
  const test = file?.currentTest();
  const retry = test && oldHabits().countsCurrentRetry ? retriesBefore(test) : 0;
  let limitMs = node?.options.timeout ?? file?.settings.timeout;
  const timeout = (ms?: unknown): unknown => {
    if (ms === undefined) return limitMs;
    file?.setLimit((limitMs = millisecondsOf(ms)));
    return suite.self;
  };
  const titles = test?.titles ?? titlesOf(suite);
  const runnable = {
    title: titles.at(-1),
    file: file?.path,
    parent: { title: suite.title, fullTitle: () => titlesOf(suite).join(' ') },
    fullTitle: () => titles.join(' '),
    titlePath: () => [...titles],
    ctx: suite.self,
    currentRetry: () => retry,
    timeout,
    skip,
    get state(): string {
      return test?.hasFailed ? 'failed' : 'passed';
    },
  };
  const retries = (count: number): void => {
    if (count !== node?.options.retries)
      unsupported('this.retries with a computed number, or in a hook,', 'Call it in the describe.')();
  };
  const methods = {
    timeout,
    skip,
    retries,
    slow: () => suite.self,
    runnable: () => runnable,
    test: runnable,
    currentTest: test && runnable,
  };
  for (const [key, value] of Object.entries(methods))
    Object.defineProperty(suite.self, key, { value, configurable: true, writable: true });
  return suite.self;
}

/** The arguments of a test or hook that takes no `done`. */
function argumentsFor(fn: AnyFunction, suite: SuiteNode, own: TestContext | undefined, node?: TestNode): unknown[] {
  const { args = [], getsContext = true } = node ?? {};
  const { testArgument, hooksGetSuite } = oldHabits();
  if (!own) return hooksGetSuite === 'never' ? [] : [...(hooksGetSuite === 'first' ? [] : [{}]), taskOf(suite)];
  if (fn.length === 0 && testArgument !== 'context') return [...args];
  // Also where the test does not get it, `onTestFinished` does.
  const context = contextOf(own);
  return getsContext ? [...args, context] : [...args];
}

function warnOfHiddenError(error: unknown, titles: readonly string[]): void {
  const { file } = session;
  const shown = error instanceof Error ? `${error.name}: ${error.message}` : inspect(error);
  const message = `"${titles.join(' > ')}" in ${file?.name} threw after it had called done(), which its old runner ignores. Call done() last.\n${shown}`;
  file?.report({ type: 'warning', warning: { kind: 'leak', file: file.name, message } });
}

/** `own` is missing in a beforeAll or afterAll hook. */
export function callAsOldRunner(
  fn: AnyFunction,
  suite: SuiteNode,
  own: TestContext | undefined,
  node?: TestNode,
): unknown {
  const { args = [] } = node ?? {};
  let abandon: ((reason: unknown) => void) | undefined;
  const skip = (): never => {
    const reason = new Skip();
    // It may be thrown in a callback, where nothing would catch it.
    abandon?.(reason);
    throw reason;
  };
  const { hasSuiteThis, doneWithPromise, throwAfterDone } = oldHabits();
  // A `this` that the old runner does not give would show in the names of a stack's frames.
  const wantsSelf = hasSuiteThis || /\bthis\b/.test(fn.toString());
  const takesDone = wantsDone(fn, args.length);
  const self = wantsSelf || takesDone ? prepareSelf(suite, node, skip) : undefined;
  if (!takesDone) return fn.apply(self, argumentsFor(fn, suite, own, node));

  const test = session.file?.currentTest();
  return new Promise<void>((resolve, reject) => {
    abandon = reject;
    let isDone = false;
    // A hook around many tests has no test to fail, so its error reaches the run as an uncaught exception.
    const failAfterDone = (error: unknown): void =>
      test
        ? test.addFailure(error)
        : nextTick(() => {
            throw error;
          });
    const done = (error?: unknown): void => {
      if (isDone) return failAfterDone(error ?? new Error('done() was called more than once.'));
      isDone = true;
      // What follows done() in the same turn may still throw.
      void Promise.resolve().then(() => (error ? reject(error) : resolve()));
    };
    let result: unknown;
    try {
      result = fn.call(
        self,
        ...args,
        Object.assign(done, { fail: (error?: unknown) => done(error || new Error('Failed')) }),
      );
    } catch (error) {
      if (!isDone || throwAfterDone === 'fails') throw error;
      warnOfHiddenError(error, test?.titles ?? titlesOf(suite));
    }
    if (!isThenable(result)) return;
    result.then(undefined, (error) => (isDone ? failAfterDone(error) : reject(error)));
    if (doneWithPromise === 'error')
      reject(new Error('A test or hook cannot both take "done" and return a promise. Do one of the two.'));
  });
}
