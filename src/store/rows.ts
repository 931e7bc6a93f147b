import { format, inspect } from 'node:util';
import { createNumbering } from '../support/numbering.js';
import { isObject } from '../support/values.js';

export interface Row {
  name: string;
  args: readonly unknown[];
}

const PLACEHOLDER = /%[sdifjoOp#$%]|\$(?:#|\w+(?:\.\w+)*)/g;

function showInline(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value, { breakLength: Infinity, compact: true });
}

export function fillName(
  template: string,
  args: readonly unknown[],
  index: number,
  show: (value: unknown, placeholder: string) => string = showInline,
): string {
  let next = 0;
  return template.replace(PLACEHOLDER, (placeholder) => {
    if (placeholder === '%%') return '%';
    if (placeholder === '%#' || placeholder === '$#') return String(index);
    if (placeholder === '%$') return String(index + 1);
    if (placeholder.startsWith('$')) {
      const path = placeholder.slice(1).split('.');
      const holder = /^\d+$/.test(path[0]!) ? args : args[0];
      if (!isObject(holder) || !(path[0]! in holder)) return placeholder;
      return show(
        path.reduce<unknown>((value, key) => (value as Record<string, unknown> | null)?.[key], holder),
        placeholder,
      );
    }
    if (next >= args.length) return placeholder;
    const value = args[next++];
    if (placeholder === '%j' && typeof value === 'bigint') return String(value);
    return 'oOp'.includes(placeholder[1]!) ? show(value, placeholder) : format(placeholder, value);
  });
}

/** The rows of a table. It may be a tagged template, whose first line names the columns. */
export function readTable(table: readonly unknown[], cells: readonly unknown[]): readonly unknown[] {
  if (!('raw' in table)) {
    const hole = table.findIndex((_row, index) => !(index in table));
    if (hole < 0) return table;
    throw new TypeError(`The table has a hole at index ${hole}. Remove the extra comma, or fill the array.`);
  }
  const columns = String(table[0])
    .split('|')
    .map((column) => column.trim());
  if (columns.some((column) => column === '' || column.includes('\n')))
    throw new TypeError(
      'The first line of the table must name its columns, and each cell must be written as ${value}.',
    );
  if (cells.length % columns.length !== 0)
    throw new Error(`The table has ${columns.length} columns, which ${cells.length} cells do not fill.`);
  return Array.from({ length: cells.length / columns.length }, (_, row) =>
    Object.fromEntries(columns.map((column, index) => [column, cells[row * columns.length + index]])),
  );
}

export function nameRows(template: string, rows: readonly unknown[]): Row[] {
  const numbered = createNumbering();
  return rows.map((row, index) => {
    const args = Array.isArray(row) ? row : [row];
    return { name: numbered(fillName(template, args, index)), args };
  });
}
