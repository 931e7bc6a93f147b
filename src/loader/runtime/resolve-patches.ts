// The ways in which CommonJS code changes where require() looks: `Module._resolveFilename`, as module-alias patches it,
// `module.paths`, as app-module-path extends it, and the endings in `require.extensions`.
import Module from 'node:module';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { foldersUpward, statOf } from '../../support/paths.js';
import { preloaded } from '../../support/preloaded.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import type { ModuleGraph } from './graph.js';
import { createModuleObject, hasTouchedPaths } from './module-object.js';
import type { Origin } from './record.js';

type ResolveFilename = (id: string, parent?: NodeJS.Module, isMain?: boolean, options?: { paths?: string[] }) => string;

const internals = Module as unknown as {
  _resolveFilename: ResolveFilename;
  _nodeModulePaths: unknown;
  _extensions: object;
  globalPaths: string[];
};
const NODE_MODULE_PATHS = preloaded()?.originals._nodeModulePaths ?? internals._nodeModulePaths;
const GLOBAL_PATHS = internals.globalPaths;

const USUAL_ENDINGS = new Set(['.js', '.json', '.node', '.mjs', '.cjs', '.jsx', '.ts', '.tsx', '.mts', '.cts']);

function hasAddedEnding(): boolean {
  for (const ending in internals._extensions) if (!USUAL_ENDINGS.has(ending)) return true;
  return false;
}

export class ResolvePatches {
  /** Members of `node:module`. */
  readonly statics: { _resolveFilename: ResolveFilename };
  /** What a patch finds in the place of Node's function. */
  readonly own: ResolveFilename;
  readonly #graph: ModuleGraph;
  /** The request that a patch is working on, and our latest answer to the patch. */
  #current: { parent: NodeJS.Module; origin: Origin; kind: RequestKind; answer?: Resolution } | undefined;

  constructor(graph: ModuleGraph, originOf: (module: NodeJS.Module | undefined) => Origin) {
    this.#graph = graph;
    this.own = (specifier, parent, _isMain, options) => {
      if (Module.isBuiltin(specifier)) return specifier;
      const current = this.#current?.parent === parent ? this.#current : undefined;
      const [origin, kind] = [current?.origin ?? originOf(parent), current?.kind ?? 'require'];
      const origins = options?.paths?.map((folder) => graph.originOf(join(folder, 'index.js'))) ?? [origin];
      const resolutions = origins.map((from) =>
        this.#search(specifier, from, kind, options?.paths ? undefined : parent),
      );
      const found = resolutions.find(({ id }) => id !== undefined);
      if (!found) throw graph.notFoundError(specifier, origin, 'require', resolutions[0] ?? { missed: [] });
      if (current) current.answer = found;
      return found.id!;
    };
    this.statics = { _resolveFilename: this.own };
  }

  get isActive(): boolean {
    return this.statics._resolveFilename !== this.own || this.#mayHaveOtherPaths || hasAddedEnding();
  }

  get #mayHaveOtherPaths(): boolean {
    return (
      hasTouchedPaths() || internals._nodeModulePaths !== NODE_MODULE_PATHS || internals.globalPaths !== GLOBAL_PATHS
    );
  }

  resolve(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    const parent = origin.record?.module ?? createModuleObject(origin.file, {});
    const { _resolveFilename } = this.statics;
    // Node does not ask a patch about `node:` names, so a patch may itself require them.
    if (_resolveFilename === this.own || specifier.startsWith('node:'))
      return this.#search(specifier, origin, kind, parent);
    const outer = this.#current;
    this.#current = { parent, origin, kind };
    try {
      const file = _resolveFilename.call(Module, specifier, parent, false);
      const { answer } = this.#current;
      if (answer?.id === file) return answer;
      // A patch may name a module that is only in `require.cache`.
      if (this.#graph.records.has(file) && !statOf(file)) return { id: file, missed: [] };
      return this.#graph.resolveWithoutHooks(file, origin, kind);
    } finally {
      this.#current = outer;
    }
  }

  /** As in Node, an added ending comes after the usual ones, and any file comes before a folder. */
  #findWithEndings(request: string, origin: Origin, kind: RequestKind): Resolution {
    const find = (suffix: string): Resolution => this.#graph.resolveWithoutHooks(request + suffix, origin, kind);
    const usual = find('');
    const isFolder = usual.file?.startsWith(resolve(origin.file, '..', request) + sep);
    if (usual.id && !isFolder) return usual;
    const added = Object.keys(internals._extensions).filter((ending) => !USUAL_ENDINGS.has(ending));
    const suffixes = usual.id ? added : [...added, ...added.map((ending) => `/index${ending}`)];
    return suffixes.map(find).find(({ id }) => id) ?? usual;
  }

  /** Looks in the folders of `module.paths` in their order. The usual ones are left to the resolver. */
  #search(specifier: string, origin: Origin, kind: RequestKind, module: NodeJS.Module | undefined): Resolution {
    const find = (request: string): Resolution => this.#findWithEndings(request, origin, kind);
    const isBare = !/^[.#]/.test(specifier) && !isAbsolute(specifier) && !Module.isBuiltin(specifier);
    if (!isBare || !module?.paths || !this.#mayHaveOtherPaths) return find(specifier);
    const above = new Set(foldersUpward(dirname(origin.file)));
    const name = /^(?:@[^/]*\/)?[^/]*/.exec(specifier)![0];
    // `Module._initPaths()` makes a new list from NODE_PATH.
    const added = internals.globalPaths === GLOBAL_PATHS ? [] : internals.globalPaths;
    for (const folder of [...module.paths, ...added]) {
      const isUsual = basename(folder) === 'node_modules' && above.has(dirname(folder));
      if (isUsual && !statOf(join(folder, name))) continue;
      const resolution = find(isUsual ? specifier : join(folder, specifier));
      if (resolution.id) return resolution;
    }
    return find(specifier);
  }
}
