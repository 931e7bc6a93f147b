// A row's function gets the context first, unlike in other runners. Leaving it out shifts every value by one.
import { parameterNames, sourceOf } from './arguments.js';
import type { AnyFunction } from './types.js';

const CONTEXT_NAME = /^(?:_.*|t|ctx|context|test|\w+(?:Ctx|Context))\d*$/;
const CONTEXT_KEY = /^(?:use|cleanup|tmpdir|signal|skip|meta)$/;

function takesContext(fn: AnyFunction, first: string, row: readonly unknown[]): boolean {
  const source = sourceOf(fn);
  const [, bracket, inside = ''] = /^[^(]*\(\s*([{[])([^}\]]*)/.exec(source) ?? [];
  if (bracket === '[') return false;
  if (bracket === '{' && first === '_') {
    const keys = inside.split(',').map((part) => part.split(/[:=]/)[0]!.trim());
    return !keys.some((key) => !CONTEXT_KEY.test(key) && key in Object(row[0]));
  }
  const members = source.split(`${first}.`).slice(1);
  return CONTEXT_NAME.test(first) || members.some((text) => CONTEXT_KEY.test(/^\w*/.exec(text)![0]));
}

/** For a row that has failed: a hint, if its function seems to expect the row's values first. */
export function missingContextHint(fn: AnyFunction, row: readonly unknown[]): string | undefined {
  if (fn.length === 0 || fn.length > row.length) return undefined;
  const names = parameterNames(fn).filter(Boolean);
  if (names.length === 0 || takesContext(fn, names[0]!, row)) return undefined;
  const shown = names.map((name) => (name === '_' ? '{ … }' : name));
  return `The first parameter of a row's function is the test context, and the row comes after it. Write (t, ${shown.join(', ')}).`;
}
