// Reads a tsconfig.json with all that it extends, and picks the referenced project that a file belongs to.
import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { installedPaths } from '../../support/installed.js';
import { library } from '../../support/library.js';
import { linksOn, nameOf, placesOfPackage } from '../../support/package-places.js';
import { isFile } from '../../support/paths.js';
import { errorAt } from '../../support/source-error.js';
import { isRecord, isStringList } from '../../support/values.js';
import { readJsonObject } from './json-file.js';

export interface CompilerOptions {
  target?: string;
  module?: string;
  jsx?: string;
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
  reactNamespace?: string;
  strict?: boolean;
  experimentalDecorators?: boolean;
  emitDecoratorMetadata?: boolean;
  useDefineForClassFields?: boolean;
  verbatimModuleSyntax?: boolean;
  esModuleInterop?: boolean;
  /** Whether `import * as` gives `module.exports` itself. */
  hasBareNamespaces?: boolean;
  customConditions?: string[];
  /** Absolute. */
  baseUrl?: string;
  paths?: Record<string, string[]>;
  /** The folder of the config that set `paths`. */
  pathsFolder?: string;
}

export interface Tsconfig {
  options: CompilerOptions;
  /** Absolute globs. */
  files?: string[];
  include?: string[];
  exclude?: string[];
  references: string[];
  /** Every config file that was read for this one. */
  sources: string[];
  /** The other paths on which it depends which those are. */
  missed: string[];
  /** The referenced config that has taken the file. */
  owner?: string;
}

function configError(file: string, message: string): Error {
  return errorAt(new Error(`${file} ${message}`), { file, line: 1, column: 1 });
}

function findInPackage(specifier: string, folder: string): string | undefined {
  const { ResolverFactory } = library<typeof import('oxc-resolver')>('oxc-resolver');
  const resolver = new ResolverFactory({
    extensions: ['.json'],
    mainFields: ['tsconfig'],
    mainFiles: ['tsconfig'],
    conditionNames: ['node', 'require', 'types'],
  });
  const { path } = resolver.sync(folder, specifier);
  return path?.endsWith('.json') ? path : undefined;
}

function findBase(specifier: string, file: string, missed: string[]): string {
  const folder = dirname(file);
  const isPath = /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
  const paths = isPath ? [resolve(folder, specifier.replaceAll('\\', '/'))] : installedPaths(specifier, folder);
  // A package's "exports" and "tsconfig" fields come first. A file that they hide is still found.
  const candidates = paths.flatMap((path) => [path, `${path}.json`, join(path, 'tsconfig.json')]);
  const found = (isPath ? undefined : findInPackage(specifier, folder)) ?? candidates.find(isFile);
  if (found) {
    const places = isPath
      ? candidates.slice(0, candidates.indexOf(found))
      : placesOfPackage(nameOf(specifier), folder).paths;
    missed.push(...places, ...linksOn(found));
    return realpathSync(found);
  }
  throw configError(file, `extends "${specifier}", which cannot be found. Install it, or correct the path.`);
}

export function readTsconfig(file: string, configDir = dirname(file), extendedBy: string[] = []): Tsconfig {
  if (extendedBy.includes(file)) throw configError(file, `extends itself: ${[...extendedBy, file].join(' → ')}`);
  const json = readJsonObject(file, true);
  const config: Tsconfig = { options: {}, references: [], sources: [file], missed: [] };
  for (const specifier of [json.extends ?? []].flat()) {
    const { options, sources, missed, ...lists } = readTsconfig(
      findBase(String(specifier), file, config.missed),
      configDir,
      [...extendedBy, file],
    );
    Object.assign(config, lists, { references: [] });
    Object.assign(config.options, options);
    config.sources.push(...sources);
    config.missed.push(...missed);
  }

  const expand = (path: string): string => path.replace('${configDir}', () => configDir).replaceAll('\\', '/');
  const absolute = (path: string): string => resolve(dirname(file), expand(path));
  for (const [key, value] of Object.entries(isRecord(json.compilerOptions) ? json.compilerOptions : {})) {
    let setting = value ?? undefined;
    if (typeof value === 'string' && ['target', 'module', 'jsx'].includes(key)) setting = value.toLowerCase();
    if (typeof value === 'string' && key === 'baseUrl') setting = absolute(value);
    if (isRecord(value) && key === 'paths') {
      config.options.pathsFolder = dirname(file);
      const entries = Object.entries(value).map(([pattern, targets]) => {
        if (isStringList(targets)) return [pattern, targets.map(expand)];
        throw configError(file, `must give an array of strings for "${pattern}" in "paths".`);
      });
      setting = Object.fromEntries(entries);
    }
    Object.assign(config.options, { [key]: setting });
  }
  for (const key of ['files', 'include', 'exclude'] as const) {
    if (isStringList(json[key])) config[key] = json[key].map(absolute);
  }
  for (const reference of Array.isArray(json.references) ? json.references : []) {
    const path = absolute(String((reference as { path?: unknown } | null)?.path));
    const target = [path, join(path, 'tsconfig.json')].find(isFile);
    if (target) config.references.push(target);
    else config.missed.push(path, join(path, 'tsconfig.json'));
  }
  return config;
}

function matchesAny(globs: string[], file: string): boolean {
  const picomatch = library<typeof import('picomatch')>('picomatch');
  return globs.some((glob) => {
    // Only * and ? are special in a tsconfig.
    const pattern = glob.replaceAll(sep, '/').replace(/[()[\]{}!+@|]/g, '\\$&');
    return picomatch.isMatch(file.replaceAll(sep, '/'), [pattern, `${pattern}/**`], { dot: true });
  });
}

export function includes(config: Tsconfig, file: string): boolean {
  if (config.files?.includes(file)) return true;
  const include = config.include ?? (config.files ? [] : [dirname(config.sources[0]!)]);
  return matchesAny(include, file) && !matchesAny(config.exclude ?? [], file);
}

/** A config with `references` hands a file to the project that includes it. */
export function projectFor(file: string, nearest: Tsconfig, read: (path: string) => Tsconfig): Tsconfig {
  if (nearest.references.length === 0 || includes(nearest, file)) return nearest;
  const paths = new Set(nearest.references);
  for (const path of paths) for (const further of read(path).references) paths.add(further);
  const projects = [...paths].map(read);
  const sources = [nearest, ...projects].flatMap((config) => config.sources);
  const owner = projects.find((project) => includes(project, file));
  const missed = [nearest, ...projects].flatMap((config) => config.missed);
  if (owner) return { ...owner, sources, missed, owner: owner.sources[0] };

  // A config that only lists projects says little about how code is written, so testing/ follows the main project.
  const onlyLists = nearest.files?.length === 0 || nearest.include?.length === 0;
  const main = projects.find((project) => !/\.node\.json$/.test(project.sources[0]!));
  return { ...nearest, options: { ...(onlyLists ? main?.options : {}), ...nearest.options }, sources, missed };
}
