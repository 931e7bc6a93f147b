// Puts every kind of loader hook between the graph and the files, in the order that Node gives them.
import Module from 'node:module';
import { preloaded, type AnyFunction } from '../../support/preloaded.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import type { ModuleGraph } from './graph.js';
import { importsByRequire, type Interception } from './interception.js';
import { ModuleHooks, type Resolve } from './module-hooks.js';
import { isUserModule } from './module-object.js';
import type { ModuleRecord, Origin } from './record.js';
import type { RequireHooks } from './require-hooks.js';
import { ResolvePatches } from './resolve-patches.js';

export class Interceptor implements Interception {
  readonly moduleHooks: ModuleHooks;
  readonly patches: ResolvePatches;
  readonly #graph: ModuleGraph;
  readonly #requireHooks: RequireHooks;
  /** We do not see what the hooks of a preload read. */
  #hasProcessHooks = false;
  #hasNotedUnseen = false;

  constructor(graph: ModuleGraph, requireHooks: RequireHooks) {
    this.#graph = graph;
    this.#requireHooks = requireHooks;
    this.moduleHooks = new ModuleHooks(graph);
    this.patches = new ResolvePatches(graph, (module) => requireHooks.originOf(module));
  }

  get isActive(): boolean {
    return this.patches.isActive || this.moduleHooks.isActive;
  }

  get mayLoadDifferently(): boolean {
    return this.isActive || this.#requireHooks.hasPatchedHandler();
  }

  /** Follows the hooks that `--require`, `--import` and `--loader` have put into Node's own loader. */
  adoptProcessHooks(): void {
    this.#hasProcessHooks = this.moduleHooks.adoptProcessHooks();
    const state = preloaded();
    if (!state) return;
    const [{ patches }, hooks] = [this, this.#requireHooks];
    const standIns: Record<string, AnyFunction> = { _resolveFilename: patches.own, _load: hooks.statics._load };
    state.standIn = (name, module) => {
      if (!module || !isUserModule(module)) return undefined;
      return standIns[name] ?? hooks.ownHandlerFor(module as NodeJS.Module);
    };
    for (const statics of [patches.statics, hooks.statics]) {
      const name = Object.keys(statics)[0]!;
      const current: unknown = Reflect.get(Module, name);
      if (current !== state.originals[name]) Reflect.set(statics, name, current);
    }
    for (const name of ['require', '_compile'])
      if (Reflect.get(Module.prototype, name) !== state.originals[name])
        this.#graph.noteUnfollowed(`A preload's patch of Module.prototype.${name}`);
    this.#hasProcessHooks ||= this.mayLoadDifferently;
  }

  keep(): void {
    this.moduleHooks.keep();
  }

  reset(): void {
    this.moduleHooks.reset();
    this.#hasNotedUnseen = false;
  }

  resolve(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    const isRequire = kind === 'require' || importsByRequire(origin.settings);
    const last: Resolve = (next, from) =>
      isRequire && this.patches.isActive
        ? this.patches.resolve(next, from, kind)
        : this.#graph.resolveWithoutHooks(next, from, kind);
    try {
      return this.moduleHooks.isActive
        ? this.moduleHooks.resolve(specifier, origin, kind, last)
        : last(specifier, origin);
    } catch (error) {
      // A module that is not found may still be mocked, or be optional.
      const { code = '', message } = (error ?? {}) as NodeJS.ErrnoException;
      if (/^(?:ERR_)?MODULE_NOT_FOUND$/.test(code)) return { missed: [], reason: message };
      throw error;
    }
  }

  create(
    resolution: Resolution,
    importer: ModuleRecord | undefined,
    kind: RequestKind,
    hasHooks: boolean,
  ): ModuleRecord | undefined {
    if (this.#hasProcessHooks && !this.#hasNotedUnseen) {
      this.#hasNotedUnseen = true;
      this.#graph.noteUnseen('a loader hook has a say in its modules');
    }
    const loaded = this.moduleHooks.isActive ? this.moduleHooks.load(resolution, importer, kind) : undefined;
    return loaded ?? this.#requireHooks.handledModule(resolution, importer, kind, hasHooks);
  }
}
