import { didYouMean } from '../support/suggest.js';
import { refuseExtra } from './arguments.js';
import { createHookRegistrar } from './hook-registrar.js';
import { describePlace, hosting, processWide } from './host.js';
import { createRegistrar } from './registrar.js';
import {
  DETAILS,
  createSelf,
  emptyState,
  invoke,
  settledEntries,
  type Registration,
  type RegistryState,
} from './registration.js';
import { isDecoratorCall } from './targets.js';
import type { AnyFunction, Registry, TestStore } from './types.js';

function find(state: RegistryState, key: string): Registration | undefined {
  const entries = settledEntries(state);
  const matches = entries.filter(
    ({ id, name, options }) => id === key || name === key || options.aliases?.includes(key),
  );
  if (matches.length <= 1) return matches[0];
  const lines = matches.map((entry) => `\n  ${entry.id} (${describePlace(entry[DETAILS].declaration.place)})`);
  throw new Error(`"${key}" matches ${matches.length} entries. Use one of their ids:${lines.join('')}`);
}

function unknownKeyError({ entries }: RegistryState, key: string): Error {
  const names = entries.flatMap(({ name, options }) => [name, ...(options.aliases ?? [])]);
  const known = names.length > 0 ? `Registered: ${names.join(', ')}` : 'The registry is empty.';
  return new Error(`Nothing is registered as "${key}".${didYouMean(key, names)} ${known}`);
}

function createRegistry(state: RegistryState, guard: (what: string) => void): Registry {
  const registry: AnyFunction = Object.assign(createRegistrar(state, guard), {
    skip: createRegistrar(state, guard, 'skip'),
    only: createRegistrar(state, guard, 'only'),
    todo: createRegistrar(state, guard, 'todo'),
    fails: createRegistrar(state, guard, 'fails'),
    get: (key: string) => find(state, key),
    call(key: string, ...args: unknown[]): unknown {
      // This hides Function.prototype.call, which is how SWC and Babel apply a bare @Store.
      if (typeof key !== 'string' && isDecoratorCall(args)) return registry(...args);
      const entry = find(state, key);
      if (!entry) throw unknownKeyError(state, String(key));
      return invoke(entry, createSelf(entry), args);
    },
    unregister(key: string): boolean {
      const entry = find(state, key);
      if (entry) state.entries.splice(state.entries.indexOf(entry), 1);
      return entry !== undefined;
    },
  });
  return Object.defineProperties(registry, {
    registered: { get: () => settledEntries(state), enumerable: true },
    suites: { get: () => state.suites, enumerable: true },
  }) as unknown as Registry;
}

/** The state behind `Store`. */
export const tests: RegistryState = processWide('tests', emptyState);

/** Registers tests: a decorator for functions, methods, fields and classes, and a plain function too. */
export const Store = Object.assign(
  createRegistry(tests, (what) => hosting.host.assertOpen?.(what)),
  {
    beforeAll: createHookRegistrar(tests, 'beforeAll'),
    beforeEach: createHookRegistrar(tests, 'beforeEach'),
    afterEach: createHookRegistrar(tests, 'afterEach'),
    afterAll: createHookRegistrar(tests, 'afterAll'),
  },
) as unknown as TestStore;

/** An independent registry with the same decorator and look-ups. The runner ignores it. */
export function createStore(): Registry;
export function createStore(...extra: unknown[]): Registry {
  refuseExtra(extra, 'createStore()');
  return createRegistry(emptyState(), () => {});
}
