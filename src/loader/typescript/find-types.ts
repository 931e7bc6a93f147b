// Finds the file that holds the types of a module, which is often not the file that runs.
import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { ResolverFactory } from 'oxc-resolver';
import { library } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { foldersUpward, isFile, isInPackage } from '../../support/paths.js';
import type { FileSettings } from '../config/file-settings.js';
import type { Resolver } from '../resolve/resolver.js';
import type { Consultation } from './consulted.js';

/** What a compile needs in order to look into other files. */
export interface TypeLookup {
  settings: FileSettings;
  resolver: Resolver;
  files: Consultation;
}

const TYPESCRIPT = /\.[cm]?tsx?$/;
const ENDINGS = ['.ts', '.tsx', '.d.ts'];
const TYPES_OF: Record<string, string[]> = {
  '.js': ENDINGS,
  '.jsx': ENDINGS,
  '.mjs': ['.mts', '.d.mts'],
  '.cjs': ['.cts', '.d.cts'],
};

/** They go with the resolver of the running code, which is replaced when files change. */
const packageResolvers = new WeakMap<Resolver, Map<string, ResolverFactory>>();

function candidatesOf(path: string): string[] {
  const ending = /\.(?:[cm]?js|jsx)$/.exec(path)?.[0];
  if (ending) return TYPES_OF[ending]!.map((other) => path.slice(0, -ending.length) + other);
  return TYPESCRIPT.test(path) ? [path] : ENDINGS.map((other) => path + other);
}

function firstFile(candidates: string[], files: Consultation): string | undefined {
  const found = candidates.find(isFile);
  // Nobody adds a source beside the declarations of an installed package.
  if (!found || !isInPackage(found)) {
    for (const missed of found ? candidates.slice(0, candidates.indexOf(found)) : candidates) files.note(missed);
  }
  if (!found) return undefined;
  files.note(found);
  return realpathSync.native(found);
}

function findInPackages(specifier: string, folder: string, { settings, resolver }: TypeLookup): string | undefined {
  const kind = settings.compile.dialect === 'tsc' ? 'require' : 'import';
  const conditionNames = ['types', kind, 'node', ...(settings.compilerOptions.customConditions ?? [])];
  const known = getOrCreate(packageResolvers, resolver, () => new Map<string, ResolverFactory>());
  const packages = getOrCreate(known, conditionNames.join(), () => {
    const { ResolverFactory } = library<typeof import('oxc-resolver')>('oxc-resolver');
    const extensionAlias = { ...TYPES_OF, '.ts': ['.ts', '.d.ts'] };
    return new ResolverFactory({
      conditionNames,
      extensions: ENDINGS,
      extensionAlias,
      mainFields: ['types', 'typings', 'main'],
    });
  });
  const { path } = packages.sync(folder, specifier);
  return path && TYPESCRIPT.test(path) ? path : undefined;
}

/** The manifests from the nearest place where the package could be, up to the one where it is. */
function noteManifests(specifier: string, folder: string, files: Consultation): void {
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;
  for (const above of foldersUpward(folder)) {
    // Under Yarn Plug'n'Play the old version of a package stays where it was, and only this file tells of the new one.
    if (process.versions.pnp) files.note(join(above, '.pnp.cjs'));
    const manifest = join(above, name.startsWith('#') ? '' : join('node_modules', name), 'package.json');
    if (files.read(manifest) !== undefined) return;
  }
}

export function findPackageTypes(specifier: string, folder: string, lookup: TypeLookup): string | undefined {
  const separate = `@types/${specifier.replace(/^@([^/]+)\//, '$1__')}`;
  for (const name of [specifier, separate]) {
    noteManifests(name, folder, lookup.files);
    const found = findInPackages(name, folder, lookup);
    if (found) return found;
  }
  return undefined;
}

export function findTypesAt(path: string, lookup: TypeLookup, isFolder = false): string | undefined {
  const { files } = lookup;
  const asFile = isFolder ? [] : candidatesOf(path);
  const manifest = join(path, 'package.json');
  if (asFile.some(isFile) || !isFile(manifest))
    return firstFile([...asFile, ...candidatesOf(join(path, 'index'))], files);
  for (const consulted of [...asFile, manifest]) files.note(consulted);
  return findInPackages('./', path, lookup);
}

/** They go with the settings, which are replaced when files change. */
const searches = new WeakMap<FileSettings, Map<string, { found: unknown; files: Consultation }>>();

/** Makes a search once for all files with the same settings. Each of them still depends on what the search read. */
export function searchOnce<Found>(key: string, lookup: TypeLookup, search: (lookup: TypeLookup) => Found): Found {
  const known = getOrCreate(searches, lookup.settings, () => new Map());
  const { found, files } = getOrCreate(known, key, () => {
    const branch = lookup.files.branch();
    return { found: search({ ...lookup, files: branch }), files: branch };
  });
  lookup.files.adopt(files);
  return found as Found;
}

export function findTypes(specifier: string, importer: string, lookup: TypeLookup): string | undefined {
  const folder = dirname(importer);
  return searchOnce(`types\0${folder}\0${specifier}`, lookup, (inner) => findTypesFrom(specifier, folder, inner));
}

function findTypesFrom(specifier: string, folder: string, lookup: TypeLookup): string | undefined {
  const { settings, resolver, files } = lookup;
  if (isBuiltin(specifier)) return undefined;
  if (/^\.\.?(?:\/|$)/.test(specifier) || isAbsolute(specifier))
    return findTypesAt(resolve(folder, specifier), lookup, /(?:^|\/)\.{0,2}$/.test(specifier));

  // The resolver of the running code knows `paths`, `baseUrl` and aliases.
  const { file, missed } = resolver.resolve(specifier, folder, 'import', settings);
  for (const path of [...settings.sources, ...missed]) files.note(path);
  if (file && TYPESCRIPT.test(file) && !isInPackage(file)) {
    noteManifests(specifier, folder, files);
    return file;
  }
  return findPackageTypes(specifier, folder, lookup) ?? (file && firstFile(candidatesOf(file), files));
}
