// Testing Library and jest-dom each load aria-query, whose 150 files work out the same tables every time. It has no
// other state, so a worker loads it once.
import { join } from 'node:path';
import type { FileSession, KeptLibrary, LentModule } from '../../store/session.js';
import { readText } from '../../support/files.js';
import { getOrCreate } from '../../support/maps.js';
import { withRealFiles } from '../../support/originals.js';
import { parse } from '../../support/real.js';
import { CachedScripts } from './cached-scripts.js';
import { LibraryModules } from './library-modules.js';

const ENTRY = join('lib', 'index.js');
/** The versions whose code has been read. Any other is evaluated for each file. */
const KNOWN_VERSION = /^5\.3\.[0-2]$/;
/** These neither change the tables nor hand them out. If anything else asks for them, they are put back after the file. */
const READERS = /[\\/]node_modules[\\/]@testing-library[\\/](?:dom|jest-dom)[\\/]dist[\\/]/;

interface Tables extends KeptLibrary {
  modules: LibraryModules;
}

/** By folder. A copy of another version, or one that a file has changed for good, has none. */
const copies = new Map<string, Tables | null>();

function load(folder: string, file: FileSession): Tables | null {
  const { version } = parse(readText(join(folder, 'package.json'))) as { version: string };
  if (!KNOWN_VERSION.test(version)) return null;
  const modules = new LibraryModules(CachedScripts.savedAfter(file, folder + ENTRY));
  const maps = Object.values(modules.load(folder + ENTRY) as Record<string, { entries(): unknown }>);
  return {
    name: 'aria-query',
    modules,
    roots: [...[...modules.loaded.values()].map(({ exports }) => exports), ...maps.map((map) => map.entries())],
    giveUp: () => void copies.set(folder, null),
  };
}

export type Loan = (path: string, importer: string) => LentModule | undefined;

/** Gives nothing if the file would not get the package as it is. */
export function borrowAriaTables(folder: string, file: FileSession): Loan | undefined {
  const tables = getOrCreate(copies, folder, () => file.withoutPatches(() => withRealFiles(() => load(folder, file))));
  if (!tables || !file.modules.wouldLoad(tables.modules)) return undefined;
  const { loaded } = tables.modules;
  if (file.settings.reuse) file.dependOnAll([join(folder, 'package.json'), ...loaded.keys()]);
  return (path, importer) => {
    const [module, isForAll] = [loaded.get(path), !READERS.test(importer)];
    if (module && isForAll) file.useLibrary(tables);
    return module && { exports: module.exports, isForAll };
  };
}
