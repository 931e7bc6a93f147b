// Tells from the text of other files whether an imported name is a plain value, which spares loading the compiler.
import { dirname } from 'node:path';
import { declaresValue, escapeName, findAmbient, specifiersIn } from './ambient.js';
import { findTypes, searchOnce, type TypeLookup } from './find-types.js';

const CONST_ENUM = /\bconst\s+enum\b/;
const EXPORT_ALL = /\bexport\s*\*\s*from\s*["']([^"']+)/g;
const NAME_LIST = /\b(import|export)\s*(?:[\w$]+\s*,\s*)?\{([^{}]*)\}(?:\s*from\s*["']([^"']+))?/g;
const COMMENTS = /^[ \t]*\/\*[^]*?\*\/|^[ \t]*\/\/.*/gm;
const DEFAULT_VALUE = /\bexport\s+default\s+(?:(?:abstract\s+)?class\b|(?:async\s+)?function\b|new\b|[{[(])/;

/** Where a name in the braces of an import or export comes from. */
function listed(text: string, keyword: string, name: string): { original: string; from?: string } | undefined {
  const entry = new RegExp(String.raw`(?:^|,)\s*(?:([\w$]+)\s+as\s+)?${escapeName(name)}\s*(?:,|$)`);
  for (const [, kind, names, from] of text.matchAll(NAME_LIST)) {
    const match = kind === keyword ? entry.exec(names!) : null;
    if (match) return { original: match[1] ?? name, from };
  }
  return undefined;
}

/** Only the way to the declaration is recorded, as a valid program has no second one. */
function leadsToValue(
  specifier: string,
  importer: string,
  name: string,
  outer: TypeLookup,
  seen: Set<string>,
): boolean {
  const lookup = { ...outer, files: outer.files.branch() };
  const file = findTypes(specifier, importer, lookup);
  const key = `${file}\0${name}`;
  if (!file || seen.has(key)) return false;
  seen.add(key);
  const text = (lookup.files.read(file) ?? '').replace(COMMENTS, '');
  const follow = (from: string, original: string): boolean => leadsToValue(from, file, original, lookup, seen);

  function isValue(): boolean {
    if (name === 'default' ? DEFAULT_VALUE.test(text) : declaresValue(text, name, String.raw`\bexport\s+`)) return true;
    const exported = listed(text, 'export', name);
    if (exported?.from) return follow(exported.from, exported.original);
    const local = name === 'default' ? /\bexport\s+default\s+([\w$]+)\s*(?:;|$)/m.exec(text)?.[1] : undefined;
    const variable = exported?.original ?? local;
    if (!variable) return [...text.matchAll(EXPORT_ALL)].some(([, from]) => follow(from!, name));
    const imported = listed(text, 'import', variable);
    return imported?.from ? follow(imported.from, imported.original) : declaresValue(text, variable, '^');
  }

  if (!isValue()) return false;
  outer.files.adopt(lookup.files);
  return true;
}

/** False if the name may be a type or a const enum. */
export function isPlainValue(specifier: string, importer: string, name: string, lookup: TypeLookup): boolean {
  return leadsToValue(specifier, importer, name, lookup, new Set());
}

const MODIFIERS = String.raw`(?:(?:declare|abstract|async|const)\s+)*`;
const KINDS = String.raw`(?:interface|type|class|enum|namespace|const|let|var|function)`;

function exporterFrom(file: string, name: string, outer: TypeLookup, seen: Set<string>): string | undefined {
  if (seen.has(file)) return undefined;
  seen.add(file);
  const text = (outer.files.read(file) ?? '').replace(COMMENTS, '');
  const forwarded = listed(text, 'export', name);
  if (forwarded?.from && forwarded.original === name) {
    const next = findTypes(forwarded.from, file, outer);
    return (next && exporterFrom(next, name, outer, seen)) ?? file;
  }
  const word = `${escapeName(name)}(?![\\w$])`;
  const forms = String.raw`\s+${MODIFIERS}${KINDS}\s+${word}|\s*(?:type\s*)?(?:\{[^{}]*|\*\s*as\s+)(?<![\w$])${word}(?!\s+as\b)`;
  if (text.includes(name) && new RegExp(String.raw`\bexport(?:${forms})`).test(text)) return file;
  for (const [, from] of text.matchAll(EXPORT_ALL)) {
    const lookup = { ...outer, files: outer.files.branch() };
    const next = findTypes(from!, file, lookup);
    const found = next && exporterFrom(next, name, lookup, seen);
    if (!found) continue;
    outer.files.adopt(lookup.files);
    return found;
  }
  return undefined;
}

/** The file behind a module's re-exports that exports a name, if the text tells. */
export function findExporter(
  specifier: string,
  importer: string,
  name: string,
  lookup: TypeLookup,
): string | undefined {
  const entry = findTypes(specifier, importer, lookup);
  if (!entry || name === 'default') return undefined;
  return searchOnce(`exporter\0${entry}\0${name}`, lookup, (inner) => exporterFrom(entry, name, inner, new Set()));
}

/** Whether an imported name may be a const enum, or a namespace with one. */
export function mayBeConstEnum(specifier: string, importer: string, name: string, lookup: TypeLookup): boolean {
  const key = `enum\0${dirname(importer)}\0${specifier}\0${name}`;
  return searchOnce(key, lookup, (inner) => reachesConstEnum(specifier, importer, name, inner));
}

function reachesConstEnum(specifier: string, importer: string, name: string, lookup: TypeLookup): boolean {
  if (isPlainValue(specifier, importer, name, lookup)) return false;
  const entry = findTypes(specifier, importer, lookup);
  // A package that has code and no types is searched no further, because that would make its users depend on every file.
  const isAmbient = !entry && !lookup.resolver.resolve(specifier, dirname(importer), 'import', lookup.settings).id;
  const reached = new Set(entry ? [entry] : isAmbient ? findAmbient([`"${specifier}"`], importer, lookup) : []);
  for (const file of reached) {
    const text = lookup.files.read(file) ?? '';
    if (CONST_ENUM.test(text)) return true;
    for (const further of specifiersIn(text)) {
      const found = findTypes(further, file, lookup);
      if (found) reached.add(found);
    }
  }
  return false;
}
