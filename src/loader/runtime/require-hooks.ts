// The insides of Node's CommonJS loader that proxyquire, mockery and their like patch in order to replace a module.
import { extname, isAbsolute } from 'node:path';
import { nativeRequire } from '../../support/library.js';
import { EsModule } from './es-module.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import type { ModuleRecord, Origin } from './record.js';

const { extensions } = nativeRequire;

export class RequireHooks {
  /** Members of `node:module`. */
  readonly statics: { _load(specifier: string, parent?: NodeJS.Module | null, isMain?: boolean): unknown };
  /** The `module.require` of every module. */
  readonly moduleRequire: (this: NodeJS.Module, specifier: string) => unknown;
  readonly #graph: ModuleGraph;
  readonly #root: string;
  readonly #ownLoad: RequireHooks['statics']['_load'];
  #ownHandlers: NodeJS.Require['extensions'] | undefined;
  /** The modules that were given to a patched `require.extensions` handler, which may pass them on to our handler. */
  readonly #handedOut = new WeakMap<NodeJS.Module, ModuleRecord>();

  constructor(graph: ModuleGraph, root: string) {
    this.#graph = graph;
    this.#root = root;
    this.#ownLoad = (specifier, parent) => this.#load(specifier, this.originOf(parent));
    this.statics = { _load: this.#ownLoad };
    const require = (module: NodeJS.Module, specifier: string): unknown =>
      this.require(specifier, this.originOf(module));
    this.moduleRequire = function (specifier): unknown {
      return require(this, specifier);
    };
  }

  /**
   * Installs our handlers in `require.extensions`. That is Node's own object, so modules that Node loads still go to
   * Node's handlers.
   */
  takeOverHandlers(): void {
    for (const [ending, native] of Object.entries(extensions)) {
      extensions[ending] = (module, file): unknown =>
        this.#handedOut.has(module) ? this.#run(module) : native!(module, file);
    }
    this.#ownHandlers = { ...extensions };
  }

  originOf(module: NodeJS.Module | null | undefined): Origin {
    const file = module?.filename || `${this.#root}/index.js`;
    return { ...this.#graph.originOf(file), record: this.#graph.records.get(file) };
  }

  require(specifier: string, origin: Origin): unknown {
    const { _load } = this.statics;
    return _load === this.#ownLoad ? this.#load(specifier, origin) : _load(specifier, origin.record?.module, false);
  }

  #load(specifier: string, origin: Origin): unknown {
    const record = this.#graph.linkRequired(specifier, origin);
    // Only a file has a handler, and only until it runs.
    const isPatched = record.status === 'linked' && this.#isPatched() && isAbsolute(record.id);
    if (!isPatched) return this.#graph.evaluateNow(record).exports;
    const { module } = record;
    this.#handedOut.set(module, record);
    // What a compiler in the handler makes of the file is not needed.
    Object.assign(module, { require: this.moduleRequire, _compile: () => this.#run(module) });
    (extensions[extname(record.id)] ?? extensions['.js']!)(module, record.id);
    if (record.status !== 'linked') return record.exports;
    this.#graph.records.set(record.id, ForeignModule.of(record.id, module));
    return module.exports;
  }

  #isPatched(): boolean {
    if (!this.#ownHandlers) return false;
    for (const ending in extensions) if (extensions[ending] !== this.#ownHandlers[ending]) return true;
    return this.statics._load !== this.#ownLoad;
  }

  #run(module: NodeJS.Module): void {
    const record = this.#handedOut.get(module)!;
    const isIntercepted = module.require !== this.moduleRequire || this.statics._load !== this.#ownLoad;
    // The patch expects the require() calls that tsc or Babel would make of these imports, so send them through
    // `module.require`.
    if (isIntercepted && record instanceof EsModule && record.code.settings.compile.dialect !== 'node') {
      record.dependencies = record.shape.requests.map(({ specifier, isOptional }, index) =>
        isOptional
          ? record.dependencies[index]!
          : new ForeignModule(specifier, undefined, (one) => void (one.module.exports = module.require(specifier))),
      );
    }
    this.#graph.evaluateNow(record);
  }
}
