// Loads the CommonJS files of a library as Node would, but from V8's cached code and with fewer looks at the disk.
import { statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { runInThisContext } from '../../support/real.js';
import type { CachedScripts } from './cached-scripts.js';

const WRAPPER = '(function (exports, require, module, __filename, __dirname) {\n';
const SCRIPT_NAME = /\.c?js$/;

type Body = (...parameters: unknown[]) => void;

export class LibraryModules {
  readonly loaded = new Map<string, { exports: unknown }>();
  hasEsModules = false;
  readonly #scripts: CachedScripts;
  readonly #onLoaded: ((file: string, exports: unknown) => void) | undefined;
  /** By the folder that asks, and the specifier. */
  readonly #resolved = new Map<string, string>();

  constructor(scripts: CachedScripts, onLoaded?: (file: string, exports: unknown) => void) {
    this.#scripts = scripts;
    this.#onLoaded = onLoaded;
  }

  load(file: string): unknown {
    const known = this.loaded.get(file);
    if (known) return known.exports;
    const body = SCRIPT_NAME.test(file) ? this.#compile(file) : undefined;
    this.hasEsModules ||= !body && !file.endsWith('.json');
    if (!body) return getOrCreate(this.loaded, file, () => ({ exports: nativeRequire(file) as unknown })).exports;

    const folder = dirname(file);
    const require = (specifier: string): unknown =>
      isBuiltin(specifier) ? nativeRequire(specifier) : this.load(this.#resolve(specifier, folder, file));
    require.resolve = (specifier: string): string => createRequire(file).resolve(specifier);
    const module = { exports: {}, id: file, filename: file, require };
    this.loaded.set(file, module);
    try {
      body.call(module.exports, module.exports, require, module, file, folder);
    } catch (error) {
      this.loaded.delete(file);
      throw error;
    }
    this.#onLoaded?.(file, module.exports);
    return module.exports;
  }

  #compile(file: string): Body | undefined {
    try {
      return runInThisContext.call(this.#scripts.compile(file, `${WRAPPER}${readText(file)}\n})`)) as Body;
    } catch {
      return undefined; // It is an ES module, or has a fault that Node will report.
    }
  }

  #resolve(specifier: string, folder: string, importer: string): string {
    return getOrCreate(this.#resolved, folder + sep + sep + specifier, () => {
      if (/^\.\.?\/.*[^./]$/.test(specifier)) {
        const file = join(folder, SCRIPT_NAME.test(specifier) ? specifier : `${specifier}.js`);
        if (this.loaded.has(file) || statSync(file, { throwIfNoEntry: false })?.isFile()) return file;
      }
      return createRequire(importer).resolve(specifier);
    });
  }
}
