import { inspect } from 'node:util';
import type { Fixture } from './types.js';

/** Describes a value that is set up when a test first uses it, once for that test or once for the file. */
export function fixture<Value>(
  name: string,
  setup: Fixture<Value>['setup'],
  { scope = 'test' }: { scope?: 'test' | 'file' } = {},
): Fixture<Value> {
  if (typeof name !== 'string' || typeof setup !== 'function') {
    throw new TypeError("A fixture needs a name and a function: fixture('db', () => connect()).");
  }
  if (scope !== 'test' && scope !== 'file') {
    throw new TypeError(`The scope of the fixture "${name}" must be 'test' or 'file', not ${inspect(scope)}.`);
  }
  return { name, scope, setup };
}
