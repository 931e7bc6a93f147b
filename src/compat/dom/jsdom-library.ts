// Loads jsdom once for each worker. No mock, alias or export condition of the tests reaches it.
import { lockfilesOf } from '../../history/dependencies.js';
import type { FileSession, KeptLibrary } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { withOriginals } from '../../support/originals.js';
import { isObject } from '../../support/values.js';
import { CachedScripts } from './cached-scripts.js';
import { namesOf, sharedClasses } from './globals.js';
import { LibraryModules } from './library-modules.js';
import { ModuleState } from './module-state.js';
import { filterSelectors } from './selector-filter.js';
import type { Window } from './types.js';

export interface VirtualConsole {
  on(event: string, listener: (...args: unknown[]) => void): void;
}

interface Exports {
  JSDOM: new (html?: string, options?: object) => { window: Window };
  VirtualConsole: new () => VirtualConsole;
  CookieJar: new () => object;
  /** Gone since jsdom 28. */
  ResourceLoader?: new (options: object) => object;
}

export interface JsdomLibrary extends KeptLibrary {
  hasEsModules(): boolean;
  exports: Exports;
  files: ReadonlySet<string>;
  /** The modules of this copy, some of which are loaded at their first use. */
  loaded: ReadonlyMap<string, unknown>;
  /** What a window has. One that runs scripts is a context of node:vm, which on some versions of Node hides names. */
  names: string[];
  /** Whether scripts can be turned on in a window that was made without a realm of its own. */
  canShareRealm: boolean;
  /** The object behind one of the DOM's, which holds its state. */
  implementationOf?: (wrapper: object) => Record<string, unknown> | undefined;
}

const libraries = new Map<string, JsdomLibrary>();
/** The files of every copy of jsdom and of its dependencies. */
const files = new Set<string>();

function isClass(value: unknown): boolean {
  if (typeof value !== 'function' || !isObject(value.prototype)) return false;
  return /^[A-Z]/.test(value.name) || Reflect.ownKeys(value.prototype).length > 1;
}

/** What all windows share, and a test can get at: the classes of CSS, for one, and those of jsdom's insides. */
function sharedObjects(one: Window, other: Window, modules: Record<string, unknown>[]): unknown[] {
  // Only in a compiled ES module is a getter sure to do no more than give an export.
  const valuesOf = (exports: Record<string, unknown>): unknown[] =>
    exports.__esModule
      ? Object.values(exports)
      : Object.keys(exports).map((key) => Object.getOwnPropertyDescriptor(exports, key)!.value);
  const exported = modules.flatMap((exports) => [exports, ...valuesOf(exports)]);
  return [
    ...sharedClasses(one, other),
    ...Object.getOwnPropertySymbols(one).map((key) => (one[key] as object | undefined)?.constructor),
    ...modules.map((exports) => Object.getOwnPropertyDescriptor(exports, 'implementation')?.value as unknown),
    ...exported.filter(isClass),
  ];
}

function load(path: string, file: FileSession): JsdomLibrary {
  const state = new ModuleState();
  const loader = new LibraryModules(CachedScripts.savedAfter(file, path), { adapt: filterSelectors, state });
  const endLoading = file.startLibrary();
  const exports = withOriginals(() => loader.load(path)) as Exports;
  // A new window sets some of them until the next microtask.
  const reset = state.saveVariables();
  const [one, other] = [new exports.JSDOM().window, new exports.JSDOM().window];
  endLoading();
  for (const id of loader.loaded.keys()) files.add(id);
  const modules = [...loader.loaded.values()].map((found) => found.exports as Record<string, unknown>).filter(isObject);
  const roots = [...sharedObjects(one, other, modules), ...state.collections];
  // Each package that is generated from Web IDL has such a function, which knows only that package's objects.
  const implementationOf = modules
    .map((found) => Object.getOwnPropertyDescriptor(found, 'implForWrapper')?.value as JsdomLibrary['implementationOf'])
    .find((read) => read?.(one.document as object));
  const names = namesOf(one);
  const canShareRealm = '_runScripts' in one;
  for (const window of [one, other]) window.close();
  const hasEsModules = (): boolean => loader.hasEsModules;
  return {
    name: 'jsdom',
    hasEsModules,
    roots,
    reset,
    exports,
    files,
    loaded: loader.loaded,
    names,
    canShareRealm,
    implementationOf,
  };
}

export function jsdomLibrary(path: string, file: FileSession): JsdomLibrary {
  file.dependOn(path);
  const library = getOrCreate(libraries, path, () => load(path, file));
  file.useLibrary(library);
  if (file.settings.reuse) {
    // Node loads the ES modules among its dependencies, so only a lockfile tells of a change to what those import.
    const lockfiles = library.hasEsModules() ? lockfilesOf(file.settings.projectRoot) : [];
    file.afterLateWork(() => file.dependOnAll([...library.loaded.keys(), ...lockfiles]));
  }
  return library;
}
