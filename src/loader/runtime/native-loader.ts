// The other ways into Node's own loader. Each leads to our graph, or is noted as state that a reset cannot undo.
import Module from 'node:module';
import { dirname } from 'node:path';
import vm from 'node:vm';
import { REASONS } from '../../support/replacement.js';
import type { CodeStore } from '../code/code-store.js';
import type { ModuleGraph } from './graph.js';
import { MODULE_PROTOTYPE, isUserModule } from './module-object.js';
import type { RequireFactory } from './require.js';

type Method = (this: NodeJS.Module, ...args: string[]) => unknown;

const { apply } = Reflect;
const internals = Module as unknown as {
  wrap(source: string): string;
  prototype: Record<'require' | 'load' | '_compile', Method>;
};

/** Our own dependencies are loaded through the same methods, so only the `module` objects of tests are routed. */
function routeModuleMethods(graph: ModuleGraph, codes: CodeStore, requires: RequireFactory): void {
  const { prototype } = internals;
  const { require, load, _compile } = prototype;
  const plainWrapper = internals.wrap('');

  const compileAsCommonJs = (source: string, file: string): ((...args: unknown[]) => unknown) | undefined => {
    try {
      // rewire changes the wrapper, which only Node applies.
      return internals.wrap('') === plainWrapper ? codes.functions.ofText(file, source) : undefined;
    } catch {
      return undefined; // It is an ES module, or has a syntax error that Node will report.
    }
  };

  prototype.require = function (...args): unknown {
    return apply(isUserModule(this) ? requires.hooks.moduleRequire : require, this, args);
  };
  prototype.load = function (...args): unknown {
    if (isUserModule(this)) graph.used.addFile(args[0]!);
    return apply(load, this, args);
  };
  prototype._compile = function (...args): unknown {
    if (!isUserModule(this)) return apply(_compile, this, args);
    const [source = '', file = '', format] = args;
    const runner = requires.hooks.runnerOf(this);
    if (runner) return runner(source);
    const run = format?.startsWith('module') ? undefined : compileAsCommonJs(source, file);
    if (!run) {
      graph.noteNativeState("it gave a module to Node's own loader");
      return apply(_compile, this, args);
    }
    const ownRequire = requires.requireFor(requires.hooks.originOf(this), this);
    return apply(run, this.exports, [this.exports, ownRequire, this, file, dirname(file)]);
  };
}

export function takeOverNativeLoader(graph: ModuleGraph, codes: CodeStore, requires: RequireFactory): void {
  routeModuleMethods(graph, codes, requires);
  // `module.constructor` is a common way to get at `node:module`. Node 20 has locked the property on its own prototype.
  for (const prototype of [MODULE_PROTOTYPE, Module.prototype])
    Reflect.defineProperty(prototype, 'constructor', {
      value: requires.facade.exports,
      writable: true,
      configurable: true,
    });

  const { dlopen } = process;
  process.dlopen = (...args): void => {
    if (isUserModule(args[0])) graph.noteNativeState(REASONS.addon);
    apply(dlopen, process, args);
  };

  // A script that is given this constant imports through Node.
  const { USE_MAIN_CONTEXT_DEFAULT_LOADER } = vm.constants;
  const constants = Object.assign(Object.create(null) as object, vm.constants);
  Object.defineProperty(constants, 'USE_MAIN_CONTEXT_DEFAULT_LOADER', {
    get: () => (
      graph.noteNativeState("it let a vm script import through Node's own loader"),
      USE_MAIN_CONTEXT_DEFAULT_LOADER
    ),
  });
  Reflect.set(vm, 'constants', Object.freeze(constants));
}
