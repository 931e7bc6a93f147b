// The state of a transformer's input, as a text that changes when the input does.
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { InputKind } from './messages.js';

/** These differ between workers, or with the way in which the command was started. */
const INCIDENTAL = /^(?:STORE_RUN_|TINYPOOL_|VITEST_|npm_|_$|OLDPWD$|SHLVL$)/;

function digest(content: string | Buffer): string {
  return `${content.length}:${crc32(content)}`;
}

export function stateOf(kind: InputKind, name: string, env: Record<string, string | undefined>): string {
  if (kind === 'variable') return typeof env[name] === 'string' ? digest(env[name]) : '';
  if (kind === 'variables')
    return digest(
      Object.keys(env)
        .filter((one) => env[one] !== undefined && !INCIDENTAL.test(one))
        .sort()
        .join(),
    );
  try {
    if (kind === 'listing') return digest(readdirSync(name).sort().join('/'));
    const stats = statSync(name, { throwIfNoEntry: false });
    if (!stats) return '';
    if (!stats.isFile()) return 'folder';
    if (kind === 'kind') return 'file';
    return kind === 'stamp' ? `${stats.size}:${stats.mtimeMs}` : digest(readFileSync(name));
  } catch {
    return '';
  }
}
