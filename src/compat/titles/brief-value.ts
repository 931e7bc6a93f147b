// A value on one short line, as the titles of Vitest 5 have it. The pretty-format that we depend on lacks that layout.
import { types } from 'node:util';
import { library } from '../../support/library.js';

const MAX_LENGTH = 40;
/** It gives up depth first, and then items. */
const DEPTHS = [10, 5, 2, 1];

function showLeaf(value: unknown, maxDepth: number): string {
  const { format, plugins } = library<typeof import('@vitest/pretty-format')>('@vitest/pretty-format');
  return format(value, { min: true, maxDepth, escapeString: false, plugins: Object.values(plugins) });
}

function isLeaf(value: object): boolean {
  const isBuiltIn = [types.isDate, types.isRegExp, types.isWeakMap, types.isWeakSet];
  return isBuiltIn.some((is) => is(value)) || '$$typeof' in value || 'nodeType' in value;
}

function show(value: unknown, depth: number, width: number, outer: unknown[] = []): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value !== 'object' || value === null || isLeaf(value)) return showLeaf(value, depth);
  if (types.isNativeError(value)) return `[${Error.prototype.toString.call(value)}]`;
  // Node keeps its own notes on a promise.
  if (types.isPromise(value)) return 'Promise {}';
  if (outer.includes(value)) return '[Circular]';
  const name = (typeof value.constructor === 'function' && value.constructor.name) || 'Object';
  if (depth === 0) return `[${name}]`;
  const inner = (part: unknown): string => show(part, depth - 1, width, [...outer, value]);
  if ('toJSON' in value && typeof value.toJSON === 'function' && outer.length < DEPTHS[0]!)
    return inner(value.toJSON());
  const list = <Item>(items: Item[], showItem: (item: Item) => string, [open, close]: string): string => {
    const parts = items.slice(0, width).map(showItem);
    if (items.length > width) parts.push(`…(${items.length - width})`);
    const prefix = name === 'Object' || name === 'Array' ? '' : `${name} `;
    return prefix + (parts.length > 0 ? `${open} ${parts.join(', ')} ${close}` : `${open}${close}`);
  };
  if (Array.isArray(value) || types.isTypedArray(value)) return list([...(value as unknown[])], inner, '[]');
  if (types.isMap(value)) return list([...value], ([key, item]) => `${inner(key)} => ${inner(item)}`, '{}');
  if (types.isSet(value)) return list([...value], inner, '{}');
  const keys = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
  const showKey = (key: string | symbol): string =>
    typeof key === 'string' && /^[a-z_$][\w$]*$/i.test(key) ? key : inner(key);
  return list(keys, (key) => `${showKey(key)}: ${inner(Reflect.get(value, key))}`, '{}');
}

/** It never cuts a surrogate pair in two. */
export function cutText(text: string, length = MAX_LENGTH): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

export function showBriefly(value: unknown): string {
  let text = '';
  for (const depth of DEPTHS) if ((text = show(value, depth, Infinity)).length < MAX_LENGTH) break;
  if (text.length <= MAX_LENGTH) return text;
  if (typeof value === 'string') return `${cutText(text)}'`;
  if (!/^\[object (?:Array|Object|Set|Map)\]$/.test(Object.prototype.toString.call(value))) return show(value, 0, 0);
  let width = MAX_LENGTH - 1;
  while ((text = show(value, 1, width)).length > MAX_LENGTH && width > 0) width--;
  return text;
}
