// @vitest/expect, set up once for the worker, and put back as it was after each file.
import type * as Library from '@vitest/expect';
import type { FileSession } from '../store/session.js';
import { library } from '../support/library.js';

/** It decides on colours as it loads, and a message has to be the same plain text on every machine. */
function load(): typeof Library {
  const { env } = process;
  const before = env.NO_COLOR;
  env.NO_COLOR = '1';
  try {
    return library('@vitest/expect');
  } finally {
    if (before === undefined) delete env.NO_COLOR;
    else env.NO_COLOR = before;
  }
}

export const matchers: typeof Library = load();
export const { chai } = matchers;
export const { flag } = chai.util;

for (const plugin of [
  matchers.JestExtend,
  matchers.JestChaiExpect,
  matchers.ChaiStyleAssertions,
  matchers.JestAsymmetricMatchers,
]) {
  chai.use(plugin);
}

/** The library keeps its state in globals, which go with each file. */
const KEYS = [matchers.MATCHERS_OBJECT, matchers.JEST_MATCHERS_OBJECT, matchers.ASYMMETRIC_MATCHERS_OBJECT];
const GLOBALS = KEYS.map((key) => [key, Object.getOwnPropertyDescriptor(globalThis, key)!] as const);

/** The list that every matcher compares with. */
export const testers = (
  Reflect.get(globalThis, matchers.JEST_MATCHERS_OBJECT) as { customEqualityTesters: Library.Tester[] }
).customEqualityTesters;

export function installGlobals(expect: object): void {
  for (const [key, descriptor] of GLOBALS)
    if (!Object.hasOwn(globalThis, key)) Object.defineProperty(globalThis, key, descriptor);
  Object.defineProperty(globalThis, matchers.GLOBAL_EXPECT, { value: expect, writable: true, configurable: true });
}

/** To be called once our own matchers are in place. */
export function restoreAfterEachFile(file: FileSession): void {
  const [, state, asymmetric] = KEYS.map((key) => Reflect.get(globalThis, key) as { matchers: object });
  for (const target of [chai.Assertion.prototype, chai.config, chai.expect, chai.assert, state!.matchers, asymmetric!])
    file.restoreAlways(target);
  for (const target of [chai.Assertion, chai.AssertionError.prototype, chai.util]) file.restoreAlways(target);
  file.afterFile(() => (testers.length = 0));
}

type Method = (this: Chai.Assertion, ...args: unknown[]) => unknown;

export function wrapMatcher(name: string, wrap: (method: Method) => Method): void {
  Reflect.set(chai.Assertion.prototype, name, wrap(Reflect.get(chai.Assertion.prototype, name) as Method));
}
