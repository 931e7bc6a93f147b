// Turns the keys `alias` and `define` into plain data for the loader.
import { inspect } from 'node:util';
import { Script } from 'node:vm';
import type { Alias } from '../protocol.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import type { AliasEntry, RunOptions } from './options.js';

/** Unicode classes are slow to build, so this waits for its first use. */
const dottedName = (): RegExp => /^[\p{ID_Start}$_][\p{ID_Continue}$]*(?:\.[\p{ID_Continue}$]+)*$/u;

export function aliasEntriesOf({ alias = [] }: RunOptions): readonly AliasEntry[] {
  return Array.isArray(alias) ? alias : Object.entries(alias).map(([find, replacement]) => ({ find, replacement }));
}

export function aliasesOf(root: string, options: RunOptions): Alias[] {
  return aliasEntriesOf(options).map(({ find, replacement }): Alias => {
    if (typeof find !== 'string') return { find: [find.source, find.flags], replacement, root };
    if (!find.endsWith('/') || !replacement.endsWith('/')) return { find, replacement, root };
    return { find: find.slice(0, -1), replacement: replacement.slice(0, -1), root };
  });
}

function expressionOf(key: string, value: unknown): string {
  const start = `"define" in the config gives ${key} the value ${inspect(value)}`;
  if (value === undefined || typeof value === 'number') return String(value);
  if (typeof value === 'bigint') return `${value}n`;
  try {
    const expression: string | undefined = typeof value === 'string' ? value : JSON.stringify(value);
    if (expression === undefined) throw new Error('it has no JSON form');
    // This only parses it.
    void new Script(`(${expression}\n)`);
    return expression;
  } catch (error) {
    const advice = typeof value === 'string' ? ' A string there is code. For a text, use JSON.stringify(text).' : '';
    throw new UsageError(`${start}, which is not an expression: ${messageOf(error)}.${advice}`);
  }
}

export function isDefinable(key: string): boolean {
  return dottedName().test(key) && key !== 'import.meta';
}

export function definesOf({ define = {} }: RunOptions): Record<string, string> {
  return Object.fromEntries(
    Object.entries(define).map(([key, value]) => {
      if (isDefinable(key)) return [key, expressionOf(key, value)];
      throw new UsageError(
        `"define" in the config has the key "${key}", which is not a name such as DEBUG or app.DEBUG.`,
      );
    }),
  );
}
