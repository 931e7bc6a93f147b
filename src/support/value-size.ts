// Keeps the work of printing a value within bounds.
import { types } from 'node:util';
import { Script, createContext, type Context } from 'node:vm';
import { isObject } from './values.js';

/** The diff library prints nothing below this depth. */
const MAX_DEPTH = 18;
const MAX_LINE_LENGTH = 10_000;

function isPlain(value: unknown): boolean {
  if (!isObject(value)) return typeof value !== 'function';
  if (types.isProxy(value) || Object.getOwnPropertySymbols(value).length > 0) return false;
  if (Array.isArray(value)) return Object.getPrototypeOf(value) === Array.prototype;
  const descriptors = Object.values(Object.getOwnPropertyDescriptors(value));
  return Object.getPrototypeOf(value) === Object.prototype && descriptors.every((one) => 'value' in one);
}

/**
 * Whether the value prints as at most this many lines, none of them very long or very deep. An object counts each time
 * that it is reached, as it is printed each time. No getter is called. With `mustBePlain`, it may hold only
 * arrays and object literals without getters or methods, so that printing it runs none of the user's code.
 */
export function fitsInLines(value: unknown, lines: number, mustBePlain = false): boolean {
  let left = lines;
  const ancestors: object[] = [];
  const textFits = (text: string): boolean => {
    for (let start = 0; start < text.length && left >= 0; left--) {
      const end = text.indexOf('\n', start) + 1 || text.length;
      if (end - start > MAX_LINE_LENGTH) return false;
      left -= Math.floor((end - start) / 100);
      start = end;
    }
    return left >= 0;
  };
  const fits = (one: unknown): boolean => {
    if (typeof one === 'string' && one) return textFits(one);
    if (--left < 0 || (mustBePlain && !isPlain(one))) return false;
    if (!isObject(one) || ancestors.includes(one)) return true;
    if (types.isTypedArray(one)) return (left -= one.length) >= 0;
    if (types.isAnyArrayBuffer(one) || types.isDataView(one)) return (left -= one.byteLength) >= 0;
    // A node of a DOM prints as its markup, and not as the objects behind it.
    if ('nodeType' in one) return true;
    const isCollection = types.isMap(one) || types.isSet(one);
    if (ancestors.length >= MAX_DEPTH || (Array.isArray(one) ? one.length : isCollection ? one.size : 0) > left)
      return false;
    ancestors.push(one);
    const result = isCollection
      ? [...(one as Iterable<unknown>)].every(fits)
      : Object.keys(one).every((key) => fits(Object.getOwnPropertyDescriptor(one, key)?.value));
    ancestors.pop();
    return result;
  };
  return fits(value);
}

let runner: { script: Script; context: Context } | undefined;

/** Gives undefined if the function throws or takes too long. It is then stopped, without its `finally` blocks. */
export function within<Result>(limitMs: number, run: () => Result): Result | undefined {
  runner ??= { script: new Script('run()'), context: createContext({}) };
  runner.context.run = run;
  try {
    return runner.script.runInContext(runner.context, { timeout: limitMs, displayErrors: false }) as Result;
  } catch {
    return undefined;
  } finally {
    runner.context.run = undefined;
  }
}
