// Store.beforeEach and the other hooks, as decorators and as calls.
import { inspect } from 'node:util';
import { checkKeys, isOptions, refuseExtra } from './arguments.js';
import { addMemberHook } from './classes.js';
import { createHooks } from './hooks.js';
import { hosting, usageErrorAt, type Place } from './host.js';
import { checkOptions } from './options.js';
import type { HookKind, RegistryState } from './registration.js';
import { assertNoMarkOnHook, stackOf } from './stacks.js';
import { isMemberCall, isStandardCall, placeOfBare, readTarget, resultOf, type Target } from './targets.js';
import type { AnyFunction } from './types.js';

function register(state: RegistryState, kind: HookKind, target: Target, place: Place, timeout?: number): unknown {
  hosting.host.assertOpen?.(`A ${kind} hook`);
  if (target.kind === 'class' || target.kind === 'unfit') {
    const advice = `Write @Store.${kind} on a method, or call Store.${kind}(fn) for the file.`;
    throw usageErrorAt(`Store.${kind} needs a method or a function. ${advice}`, place);
  }
  const stack = stackOf(state, target, place);
  stack.isHook = true;
  assertNoMarkOnHook(stack, place);
  if (target.kind === 'function') {
    let { fn } = target;
    target.whenFinal?.((final) => (fn = final));
    state.fileHooks.push(...createHooks({ kind, place, timeout }, () => [fn, undefined]));
  } else if (kind.endsWith('All') && !target.isStatic) {
    throw usageErrorAt(`@Store.${kind} needs a static method, because every test gets a new instance.`, place);
  } else {
    addMemberHook(state, { kind, member: target, place, timeout });
  }
  return resultOf(target);
}

function timeoutOf(given: unknown, kind: HookKind, place: Place): number | undefined {
  if (given === undefined) return undefined;
  const options = typeof given === 'number' ? { timeout: given } : given;
  checkKeys(options, ['timeout'], `Store.${kind}`);
  return checkOptions(options, place).timeout;
}

export function createHookRegistrar(state: RegistryState, kind: HookKind): AnyFunction {
  const form = `Store.${kind}(fn, { timeout: 1000 })`;
  return (...args: unknown[]): unknown => {
    if (isStandardCall(args) || isMemberCall(args) || (args.length === 1 && typeof args[0] === 'function')) {
      const target = readTarget(args);
      return register(state, kind, target, placeOfBare(target));
    }

    const place = hosting.host.locate();
    // Playwright and Mocha allow a title first. A hook is reported by its place, so the title is only a comment.
    const rest = typeof args[0] === 'string' ? args.slice(1) : args;
    const fnAt = rest.findIndex((arg) => typeof arg === 'function');
    const [given, ...extra] = rest.filter((_arg, index) => index !== fnAt);
    refuseExtra(extra, form);
    if (fnAt >= 0) return register(state, kind, readTarget([rest[fnAt]]), place, timeoutOf(given, kind, place));

    if (rest.length > 1 || (rest.length === 1 && typeof given !== 'number' && !isOptions(given)))
      throw usageErrorAt(`Store.${kind} needs a function, not ${inspect(rest.at(-1))}. Write ${form}.`, place);
    const timeout = timeoutOf(given, kind, place);
    const unapplied = { name: '', place, error: `Store.${kind} was given no function. Write ${form}.` };
    state.unapplied.add(unapplied);
    return (...decorated: unknown[]): unknown => {
      state.unapplied.delete(unapplied);
      return register(state, kind, readTarget(decorated), place, timeout);
    };
  };
}
