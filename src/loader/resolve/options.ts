// What decides a resolution besides the importer's own settings. It is plain data, so that it can go to another process.
import Module from 'node:module';
import { resolve } from 'node:path';
import type { Alias, OldResolution, ViteSettings } from '../../protocol.js';
import { flagsOf, preservesSymlinks, switchOf, valuesOf } from '../../support/node-flags.js';

/** Where Vite finds an import of the project's own code otherwise than Node does. */
export interface ViteResolution extends Pick<
  ViteSettings,
  'root' | 'publicFolder' | 'extensions' | 'dedupe' | 'prefersPaths' | 'triesRoot' | 'otherPlugins'
> {
  /** These take the place of `conditions`. */
  conditions: string[];
}

export interface ResolveOptions {
  /** The export conditions besides `import` or `require`. */
  conditions: string[];
  preserveSymlinks: boolean;
  /** Where `require` looks after every `node_modules`: NODE_PATH and the global folders. */
  searchPaths: string[];
  aliases: Alias[];
  old?: OldResolution;
  /** Whether an import gets the entry that a package has for `require`, as it does where it is compiled to one. */
  importsAsRequire?: boolean;
  vite?: ViteResolution;
  /** Whether `missed` also has what decides the imports of installed packages, and paths without an extension. */
  recordsAll?: boolean;
}

export const NODE_CONDITIONS = ['node', 'module-sync', 'node-addons'];

/** What the flags and variables of this process ask for. Call it before the working folder changes. */
export function resolveOptionsOfProcess(): ResolveOptions {
  const flags = flagsOf(process);
  const { globalPaths } = Module as unknown as { globalPaths: string[] };
  const addons = switchOf(flags, 'addons') === false ? [] : ['node-addons'];
  return {
    conditions: ['node', 'module-sync', ...addons, ...valuesOf(flags, '--conditions')],
    preserveSymlinks: preservesSymlinks(flags, process.env),
    searchPaths: globalPaths.map((path) => resolve(path)),
    aliases: [],
  };
}
