// The insides of Node's CommonJS loader that proxyquire, mockery and their like patch in order to replace a module.
import Module from 'node:module';
import { basename, isAbsolute } from 'node:path';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { projectPath } from '../../support/paths.js';
import { COMPILER_PACKAGE, preloaded } from '../../support/preloaded.js';
import { parseJson } from '../config/json-file.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { EsModule } from './es-module.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import { findPreloadedScriptHook } from './preloaded-hooks.js';
import type { ModuleRecord, Origin } from './record.js';

type Handler = (module: NodeJS.Module, file: string) => unknown;
type Run = (source: string) => void;

const internals = Module as unknown as {
  wrap(source: string): string;
  prototype: Record<'require' | 'load' | '_compile', unknown>;
};
const [PLAIN_WRAP, PLAIN_WRAPPER] = [internals.wrap, internals.wrap('')];
const { extensions } = nativeRequire;
const CODE = /\.[cm]?[jt]sx?$/;
const COMPILED = /\.(?:[cm]?tsx?|jsx|mjs)$/;

/** The longest ending of the file that has a handler, as in Node. */
function endingOf(file: string): string {
  const name = basename(file);
  for (let at = name.indexOf('.', 1); at > 0; at = name.indexOf('.', at + 1))
    if (extensions[name.slice(at)]) return name.slice(at);
  return '.js';
}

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
  readonly #handedOut = new WeakMap<NodeJS.Module, Run>();
  /** The modules that call their handler themselves. */
  readonly #handled = new WeakSet<ModuleRecord>();
  /** How many require() calls are under way. */
  #depth = 0;
  #ownMethods: typeof internals.prototype | undefined;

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
    const state = preloaded();
    const hasCompiler =
      state && (state.hasCompiler || Object.keys(nativeRequire.cache).some((file) => COMPILER_PACKAGE.test(file)));
    this.#ownHandlers = Object.create(null) as NodeJS.Require['extensions'];
    // Compilers hide some of their handlers from enumeration.
    for (const ending of Object.getOwnPropertyNames(extensions)) {
      const native = extensions[ending];
      // The handler of a preload stays in front, unless it is a compiler's.
      if (state && native !== state.originals[ending] && !(hasCompiler && CODE.test(ending))) continue;
      extensions[ending] = (module, file): unknown => (this.ownHandlerFor(module) ?? native!)(module, file);
      this.#ownHandlers[ending] = extensions[ending];
    }
    // A chain of handlers cannot be taken apart, so one for scripts is lost with the compiler's.
    const lost = hasCompiler && findPreloadedScriptHook();
    if (lost)
      this.#graph.noteUnfollowed(`Beside a preloaded compiler, the require hook of ${projectPath(this.#root, lost)}`);
  }

  /** To be called once the methods of `Module.prototype` lead here, so that a later patch of one can be told. */
  watchPrototype(): void {
    const { require, load, _compile } = internals.prototype;
    this.#ownMethods = { require, load, _compile };
  }

  #isMethodPatched(name: keyof typeof internals.prototype): boolean {
    return this.#ownMethods !== undefined && internals.prototype[name] !== this.#ownMethods[name];
  }

  /** What runs the source of a module that we have given to a patch. */
  runnerOf(module: NodeJS.Module): Run | undefined {
    return this.#handedOut.get(module);
  }

  /** Whether require() has to go through `Module.prototype.require`. */
  get isPrototypePatched(): boolean {
    return this.#isMethodPatched('require');
  }

  /** What stands in for Node's handlers, if the module is one that we have given to a patched handler. */
  ownHandlerFor(module: NodeJS.Module): Handler | undefined {
    if (!this.#handedOut.has(module)) return undefined;
    return (_module, file) => {
      if (file.endsWith('.json')) module.exports = parseJson(file, readText(file));
      else if (file.endsWith('.node')) module.exports = nativeRequire(file);
      else (module as unknown as { _compile: (source: string, file: string) => void })._compile(readText(file), file);
    };
  }

  hasPatchedHandler(): boolean {
    if (!this.#ownHandlers) return false;
    for (const ending in extensions) if (extensions[ending] !== this.#ownHandlers[ending]) return true;
    for (const ending in this.#ownHandlers) if (extensions[ending] !== this.#ownHandlers[ending]) return true;
    return false;
  }

  /** A module that a patched handler is to load. The file is not compiled first, since it may not be JavaScript yet. */
  handledModule(
    { id, file, query }: Resolution,
    importer: ModuleRecord | undefined,
    kind: RequestKind,
    mayBePatched: boolean,
  ): ModuleRecord | undefined {
    if (!file || query || !this.#ownHandlers) return undefined;
    if (this.#isMethodPatched('load')) this.#graph.noteUnfollowed('A patch of Module.prototype.load');
    if (this.#graph.nativeState && (internals.wrap !== PLAIN_WRAP || internals.wrap('') !== PLAIN_WRAPPER))
      this.#graph.noteUnfollowed('A patch of Module.wrap');
    const patchesCompile = this.#isMethodPatched('_compile') && CODE.test(file);
    if (!patchesCompile && !(mayBePatched && this.hasPatchedHandler())) return undefined;
    const ending = endingOf(file);
    const patchesHandler = extensions[ending] !== this.#ownHandlers[ending];
    if (!(patchesHandler || patchesCompile) || file.endsWith('.node')) return undefined;
    if (!CODE.test(file)) {
      // Styles, images and the like are not for a patch of the handler of scripts.
      if (ending === '.js') return undefined;
    } else if (
      COMPILED.test(file) ||
      this.#graph.originOf(file).settings.compile.isModule ||
      /^(?:import|export)\s/m.test(readText(file))
    ) {
      if (patchesCompile && kind === 'require')
        this.#graph.noteUnfollowed('For TypeScript and ES modules, a patch of Module.prototype._compile');
      if (patchesHandler && kind === 'require' && this.#depth === 0 && file.endsWith(ending))
        this.#warnOfImport(ending);
      return undefined;
    }
    this.#graph.used.addFile(file);
    const record: ForeignModule = new ForeignModule(id!, importer, ({ module }) =>
      this.#handle(module, file, (source) => this.#runSource(record, file, source), patchesCompile),
    );
    this.#handled.add(record);
    return record;
  }

  #warnOfImport(ending: string): void {
    if (!this.#hasCompiler()) this.#graph.noteUnfollowed(`For import statements, require.extensions['${ending}']`);
  }

  #hasCompiler(): boolean {
    return [...this.#graph.records.keys()].some((file) => COMPILER_PACKAGE.test(file));
  }

  #handle(module: NodeJS.Module, file: string, run: Run, patchesCompile = false): void {
    this.#handedOut.set(module, run);
    // The patch ends in our own method, which asks `runnerOf`.
    const _compile = patchesCompile ? internals.prototype._compile : run;
    Object.assign(module, { require: this.moduleRequire, _compile });
    extensions[endingOf(file)]!(module, file);
  }

  /** Runs what a handler has made of a file. */
  #runSource({ id, importer, module }: ModuleRecord, file: string, source: string): void {
    const isCommonJs = !CODE.test(file) && !/^(?:import|export)\s/m.test(source);
    const made = this.#graph.factory.fromSource(id, importer, file, source, isCommonJs, module);
    if (made instanceof EsModule) {
      this.#graph.linker.linkImportsOf(made);
      this.#run(made, module);
      module.exports = made.exports;
    } else void made.execute();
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
    this.#depth++;
    try {
      return this.#linkAndRun(specifier, origin);
    } finally {
      this.#depth--;
    }
  }

  #linkAndRun(specifier: string, origin: Origin): unknown {
    const record = this.#graph.linker.linkRequired(specifier, origin);
    if (record.isComplete) record.skipped?.loadAll();
    // Only a file has a handler, and only until it runs.
    const isPatched =
      record.status === 'linked' &&
      this.#isPatched() &&
      isAbsolute(record.id) &&
      CODE.test(record.id) &&
      !this.#handled.has(record);
    if (!isPatched) return this.#graph.evaluateNow(record).exports;
    const { module } = record;
    this.#handle(module, record.id, (source) => {
      const isSame = source === readText(record.id) || (COMPILED.test(record.id) && this.#hasCompiler());
      if (isSame) this.#run(record, module);
      else this.#runSource(record, record.id, source);
    });
    if (record.status !== 'linked') return record.exports;
    this.#graph.records.set(record.id, ForeignModule.of(record.id, module));
    return module.exports;
  }

  #isPatched(): boolean {
    return this.hasPatchedHandler() || (this.#ownHandlers !== undefined && this.statics._load !== this.#ownLoad);
  }

  #run(record: ModuleRecord, module: NodeJS.Module): void {
    const isIntercepted = module.require !== this.moduleRequire || this.statics._load !== this.#ownLoad;
    // The patch expects the require() calls that tsc or Babel would make of these imports, so send them through
    // `module.require`.
    if (isIntercepted && record instanceof EsModule && record.code.settings.compile.dialect !== 'node') {
      record.linkImports();
      record.dependencies = record.shape.requests.map(({ specifier, isOptional }, index) =>
        isOptional
          ? record.dependencies[index]!
          : new ForeignModule(specifier, undefined, (one) => void (one.module.exports = module.require(specifier))),
      );
    }
    this.#graph.evaluateNow(record);
  }
}
