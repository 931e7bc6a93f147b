import { inspect } from 'node:util';
import { checkKeys, parameterNames, refuseExtra, refuseGenerator } from './arguments.js';
import type { Fixture } from './types.js';

const CLEANUP_ADVICE = 'Return the value, and give what comes after the test to f.cleanup(fn).';

/** Describes a value that is set up when a test first uses it, once for that test or once for the file. */
export function fixture<Value>(
  name: string,
  setup: Fixture<Value>['setup'],
  options?: { scope?: 'test' | 'file' },
): Fixture<Value>;
export function fixture<Value>(
  name: string,
  setup: Fixture<Value>['setup'],
  options: { scope?: 'test' | 'file' } = {},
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
  checkKeys(options, ['scope'], `the fixture "${name}"`);
  const { scope = 'test' } = options;
  if (scope !== 'test' && scope !== 'file') {
    throw new TypeError(`The scope of the fixture "${name}" must be 'test' or 'file', not ${inspect(scope)}.`);
  }
  return { name, scope, setup };
}
