// The config's `define`. As under Vite's dev server, the constants are set at run time, so compiled code and its cache
// do not depend on them.
import { compileFunction } from 'node:vm';
import { messageOf } from '../../support/usage-error.js';
import { isObject } from '../../support/values.js';

/** What has been defined below `import.meta`, with the variables of `import.meta.env` apart. */
export const definedMeta: Record<string, unknown> = {};
export const definedEnv = new Map<string, { text: string | undefined; value: unknown }>();

const ENV_KEY = /^(process|import\.meta)\.env(?:\.([^.]+))?$/;

function evaluate(key: string, expression: string): unknown {
  try {
    // A script could declare a global for good, so running one would cost the worker.
    return compileFunction(`return (${expression}\n)`)();
  } catch (error) {
    const advice = 'A string in "define" is code. For a text, use JSON.stringify(text).';
    throw new Error(`"define" gives ${key} the value ${expression}, which fails: ${messageOf(error)}. ${advice}`, {
      cause: error,
    });
  }
}

function defineVariable(name: string, value: unknown, isMeta: boolean): void {
  if (value === undefined) delete process.env[name];
  else process.env[name] = isObject(value) ? JSON.stringify(value) : String(value);
  if (isMeta) definedEnv.set(name, { text: process.env[name], value });
}

function defineProperty(key: string, read: () => unknown): void {
  const isMeta = key.startsWith('import.meta.');
  const names = key.split('.').slice(isMeta ? 2 : 0);
  const last = names.pop()!;
  let owner = (isMeta ? definedMeta : globalThis) as Record<string, unknown>;
  for (const name of names) owner = (owner[name] ??= {}) as Record<string, unknown>;
  const set = (value: unknown): boolean =>
    Reflect.defineProperty(owner, last, { value, writable: true, enumerable: true, configurable: true });
  try {
    set(read());
  } catch {
    // It may name something that comes later, such as `window`. If not, the code that reads it gets the error.
    Reflect.defineProperty(owner, last, { get: read, set, configurable: true });
  }
}

/** Sets each constant anew. `defines` holds the source text of an expression for each name. */
export function applyDefines(defines: Record<string, string>): void {
  for (const [key, expression] of Object.entries(defines)) {
    const [, owner, name] = ENV_KEY.exec(key) ?? [];
    if (!owner) {
      defineProperty(key, () => evaluate(key, expression));
      continue;
    }
    const value = evaluate(key, expression);
    const variables = name === undefined ? Object.entries(value ?? {}) : [[name, value] as const];
    for (const variable of variables) defineVariable(variable[0], variable[1], owner !== 'process');
  }
}
