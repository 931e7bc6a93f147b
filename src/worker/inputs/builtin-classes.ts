// Classes the built-ins by how they read the outside world. A name that nobody has reviewed counts as unknown.
//
// Files: file-access.ts and native-readers.ts. Servers: network.ts. Processes, threads and Node's own loader: observers.ts
// and the loader. Variables: variables.ts. The machine: support/machine-facts.ts. What is left is listed below. The other
// reviewed names compute, write, go through one of the above, or measure this process as a clock does.
import { REVIEWED_NAMES } from './reviewed-names.js';

/** These read something that cannot be compared later. */
export const UNKNOWN_READERS: Record<string, string[] | undefined> = {
  crypto: ['setEngine'],
  dns: ['getServers'],
  'dns/promises': ['getServers'],
  inspector: ['open', 'waitForDebugger'],
  'inspector/promises': ['open', 'waitForDebugger'],
  os: ['freemem', 'loadavg', 'uptime'],
  process: ['availableMemory', 'execve', '_debugProcess'],
  repl: ['start', 'REPLServer'],
  tls: ['getCACertificates'],
  v8: ['getHeapSnapshot', 'writeHeapSnapshot'],
};

/** The modules that have the names of another. */
const ALIASES: Record<string, string | undefined> = {
  _stream_duplex: 'stream',
  _stream_passthrough: 'stream',
  _stream_readable: 'stream',
  _stream_transform: 'stream',
  _stream_writable: 'stream',
  'assert/strict': 'assert',
  'dns/promises': 'dns',
  'fs/promises': 'fs',
  'inspector/promises': 'inspector',
  'path/posix': 'path',
  'path/win32': 'path',
  sys: 'util',
};
/** What Node adds to a process that has a channel to its parent, and on other systems. */
const ALSO_REVIEWED: Record<string, string | undefined> = {
  process: 'send _send disconnect _disconnect channel _channel',
  fs: 'lchmodSync',
};

export function isClassed(module: string): boolean {
  return Object.hasOwn(REVIEWED_NAMES, ALIASES[module] ?? module);
}

/** The functions, classes and getters of a module that nobody has reviewed. */
export function unclassedIn(module: string, exports: object): string[] {
  const name = ALIASES[module] ?? module;
  const reviewed = new Set(`${REVIEWED_NAMES[name]} ${ALSO_REVIEWED[name] ?? ''}`.split(/\s+/));
  return Object.getOwnPropertyNames(exports).filter((key) => {
    // The worker wraps methods that `process` inherits, such as `emit`.
    if (reviewed.has(key) || (name === 'process' && key in Object.getPrototypeOf(exports))) return false;
    const { get, value } = Object.getOwnPropertyDescriptor(exports, key)!;
    return get !== undefined || typeof value === 'function';
  });
}
