// The rows of `each` and `for`, and the titles that they give.
import { inspect } from 'node:util';
import { refuseExtra } from '../store/arguments.js';
import { readTable } from '../store/rows.js';
import { oldHabits } from './state.js';
import { fullTitle } from './titles/full.js';
import { truncatedTitle } from './titles/truncated.js';

export interface Table {
  rows: readonly unknown[];
  areArrays: boolean;
  /** Whether it is a tagged template, whose first line names the columns. */
  isTagged: boolean;
}

export function tableOf(given: unknown, cells: unknown[]): Table {
  if (!Array.isArray(given))
    throw new TypeError(`each needs an array of rows or a tagged template, not ${inspect(given)}.`);
  const isTagged = 'raw' in given;
  if (!isTagged) refuseExtra(cells, "each([row, row])('title', fn)");
  const losesSpaces = isTagged && oldHabits().columnNamesLoseSpaces;
  const rows = readTable(
    losesSpaces ? Object.assign([String(given[0]).replaceAll(' ', '')], { raw: [] }) : given,
    cells,
  );
  if (rows.length === 0 && oldHabits().emptyTable === 'error')
    throw new Error('each got an empty table, so no test would run.');
  return { rows, areArrays: rows.every(Array.isArray), isTagged };
}

/** Titles have to come out as in the old runner, because the keys of snapshots are made of them. */
export function titleForRow(
  template: string,
  { rows, areArrays, isTagged }: Table,
  index: number,
  isSpread: boolean,
): string {
  const { titleValues, titlesSpreadMixedRows } = oldHabits();
  const row = rows[index];
  const values: unknown[] = Array.isArray(row) && (areArrays || titlesSpreadMixedRows) ? row : [row];
  if (titleValues !== 'full')
    return truncatedTitle(template, isSpread || (row !== null && row !== undefined) ? values : [], index, titleValues);
  const areObjects = !areArrays && rows.every((one) => typeof one === 'object' && one !== null);
  return fullTitle(template, values, index, isTagged ? 'tagged' : areObjects ? 'objects' : 'values');
}
