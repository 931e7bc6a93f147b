// A file that imports jsdom gets the copy that the worker keeps. Only its entry is evaluated anew, since that has state of
// its own: the document behind `JSDOM.fragment`.
import { join } from 'node:path';
import type { FileSession, KeptLibrary } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { jsdomLibrary, loadJsdom, withMembers, type JsdomLibrary } from './jsdom-library.js';
import type { Loan } from './types.js';

const ENTRY = join('lib', 'api.js');

interface Parts extends KeptLibrary {
  modules: ReadonlyMap<string, { exports: unknown }>;
}

const allParts = new WeakMap<JsdomLibrary, Parts>();

/** What a file can get at by importing: jsdom's own files, and the packages that its entry asks for. */
function partsOf(library: JsdomLibrary, folder: string): Parts {
  const entry = folder + ENTRY;
  const ofEntry = new Set(library.requests.filter(({ importer }) => importer === entry).map(({ id }) => id));
  const isPart = (path: string): boolean => (path.startsWith(folder) && path !== entry) || ofEntry.has(path);
  const modules = new Map([...library.loaded].filter(([path]) => isPart(path)));
  return {
    name: 'jsdom',
    addsTo: library,
    modules,
    roots: [...modules.values()].flatMap(({ exports }) => withMembers(exports)),
  };
}

export function borrowJsdom(folder: string, file: FileSession): Loan | undefined {
  if (!file.modules.wouldLoad(loadJsdom(folder + ENTRY, file))) return undefined;
  const library = jsdomLibrary(folder + ENTRY, file);
  const parts = getOrCreate(allParts, library, () => partsOf(library, folder));
  file.useLibrary(parts);
  return (path, importer) =>
    path.startsWith(folder) || importer.startsWith(folder) ? parts.modules.get(path) : undefined;
}
