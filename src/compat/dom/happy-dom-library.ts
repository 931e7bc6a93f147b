// Loads happy-dom once for each worker. Its windows share nearly all their classes, which are put back after each file.
import { sep } from 'node:path';
import type { FileSession, KeptLibrary } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { isObject } from '../../support/values.js';
import { sharedClasses } from './globals.js';
import type { Window } from './types.js';

type HappyWindow = Window & { happyDOM: { abort?(): Promise<void>; cancelAsync(): void } };
type Exports = Record<'Window' | 'GlobalWindow', (new (options: object) => HappyWindow) | undefined>;

const FOLDER = `${sep}node_modules${sep}happy-dom${sep}`;

const libraries = new Map<string, KeptLibrary>();
/** The copies that a file has changed for good. A setup file would do so every time, so each file gets its own from then on. */
const spoiled = new Set<string>();

export function openWindow(exports: Exports, options: object): HappyWindow {
  // A GlobalWindow has the test's own Array, Error and the like.
  return new (exports.GlobalWindow ?? exports.Window!)(options);
}

export function stop(happyDOM: HappyWindow['happyDOM']): void {
  if (happyDOM.abort) void happyDOM.abort();
  else happyDOM.cancelAsync();
}

function sharedObjects(exports: Exports, modules: unknown[]): unknown[] {
  const [one, other] = [openWindow(exports, {}), openWindow(exports, {})];
  const classes = sharedClasses(one, other);
  for (const { happyDOM } of [one, other]) stop(happyDOM);
  // An export may be behind a getter.
  return [...classes, ...modules.flatMap((found) => (isObject(found) ? [found, ...Object.values(found)] : []))];
}

export async function happyDomLibrary(path: string, file: FileSession): Promise<Exports> {
  const at = path.lastIndexOf(FOLDER);
  if (at < 0 || spoiled.has(path)) return (await file.modules.original(path).import()) as Exports;
  file.dependOn(path);
  const endLoading = libraries.has(path) ? undefined : file.startLibrary();
  const { exports, allExports } = await file.modules.importKept(path, path.slice(0, at) + FOLDER);
  endLoading?.();
  const describe = (): KeptLibrary => ({
    name: 'happy-dom',
    roots: sharedObjects(exports as Exports, allExports()),
    giveUp: () => void spoiled.add(path),
  });
  file.useLibrary(getOrCreate(libraries, path, describe));
  return exports as Exports;
}
