import { inspect } from 'node:util';
import { isThenable } from '../support/values.js';
import { Skip } from './session.js';
import type { TestContext } from './types.js';

function skip(...args: unknown[]): void {
  const isReasonAlone = args.length < 2 && (args[0] === undefined || typeof args[0] === 'string');
  const [condition, reason] = isReasonAlone ? [true, args[0]] : args;
  // A function or a promise would always count as true.
  const isPending = typeof condition === 'function' || isThenable(condition);
  if (isPending || args.length > 2 || (reason !== undefined && typeof reason !== 'string')) {
    const given = args.map((arg) => inspect(arg)).join(', ');
    throw new TypeError(`Write skip('reason') or skip(condition, 'reason'), not skip(${given}).`);
  }
  if (condition) throw new Skip(reason as string | undefined);
}

/** The `skip` of a test's context. */
export const skipTest = skip as TestContext['skip'];
