// Loads the CommonJS files of a library as Node would, but from V8's cached code and with fewer looks at the disk.
import { statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { performance } from 'node:perf_hooks';
import type { LoadedLibrary } from '../../store/session.js';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { runInThisContext } from '../../support/real.js';
import type { CachedScripts } from './cached-scripts.js';
import type { ModuleState } from './module-state.js';

/** The library keeps Node's `performance`, on which that of a window rests, whatever the global is. */
const WRAPPER = '((performance) => function (exports, require, module, __filename, __dirname) {\n';
const SCRIPT_NAME = /\.c?js$/;

type Body = (...parameters: unknown[]) => unknown;
interface Options {
  /** Gives the exports to use for a file that has been loaded. */
  adapt?(file: string, exports: unknown): unknown;
  state?: ModuleState;
}

export class LibraryModules implements LoadedLibrary {
  readonly loaded = new Map<string, { exports: unknown }>();
  readonly requests: LoadedLibrary['requests'][number][] = [];
  hasEsModules = false;
  readonly #scripts: CachedScripts;
  readonly #adapt: NonNullable<Options['adapt']>;
  readonly #state: ModuleState | undefined;
  /** By the folder that asks, and the specifier. */
  readonly #resolved = new Map<string, string>();

  constructor(scripts: CachedScripts, { adapt = (_file, exports) => exports, state }: Options = {}) {
    this.#scripts = scripts;
    this.#adapt = adapt;
    this.#state = state;
  }

  load(file: string): unknown {
    const known = this.loaded.get(file);
    if (known) return known.exports;
    const body = SCRIPT_NAME.test(file) ? this.#compile(file) : undefined;
    this.hasEsModules ||= !body && !file.endsWith('.json');
    if (!body)
      return getOrCreate(this.loaded, file, () => ({ exports: this.#adapt(file, nativeRequire(file)) })).exports;

    const folder = dirname(file);
    const require = (specifier: string): unknown => {
      const id = this.#resolve(specifier, folder, file);
      return id.startsWith('node:') ? nativeRequire(id) : this.load(id);
    };
    require.resolve = (specifier: string): string => createRequire(file).resolve(specifier);
    const module = { exports: {} as unknown, id: file, filename: file, require };
    this.loaded.set(file, module);
    try {
      const returned = body.call(module.exports, module.exports, require, module, file, folder);
      this.#state?.add(returned);
    } catch (error) {
      this.loaded.delete(file);
      throw error;
    }
    return (module.exports = this.#adapt(file, module.exports));
  }

  #compile(file: string): Body | undefined {
    try {
      const source = readText(file);
      const ending = this.#state?.endingFor(file, source) ?? '';
      const script = this.#scripts.compile(file, `${WRAPPER}${source}${ending}\n})`);
      return (runInThisContext.call(script) as (clock: unknown) => Body)(performance);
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
      const request: LoadedLibrary['requests'][number] = { specifier, importer };
      if (!specifier.startsWith('.')) this.requests.push(request);
      if (isBuiltin(specifier)) return (request.id = specifier.replace(/^(?:node:)?/, 'node:'));
      return (request.id = createRequire(importer).resolve(specifier));
    });
  }
}
