import Module from 'node:module';
import { dirname } from 'node:path';

interface ModuleInternals {
  _nodeModulePaths(folder: string): string[];
}

const MAIN_FILE = process.argv[1] ?? '';

let touchedPaths = false;

/** Whether any code of this file has had a `module.paths` in its hands. */
export function hasTouchedPaths(): boolean {
  return touchedPaths;
}

export const MODULE_PROTOTYPE: object = Object.create(Module.prototype, {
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
      touchedPaths = true;
      Object.defineProperty(this, 'paths', { value, writable: true, enumerable: true, configurable: true });
    },
  },
});

function blankModule(file: string, exports: unknown): NodeJS.Module {
  const module = Object.create(MODULE_PROTOTYPE) as NodeJS.Module;
  module.id = file;
  module.filename = file;
  module.exports = exports;
  module.loaded = false;
  module.children = [];
  return module;
}

let main: NodeJS.Module | undefined;
const adopted = new WeakSet<object>();

/** No module under test is the main one, but packages read `require.main.filename` and `module.parent` without asking. */
export function mainModule(): NodeJS.Module {
  return (main ??= blankModule(MAIN_FILE, {}));
}

let programEntry: string | undefined;

/** Outside a test file there is a main module: the entry of the thread or process. */
export function setProgramEntry(file: string): NodeJS.Module {
  programEntry = file;
  return (main = Object.assign(blankModule(file, {}), { id: '.', parent: null }));
}

export function isProgramEntry(id: string): boolean {
  return id === programEntry;
}

export function forgetMainModule(): void {
  main = undefined;
  touchedPaths = false;
}

/** Marks the result of a test's own `new Module()`. */
export function adoptModule(module: NodeJS.Module): NodeJS.Module {
  adopted.add(module);
  return module;
}

/** Whether this is anything but a module that Node has made for itself. */
export function isUserModule(module: object): boolean {
  return Object.getPrototypeOf(module ?? {}) !== Module.prototype || adopted.has(module);
}

/** The `module` of CommonJS. */
export function createModuleObject(file: string, exports: unknown, parent?: NodeJS.Module): NodeJS.Module {
  if (isProgramEntry(file) && !main!.loaded) return Object.assign(main!, { exports });
  const module = blankModule(file, exports);
  module.parent = parent ?? mainModule();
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
  if (isProgramEntry(file)) return Object.assign(mainModule(), { exports });
  return Object.defineProperty(blankModule(file, exports), 'parent', { get: () => parent() ?? mainModule() });
}
