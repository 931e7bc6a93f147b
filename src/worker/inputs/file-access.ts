// Notes the files and folders that a test reads or writes through node:fs.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { observeCalls } from './observe.js';

/** `copy` reads everything below a path, and `fill` writes everything below a path. */
export type Access = 'read' | 'list' | 'copy' | 'write' | 'fill';

/** How each function uses its first arguments. Streams go through `open`. */
const USES: Record<string, Access[]> = {
  readFile: ['read'],
  exists: ['read'],
  access: ['read'],
  stat: ['read'],
  lstat: ['read'],
  realpath: ['read'],
  readlink: ['read'],
  openAsBlob: ['read'],
  readdir: ['list'],
  opendir: ['list'],
  copyFile: ['read', 'write'],
  cp: ['copy', 'fill'],
  symlink: ['read', 'write'],
  link: ['read', 'write'],
  rename: ['fill', 'fill'],
  writeFile: ['write'],
  appendFile: ['write'],
  truncate: ['write'],
  mkdir: ['write'],
  utimes: ['write'],
  rm: ['fill'],
  rmdir: ['write'],
  unlink: ['write'],
};
const WRITE_BITS = 0b11;
const READ_WRITE = 0b10;

function pathOf(value: unknown): string | undefined {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return resolve(String(value));
  return value instanceof URL && value.protocol === 'file:' && !value.host ? fileURLToPath(value) : undefined;
}

export function observeFileAccess(
  fs: typeof import('node:fs'),
  onAccess: (path: string, access: Access) => void,
): void {
  const note = (value: unknown, access: Access): void => {
    const path = pathOf(value);
    if (path) onAccess(path, access);
  };
  const observe = (name: string, onCall: (args: unknown[]) => void): void => {
    observeCalls(fs, name, onCall);
    observeCalls(fs, `${name}Sync`, onCall);
    observeCalls(fs.promises, name, onCall);
  };
  for (const [name, uses] of Object.entries(USES))
    observe(name, (args) => uses.forEach((access, index) => note(args[index], access)));
  observe('glob', ([, options]) => note((options as { cwd?: unknown } | undefined)?.cwd ?? '.', 'list'));
  observe('open', ([path, flags]) => {
    const writes =
      typeof flags === 'number' ? (flags & WRITE_BITS) !== 0 : typeof flags === 'string' && /[wa+]/.test(flags);
    if (writes) note(path, 'write');
    const keepsContent = typeof flags === 'number' ? (flags & READ_WRITE) !== 0 : /^[ra]s?\+$/.test(String(flags));
    if (!writes || keepsContent) note(path, 'read');
  });
}
