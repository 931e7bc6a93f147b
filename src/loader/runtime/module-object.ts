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

/** The `module` of CommonJS. */
export function createModuleObject(file: string, exports: unknown, parent?: NodeJS.Module): NodeJS.Module {
  const module = Object.create(prototype) as NodeJS.Module;
  module.id = file;
  module.filename = file;
  module.exports = exports;
  module.loaded = false;
  module.children = [];
  module.parent = parent ?? null;
  parent?.children.push(module);
  return module;
}
