// A `.wasm` file as an ES module: its imports are modules of the graph, and its exports are those of one instance.
import { ForeignModule } from './foreign-module.js';
import type { ModuleRecord, Namespace } from './record.js';

declare const WebAssembly: {
  Module: (new (bytes: Uint8Array, options: object) => object) & {
    imports(module: object): { module: string }[];
    exports(module: object): { name: string }[];
  };
  Instance: new (module: object, imports: object) => { exports: Namespace };
  Global: new () => { value: unknown };
};

const COMPILE_OPTIONS = { builtins: ['js-string'], importedStringConstants: 'wasm:js/string-constants' };

export class WasmModule extends ForeignModule {
  readonly file: string;
  /** One for each of `dependencies`. */
  readonly specifiers: string[];
  readonly #compiled: object;
  /** JavaScript sees the value of an exported global, and another `.wasm` module the global itself. */
  #instanceExports: Namespace | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, file: string, bytes: Uint8Array) {
    super(id, importer, (record) => (record as WasmModule).#instantiate(), true);
    this.file = file;
    try {
      this.#compiled = new WebAssembly.Module(bytes, COMPILE_OPTIONS);
    } catch (error) {
      throw Object.assign(error as Error, { message: `${file}: ${(error as Error).message}` });
    }
    this.specifiers = [...new Set(WebAssembly.Module.imports(this.#compiled).map(({ module }) => module))];
  }

  override lacksExport(name: string): boolean {
    return !WebAssembly.Module.exports(this.#compiled).some((one) => one.name === name);
  }

  #instantiate(): void {
    const imports = this.dependencies.map((record, index) => [
      this.specifiers[index],
      (record instanceof WasmModule && record.#instanceExports) || record.namespaceFor('node'),
    ]);
    this.#instanceExports = new WebAssembly.Instance(this.#compiled, Object.fromEntries(imports) as object).exports;
    for (const [name, value] of Object.entries(this.#instanceExports)) {
      const get = (): unknown => (value instanceof WebAssembly.Global ? value.value : value);
      Object.defineProperty(this.exports, name, { get, enumerable: true, configurable: true });
    }
  }
}
