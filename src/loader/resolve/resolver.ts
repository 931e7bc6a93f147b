// Turns a specifier into the id of a module. Paths are probed here; packages go through oxc-resolver.
import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { extname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver';
import { library } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { isFile, isInPackage, statOf } from '../../support/paths.js';
import type { FileSettings } from '../config/file-settings.js';
import type { CompilerOptions } from '../config/tsconfig.js';
import { aliasTargets } from './aliases.js';
import { FolderListings } from './folder-listings.js';
import { findWithYarn } from './plug-and-play.js';
import type { ResolveOptions } from './options.js';

export type RequestKind = 'import' | 'require';

export interface Resolution {
  /** A real path, with the query if there is one, or a `node:` or `data:` URL. Missing when nothing was found. */
  id?: string;
  file?: string;
  query?: string;
  /** Paths where a new or changed file would change the result. */
  missed: string[];
  /** The error message of the package resolver, if it failed. */
  reason?: string;
}

const SCRIPTS = ['.js', '.json', '.node', '.mjs', '.cjs', '.jsx'];
const TYPESCRIPT = ['.ts', '.tsx', '.mts', '.cts'];
const SOURCES_OF: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.jsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

function isPath(specifier: string): boolean {
  return /^\.\.?(?:[\\/]|$)/.test(specifier) || isAbsolute(specifier);
}

/**
 * The files that a path may stand for. A TypeScript importer tries TypeScript first, so that stale build output is not
 * picked.
 */
function fileCandidates(path: string, prefersTypeScript: boolean): string[] {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  const sources = SOURCES_OF[extension]?.map((source) => stem + source);
  const endings = prefersTypeScript ? [...TYPESCRIPT, ...SCRIPTS] : [...SCRIPTS, ...TYPESCRIPT];
  const exact = !sources ? [path] : prefersTypeScript ? [sources[0]!, path, ...sources.slice(1)] : [path, ...sources];
  return [...exact, ...endings.map((ending) => path + ending), `${sources ? stem : path}.d.ts`];
}

function mappedPaths(specifier: string, { paths = {}, baseUrl, pathsFolder }: CompilerOptions): string[] {
  let best: { prefixLength: number; targets: string[] } | undefined;
  for (const [pattern, targets] of Object.entries(paths)) {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) {
      if (pattern === specifier) best = { prefixLength: Infinity, targets };
    } else if (specifier.startsWith(prefix) && specifier.slice(prefix.length).endsWith(suffix)) {
      const wildcard = specifier.slice(prefix.length, specifier.length - suffix.length);
      if (best && best.prefixLength >= prefix.length) continue;
      best = { prefixLength: prefix.length, targets: targets.map((target) => target.replace('*', () => wildcard)) };
    }
  }
  const mapped = best?.targets.map((target) => resolve(baseUrl ?? pathsFolder!, target)) ?? [];
  return baseUrl ? [...mapped, join(baseUrl, specifier)] : mapped;
}

export class Resolver {
  readonly #known = new Map<FileSettings, Map<string, Resolution>>();
  readonly #listings = new FolderListings();
  #usesListings = false;
  readonly #packageResolvers = new Map<string, ResolverFactory>();
  readonly #options: ResolveOptions;

  constructor(options: ResolveOptions) {
    this.#options = options;
  }

  /** `mayHaveChanged`: a test may just have written the file. */
  resolve(
    specifier: string,
    folder: string,
    kind: RequestKind,
    settings: FileSettings,
    mayHaveChanged = true,
  ): Resolution {
    this.#usesListings = !mayHaveChanged;
    const known = getOrCreate(this.#known, settings, () => new Map<string, Resolution>());
    const key = `${kind}\0${folder}\0${specifier}`;
    const resolution = known.get(key) ?? this.#searchAliased(specifier, folder, kind, settings);
    if (resolution.id) known.set(key, resolution);
    return resolution;
  }

  #searchAliased(specifier: string, folder: string, kind: RequestKind, settings: FileSettings): Resolution {
    // The paths by which a package reaches its own files are no business of the project's.
    const isPrivate = settings.compile.isInPackage && isPath(specifier);
    const targets = isPrivate ? [] : aliasTargets(specifier, this.#options.aliases);
    if (targets.length === 0) return this.#search(specifier, folder, kind, settings);
    const missed: string[] = [];
    for (const target of targets) {
      const resolution = this.#search(target, folder, kind, settings);
      missed.push(...resolution.missed);
      if (resolution.id) return { ...resolution, missed };
    }
    return { missed, reason: `"alias" in the config leads it to ${targets[0]}, which was not found` };
  }

  #search(specifier: string, folder: string, kind: RequestKind, settings: FileSettings): Resolution {
    if (isBuiltin(specifier))
      return { id: specifier.startsWith('node:') ? specifier : `node:${specifier}`, missed: [] };
    if (specifier.startsWith('data:')) return { id: specifier, missed: [] };
    const resolution: Resolution = { missed: [] };
    const find = (request: string): string | undefined => this.#find(request, folder, kind, settings, resolution);

    // Try the specifier as written first, because a file name may hold #, ? or %. Then try it as a URL, as Node does.
    const queryAt = specifier.slice(1).search(/[?#]/) + 1 || specifier.length;
    const [address, query] = [specifier.slice(0, queryAt), specifier.slice(queryAt)];
    let file = specifier.startsWith('file:') ? undefined : find(specifier);
    if (!file && (query || /^file:|%[\da-f]{2}/i.test(address))) {
      file = find(address.startsWith('file:') ? fileURLToPath(address) : decodeURIComponent(address));
      resolution.query = query || undefined;
    }
    if (file && this.#options.preserveSymlinks && isFile(file)) {
      // An edit is seen at the real path.
      const realPath = realpathSync.native(file);
      if (realPath !== file && !isInPackage(realPath)) resolution.missed.push(realPath);
    }
    return file ? { ...resolution, file, id: file + (resolution.query ?? '') } : resolution;
  }

  #find(
    specifier: string,
    folder: string,
    kind: RequestKind,
    settings: FileSettings,
    notes: Resolution,
  ): string | undefined {
    const paths = isPath(specifier) ? [resolve(folder, specifier)] : mappedPaths(specifier, settings.compilerOptions);
    for (const path of paths) {
      const file = this.#probe(path, /(?:^|[\\/])\.{0,2}$/.test(specifier), settings, notes.missed);
      // `paths` may map a package to its .d.ts file only for the types. Then the real package is still looked for.
      if (file && (isPath(specifier) || !file.endsWith('.d.ts'))) return file;
      notes.file ??= file;
    }
    // The package resolver would take a query apart by rules of its own.
    if (isPath(specifier) || /.[?#]/.test(specifier)) return undefined;

    const first = this.#findPackage(specifier, folder, kind, settings);
    if (first.path) return first.path;
    notes.reason = first.error;
    // A package that offers one format only still loads, unless Node itself would refuse it to another package.
    const mayUseOther = !settings.compile.isInPackage && !first.error?.startsWith('Cannot find');
    const other = mayUseOther
      ? this.#findPackage(specifier, folder, kind === 'import' ? 'require' : 'import', settings)
      : {};
    return other.path ?? notes.file;
  }

  #probe(path: string, isFolder: boolean, settings: FileSettings, missed: string[]): string | undefined {
    const firstFile = (base: string): string | undefined => {
      const candidates = fileCandidates(base, settings.isTypeScript);
      const listed = this.#usesListings ? this.#listings.firstOf(candidates) : undefined;
      const index = listed?.index ?? candidates.findIndex(isFile);
      // A path without an extension is not recorded as missed, since nobody adds such a file to replace a module.
      const before = index < 0 ? candidates : candidates.slice(extname(base) ? 0 : 1, index);
      if (!settings.compile.isInPackage) missed.push(...before);
      if (this.#options.preserveSymlinks) return candidates[index];
      return listed?.realPath ?? (index < 0 ? undefined : realpathSync.native(candidates[index]!));
    };
    const file = isFolder ? undefined : firstFile(path);
    if (file && !file.endsWith('.d.ts')) return file;
    const hasManifest = statOf(join(path, 'package.json'));
    const main = hasManifest && this.#findPackage('./', path, 'require', settings).path;
    return main || (firstFile(join(path, 'index')) ?? file);
  }

  #findPackage(
    specifier: string,
    folder: string,
    kind: RequestKind,
    settings: FileSettings,
  ): { path?: string; error?: string } {
    const { conditions, searchPaths } = this.#options;
    const conditionNames = [kind, ...conditions, ...(settings.compilerOptions.customConditions ?? [])];
    const find = (options: NapiResolveOptions): { path?: string; error?: string } =>
      this.#packageResolver({ conditionNames, ...options }).sync(folder, specifier);
    const ofYarn = process.versions.pnp && findWithYarn(specifier, folder, conditionNames, [...SCRIPTS, ...TYPESCRIPT]);
    if (ofYarn) return ofYarn;
    const first = find({});
    if (first.path || !first.error?.startsWith('Cannot find')) return first;
    // Node's own `import` does not look in NODE_PATH. Code for a bundler or for Jest may count on it.
    const usesSearchPaths = !isPath(specifier) && (kind === 'require' || settings.compile.dialect !== 'node');
    for (const searchPath of usesSearchPaths ? searchPaths : []) {
      const found = statOf(searchPath) && find({ modules: [searchPath] });
      if (found && !found.error?.startsWith('Cannot find')) return found;
    }
    // Node does not know the field "module", so it counts only where Node finds nothing.
    const forBundlers = find({ mainFields: ['module'] });
    return forBundlers.path ? forBundlers : first;
  }

  #packageResolver(own: NapiResolveOptions): ResolverFactory {
    const key = `${own.conditionNames}\0${own.modules}\0${own.mainFields}`;
    return getOrCreate(this.#packageResolvers, key, () => {
      const aliases = Object.entries(SOURCES_OF).map(([output, sources]) => [output, [output, ...sources]]);
      const options = {
        extensions: [...SCRIPTS, ...TYPESCRIPT],
        extensionAlias: Object.fromEntries(aliases) as Record<string, string[]>,
        mainFields: ['main'],
        nodePath: false,
        symlinks: !this.#options.preserveSymlinks,
        ...own,
      };
      const [sibling] = this.#packageResolvers.values();
      if (sibling) return sibling.cloneWithOptions(options);
      return new (library<typeof import('oxc-resolver')>('oxc-resolver').ResolverFactory)(options);
    });
  }
}
