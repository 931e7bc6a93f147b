// Tells of the files and folders that a test reads or writes through node:fs, and how.
import { constants } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isUint8Array } from 'node:util/types';
import { observeCalls, observeResults } from './observe.js';

export type Access =
  | 'read'
  /** Reads the names in a folder. `walk` also reads those in the folders below it. */
  | 'list'
  | 'walk'
  /** Reads everything at or below a path. */
  | 'copy'
  /** Waits for changes, or asks about the disk. */
  | 'watch'
  /** Writes a file anew. */
  | 'replace'
  /** Writes, with a result that depends on what was there. `fill` does so at and below a path. */
  | 'change'
  | 'fill'
  /** Makes a folder and those above it, unless they exist. */
  | 'ensure'
  /** Leaves nothing at or below a path, whatever was there. */
  | 'clear'
  /** Has made an empty folder with a random name. */
  | 'temporary';

/** How each function uses its first arguments. Streams go through `open`, as does whatever takes a descriptor. */
const USES: Record<string, Access[]> = {
  readFile: ['read'],
  exists: ['read'],
  access: ['read'],
  stat: ['read'],
  lstat: ['read'],
  realpath: ['read'],
  readlink: ['read'],
  openAsBlob: ['read'],
  statfs: ['watch'],
  watch: ['watch'],
  watchFile: ['watch'],
  cp: ['copy', 'fill'],
  link: ['read', 'change'],
  ...Object.fromEntries(
    'truncate utimes lutimes chmod lchmod chown lchown unlink'.split(' ').map((name) => [name, ['change' as const]]),
  ),
};
const { COPYFILE_EXCL, O_WRONLY, O_RDWR, O_TRUNC, O_EXCL, O_CREAT } = constants;
const WILDCARD = /[*?[{(]/;
const cwd = process.cwd.bind(process);

type Options = { recursive?: boolean; force?: boolean; flag?: unknown; cwd?: unknown } | null | undefined;

export function pathOf(value: unknown): string | undefined {
  const text = isUint8Array(value) ? Buffer.from(value).toString() : value;
  // A test may have replaced process.cwd, which the system does not ask.
  if (typeof text === 'string') return isAbsolute(text) ? resolve(text) : resolve(cwd(), text);
  // Node also takes the URL of another library.
  const { href } = (value ?? {}) as { href?: unknown };
  return typeof href === 'string' && href.startsWith('file:///') && !/%2f/i.test(href)
    ? fileURLToPath(href)
    : undefined;
}

function accessOfFlags(flags: unknown): Access {
  if (typeof flags === 'string') return /^w\+?$/.test(flags) ? 'replace' : /[wa+]/.test(flags) ? 'change' : 'read';
  if (typeof flags !== 'number' || !(flags & (O_WRONLY | O_RDWR | O_CREAT))) return 'read';
  return (flags & (O_TRUNC | O_CREAT | O_EXCL)) === (O_TRUNC | O_CREAT) ? 'replace' : 'change';
}

/** The folder below which a pattern looks, and how. */
function reachOfGlob(pattern: string, folder: string): [string, Access] {
  const parts = pattern.split('/');
  const first = parts.findIndex((part) => WILDCARD.test(part));
  if (first < 0) return [resolve(folder, pattern), 'read'];
  const isFlat = first === parts.length - 1 && !pattern.includes('**');
  return [resolve(folder, parts.slice(0, first).join('/') || (first > 0 ? '/' : '')), isFlat ? 'list' : 'walk'];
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
  for (const realpath of [fs.realpath, fs.realpathSync])
    observeCalls(realpath, 'native', ([path]) => note(path, 'read'));
  for (const name of ['readdir', 'opendir'])
    observe(name, ([path, options]) => note(path, (options as Options)?.recursive ? 'walk' : 'list'));
  observe('open', ([path, flags]) => note(path, accessOfFlags(flags)));
  observe('writeFile', ([path, , options]) => note(path, accessOfFlags((options as Options)?.flag ?? 'w')));
  observe(
    'copyFile',
    ([from, to, mode]) => (note(from, 'read'), note(to, Number(mode) & COPYFILE_EXCL ? 'change' : 'replace')),
  );
  observe('appendFile', ([path]) => note(path, 'change'));
  observe('symlink', ([, path]) => note(path, 'change'));
  observe('mkdir', ([path, options]) => note(path, (options as Options)?.recursive ? 'ensure' : 'change'));
  observe('rmdir', ([path]) => (note(path, 'list'), note(path, 'fill')));
  observe('rm', ([path, options]) => {
    const { force, recursive } = (options as Options) ?? {};
    if (!force) note(path, 'read');
    note(path, recursive ? 'clear' : force ? 'replace' : 'change');
  });
  observe('rename', ([from, to]) => (note(from, 'fill'), note(to, 'replace'), note(to, 'fill')));
  observe('glob', ([patterns, options]) => {
    const folder = pathOf((options as Options)?.cwd ?? '.');
    for (const pattern of folder ? [patterns].flat() : []) onAccess(...reachOfGlob(String(pattern), folder!));
  });

  // The name of a temporary folder is known only afterwards.
  const onFolder = (made: unknown): void => note((made as { path?: string } | undefined)?.path ?? made, 'temporary');
  for (const name of ['mkdtemp', 'mkdtempDisposable']) {
    if (`${name}Sync` in fs) observeResults(fs, `${name}Sync`, onFolder);
    if (name in fs.promises) observeResults(fs.promises, name, onFolder);
  }
  observeCalls(fs, 'mkdtemp', (args) => {
    const callback = args.at(-1);
    if (typeof callback !== 'function') return;
    args[args.length - 1] = (...results: unknown[]): unknown => (onFolder(results[1]), callback(...results));
  });
}
