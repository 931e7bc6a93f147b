// Finds the files that declare a global name or an ambient module. It reads text only, so it needs no compiler.
import { basename, dirname, join, resolve, sep } from 'node:path';
import { foldersUpward, isFile } from '../../support/paths.js';
import { includes, readTsconfig, type Tsconfig } from '../config/tsconfig.js';
import { findPackageTypes, findTypes, findTypesAt, type TypeLookup } from './find-types.js';

const MAX_DEPTH = 32;
const REFERENCE = /^\/\/\/\s*<reference\s+(path|types)\s*=\s*["']([^"']+)/gm;
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;
const MODULE_SYNTAX = /^(?:import|export)\b(?!\s*\()/m;
const REACHES_OUT = /\bdeclare\s+(?:global\b|module\s*["'])|\bexport\s+as\s+namespace\b/;
const DECLARES = String.raw`\b(?:interface|type|class|enum|namespace|module|var|let|const|function|import)\s+`;

export function escapeName(name: string): string {
  return name.replace(/[^\w]/g, '\\$&');
}

export function specifiersIn(text: string): string[] {
  return [...new Set([...text.matchAll(SPECIFIER)].map((match) => match[1]!))];
}

/** The folder in which a pattern of `include` starts. */
function baseOf(pattern: string): string {
  const wildcard = pattern.search(/[*?]/);
  return wildcard < 0 ? pattern : pattern.slice(0, pattern.lastIndexOf(sep, wildcard));
}

function includedFiles(config: Tsconfig, { files }: TypeLookup): string[] {
  const bases = (config.include ?? (config.files ? [] : [dirname(config.sources[0]!)])).map(baseOf);
  const found = bases.filter(isFile);
  const folders = new Set(bases.filter((base) => !found.includes(base)));
  for (const folder of folders) {
    const entries = files.list(folder);
    found.push(...entries.files);
    // A link to a folder above would lead on for ever.
    for (const inner of entries.folders) if (inner.split(sep).length < MAX_DEPTH) folders.add(inner);
  }
  return [...(config.files ?? []), ...found];
}

function typePackages(folder: string, lookup: TypeLookup): (string | undefined)[] {
  const { types, typeRoots } = lookup.settings.compilerOptions as { types?: unknown; typeRoots?: unknown };
  const roots = Array.isArray(typeRoots)
    ? typeRoots.map((root) => resolve(folder, String(root)))
    : [...foldersUpward(folder)].map((above) => join(above, 'node_modules', '@types'));
  const names = Array.isArray(types) ? types.map(String) : ['*'];
  return names.flatMap((name) => {
    if (name === '*') {
      return roots.flatMap((root) => lookup.files.list(root).folders.map((one) => findTypesAt(one, lookup, true)));
    }
    if (name.startsWith('.')) return [findTypesAt(resolve(folder, name), lookup)];
    const inRoot = roots.map((root) => findTypesAt(join(root, name), lookup)).find(Boolean);
    return [inRoot ?? findPackageTypes(name, folder, lookup)];
  });
}

/** The files that may declare globals for this one, with their text. The project's own come first. */
function* candidates(file: string, lookup: TypeLookup, near: string[]): Generator<[string, string]> {
  const { settings, files } = lookup;
  const configs = settings.sources.filter((source) => basename(source) !== 'package.json');
  const folder = dirname(configs[0] ?? settings.sources[0] ?? file);
  const seen = new Set<string>();
  function* visit(path: string | undefined, isPart = (): boolean => true): Generator<[string, string]> {
    const text = path === undefined || seen.has(path) ? undefined : files.read(path);
    if (path === undefined || text === undefined) return;
    const isGlobal = REACHES_OUT.test(text) || !MODULE_SYNTAX.test(text);
    if ((!isGlobal && !text.includes('<reference')) || !isPart()) return;
    seen.add(path);
    if (isGlobal && path !== file) yield [path, text];
    for (const [, kind, name] of text.matchAll(REFERENCE)) {
      const isPath = kind === 'path' || name!.startsWith('.');
      yield* visit(
        isPath ? findTypesAt(resolve(dirname(path), name!), lookup) : findPackageTypes(name!, dirname(path), lookup),
      );
    }
  }

  for (const path of [file, ...near]) yield* visit(path);
  if (configs[0] && !settings.compile.isInPackage) {
    const nearest = readTsconfig(configs[0]);
    for (const config of [nearest, ...nearest.references.map((path) => readTsconfig(path))]) {
      for (const path of includedFiles(config, lookup)) yield* visit(path, () => includes(config, path));
    }
  }
  for (const specifier of specifiersIn(files.read(file) ?? '')) yield* visit(findTypes(specifier, file, lookup));
  for (const path of typePackages(folder, lookup)) yield* visit(path);
}

/** A name in quotes stands for an ambient module. */
export function declarationOf(name: string): RegExp {
  if (name.startsWith('"'))
    return new RegExp(String.raw`\bdeclare\s+module\s*["']${escapeName(name.slice(1, -1))}["']`);
  return new RegExp(String.raw`${DECLARES}${escapeName(name)}(?![\w$])`);
}

/**
 * All files that may declare one of the names. Namespaces and enums merge, so every file that could is consulted.
 * `near` are files that are known to be part of the program.
 */
export function findAmbient(names: string[], file: string, lookup: TypeLookup, near: string[] = []): string[] {
  const patterns = names.map(declarationOf);
  const declaring = [...candidates(file, lookup, near)].filter(([, text]) => patterns.some((one) => one.test(text)));
  for (const source of lookup.settings.sources) lookup.files.note(source);
  return declaring.map(([path]) => path);
}

/** Whether the text of a file makes a name a plain value, which nothing else can then declare as an enum. */
export function declaresValue(text: string, name: string, prefix = String.raw`\b`): boolean {
  const named = String.raw`\s+${escapeName(name)}(?![\w$])`;
  const value = String.raw`${prefix}(?:(?:declare|abstract|async)\s+)*(?:const|let|var|class|function\s*\*?|enum)${named}`;
  const other = String.raw`\b(?:const\s+enum|namespace|module)${named}`;
  return new RegExp(value, 'm').test(text) && !new RegExp(other).test(text);
}

/** Whether a global name may be a const enum, or a namespace with one. */
export function mayBeGlobalConstEnum(name: string, file: string, lookup: TypeLookup): boolean {
  const search = { ...lookup, files: lookup.files.branch() };
  const pattern = declarationOf(name);
  for (const [path, text] of candidates(file, search, [])) {
    if (!pattern.test(text)) continue;
    if (/\bconst\s+enum\b/.test(text)) return true;
    if (!declaresValue(text, name)) continue;
    lookup.files.note(path);
    return false;
  }
  lookup.files.adopt(search.files);
  for (const source of lookup.settings.sources) lookup.files.note(source);
  return false;
}
