// The `.snap` files of Vitest and Jest. They are JavaScript, but are read here without being run.
import { basename, dirname, join } from 'node:path';
import type { SnapshotFormatName } from '../protocol.js';
import { readText } from '../support/files.js';
import { library } from '../support/library.js';
import { isFile } from '../support/paths.js';
import { FORMATS, formatOfHeader, type SnapshotFormat } from './formats.js';

export interface SnapshotFile {
  format: SnapshotFormat;
  header: string;
  entries: Map<string, string>;
  lineBreak: string;
}

export const SNAPSHOT_FOLDER = '__snapshots__';

export function snapshotPathOf(testFile: string): string {
  return join(dirname(testFile), SNAPSHOT_FOLDER, `${basename(testFile)}.snap`);
}

function unescaped(code: string): string {
  if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
  return code === 'r' ? '\r' : code;
}

/** Gives no entries if there is no file. Throws on text that it cannot read, which an update would otherwise lose. */
export function readSnapshotFile(path: string, formatIfNew: SnapshotFormatName): SnapshotFile {
  const raw = isFile(path) ? readText(path) : '';
  const text = raw.replace(/\r\n?/g, '\n');
  const entries = new Map<string, string>();
  let at = 0;
  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    const isThere = pattern.test(text);
    if (isThere) at = pattern.lastIndex;
    return isThere;
  };
  const refuse = (): never => {
    const line = text.slice(0, at).split('\n').length;
    throw new SyntaxError(`${path}:${line} is not a snapshot. Mend it, or delete the file and run with -u.`);
  };
  const takeString = (): string => {
    const [quote, start] = [text[at], ++at];
    if (quote !== '`' && quote !== "'" && quote !== '"') refuse();
    while (at < text.length && text[at] !== quote) at += text[at] === '\\' ? 2 : 1;
    return text.slice(start, at++).replace(/\\(u[\da-f]{4}|.)/gis, (_escape, code: string) => unescaped(code));
  };
  while (take(/(?:\s+|\/\/.*)*/y) && at < text.length) {
    if (!take(/exports\[\s*/y)) refuse();
    const key = takeString();
    if (!take(/\s*\]\s*=\s*/y)) refuse();
    entries.set(key, takeString());
    if (at > text.length) refuse();
    take(/;/y);
  }
  const header = /^\/\/.*/.exec(text)?.[0] ?? FORMATS[formatIfNew].header;
  return { format: formatOfHeader(header), header, entries, lineBreak: /\r?\n/.exec(raw)?.[0] ?? '\n' };
}

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16)}`;

/** Half of a surrogate pair cannot be written as UTF-8. */
export function escapeLoneSurrogates(text: string): string {
  return text.replace(/\p{Surrogate}/gu, escaped);
}

/** Every line break but the line feed is spelt out, since JavaScript, git and editors change or count them. */
export function asTemplate(text: string): string {
  const quoted = text.replace(/[`\\]|\$\{/g, '\\$&').replaceAll('\r', '\\r');
  return `\`${escapeLoneSurrogates(quoted).replace(/[\u2028\u2029]/g, escaped)}\``;
}

export function formatSnapshotFile({ header, entries, lineBreak }: SnapshotFile): string {
  const keys = [...entries.keys()].sort(library<typeof import('natural-compare')>('natural-compare'));
  const lines = keys.map((key) => `exports[${asTemplate(key)}] = ${asTemplate(entries.get(key)!)};`);
  return `${[header, ...lines].join('\n\n')}\n`.replaceAll('\n', lineBreak);
}
