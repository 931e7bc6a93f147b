// Has V8 make functions of compiled code.
import { compileFunction, constants, type Module } from 'node:vm';
import { errorAt } from '../../support/source-error.js';
import { PARAMETERS, type Compiled } from '../compile/compiled.js';
import { originalPosition } from '../compile/source-map.js';
import { BytecodeCache, CAN_CACHE_BYTECODE } from './bytecode-cache.js';
import { mapComment, scopeOfImports, withoutQuotedNames } from './debugging.js';

const { USE_MAIN_CONTEXT_DEFAULT_LOADER } = constants;

export type ModuleFunction = (...parameters: unknown[]) => unknown;

export class Functions {
  /** Answers an import() that was not rewritten. Without it, Node does. */
  evalImport: ((specifier: string, file: string) => Promise<Module>) | undefined;
  readonly bytecode: BytecodeCache | undefined;
  readonly #inlineMaps: boolean;

  constructor(inlineMaps: boolean, bytecodeFolder: string | undefined) {
    this.#inlineMaps = inlineMaps;
    this.bytecode = bytecodeFolder && CAN_CACHE_BYTECODE ? new BytecodeCache(bytecodeFolder) : undefined;
  }

  /** Compiles JavaScript as the body of a CommonJS module. With `variant`, V8's code is kept between runs. */
  ofText(file: string, code: string, variant?: string, parameters = PARAMETERS, scope?: object): ModuleFunction {
    const { evalImport } = this;
    const options = {
      filename: file,
      importModuleDynamically: evalImport
        ? (specifier: string) => evalImport(specifier, file)
        : USE_MAIN_CONTEXT_DEFAULT_LOADER,
    };
    if (variant !== undefined && this.bytecode)
      return this.bytecode.compile(file, variant, code, parameters, options) as ModuleFunction;
    return compileFunction(code, parameters, { ...options, contextExtensions: scope ? [scope] : [] }) as ModuleFunction;
  }

  ofCompiled(file: string, source: string, compiled: Compiled, variant: string): ModuleFunction {
    try {
      if (this.#inlineMaps) return this.#toDebug(file, source, compiled);
      const run = this.ofText(file, compiled.code, variant, compiled.shape ? [] : PARAMETERS);
      // Creating a generator function is slow, so it is created once and reused for every test file.
      return compiled.shape ? (run() as ModuleFunction) : run;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const line = Number(/:(\d+)\n/.exec(error.stack ?? '')?.[1] ?? 1);
      throw errorAt(new SyntaxError(error.message), originalPosition(compiled, { file, line, column: 1 }));
    }
  }

  #toDebug(file: string, source: string, compiled: Compiled): ModuleFunction {
    const code = compiled.code + mapComment(file, source, compiled);
    if (!compiled.shape) return this.ofText(file, code);
    let runtime: unknown;
    const scope = scopeOfImports(compiled, () => runtime);
    const run = this.ofText(file, withoutQuotedNames(code), undefined, [], scope)() as ModuleFunction;
    return (...parameters) => {
      runtime = parameters.at(-1);
      return run(...parameters);
    };
  }
}
