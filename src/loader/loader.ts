// Our module system: compiles each file once, and evaluates it afresh after every reset.
import { dirname, join } from 'node:path';
import { CodeStore, type Code, type CodeOptions } from './code/code-store.js';
import { ModuleGraph, type GraphOptions } from './runtime/graph.js';
import { createHelpers, type ClassObserver } from './runtime/helpers.js';
import { ModuleApi } from './runtime/module-api.js';
import { originOfCode, type ModuleRecord, type Namespace } from './runtime/record.js';
import type { RequireHooks } from './runtime/require-hooks.js';
import { RequireFactory } from './runtime/require.js';

export interface LoaderOptions extends CodeOptions, Omit<GraphOptions, 'codes' | 'parametersFor'> {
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
    this.#root = options.root;
    this.codes = new CodeStore(options);
    this.graph = new ModuleGraph({
      ...options,
      provided,
      codes: this.codes,
      parametersFor: (record, code) => this.#parametersFor(record, code),
    });
    this.#requires = new RequireFactory(this.graph, options.root);
    this.#helper = createHelpers(options.classObserver);
    provided.set('node:module', () => this.#requires.moduleBuiltin());
  }

  get requireHooks(): RequireHooks {
    return this.#requires.hooks;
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
