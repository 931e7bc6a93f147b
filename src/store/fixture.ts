import { inspect } from 'node:util';
import { checkKeys, parameterNames, refuseExtra, refuseGenerator } from './arguments.js';
import { hosting } from './host.js';
import type { Fixture, FixtureOptions, FixtureScopeName } from './types.js';

const CLEANUP_ADVICE = 'Return the value, and give what comes after the test to f.cleanup(fn).';

/** From the shortest life to the longest. */
export const SCOPES: readonly FixtureScopeName[] = ['test', 'file', 'worker', 'run'];

function checkOptions(name: string, options: FixtureOptions): void {
  checkKeys(options, ['scope', 'timeout'], `the fixture "${name}"`);
  const { scope = 'test', timeout } = options;
  if (!SCOPES.includes(scope)) {
    throw new TypeError(
      `The scope of the fixture "${name}" must be 'test', 'file', 'worker' or 'run', not ${inspect(scope)}.`,
    );
  }
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout >= 0)) {
    throw new TypeError(
      `The timeout of the fixture "${name}" must be a number of milliseconds, not ${inspect(timeout)}.`,
    );
  }
}

/** Describes a value that is set up at its first use: once for a test, a file, a worker or the whole run. */
export function fixture<Value>(name: string, setup: Fixture<Value>['setup'], options?: FixtureOptions): Fixture<Value>;
export function fixture<Value>(
  name: string,
  setup: Fixture<Value>['setup'],
  options: FixtureOptions = {},
  ...extra: unknown[]
): Fixture<Value> {
  if (typeof name !== 'string' || typeof setup !== 'function') {
    throw new TypeError("A fixture needs a name and a function: fixture('db', () => connect()).");
  }
  refuseExtra(extra, "fixture('name', fn, { scope: 'file' })");
  refuseGenerator(setup, 'a fixture', CLEANUP_ADVICE);
  if (/^(?:use|provide)$/.test(parameterNames(setup)[1] ?? '')) {
    throw new TypeError(`The fixture "${name}" gets one argument, and no "use" callback. ${CLEANUP_ADVICE}`);
  }
  checkOptions(name, options);
  const { scope = 'test', timeout } = options;
  const made: Fixture<Value> = { name, scope, setup, ...(timeout !== undefined && { timeout }) };
  if (scope !== 'test' || timeout !== undefined) hosting.host.defineFixture?.(made);
  return made;
}
