// The rows of `each` and `for`, and the titles that they give.
import { format as printf, inspect } from 'node:util';
import { refuseExtra } from '../store/arguments.js';
import { fillName, readTable } from '../store/rows.js';
import { library } from '../support/library.js';
import { isObject } from '../support/values.js';
import { oldHabits } from './state.js';

/** A table may be a tagged template, whose first line names the columns. */
export function rowsOf(table: unknown, cells: unknown[]): readonly unknown[] {
  if (!Array.isArray(table))
    throw new TypeError(`each needs an array of rows or a tagged template, not ${inspect(table)}.`);
  if (!('raw' in table)) refuseExtra(cells, "each([row, row])('title', fn)");
  const rows = readTable(table, cells);
  if (rows.length === 0 && oldHabits().emptyTable === 'error')
    throw new Error('each got an empty table, so no test would run.');
  return rows;
}

function showInFull(value: unknown, placeholder: string): string {
  if (placeholder.startsWith('$') && !isObject(value)) return String(value);
  if (/^%[oO]$/.test(placeholder)) return printf(placeholder, value);
  const { format } = library<typeof import('@vitest/pretty-format')>('@vitest/pretty-format');
  return format(value, { maxDepth: 1, min: true });
}

function titleWithTruncatedValues(template: string, args: readonly unknown[], index: number): string {
  const { format, objDisplay } = library<typeof import('@vitest/utils/display')>('@vitest/utils/display');
  const [first] = args;
  const hasKeys = isObject(first) && typeof first !== 'function' && !Array.isArray(first);
  let next = 0;
  return template.replace(/%[sdjifoOc%#$]|\$[$\w.]+/g, (placeholder) => {
    if (placeholder === '%#' || placeholder === '%$') return String(placeholder === '%#' ? index : index + 1);
    if (placeholder.startsWith('%')) return format(placeholder, args[next++]);
    const path = placeholder.slice(1);
    const atIndex = /^\d+$/.test(path) ? args[Number(path)] : undefined;
    if (!hasKeys) return /^\d+$/.test(path) ? objDisplay(atIndex) : placeholder;
    const value = path.split('.').reduce<unknown>((holder, key) => Object(holder)[key], first);
    return objDisplay(value === undefined ? atIndex : value);
  });
}

/** Titles have to come out as in the old runner, because the keys of snapshots are made of them. */
export function titleForRow(template: string, args: readonly unknown[], index: number): string {
  if (oldHabits().titleValues === 'truncated') return titleWithTruncatedValues(template, args, index);
  return fillName(template, args, index, showInFull);
}
