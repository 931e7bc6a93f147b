// Testing Library and jest-dom each load aria-query, whose 150 files work out the same tables every time. It has no
// other state, so a worker loads it once.
import { join, sep } from 'node:path';
import type { FileSession, KeptLibrary } from '../../store/session.js';
import { readText } from '../../support/files.js';
import { getOrCreate } from '../../support/maps.js';
import { withOriginalMethods, withOriginals } from '../../support/originals.js';
import { parse } from '../../support/real.js';
import { CachedScripts } from './cached-scripts.js';
import { LibraryModules } from './library-modules.js';

const FOLDER = join(sep, 'node_modules', 'aria-query', sep);
const ENTRY = join('lib', 'index.js');
/** The versions whose code has been read. Any other is evaluated for each file. */
const KNOWN_VERSION = /^5\.3\.[0-2]$/;
/** These neither change the tables nor hand them out. If anything else asks for them, they are put back after the file. */
const READERS = /[\\/]node_modules[\\/]@testing-library[\\/](?:dom|jest-dom)[\\/]dist[\\/]/;

const { apply } = Reflect;
const { includes } = String.prototype;

interface Tables extends KeptLibrary {
  modules: ReadonlyMap<string, { exports: unknown }>;
}

/** By folder. A copy of another version, or one that a file has changed for good, has none. */
const copies = new Map<string, Tables | null>();

function load(folder: string, file: FileSession): Tables | null {
  const { version } = parse(readText(join(folder, 'package.json'))) as { version: string };
  if (!KNOWN_VERSION.test(version)) return null;
  const loader = new LibraryModules(CachedScripts.savedAfter(file, folder + ENTRY));
  const maps = Object.values(loader.load(folder + ENTRY) as Record<string, { entries(): unknown }>);
  return {
    name: 'aria-query',
    modules: loader.loaded,
    roots: [...[...loader.loaded.values()].map(({ exports }) => exports), ...maps.map((map) => map.entries())],
    giveUp: () => void copies.set(folder, null),
  };
}

/** Gives nothing if the file would not get the package as it is. */
function borrow(folder: string, file: FileSession): Tables | null {
  try {
    const tables = getOrCreate(copies, folder, () => withOriginals(() => load(folder, file)));
    if (!tables || file.modules.mayReplace(tables.modules.keys())) return null;
    if (file.settings.reuse) file.dependOnAll([join(folder, 'package.json'), ...tables.modules.keys()]);
    return tables;
  } catch {
    // The usual loader will report what is wrong with the package.
    copies.set(folder, null);
    return null;
  }
}

export function lendAriaTables(file: FileSession): void {
  const borrowed = new Map<string, Tables | null>();
  const lend = (path: string, importer: string): { exports: unknown } | undefined => {
    const folder = path.slice(0, path.lastIndexOf(FOLDER)) + FOLDER;
    // If a file of the package has been loaded by itself, the others have to go with that one.
    const tables = getOrCreate(borrowed, folder, () => (path === folder + ENTRY ? borrow(folder, file) : null));
    if (tables && !READERS.test(importer)) file.useLibrary(tables);
    return tables?.modules.get(path);
  };
  file.modules.borrowFrom((path, importer) =>
    apply(includes, path, [FOLDER]) ? withOriginalMethods(() => lend(path, importer)) : undefined,
  );
}
