// Vitest's test context, and the tasks that stand for the file, its suites and its tests.
import { session, type TestSession } from '../store/session.js';
import type { AnyFunction, TestContext } from '../store/types.js';
import { ownModule } from '../support/library.js';
import { bindExpect } from './bound-expect.js';
import { isSuite, runnerHabits, testNodes, titlesOf, unsupported, type SuiteNode, type TestNode } from './state.js';

export type Context = Record<string, unknown>;

const tasks = new WeakMap<SuiteNode | TestNode, Context>();
const contexts = new WeakMap<TestSession, Context>();
const byOwnContext = new WeakMap<TestContext, Context>();
/** The attempts of each test so far. */
const attempts = new WeakMap<TestNode, TestSession[]>();

function resultOf(node: TestNode): object | undefined {
  const earlier = attempts.get(node)?.slice() ?? [];
  const test = earlier.pop();
  if (!test) return undefined;
  const retryCount = earlier.filter(({ hasFailed }) => hasFailed).length;
  return {
    state: test.hasFailed ? 'fail' : test.isCleaningUp ? 'pass' : 'run',
    errors: test.hasFailed ? test.failures.map((failure) => ({ ...failure })) : undefined,
    retryCount,
    repeatCount: earlier.length - retryCount,
  };
}

function createTask(node: SuiteNode | TestNode): Context {
  const { name: file = '', path: filepath, settings } = session.file ?? {};
  const { parent, title } = node;
  const options = (isSuite(node) ? undefined : node.settled) ?? node.options;
  const titles = parent ? [...titlesOf(parent), title] : [];
  let root = parent;
  while (root?.parent) root = root.parent;
  const task: Context = {
    id: [file, ...titles].join('::'),
    type: isSuite(node) ? 'suite' : 'test',
    name: parent ? title : file,
    fullName: [file, ...titles].join(' > '),
    fullTestName: titles.join(' > '),
    mode: options.todo ? 'todo' : options.skip ? 'skip' : 'run',
    suite: parent?.parent && taskOf(parent),
    meta: { ...(options.meta as object) },
    tags: options.tags ?? [],
    concurrent: options.concurrent,
  };
  task.file = root ? taskOf(root) : Object.assign(task, { filepath, projectName: settings?.project });
  if (isSuite(node)) return Object.defineProperty(task, 'tasks', { get: () => node.registered?.map(taskOf) ?? [] });
  const { timeout = settings?.timeout, retries: retry, repeats, fails } = options;
  return Object.defineProperties(Object.assign(task, { timeout, retry, repeats, fails, annotations: [] }), {
    result: { get: () => resultOf(node), enumerable: true },
    context: { get: () => contexts.get(attempts.get(node)?.at(-1) as TestSession) },
  });
}

export function taskOf(node: SuiteNode | TestNode): Context {
  if (!tasks.has(node)) tasks.set(node, createTask(node));
  return tasks.get(node)!;
}

/** Runs after the test, in Vitest's terms. */
export function onTestEnd(name: string, fn: AnyFunction, test = session.file?.currentTest()): void {
  if (!test) throw new Error(`${name} works only inside a test.`);
  test.afterTest(() => (name === 'onTestFailed' && !test.hasFailed ? undefined : fn(contextFor(test))));
}

/** A note goes to the test's output, past any spy on the console. */
async function annotate(test: TestSession, message: string, second?: unknown, third?: unknown): Promise<object> {
  const [type, attachment] = typeof second === 'string' ? [second, third] : ['notice', second];
  const annotation = { message, type, attachment };
  (contextFor(test).task as { annotations: object[] }).annotations.push(annotation);
  session.file?.report({ type: 'output', test: test.id, stream: 'stdout', text: `${type}: ${message}\n` });
  return annotation;
}

/** Where there is no `done`, the context is a function that says so to a test that takes it for one. */
function blankContext(): object {
  if (runnerHabits().doneCallback === 'given') return {};
  const done = (): never => {
    throw new Error('A test of Vitest gets its context, and no done() callback. Return a promise instead.');
  };
  // A fixture may have one of these names.
  return Object.defineProperties(done, { name: { writable: true }, length: { writable: true } });
}

function contextFor(test: TestSession, own?: TestContext): Context {
  const known = contexts.get(test);
  if (known) return known;
  const node = testNodes.get(test.handle);
  if (node) attempts.set(node, [...(attempts.get(node) ?? []), test]);
  const members = {
    get task(): Context {
      return node ? taskOf(node) : { id: test.id, type: 'test', name: test.titles.at(-1), annotations: [], meta: {} };
    },
    get expect(): unknown {
      const expect = ownModule<typeof import('../expect/expect.js')>('expect').currentExpect();
      return test.isConcurrent ? bindExpect(expect, test) : expect;
    },
    get signal(): AbortSignal | undefined {
      return own?.signal;
    },
    skip(first?: unknown, note?: string): void {
      if (first !== false) own?.skip(typeof first === 'string' ? first : note);
    },
    onTestFinished: (fn: AnyFunction) => onTestEnd('onTestFinished', fn, test),
    onTestFailed: (fn: AnyFunction) => onTestEnd('onTestFailed', fn, test),
    annotate: (message: string, second?: unknown, third?: unknown) => annotate(test, message, second, third),
    bench: unsupported('bench', 'Keep benchmarks out of the test files.'),
  };
  const context = Object.defineProperties(blankContext(), Object.getOwnPropertyDescriptors(members)) as Context;
  contexts.set(test, context);
  return context;
}

/** The context that the current test shares with its hooks. */
export function contextOf(own: TestContext): Context {
  if (!byOwnContext.has(own)) byOwnContext.set(own, contextFor(session.file!.currentTest()!, own));
  return byOwnContext.get(own)!;
}
