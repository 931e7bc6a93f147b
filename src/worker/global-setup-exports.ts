// Reads which functions a `globalSetup` module offers.
import { inspect } from 'node:util';
import { refuseGenerator, takesDone, DONE_ADVICE } from '../store/arguments.js';
import type { AnyFunction } from '../store/types.js';
import { isRecord } from '../support/values.js';

const FORM = 'Export a function as the default, or the functions "setup" and "teardown".';

function checked(value: unknown, name: string): AnyFunction | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'function')
    throw new TypeError(`Its export "${name}" must be a function, not ${inspect(value)}.`);
  refuseGenerator(value, `the export "${name}"`);
  if (takesDone(value as AnyFunction)) throw new TypeError(`Its export "${name}" ${DONE_ADVICE}`);
  return value as AnyFunction;
}

/** A module without functions does its work as it is imported. */
export function globalHooksOf(exports: Record<string, unknown>): { setup?: AnyFunction; teardown?: AnyFunction } {
  const all = isRecord(exports.default) ? { ...exports.default, ...exports } : exports;
  const main = typeof all.default === 'function' ? checked(all.default, 'default') : undefined;
  if (main && typeof all.setup === 'function' && all.setup !== main)
    throw new TypeError(`It has both a default export and "setup", and only one would run. ${FORM}`);
  const [setup, teardown] = [main ?? checked(all.setup, 'setup'), checked(all.teardown, 'teardown')];
  const lookalike = /^(?:(?:mocha)?global)?(?:setup|teardown)$|^(?:before|after)(?:all)?$/i;
  const isUnused = (value: unknown): boolean => typeof value === 'function' && value !== setup && value !== teardown;
  const missed = Object.keys(all).find(
    (name) => lookalike.test(name) && isUnused(all[name]) && !(/setup|before/i.test(name) ? setup : teardown),
  );
  if (missed) throw new TypeError(`Its export "${missed}" would never be called. ${FORM}`);
  return { setup, teardown };
}
