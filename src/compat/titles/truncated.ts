// The title of a row as Vitest writes it, where long values are cut short.
import type { TitleStyle } from '../../store/habits.js';
import { library } from '../../support/library.js';
import { cutText, showBriefly } from './brief-value.js';

const PLACEHOLDERS = /(%[sdjifoOc%])/;

const display = (): typeof import('@vitest/utils/display') => library('@vitest/utils/display');

/** The library's own, except for the values that later versions write in another way. */
function fillOne(placeholder: string, value: unknown, style: TitleStyle): string {
  if (style !== 'bare') return display().format(placeholder, value);
  const isObject = typeof value === 'object' && value !== null;
  const isInspected =
    isObject && (typeof value.toString !== 'function' || value.toString === Object.prototype.toString);
  if (/[oO]/.test(placeholder) || (placeholder === '%s' && isInspected)) return showBriefly(value);
  if (placeholder === '%%') return `% ${isObject ? showBriefly(value) : String(value)}`;
  return placeholder === '%d' && typeof value === 'symbol' ? 'NaN' : display().format(placeholder, value);
}

/** Gives undefined where the path leads nowhere. */
function valueAt(holder: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => (value === undefined ? value : Object(value)[key]), holder);
}

function withProperties(text: string, values: unknown[], style: TitleStyle): string {
  const [first] = values;
  const hasKeys = typeof first === 'object' && first !== null && !Array.isArray(first);
  return text.replace(style === 'bare' ? /\$[$\p{ID_Continue}.]+/gu : /\$[$\w.]+/g, (written) => {
    const path = written.slice(1);
    const isIndex = /^\d+$/.test(path);
    if (!hasKeys && !isIndex) return written;
    const own = hasKeys ? valueAt(first, path) : undefined;
    const value = own === undefined && isIndex ? values[Number(path)] : own;
    if (style !== 'bare') return display().objDisplay(value);
    return typeof value === 'string' ? cutText(value) : showBriefly(value);
  });
}

/** `%f` would lose the sign of -0. */
function withSigns(template: string, values: unknown[]): string {
  let next = 0;
  return template.replaceAll('%f', (placeholder) => (Object.is(values[next++], -0) ? `-${placeholder}` : placeholder));
}

export function truncatedTitle(written: string, values: unknown[], index: number, style: TitleStyle): string {
  const numbers: Record<string, string> = { '%#': String(index), '%$': String(index + 1), '%%': '%%' };
  const template = withSigns(
    written.replace(/%[%#$]/g, (placeholder) => numbers[placeholder]!),
    values,
  );
  if (style === 'quoted-in-two-passes') {
    const used = values.slice(0, template.split('%').length - 1);
    return withProperties(display().format(template, ...used), values, style);
  }
  // Every second part is a placeholder. Each takes a value, even `%%`.
  return template
    .split(PLACEHOLDERS)
    .map((part, place) =>
      place % 2 === 0 ? withProperties(part, values, style) : fillOne(part, values[(place - 1) / 2], style),
    )
    .join('');
}
