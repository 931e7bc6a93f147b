// Turns a specifier into the id of a module. Paths are probed here; packages go through oxc-resolver.
import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver';
import type { Alias } from '../../protocol.js';
import { library } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { linksOn } from '../../support/package-places.js';
import { isFile, isInPackage, statOf } from '../../support/paths.js';
import { messageOf } from '../../support/usage-error.js';
import type { FileSettings } from '../config/file-settings.js';
import { aliasTargets } from './aliases.js';
import { askCustomResolver, recordingReads } from './custom-resolver.js';
import { fileCandidates, isPath, mappedPaths, rootedPaths, SCRIPTS, SOURCES_OF, TYPESCRIPT } from './candidates.js';
import { pathsFromRoot, whyNotByEnding, whyNotByTsconfig } from './old-limits.js';
import { OldRules } from './old-rules.js';
import { FolderListings } from './folder-listings.js';
import { PackageTrails, entryPaths, rivalsAmong } from './package-trail.js';
import { findWithYarn } from './plug-and-play.js';
import type { ResolveOptions, ViteResolution } from './options.js';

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
  /** Why the old runner would not have found the file. */
  unknownToOld?: string;
}

export class Resolver {
  readonly #known = new Map<FileSettings, Map<string, Resolution>>();
  readonly #listings = new FolderListings();
  #usesListings = false;
  readonly #packageResolvers = new Map<string, ResolverFactory>();
  readonly #options: ResolveOptions;
  readonly #oldRules: OldRules | undefined;
  readonly #trails: PackageTrails;

  constructor(options: ResolveOptions) {
    this.#options = options;
    this.#trails = new PackageTrails(options.searchPaths);
    this.#oldRules = options.old && new OldRules(options.old);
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
    const applies = ({ importers }: Alias): boolean =>
      !importers || (kind === 'import' && (importers === 'all' || !settings.compile.isInPackage));
    const aliased = isPrivate ? [] : aliasTargets(specifier, this.#options.aliases.filter(applies));
    const mapped = aliased.length > 0 ? undefined : this.#oldRules?.mapped(specifier);
    const targets = mapped?.targets ?? aliased;
    if (targets.length === 0) return this.#search(specifier, folder, kind, settings);
    const missed: string[] = [];
    for (const target of targets) {
      const resolution = this.#search(target, folder, kind, settings);
      missed.push(...resolution.missed);
      if (resolution.id) return { ...resolution, missed };
    }
    const setting = mapped ? `${mapped.pattern} in "moduleNameMapper"` : '"alias" in the config';
    return { missed, reason: `${setting} leads it to ${targets[0]}, which was not found` };
  }

  #search(specifier: string, folder: string, kind: RequestKind, settings: FileSettings): Resolution {
    if (isBuiltin(specifier))
      return { id: specifier.startsWith('node:') ? specifier : `node:${specifier}`, missed: [] };
    if (specifier.startsWith('data:')) return { id: specifier, missed: [] };
    const resolution: Resolution = { missed: [] };
    const find = (request: string): string | undefined =>
      this.#options.old?.resolver
        ? this.#findByCustomResolver(request, folder, kind, settings, resolution)
        : this.#find(request, folder, kind, settings, resolution);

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

  #findByCustomResolver(
    specifier: string,
    basedir: string,
    kind: RequestKind,
    settings: FileSettings,
    notes: Resolution,
  ): string | undefined {
    const { old, conditions, importsAsRequire } = this.#options;
    const options = { basedir, conditions: [importsAsRequire ? 'require' : kind, 'default', ...conditions] };
    notes.missed.push(old!.resolver!.path);
    try {
      const path = recordingReads(notes.missed, () =>
        askCustomResolver(old!, specifier, options, (request, given) =>
          this.#find(request, given.basedir, kind, settings, notes, given.conditions),
        ),
      );
      notes.unknownToOld = undefined;
      return isFile(path) ? realpathSync.native(path) : undefined;
    } catch (error) {
      notes.reason = messageOf(error);
      return undefined;
    }
  }

  #find(
    specifier: string,
    folder: string,
    kind: RequestKind,
    settings: FileSettings,
    notes: Resolution,
    conditions?: string[],
  ): string | undefined {
    const vite = kind === 'import' && !settings.compile.isInPackage ? this.#options.vite : undefined;
    const firstOf = (paths: string[]): string | undefined => {
      for (const path of paths) {
        const file = this.#probe(path, /(?:^|[\\/])\.{0,2}$/.test(specifier), settings, notes, vite);
        // `paths` may map a package to its .d.ts file only for the types. Then the real package is still looked for.
        if (file && (isPath(specifier) || !file.endsWith('.d.ts'))) return file;
        notes.file ??= file;
      }
      return undefined;
    };
    if (isPath(specifier)) return firstOf([resolve(folder, specifier), ...(vite ? rootedPaths(specifier, vite) : [])]);
    if (!settings.compile.isInPackage) notes.missed.push(...settings.sources, ...settings.missed);
    const ofTsconfig = mappedPaths(specifier, settings.compilerOptions);
    // Vitest leaves a require() to Node.
    const isLeftToNode = this.#options.vite !== undefined && kind === 'require';
    const places =
      isLeftToNode || vite?.prefersPaths === false
        ? { before: [], after: [] }
        : this.#oldRules?.placesOf(specifier, folder);
    const early = firstOf(places?.before ?? ofTsconfig);
    // The package resolver would take a query apart by rules of its own.
    if (early || /.[?#]/.test(specifier)) return early;

    const entry = this.#options.importsAsRequire ? 'require' : kind;
    const isDeduped = vite?.dedupe.some((name) => specifier === name || specifier.startsWith(`${name}/`));
    const wanted = conditions ?? (vite && [kind, ...vite.conditions]);
    const from = isDeduped ? vite!.root : folder;
    const first = this.#findPackage(specifier, from, entry, settings, wanted);
    // An installed package may import a package of the workspace.
    if (!settings.compile.isInPackage || this.#options.recordsAll || (first.path && !isInPackage(first.path)))
      notes.missed.push(...this.#trails.of(specifier, from, first.path));
    const found = first.path ?? firstOf([...(places?.after ?? []), ...pathsFromRoot(specifier, vite)]);
    if (found) return found;
    // Jest and a plain Vite do not know `paths`, so under their rules those count only where nothing else is found.
    const byTsconfig = places && firstOf(ofTsconfig);
    if (byTsconfig) {
      notes.unknownToOld = whyNotByTsconfig(vite, isLeftToNode);
      return byTsconfig;
    }
    notes.reason = first.error;
    // A package that offers one format only still loads, unless Node itself would refuse it to another package.
    const mayUseOther = (!settings.compile.isInPackage || entry !== kind) && !first.error?.startsWith('Cannot find');
    const other = mayUseOther
      ? this.#findPackage(specifier, folder, entry === 'import' ? 'require' : 'import', settings)
      : {};
    return other.path ?? notes.file;
  }

  #probe(
    path: string,
    isFolder: boolean,
    settings: FileSettings,
    notes: Resolution,
    viteRules?: ViteResolution,
  ): string | undefined {
    const firstFile = (base: string): string | undefined => {
      const { old, vite, recordsAll } = this.#options;
      const endings = old?.endings ?? (settings.compile.isInPackage ? undefined : vite?.extensions);
      const candidates = fileCandidates(base, settings.isTypeScript, endings);
      const listed = this.#usesListings ? this.#listings.firstOf(candidates) : undefined;
      const index = listed?.index ?? candidates.findIndex(isFile);
      // A path without an extension is seldom recorded as missed, since nobody adds such a file to replace a module.
      const before = index < 0 ? candidates : candidates.slice(extname(base) || recordsAll ? 0 : 1, index);
      if (!settings.compile.isInPackage) {
        notes.missed.push(...before);
        if (index >= 0) notes.unknownToOld = whyNotByEnding(base, candidates[index]!, old, viteRules);
      }
      const found = candidates[index];
      if (found === undefined || this.#options.preserveSymlinks) return found;
      const realPath = listed?.realPath ?? realpathSync.native(found);
      if (realPath !== found && !settings.compile.isInPackage) notes.missed.push(...linksOn(found));
      return realPath;
    };
    const file = isFolder ? undefined : firstFile(path);
    // The old runner would go on to a folder of that name.
    if (file && !file.endsWith('.d.ts') && !(notes.unknownToOld && statOf(path)?.isDirectory())) return file;
    const { unknownToOld } = notes;
    notes.unknownToOld = undefined;
    const hasManifest = statOf(join(path, 'package.json'));
    if (!settings.compile.isInPackage)
      notes.missed.push(...(hasManifest ? rivalsAmong(entryPaths(path)) : [join(path, 'package.json')]));
    if (hasManifest && !settings.compile.isInPackage) notes.missed.push(...linksOn(path));
    const main = hasManifest && this.#findPackage('./', path, 'require', settings).path;
    const inFolder = main || firstFile(join(path, 'index'));
    if (!inFolder) notes.unknownToOld = unknownToOld;
    return inFolder ?? file;
  }

  #findPackage(
    specifier: string,
    folder: string,
    kind: RequestKind,
    settings: FileSettings,
    given?: string[],
  ): { path?: string; error?: string } {
    const { conditions, searchPaths } = this.#options;
    const conditionNames = given ?? [kind, ...conditions, ...(settings.compilerOptions.customConditions ?? [])];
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
        extensions: [...new Set([...(this.#options.old?.endings ?? []), ...SCRIPTS, ...TYPESCRIPT])],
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
