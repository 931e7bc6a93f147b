// Vitest's aroundEach and aroundAll. Each is split at its call of `run` into a "before" and an "after" hook.
import { AsyncLocalStorage } from 'node:async_hooks';
import { session } from '../store/session.js';
import type { AnyFunction, TestContext } from '../store/types.js';
import type { Enter, HookNode, SuiteNode } from './state.js';

export interface OpenHook {
  enter: Enter;
  /** Lets the hook go on, and waits for its end. */
  close(): Promise<unknown>;
}

/** That of the innermost `aroundEach` hook of each attempt. */
export const testEntries = new WeakMap<TestContext, Enter>();

/** Calls a hook, and waits until it asks for what is inside it to run. */
export function openHook({ kind }: HookNode, call: (run: AnyFunction) => unknown): Promise<OpenHook> {
  return new Promise((resolve, reject) => {
    let isOpen = false;
    const run = (): Promise<void> =>
      new Promise((release) => {
        if (isOpen) throw new Error(`An ${kind} hook may call the function that it is given only once.`);
        isOpen = true;
        resolve({ enter: AsyncLocalStorage.snapshot(), close: () => (release(), ended) });
      });
    const ended = Promise.resolve().then(() => call(run));
    ended.then(() => reject(new Error(`An ${kind} hook ended without calling the function that it is given.`)), reject);
  });
}

/** Lets code see what the "around" hooks have put in an AsyncLocalStorage. */
export function insideHooks(suite: SuiteNode, own: TestContext | undefined, run: () => unknown): unknown {
  let enter = own && testEntries.get(own);
  for (let one: SuiteNode | undefined = suite; one && !enter; one = one.parent) enter = one.enter;
  return enter ? enter(session.file!.bindToCaller(run)) : run();
}

/** From the outside in. */
export function aroundEachHooksOf(suite: SuiteNode | undefined): HookNode[] {
  return suite ? [...aroundEachHooksOf(suite.parent), ...(suite.aroundEach ?? [])] : [];
}
