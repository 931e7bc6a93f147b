// Our module system: compiles each file once, and evaluates it afresh after every reset.
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { userCallSites } from '../support/call-sites.js';
import { plugAndPlayOf } from '../support/installed.js';
import { CodeStore, type Code, type CodeOptions } from './code/code-store.js';
import { routeEvalImports } from './runtime/eval-import.js';
import type { GraphOptions } from './runtime/graph-options.js';
import { ModuleGraph } from './runtime/graph.js';
import type { ClassObserver } from './runtime/class-decoration.js';
import { createHelpers } from './runtime/helpers.js';
import { ModuleApi } from './runtime/module-api.js';
import { MODULE_PROTOTYPE, forgetMainModule } from './runtime/module-object.js';
import { takeOverNativeLoader } from './runtime/native-loader.js';
import { originOfCode, withNodeRules, type ModuleRecord, type Namespace } from './runtime/record.js';
import { RequireFactory } from './runtime/require.js';

const CALLER_DEPTH = 8;

export interface LoaderOptions extends CodeOptions, Omit<GraphOptions, 'codes' | 'parametersFor' | 'onReset'> {
  /** Where `import` resolves from, if not from the root. */
  projectRoot?: string;
  classObserver?: ClassObserver;
}

export class Loader {
  readonly codes: CodeStore;
  readonly graph: ModuleGraph;
  readonly #root: string;
  readonly #requires: RequireFactory;
  readonly #helper: (name: string) => unknown;

  constructor(options: LoaderOptions) {
    const provided = new Map(options.provided);
    this.#root = options.projectRoot ?? options.root;
    this.codes = new CodeStore(options);
    this.graph = new ModuleGraph({
      ...options,
      provided,
      codes: this.codes,
      onReset: () => {
        this.#requires.reset();
        forgetMainModule();
      },
      parametersFor: (record, code) => this.#parametersFor(record, code),
    });
    this.#requires = new RequireFactory(this.graph, this.#root, () => options.onBuiltin?.(Module, 'node:module'));
    this.#helper = createHelpers(options.classObserver);
    provided.set('node:module', () => this.moduleBuiltin);
    if (process.versions.pnp) provided.set('pnpapi', () => plugAndPlayOf(this.#root));
  }

  /** `node:module` as the loaded code sees it. */
  get moduleBuiltin(): object {
    return this.#requires.facade.exports;
  }

  /**
   * Leads the ways into Node's own loader to this one, for the whole process. Returns the objects that loaded code can
   * change and that a reset does not renew.
   */
  takeOverProcess(): object[] {
    const { hooks, interceptor } = this.#requires;
    hooks.takeOverHandlers();
    interceptor.adoptProcessHooks();
    this.codes.functions.evalImport = routeEvalImports((specifier, file) => this.#importFromEval(specifier, file));
    takeOverNativeLoader(this.graph, this.codes, this.#requires);
    hooks.watchPrototype();
    const { statics, own } = interceptor.patches;
    return [statics, own, hooks.statics, hooks.statics._load, hooks.moduleRequire, MODULE_PROTOTYPE, Module.prototype];
  }

  async #importFromEval(specifier: string, madeIn: string): Promise<Namespace> {
    const { graph } = this;
    // V8 reuses the code of an equal `new Function`, and with it the place where an earlier test file made it.
    const files = [madeIn, ...userCallSites(CALLER_DEPTH).map((site) => site.file)];
    const file = files.find((one) => graph.records.has(one)) ?? madeIn;
    const origin = { ...graph.originOf(file), record: graph.records.get(file) };
    // tsc never sees this import(), so it does not become a require().
    return (await graph.import(specifier, withNodeRules(origin))).namespaceFor('node');
  }

  /** Imports a path or a package as a file in the root would. */
  async import(specifier: string): Promise<Namespace> {
    const record = await this.graph.import(specifier, this.graph.originOf(join(this.#root, 'store-run.config.ts')));
    return record.namespaceFor('bundler');
  }

  #parametersFor(record: ModuleRecord, code: Code): unknown[] {
    const { file, compiled } = code;
    const origin = originOfCode(record, code);
    // Only code that was rewritten refers to the runtime.
    const api = compiled.codeShifts && new ModuleApi(this.graph, origin, this.#helper);
    if (compiled.shape && !compiled.shape.usesCommonJs)
      return [undefined, undefined, undefined, undefined, undefined, api];
    const { module } = record;
    return [module.exports, this.#requires.requireFor(origin, module), module, file, dirname(file), api];
  }
}
