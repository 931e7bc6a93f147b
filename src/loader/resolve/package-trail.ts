// The paths that decide which file a package's name leads to. The package resolver does not tell what it looked at.
import { lstatSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { getOrCreate } from '../../support/maps.js';
import { linksOn, nameOf, placesOfPackage, type Places } from '../../support/package-places.js';
import { isFile, isInPackage, listingOf, statOf } from '../../support/paths.js';
import { isRecord } from '../../support/values.js';
import { readJsonObject } from '../config/json-file.js';
import { fileCandidates, SOURCES_OF } from './candidates.js';

function manifestIn(folder: string): Record<string, unknown> {
  try {
    return readJsonObject(join(folder, 'package.json'));
  } catch {
    return {};
  }
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return isRecord(value) || Array.isArray(value) ? Object.values(value).flatMap(stringsIn) : [];
}

const fileOrIndex = (path: string): string[] =>
  [path, join(path, 'index')].flatMap((one) => fileCandidates(one, false));

/** The manifest of a folder, and the files that it could be entered by. */
export function entryPaths(folder: string): string[] {
  const { main, module } = manifestIn(folder);
  const entries = [...new Set([...stringsIn([main, module]), 'index'])].map((entry) => join(folder, entry));
  return [join(folder, 'package.json'), ...entries.flatMap(fileOrIndex)];
}

/** The files that could take the place of `found` as a target of "exports" or "imports". */
function targetPaths(folder: string, targets: unknown, found: string | undefined): string[] {
  const paths = stringsIn(targets).filter((target) => target.startsWith('./'));
  if (found) {
    const links = paths.flatMap((target) => linksOn(join(folder, target), folder));
    const stem = found.slice(0, found.length - extname(found).length);
    const outputs = Object.entries(SOURCES_OF).filter(([, sources]) => sources.includes(extname(found)));
    return [...links, ...outputs.flatMap(([output, sources]) => [output, ...sources].map((ending) => stem + ending))];
  }
  // A target is missing, as it is before a build.
  return paths.map((target) => listingOf(dirname(join(folder, `${target.split('*')[0]}_`))));
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;
  } catch {
    return false;
  }
}

/** Leaves out the files that are there: one is the answer, and an edit to another does not change it. */
export function rivalsAmong(paths: string[]): string[] {
  return [...new Set(paths)].filter((path) => basename(path) === 'package.json' || isLink(path) || !statOf(path));
}

export class PackageTrails {
  readonly #searchPaths: string[];
  readonly #places = new Map<string, Places>();
  readonly #scopes = new Map<string, string>();
  readonly #manifests = new Map<string, Record<string, unknown>>();

  constructor(searchPaths: string[]) {
    this.#searchPaths = searchPaths;
  }

  /** `found` is the answer. An installed package is known by its manifest, without a look at its other files. */
  of(specifier: string, from: string, found: string | undefined): string[] {
    const scope = this.#scopeOf(from);
    const own = scope ? this.#manifestIn(scope) : {};
    const paths = scope ? [join(scope, 'package.json')] : [];
    if (specifier.startsWith('#')) {
      const packages = stringsIn(own.imports).filter((target) => /^(?!node:)[@\w]/.test(target));
      const ofPackages = packages.flatMap((target) => this.of(target, scope, found));
      return [...paths, ...ofPackages, ...rivalsAmong(targetPaths(scope, own.imports, found))];
    }
    const name = nameOf(specifier);
    const isSelf = own.name === name && own.exports !== undefined;
    // A test may install a package that was not found.
    const { paths: places, folder } = isSelf
      ? { paths: [], folder: scope }
      : this.#placesOf(name, from, found !== undefined);
    paths.push(...places);
    if (!folder || isInPackage(folder)) return paths;
    const { exports } = this.#manifestIn(folder);
    const inner = join(folder, specifier.slice(name.length));
    if (exports) return [...paths, ...rivalsAmong(targetPaths(folder, exports, found))];
    return [
      ...paths,
      ...rivalsAmong([...(specifier === name ? [] : fileCandidates(inner, false)), ...entryPaths(inner)]),
    ];
  }

  #placesOf(name: string, from: string, isKept: boolean): Places {
    const look = (): Places => placesOfPackage(name, from, this.#searchPaths);
    return isKept ? getOrCreate(this.#places, `${from}\0${name}`, look) : look();
  }

  #scopeOf(folder: string): string {
    return getOrCreate(this.#scopes, folder, () => {
      if (isFile(join(folder, 'package.json'))) return folder;
      return dirname(folder) === folder ? '' : this.#scopeOf(dirname(folder));
    });
  }

  #manifestIn(folder: string): Record<string, unknown> {
    return getOrCreate(this.#manifests, folder, () => manifestIn(folder));
  }
}
