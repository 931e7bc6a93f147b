// The title of a row as Jest writes it: with printf's placeholders, or else with `$name` for a row's properties.
import { format as printf } from 'node:util';
import { habits } from '../../store/session.js';
import { library } from '../../support/library.js';
import { isObject } from '../../support/values.js';
import { escapeRegex } from '../../support/escape-regex.js';

const PLACEHOLDER = /%[sdifjoOp#]/;
/** Stands for a percent sign that starts no placeholder. */
const PERCENT = '\uffff';

function pretty(value: unknown): string {
  const { format } = library<typeof import('@vitest/pretty-format')>('@vitest/pretty-format');
  return format(value, { maxDepth: 1, min: true });
}

function withProperties(template: string, row: object, index: number): string {
  const keys = Object.keys(row)
    .filter(Boolean)
    .sort((one, other) => other.length - one.length);
  const names = keys.map(escapeRegex).join('|');
  const show = (written: string): string => {
    // A path ends at the last property that exists, so a full stop may follow a name.
    let value: unknown = row;
    for (const key of written.slice(1).split('.')) {
      if (!key || !Object.hasOwn(Object(value) as object, key)) break;
      value = (value as Record<string, unknown>)[key];
    }
    return isObject(value) ? pretty(value) : String(value);
  };
  const filled = names ? template.replace(new RegExp(`\\$(?:${names})[.\\w]*`, 'g'), show) : template;
  return filled.replace('$#', String(index));
}

function show(placeholder: string, value: unknown): string {
  if (placeholder === '%p') return pretty(value);
  if (placeholder !== '%j') return printf(placeholder, value);
  try {
    return printf('%j', value);
  } catch {
    return JSON.stringify(value, (_key, part: unknown) => (typeof part === 'bigint' ? `${part}n` : part));
  }
}

export function fullTitle(
  template: string,
  values: unknown[],
  index: number,
  rows: 'tagged' | 'objects' | 'values',
): string {
  const escaped = template.replaceAll('%%', PERCENT);
  if (rows === 'tagged') return withProperties(template, values[0] as object, index);
  if (rows === 'objects' && !PLACEHOLDER.test(escaped))
    return withProperties(template, values[0] as object, index).replaceAll('%%', '%');
  let next = 0;
  const fill = (placeholder: string, at: number, title: string): string => {
    // printf's %c uses up a value and shows nothing, but Jest calls printf only for a placeholder that it knows.
    const isIdle = placeholder === '%c' && (PLACEHOLDER.exec(title.slice(at))?.[0] ?? '%p') === '%p';
    return next < values.length && !isIdle ? show(placeholder, values[next++]) : placeholder;
  };
  return escaped
    .replace('%#', String(index))
    .replace('%$', (written) => (habits().titlesNumberRows ? String(index + 1) : written))
    .replace(/%[sdifjoOpc]/g, fill)
    .replaceAll(PERCENT, '%');
}
