// Checks of what users hand to the public functions. An argument that we would ignore is refused.
import { inspect, types } from 'node:util';
import { didYouMean } from '../support/suggest.js';
import type { AnyFunction } from './types.js';

/** `form` shows the right call. */
export function refuseExtra(extra: readonly unknown[], form: string): void {
  const given = extra.filter((arg) => arg !== undefined);
  if (given.length > 0) throw new TypeError(`The argument ${inspect(given[0])} would be ignored. Write ${form}.`);
}

/** A promise, a map or an array has no keys that could be refused, so it would pass as empty options. */
export function isOptions(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function checkKeys(options: unknown, known: readonly string[], owner: string): void {
  if (!isOptions(options)) {
    throw new TypeError(`The options of ${owner} must be an object { ${known.join(', ')} }, not ${inspect(options)}.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const advice = didYouMean(unknown, known) || ` It takes ${known.join(', ')}.`;
  throw new TypeError(`Unknown option "${unknown}" of ${owner}.${advice}`);
}

/** Takes a function, or what a call of it returned. `role` is such as "a hook". */
export function refuseGenerator(value: unknown, role: string, advice = 'Use a plain or async function.'): void {
  if (types.isGeneratorFunction(value) || types.isGeneratorObject(value))
    throw new TypeError(`A generator cannot be ${role}, as calling it runs none of its body. ${advice}`);
}

export function sourceOf(fn: AnyFunction): string {
  return Function.prototype.toString.call(fn);
}

export const DONE_ADVICE = 'takes a "done" callback, which nothing would wait for. Make it async, or return a promise.';

/** The names of a function's parameters. One that is taken apart has the name "_". */
export function parameterNames(fn: AnyFunction): string[] {
  if (fn.length === 0) return [];
  const [, alone, listed] = /^(?:async\s+)?([\w$]+)\s*=>|^[^(]*\(([^)]*)/.exec(sourceOf(fn)) ?? [];
  const names = (alone ?? listed ?? '').replace(/\{[^}]*\}|\[[^\]]*\]/g, '_').split(',');
  return names.map((name) => name.trim());
}

/** Whether a function waits for a callback in the place of its context, or after the `rowLength` values of its row. */
export function takesDone(fn: AnyFunction, rowLength = 0): boolean {
  const names = parameterNames(fn);
  return names[0] === 'done' || names.slice(1 + rowLength).some((name) => /^(?:done|cb|callback)$/.test(name));
}
