// The `node:module` that tests see. What would load a module with Node's own loader leads to our graph instead.
import Module from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readRegistration } from '../../support/preloaded.js';
import type { ModuleGraph } from './graph.js';
import type { Interceptor } from './interceptor.js';
import { adoptModule } from './module-object.js';
import type { Origin } from './record.js';
import type { RequireHooks } from './require-hooks.js';

/** What the facade needs of CommonJS. */
interface Requires {
  readonly hooks: RequireHooks;
  readonly interceptor: Interceptor;
  readonly cache: NodeJS.Require['cache'];
  requireFor(origin: Origin): NodeJS.Require;
}

/** These use or change the tables of Node's own loader, which cannot be emptied. */
const NATIVE_FUNCTIONS = [
  '_findPath',
  '_initPaths',
  '_preloadModules',
  'enableCompileCache',
  'findPackageJSON',
  'runMain',
];

export class ModuleFacade {
  readonly exports: typeof Module;
  readonly #graph: ModuleGraph;
  readonly #requires: Requires;
  /** The members that differ from Node's. They are made at their first use in each file. */
  #members: Record<PropertyKey, unknown> | undefined;
  #restoreCache: (() => void) | undefined;

  /** `onUse` is called before any member is read or changed. */
  constructor(graph: ModuleGraph, requires: Requires, onUse: () => void) {
    this.#graph = graph;
    this.#requires = requires;
    const holderOf = (name: PropertyKey): object => {
      onUse();
      if (name === '_load') return requires.hooks.statics;
      if (name === '_resolveFilename') return requires.interceptor.patches.statics;
      return name in (this.#members ??= this.#createMembers()) ? this.#members : Module;
    };
    this.exports = new Proxy(Module, {
      get: (_target, name) => Reflect.get(holderOf(name), name),
      set: (_target, name, value) => {
        if (name === '_cache') return this.#replaceCache(value);
        if (name === 'wrap' || name === 'wrapper') graph.noteNativeState(`it replaced Module.${name}`);
        if (name === '_findPath' || name === '_resolveLookupPaths') graph.noteUnfollowed(`A patch of Module.${name}`);
        if (name === '_extensions' && value !== Reflect.get(Module, name))
          graph.noteUnfollowed('A new Module._extensions');
        return Reflect.set(holderOf(name), name, value);
      },
      getOwnPropertyDescriptor: (_target, name) => Reflect.getOwnPropertyDescriptor(holderOf(name), name),
      defineProperty: (_target, name, descriptor) => Reflect.defineProperty(holderOf(name), name, descriptor),
      construct: (target, args, subclass) => {
        const module = adoptModule(Reflect.construct(target, args, subclass) as NodeJS.Module);
        return Object.defineProperty(module, 'constructor', { value: subclass, writable: true, configurable: true });
      },
    });
  }

  reset(): void {
    this.#members = this.#restoreCache = undefined;
  }

  #replaceCache(cache: unknown): true {
    this.#restoreCache?.();
    this.#restoreCache = cache === this.#requires.cache ? undefined : this.#graph.forgetModules(true);
    return true;
  }

  #createMembers(): Record<PropertyKey, unknown> {
    const [graph, requires] = [this.#graph, this.#requires];
    const { moduleHooks } = requires.interceptor;
    const members = Object.assign(Object.create(null) as Record<PropertyKey, unknown>, {
      Module: this.exports,
      _cache: requires.cache,
      _pathCache: Object.create(null) as object,
      register: (...args: Parameters<typeof readRegistration>) => moduleHooks.register(readRegistration(...args)),
      createRequire(from: string | URL): NodeJS.Require {
        Module.createRequire(from); // Throws Node's own error for a bad argument.
        const path = String(from).startsWith('file:') ? fileURLToPath(from) : String(from);
        return requires.requireFor(graph.originOf(/[\\/]$/.test(path) ? join(path, 'index.js') : path));
      },
      // Our namespaces are always in sync. Node's own function would leak a test's mocks into the runner's imports.
      syncBuiltinESMExports: () => {},
    });
    if ('registerHooks' in Module) members.registerHooks = (hooks: object): object => moduleHooks.registerHooks(hooks);
    for (const name of NATIVE_FUNCTIONS.filter((one) => one in Module)) {
      members[name] = (...args: unknown[]): unknown => {
        graph.noteNativeState(`it called Module.${name}()`);
        return Reflect.apply(Reflect.get(Module, name) as () => unknown, Module, args);
      };
    }
    return members;
  }
}
