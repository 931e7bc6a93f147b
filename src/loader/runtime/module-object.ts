import Module from 'node:module';
import { dirname } from 'node:path';

interface ModuleInternals {
  _nodeModulePaths(folder: string): string[];
}

const prototype: object = Object.create(Module.prototype, {
  // Node's own `parent` is an accessor that warns.
  parent: { value: undefined, writable: true },
  path: {
    get(this: NodeJS.Module): string {
      return dirname(this.filename);
    },
  },
  paths: {
    get(this: NodeJS.Module): string[] {
      return (this.paths = (Module as unknown as ModuleInternals)._nodeModulePaths(this.path));
    },
    set(this: NodeJS.Module, value: string[]): void {
      Object.defineProperty(this, 'paths', { value, writable: true, enumerable: true, configurable: true });
    },
  },
});

function blankModule(file: string, exports: unknown): NodeJS.Module {
  const module = Object.create(prototype) as NodeJS.Module;
  module.id = file;
  module.filename = file;
  module.exports = exports;
  module.loaded = false;
  module.children = [];
  return module;
}

/** No module under test is the main one, but packages read `require.main.filename` and `module.parent` without asking. */
export const MAIN_MODULE: NodeJS.Module = blankModule(process.argv[1] ?? '', {});

/** The `module` of CommonJS. */
export function createModuleObject(file: string, exports: unknown, parent?: NodeJS.Module): NodeJS.Module {
  const module = blankModule(file, exports);
  module.parent = parent ?? MAIN_MODULE;
  parent?.children.push(module);
  return module;
}

/**
 * Creates the `module` object of an ES module. `parent` is lazy, so that its importers need no `module` object until it
 * is read.
 */
export function createModuleObjectUnder(
  file: string,
  exports: unknown,
  parent: () => NodeJS.Module | undefined,
): NodeJS.Module {
  return Object.defineProperty(blankModule(file, exports), 'parent', { get: () => parent() ?? MAIN_MODULE });
}
