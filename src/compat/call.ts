// Calls a test or a hook as its old runner would: with `done` or a context, and with Mocha's `this`.
import { inspect } from 'node:util';
import { Skip, perFile, session, type TestSession } from '../store/session.js';
import type { AnyFunction, TestContext } from '../store/types.js';
import { ownModule } from '../support/library.js';
import { getOrCreate } from '../support/maps.js';
import { isThenable } from '../support/values.js';
import { bindExpect } from './bound-expect.js';
import { oldHabits, unsupported, type SuiteNode, type TestNode } from './state.js';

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
  if (oldHabits().testArgument === 'context') return /^(?:done|cb|callback)\b/.test(name);
  return rowLength > 0 || !/^(?:\{|ctx\b|context\b)/.test(name);
}

export function titlesOf(suite: SuiteNode): string[] {
  return suite.parent ? [...titlesOf(suite.parent), suite.title] : [];
}

/** Runs after the test, in Vitest's terms. */
export function onTestEnd(name: string, fn: AnyFunction, test = session.file?.currentTest()): void {
  if (!test) throw new Error(`${name} works only inside a test.`);
  test.afterTest(() => (name === 'onTestFailed' && !test.hasFailed ? undefined : fn({ task: taskOf(test) })));
}

function taskOf(test: TestSession): object {
  const { id, titles } = test;
  const suite = titles.slice(0, -1).reduce<object | undefined>((outer, name) => ({ name, suite: outer }), undefined);
  return {
    id,
    type: 'test',
    name: titles.at(-1),
    suite,
    meta: {},
    file: { name: session.file?.name, filepath: session.file?.path },
    get result() {
      return { state: test.hasFailed ? 'fail' : 'pass' };
    },
  };
}

const contexts = new WeakMap<TestContext, Record<string, unknown>>();

/** Vitest's context, which a test shares with its hooks. */
export function contextOf(own: TestContext): Record<string, unknown> {
  const test = session.file!.currentTest()!;
  const context = contexts.get(own) ?? {
    task: taskOf(test),
    get expect(): unknown {
      const expect = ownModule<typeof import('../expect/expect.js')>('expect').currentExpect();
      return test.isConcurrent ? bindExpect(expect, test) : expect;
    },
    get signal(): AbortSignal {
      return own.signal;
    },
    skip(first?: boolean | string, note?: string): void {
      if (first !== false) own.skip(typeof first === 'string' ? first : note);
    },
    onTestFinished: (fn: AnyFunction) => onTestEnd('onTestFinished', fn, test),
    onTestFailed: (fn: AnyFunction) => onTestEnd('onTestFailed', fn, test),
    annotate: unsupported('annotate', 'Log the note instead.'),
  };
  contexts.set(own, context);
  return context;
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

/** `own` is missing in a beforeAll or afterAll hook. */
export function callAsOldRunner(
  fn: AnyFunction,
  suite: SuiteNode,
  own: TestContext | undefined,
  node?: TestNode,
): unknown {
  const { args = [], getsContext = true } = node ?? {};
  let abandon: ((reason: unknown) => void) | undefined;
  const self = prepareSelf(suite, node, () => {
    const reason = new Skip();
    // It may be thrown in a callback, where nothing would catch it.
    abandon?.(reason);
    throw reason;
  });
  const { hasSuiteThis, testArgument, doneWithPromise } = oldHabits();
  // A `this` that the old runner does not give would show in the names of a stack's frames.
  const wantsSelf = hasSuiteThis || /\bthis\b/.test(fn.toString());
  if (!wantsDone(fn, args.length))
    return fn.apply(
      wantsSelf ? self : undefined,
      getsContext && own && (fn.length > 0 || testArgument === 'context') ? [...args, contextOf(own)] : [...args],
    );

  const test = session.file?.currentTest();
  return new Promise<void>((resolve, reject) => {
    abandon = reject;
    let isDone = false;
    // A hook around many tests has no test to fail, so its error reaches the run as an unhandled rejection.
    const failAfterDone = (error: unknown): void => (test ? test.addFailure(error) : void Promise.reject(error));
    const done = (error?: unknown): void => {
      if (isDone) return failAfterDone(error ?? new Error('done() was called more than once.'));
      isDone = true;
      // What follows done() in the same turn may still throw.
      void Promise.resolve().then(() => (error ? reject(error) : resolve()));
    };
    const result: unknown = fn.call(
      self,
      ...args,
      Object.assign(done, { fail: (error?: unknown) => done(error || new Error('Failed')) }),
    );
    if (!isThenable(result)) return;
    result.then(undefined, (error) => (isDone ? failAfterDone(error) : reject(error)));
    if (doneWithPromise === 'error')
      reject(new Error('A test or hook cannot both take "done" and return a promise. Do one of the two.'));
  });
}
