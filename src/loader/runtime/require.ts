// The `require` function of a module.
import Module from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nativeRequire } from '../../support/library.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import { MAIN_MODULE } from './module-object.js';
import type { Origin } from './record.js';
import { RequireHooks } from './require-hooks.js';

const { hasOwn } = Object;

/** `require.cache`, as a view of the graph: to delete an entry or put one in has the effect that it has in Node. */
function createCache(graph: ModuleGraph): NodeJS.Require['cache'] {
  const moduleAt = (id: string | symbol): NodeJS.Module | undefined => graph.records.get(id as string)?.module;
  return new Proxy(Object.create(null) as NodeJS.Require['cache'], {
    get: (_target, id) => moduleAt(id),
    has: (_target, id) => graph.records.has(id as string),
    ownKeys: () => [...graph.records.keys()].filter((id) => isAbsolute(id)),
    getOwnPropertyDescriptor(_target, id) {
      const value = moduleAt(id);
      return value && { value, writable: true, enumerable: true, configurable: true };
    },
    deleteProperty(_target, id) {
      graph.records.delete(id as string);
      return true;
    },
    set(_target, id, module: NodeJS.Module | undefined) {
      if (module) graph.records.set(id as string, ForeignModule.of(id as string, module));
      else graph.records.delete(id as string);
      return true;
    },
  });
}

export class RequireFactory {
  readonly hooks: RequireHooks;
  readonly #graph: ModuleGraph;
  readonly #cache: NodeJS.Require['cache'];

  constructor(graph: ModuleGraph, root: string) {
    this.hooks = new RequireHooks(graph, root);
    this.#graph = graph;
    this.#cache = createCache(graph);
  }

  requireFor(origin: Origin, module?: NodeJS.Module): NodeJS.Require {
    const { hooks } = this;
    if (module && !hasOwn(module, 'require')) module.require = hooks.moduleRequire;
    if (module?.parent && !hasOwn(module.parent, 'require')) module.parent.require = hooks.moduleRequire;
    const require = ((specifier: string): unknown => {
      if (typeof specifier !== 'string' || specifier === '') return nativeRequire(specifier);
      return module && module.require !== hooks.moduleRequire
        ? module.require(specifier)
        : hooks.require(specifier, origin);
    }) as NodeJS.Require;
    const resolve = (specifier: string, options?: { paths?: string[] }): string =>
      this.#resolve(specifier, origin, options?.paths);
    resolve.paths = (specifier: string): string[] | null => Module.createRequire(origin.file).resolve.paths(specifier);
    require.resolve = resolve;
    require.cache = this.#cache;
    require.main = MAIN_MODULE;
    require.extensions = nativeRequire.extensions;
    return require;
  }

  #resolve(specifier: string, origin: Origin, folders: string[] | undefined): string {
    if (Module.isBuiltin(specifier)) return specifier;
    const origins = folders?.map((folder) => ({ ...origin, code: undefined, file: join(folder, 'index.js') })) ?? [
      origin,
    ];
    const resolutions = origins.map((from) => this.#graph.resolve(specifier, from, 'require'));
    const found = resolutions.find(({ id }) => id !== undefined);
    if (found) return found.file ?? nativeRequire.resolve(specifier);
    throw this.#graph.notFoundError(specifier, origin, 'require', resolutions[0] ?? { missed: [] });
  }

  /** `node:module`, with a `createRequire`, a cache and hooks that lead to this graph. */
  moduleBuiltin(): unknown {
    const { hooks } = this;
    const createRequire = (from: string | URL): NodeJS.Require => {
      Module.createRequire(from); // Throws Node's own error for a bad argument.
      const path = String(from).startsWith('file:') ? fileURLToPath(from) : String(from);
      return this.requireFor(this.#graph.originOf(/[\\/]$/.test(path) ? join(path, 'index.js') : path));
    };
    const own = new Map<PropertyKey, unknown>([
      ['createRequire', createRequire],
      ['_cache', this.#cache],
      [
        '_resolveFilename',
        (specifier: string, parent?: NodeJS.Module, _isMain?: boolean, options?: { paths?: string[] }) =>
          this.#resolve(specifier, hooks.originOf(parent), options?.paths),
      ],
      // Our namespaces are always in sync. Node's own function would leak a test's mocks into the runner's imports.
      ['syncBuiltinESMExports', () => {}],
    ]);
    let restoreCache: (() => void) | undefined;
    const replaceCache = (cache: unknown): void => {
      restoreCache?.();
      restoreCache = cache === this.#cache ? undefined : this.#graph.forgetModules(true);
    };
    const facade = new Proxy(Module, {
      get: (target, name) => (name === '_load' ? hooks.statics._load : (own.get(name) ?? Reflect.get(target, name))),
      set(target, name, value) {
        if (name === '_cache') replaceCache(value);
        else if (name === '_resolveFilename') own.set(name, value);
        else return Reflect.set(name === '_load' ? hooks.statics : target, name, value);
        return true;
      },
    });
    own.set('Module', facade);
    return facade;
  }
}
