// What happens around the call of a hook's function.
import { isThenable } from '../support/values.js';
import { DONE_ADVICE, refuseGenerator, sourceOf, takesDone } from './arguments.js';
import type { Hook } from './registration.js';
import type { AnyFunction, TestContext } from './types.js';

/** Gives the function of a hook and its `this`, or nothing if the hook does not apply to this test. */
type Resolve = (self: object | undefined) => [fn: AnyFunction, self: unknown] | undefined;

const RETURNS_ASSIGNMENT = /(?:^(?:async\s*)?(?:\([^)]*\)|[\w$]+)\s*=>|\breturn)[\s(]*[\w$.#]+\s*=(?![=>])/;

/** A short arrow function may return a function by chance, as `() => mock.spyOn(…)` and `() => (app = create())` do. */
function isCleanup(result: unknown, hook: AnyFunction): result is AnyFunction {
  if (typeof result !== 'function' || result.length > 0 || Object.keys(result).length > 0) return false;
  if ('mock' in result || /^class\b/.test(sourceOf(result as AnyFunction))) return false;
  return !RETURNS_ASSIGNMENT.test(sourceOf(hook));
}

/** A beforeAll hook comes with an afterAll hook, which runs the clean-up that it may return. */
export function createHooks(declared: Omit<Hook, 'call'>, resolve: Resolve): Hook[] {
  const { kind } = declared;
  const cleanups: AnyFunction[] = [];
  const call: Hook['call'] = (instance, args) => {
    const [fn, self] = resolve(instance) ?? [];
    if (!fn) return undefined;
    if (takesDone(fn)) throw new TypeError(`The ${kind} hook ${DONE_ADVICE}`);
    const finish = (result: unknown): void => {
      refuseGenerator(result, 'a hook');
      if (kind.startsWith('after') || !isCleanup(result, fn)) return;
      refuseGenerator(result, 'a clean-up');
      if (kind === 'beforeEach') (args[0] as TestContext).cleanup(result);
      else cleanups.push(result);
    };
    const result: unknown = Reflect.apply(fn, self, args);
    return isThenable(result) ? Promise.resolve(result).then(finish) : finish(result);
  };
  const hook = { ...declared, call };
  return kind === 'beforeAll' ? [hook, { ...declared, kind: 'afterAll', call: () => cleanups.pop()?.() }] : [hook];
}
