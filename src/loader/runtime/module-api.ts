// What compiled code reaches as RUNTIME: import(), import.meta and the rest of what its syntax was rewritten to.
import { dirname } from 'node:path';
import { URL, pathToFileURL } from 'node:url';
import { explainAssert } from '../code/explain-assert.js';
import { followsNode } from '../config/defaults.js';
import { definedEnv, definedMeta } from './defines.js';
import type { EsModule } from './es-module.js';
import { viewFor } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import { decorateFunction } from './helpers.js';
import { isProgramEntry } from './module-object.js';
import { withNodeRules, type ModuleRecord, type Namespace, type Origin } from './record.js';

/** Vite's `import.meta.env`, which code written for Vitest reads. */
function viteEnvironment(): object {
  const defaults: Namespace = { MODE: 'test', DEV: true, PROD: false, SSR: !('document' in globalThis), BASE_URL: '/' };
  return new Proxy(process.env, {
    get(env, name) {
      const defined = definedEnv.get(name as string);
      if (defined && defined.text === env[name as string]) return defined.value;
      const value = env[name as string] ?? defaults[name];
      return typeof defaults[name] === 'boolean' ? Boolean(value) : value;
    },
    set: (env, name, value) => Reflect.set(env, name, value),
  });
}

export class ModuleApi {
  readonly helper: (name: string) => unknown;
  readonly #graph: ModuleGraph;
  readonly #origin: Origin;
  #meta: object | undefined;

  constructor(graph: ModuleGraph, origin: Origin, helper: (name: string) => unknown) {
    this.#graph = graph;
    this.#origin = origin;
    this.helper = helper;
  }

  get decorate(): typeof decorateFunction {
    return decorateFunction;
  }

  get explain(): typeof explainAssert {
    return explainAssert;
  }

  get meta(): object {
    const { file, record, settings } = this.#origin;
    if (!this.#meta) {
      this.#meta = Object.assign(Object.create(null) as object, {
        dirname: dirname(file),
        filename: file,
        main: isProgramEntry(record!.id),
        resolve: (specifier: string) => this.#resolveToUrl(String(specifier)),
        url: pathToFileURL(file).href + record!.id.slice(file.length),
      });
      Object.defineProperties(this.#meta, Object.getOwnPropertyDescriptors(definedMeta));
      const ofBundler = this.#graph.bundler?.metaOf({
        file,
        settings,
        import: (specifier) => this.import(specifier),
        importSync: (specifier) => this.importSync(specifier, false),
        dependOn: (path) => this.#graph.used.add(path),
      });
      if (ofBundler) Object.defineProperties(this.#meta, Object.getOwnPropertyDescriptors(ofBundler));
      if (!settings.compile.isInPackage || ofBundler)
        Object.defineProperty(this.#meta, 'env', { value: viteEnvironment(), writable: true });
    }
    return this.#meta;
  }

  #resolveToUrl(specifier: string): string {
    this.#graph.noticeWrites();
    const resolution = this.#graph.locate(specifier, this.#origin, 'import');
    const namesFolder = specifier.endsWith('/') || /(?:^|\/)\.\.?$/.test(specifier);
    if (resolution.id && !namesFolder) {
      return resolution.file ? pathToFileURL(resolution.file).href + (resolution.query ?? '') : resolution.id;
    }
    // A path resolves whether or not there is a file.
    if (/^\.{0,2}\/|^\.\.?$|^[a-z]+:/.test(specifier)) return new URL(specifier, pathToFileURL(this.#origin.file)).href;
    throw this.#graph.notFoundError(specifier, this.#origin, 'import', resolution);
  }

  /** Under node16 and later, tsc leaves an import() in CommonJS as it is. Jest and Vitest do not. */
  #dynamicOrigin(): Origin {
    const isReal = followsNode(this.#origin.settings.compilerOptions) && !this.#graph.isLenient;
    return isReal ? withNodeRules(this.#origin) : this.#origin;
  }

  async import(specifier: unknown, importOptions?: Origin['importOptions']): Promise<Namespace> {
    const origin = importOptions ? { ...this.#dynamicOrigin(), importOptions } : this.#dynamicOrigin();
    return viewFor(origin.settings, await this.#graph.import(String(specifier), origin));
  }

  importSync(specifier: string, ignoresDefault: boolean): Namespace {
    const record = this.#graph.evaluateNow(this.#graph.linker.link(specifier, this.#origin, 'import'));
    return viewFor(this.#origin.settings, record, undefined, ignoresDefault);
  }

  link(...accessors: Parameters<EsModule['link']>): void {
    (this.#origin.record as EsModule).link(...accessors);
  }

  #view(index: number, imported: ModuleRecord): Namespace {
    const { settings, record } = this.#origin;
    return viewFor(settings, imported, undefined, (record as EsModule).shape.requests[index]!.ignoresDefault);
  }

  /** `late` and `lateAsync` link and evaluate an import that had to wait for the module's mocks. */
  late(index: number): Namespace {
    return this.#view(index, this.#graph.evaluateNow(this.#graph.linker.linkLate(this.#origin, index)));
  }

  /** The namespace is wrapped in an array, because it may export a `then` that `await` would call. */
  async lateAsync(index: number): Promise<[Namespace]> {
    return [this.#view(index, await this.#graph.evaluate(this.#graph.linker.linkLate(this.#origin, index)))];
  }

  /** For a debugger, which may ask before the import has been linked. */
  peek(index: number): Namespace | undefined {
    const imported = this.#origin.record!.dependencies[index];
    return imported && this.#view(index, imported);
  }

  /** Evaluates a deferred import. */
  load(index: number): Namespace {
    return this.#view(index, this.#graph.evaluateNow(this.#graph.dependencyOf(this.#origin.record!, index)));
  }
}
