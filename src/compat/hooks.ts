// Makes hooks of ours from those of a suite, and calls a test or hook with all that has to be around it.
import type { Hook, HookKind } from '../store/registration.js';
import { session } from '../store/session.js';
import type { AnyFunction, FixtureContext, TestContext } from '../store/types.js';
import { isThenable } from '../support/values.js';
import { aroundEachHooksOf, insideHooks, openHook, testEntries, type OpenHook } from './around.js';
import { callAsOldRunner } from './call.js';
import { contextOf, taskOf, type Context } from './context.js';
import { NO_FIXTURES, definitionsIn, namesTakenBy } from './fixture-definitions.js';
import { provideFixtures } from './fixtures.js';
import { currentNode, fileTree, oldHabits, type HookNode, type SuiteNode, type TestNode } from './state.js';

const begun = new WeakSet<TestContext>();

const skipsEachHooks = (): boolean =>
  !oldHabits().concurrentTestsRunEachHooks && session.file?.currentTest()?.isConcurrent === true;

/** Clears mocks and the like, once for each attempt, before its first hook. */
function resetBeforeTest(own: TestContext): void {
  const { defaults, resets } = fileTree();
  if (begun.has(own)) return;
  begun.add(own);
  for (const name of defaults.beforeEachTest.length === 0 || skipsEachHooks() ? [] : defaults.beforeEachTest) {
    if (name === 'resetModules') session.file?.modules.reset();
    else resets?.[name]?.();
  }
}

/** Calls `run` once the current test has the fixtures that the parameter of `fn` at `index` asks for. */
function withTestFixtures(fn: AnyFunction, index: number, own: TestContext, run: () => unknown): unknown {
  const node = currentNode();
  const all = definitionsIn(node?.fixtures ?? NO_FIXTURES, node?.parent);
  if (all.size === 0) return run();
  return provideFixtures(index < 0 ? [] : namesTakenBy(fn, index), all, own, contextOf(own)).then(run);
}

async function suiteContextFor(hook: HookNode, index: number, suite: SuiteNode, own: FixtureContext): Promise<Context> {
  const context = {};
  const all = definitionsIn(hook.fixtures ?? NO_FIXTURES, suite);
  await provideFixtures(namesTakenBy(hook.fn, index, false), all, own, context, false);
  return context;
}

/** Calls a test, or without `node` a hook around each test. */
export function callForTest(fn: AnyFunction, suite: SuiteNode, own: TestContext, node?: TestNode): unknown {
  resetBeforeTest(own);
  const index = node?.getsContext === false ? -1 : (node?.args.length ?? 0);
  return insideHooks(node?.parent ?? currentNode()?.parent ?? suite, own, () =>
    withTestFixtures(fn, index, own, () => callAsOldRunner(fn, suite, own, node)),
  );
}

function callForSuite(hook: HookNode, suite: SuiteNode, own: FixtureContext): unknown {
  const { fn, fixtures = NO_FIXTURES } = hook;
  return insideHooks(suite, undefined, () =>
    definitionsIn(fixtures, suite).size === 0 || oldHabits().hooksGetSuite !== 'after-context'
      ? callAsOldRunner(fn, suite, undefined)
      : suiteContextFor(hook, 0, suite, own).then((context) => fn(context, taskOf(suite))),
  );
}

/** The `aroundEach` hooks of all suites come before any `beforeEach`. */
async function openAroundEach(own: TestContext): Promise<void> {
  const suite = currentNode()?.parent;
  for (const hook of aroundEachHooksOf(suite)) {
    if (hook.timeout !== undefined) session.file?.setLimit(hook.timeout);
    const open = (): unknown => openHook(hook, (run) => hook.fn(run, contextOf(own), taskOf(suite!)));
    const { enter, close } = (await insideHooks(suite!, own, () =>
      withTestFixtures(hook.fn, 1, own, open),
    )) as OpenHook;
    testEntries.set(own, enter);
    own.cleanup(close);
  }
}

function aroundAll(hook: HookNode, suite: SuiteNode, timeout: number | undefined): [before: Hook, after: Hook] {
  let close: (() => unknown) | undefined;
  const open = async (own: FixtureContext): Promise<void> => {
    const context = await suiteContextFor(hook, 1, suite, own);
    const outer = suite.enter;
    const opened = await openHook(hook, (run) => hook.fn(run, context, taskOf(suite)));
    suite.enter = opened.enter;
    close = (): unknown => ((suite.enter = outer), opened.close());
  };
  const { place } = hook;
  return [
    {
      kind: 'beforeAll',
      place,
      timeout,
      call: (_self, [own]) => insideHooks(suite, undefined, () => open(own as FixtureContext)),
    },
    { kind: 'afterAll', place, timeout, call: () => close?.() },
  ];
}

function usualTimeout(suiteTimeout: number | undefined): number | undefined {
  const { defaults } = fileTree();
  if (oldHabits().hookTimeout === 'as-tests') return suiteTimeout ?? defaults.hookTimeout ?? defaults.timeout;
  return defaults.hookTimeout ?? (session.file && session.file.settings.timeout * 2);
}

/** Takes the hooks that the suite has so far. The worker runs "after" hooks from the last to the first. */
export function hooksOf(suite: SuiteNode, suiteTimeout: number | undefined): Hook[] {
  const { hooksReturnCleanups, afterHooksRun } = oldHabits();
  const isInOrder = afterHooksRun === 'in-order' || session.file?.settings.compat?.old?.keepsHookOrder;
  const usual = usualTimeout(suiteTimeout);
  const [outermost, hooks]: Hook[][] = [[], []];
  if (!suite.parent && fileTree().aroundEachPlace) {
    const call: Hook['call'] = (_self, [own]) => openAroundEach(own as TestContext);
    outermost!.push({ kind: 'beforeEach', place: fileTree().aroundEachPlace!, timeout: usual, call });
  }
  const add = (hook: HookNode, kind: HookKind): void => {
    const { place, fn, timeout = usual } = hook;
    let undo: AnyFunction | undefined;
    const keep = (result: unknown, own: TestContext): void => {
      if (!hooksReturnCleanups || typeof result !== 'function') return;
      const inside = (): unknown => insideHooks(suite, own, result as AnyFunction);
      if (kind === 'beforeEach') own.cleanup(inside);
      else undo = inside;
    };
    const call: Hook['call'] = (_self, [context]) => {
      const own = context as TestContext;
      if (kind.endsWith('Each') && skipsEachHooks()) return;
      const result = kind.endsWith('Each') ? callForTest(fn, suite, own) : callForSuite(hook, suite, own);
      return isThenable(result) ? result.then((value) => keep(value, own)) : keep(result, own);
    };
    hooks![kind.startsWith('after') && isInOrder ? 'unshift' : 'push']({ kind, place, timeout, call });
    if (hooksReturnCleanups && kind === 'beforeAll')
      hooks!.unshift({ kind: 'afterAll', place, timeout, call: () => undo?.() });
  };
  for (const hook of suite.hooks.splice(0)) {
    if (hook.kind === 'aroundEach') (suite.aroundEach ??= []).push(hook);
    else if (hook.kind === 'aroundAll') outermost!.push(...aroundAll(hook, suite, hook.timeout ?? usual));
    else add(hook, hook.kind);
  }
  return [...outermost!, ...hooks!];
}
