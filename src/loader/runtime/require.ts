// The `require` function of a module.
import Module from 'node:module';
import { isAbsolute, join } from 'node:path';
import { nativeRequire } from '../../support/library.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import { Interceptor } from './interceptor.js';
import { ModuleFacade } from './module-facade.js';
import { mainModule } from './module-object.js';
import type { Origin } from './record.js';
import { RequireHooks } from './require-hooks.js';

const { hasOwn } = Object;

/** `require.cache`, as a view of the graph: to delete an entry or put one in has the effect that it has in Node. */
function createCache(graph: ModuleGraph): NodeJS.Require['cache'] {
  const records = (): ModuleGraph['records'] => {
    graph.loadDeferred();
    return graph.records;
  };
  const moduleAt = (id: string | symbol): NodeJS.Module | undefined => records().get(id as string)?.module;
  const put = (id: string, module: NodeJS.Module | undefined): true => {
    graph.linker.lend = undefined;
    if (module) records().set(id, ForeignModule.of(id, module));
    else records().delete(id);
    return true;
  };
  return new Proxy(Object.create(null) as NodeJS.Require['cache'], {
    get: (_target, id) => moduleAt(id),
    has: (_target, id) => records().has(id as string),
    ownKeys: () => [...records().keys()].filter((id) => isAbsolute(id)),
    getOwnPropertyDescriptor(_target, id) {
      const value = moduleAt(id);
      return value && { value, writable: true, enumerable: true, configurable: true };
    },
    deleteProperty: (_target, id) => put(id as string, undefined),
    set: (_target, id, module: NodeJS.Module | undefined) => put(id as string, module),
    defineProperty: (_target, id, { value, get }) => put(id as string, (get ? get() : value) as NodeJS.Module),
  });
}

/** A module that we answer has no file, unless it is our own. Its name then loads it just as well. */
function pathOfProvided(specifier: string): string {
  try {
    return nativeRequire.resolve(specifier);
  } catch {
    return specifier;
  }
}

export class RequireFactory {
  readonly hooks: RequireHooks;
  readonly interceptor: Interceptor;
  readonly facade: ModuleFacade;
  readonly #graph: ModuleGraph;
  #cache: NodeJS.Require['cache'] | undefined;

  constructor(graph: ModuleGraph, root: string, onFacadeUse: () => void) {
    this.hooks = new RequireHooks(graph, root);
    graph.interception = this.interceptor = new Interceptor(graph, this.hooks);
    this.facade = new ModuleFacade(graph, this, onFacadeUse);
    this.#graph = graph;
  }

  get cache(): NodeJS.Require['cache'] {
    return (this.#cache ??= createCache(this.#graph));
  }

  reset(): void {
    this.#cache = undefined;
    this.facade.reset();
    this.interceptor.reset();
  }

  requireFor(origin: Origin, module?: NodeJS.Module): NodeJS.Require {
    const { hooks } = this;
    if (module && !hasOwn(module, 'require')) module.require = hooks.moduleRequire;
    if (module?.parent && !hasOwn(module.parent, 'require')) module.parent.require = hooks.moduleRequire;
    const require = ((specifier: string): unknown => {
      if (typeof specifier !== 'string' || specifier === '') return nativeRequire(specifier);
      if (module && module.require !== hooks.moduleRequire) return module.require(specifier);
      return module && hooks.isPrototypePatched
        ? Module.prototype.require.call(module, specifier)
        : hooks.require(specifier, origin);
    }) as NodeJS.Require;
    const resolve = (specifier: string, options?: { paths?: string[] }): string =>
      this.resolve(specifier, origin, options?.paths);
    resolve.paths = (specifier: string): string[] | null => Module.createRequire(origin.file).resolve.paths(specifier);
    require.resolve = resolve;
    require.cache = this.cache;
    require.main = mainModule();
    require.extensions = nativeRequire.extensions;
    return require;
  }

  resolve(specifier: string, origin: Origin, folders: string[] | undefined): string {
    if (Module.isBuiltin(specifier)) return specifier;
    this.#graph.noticeWrites();
    const origins = folders?.map((folder) => ({
      ...origin,
      code: undefined,
      record: undefined,
      file: join(folder, 'index.js'),
    })) ?? [origin];
    const resolutions = origins.map((from) => this.#graph.locate(specifier, from, 'require'));
    const found = resolutions.find(({ id }) => id !== undefined);
    if (found) return found.file ?? pathOfProvided(specifier);
    throw this.#graph.notFoundError(specifier, origin, 'require', resolutions[0] ?? { missed: [] });
  }
}
