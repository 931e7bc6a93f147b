// The built-ins that read files in native code, where node:fs does not show it.
import { observeCalls } from './observe.js';

/** The parts of Node's native layer that only hold tables or compute. */
const PLAIN_BINDINGS = new Set(['buffer', 'config', 'constants', 'http_parser', 'natives', 'util', 'uv', 'zlib']);

type OnUnknown = (reason: string) => void;

export function observeNativeCode(onUnknown: OnUnknown): void {
  for (const method of ['binding', '_linkedBinding']) {
    observeCalls(process, method, ([name]) => {
      if (!PLAIN_BINDINGS.has(name as string)) onUnknown(`it called process.${method}('${String(name)}')`);
    });
  }
}

/** A database in memory, or in a file of the test's own, has no inputs. */
export function observeDatabases(sqlite: object, isOwn: (path: string) => boolean, onUnknown: OnUnknown): void {
  const { prototype } = (sqlite as { DatabaseSync: { prototype: { location?(): string | null } } }).DatabaseSync;
  const { location } = prototype;
  const isPrivate = (database: unknown): boolean => {
    try {
      const path = location!.call(database);
      return path === null || isOwn(path);
    } catch {
      return false; // It is closed, or this Node cannot tell.
    }
  };
  const check = ([sql]: unknown[], database: unknown): void => {
    if (!isPrivate(database) || (typeof sql === 'string' && /\battach\b/i.test(sql)))
      onUnknown('it used a database file with node:sqlite');
  };
  for (const name of ['exec', 'prepare', 'createTagStore', 'applyChangeset', 'serialize'])
    observeCalls(prototype, name, check);
  observeCalls(sqlite, 'backup', ([database]) => check([], database));
  observeCalls(prototype, 'loadExtension', () => onUnknown('it loaded an extension of SQLite'));
}

export function observeWasi({ WASI }: typeof import('node:wasi'), onUnknown: OnUnknown): void {
  for (const name of ['start', 'initialize', 'finalizeBindings'])
    observeCalls(WASI.prototype, name, () => onUnknown('it ran a program with node:wasi'));
}
