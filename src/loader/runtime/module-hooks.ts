// Node's customization hooks: `module.registerHooks()`, `module.register()` and `--loader`. Each chain ends in our own
// resolver and reader, where it would end in Node's.
import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { COMPILER_PACKAGE, preloaded, type Registration } from '../../support/preloaded.js';
import { codedError } from '../../support/source-error.js';
import { parseJson } from '../config/json-file.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleGraph } from './graph.js';
import { attributesOf, withConditions, type HookContext } from './hook-context.js';
import { HookThread, type HookName, type NextHook } from './hook-thread.js';
import type { ModuleRecord, Origin } from './record.js';
import { WasmModule } from './wasm-module.js';

type Hooks = Partial<Record<HookName, (subject: string, context: object, next: NextHook) => unknown>>;

interface Loaded {
  format?: string | null;
  source?: string | Uint8Array | ArrayBuffer | null;
}

export type Resolve = (specifier: string, origin: Origin) => Resolution;

const LOADER_FLAG = /(?:^|\s)--(?:experimental-)?loader[= ]\s*(?:"([^"]*)"|(\S+))/g;
const FORMATS: Record<string, string> = { '.json': 'json', '.wasm': 'wasm', '.node': 'addon' };

/** The hooks that `--loader` names. Yarn's is left out, as the resolver asks Yarn itself. */
function loadersOfProcess(): Registration[] {
  const flags = process.execArgv.map((flag) => flag.replace(/^(--[\w-]+=)?([^-].*\s.*)$/s, '$1"$2"'));
  const parentURL = pathToFileURL(join(process.cwd(), 'index.js')).href;
  return [...[process.env.NODE_OPTIONS, ...flags].join(' ').matchAll(LOADER_FLAG)]
    .map(([, quoted, plain]) => ({ specifier: (quoted ?? plain)!, parentURL }))
    .filter(({ specifier }) => !specifier.endsWith('.pnp.loader.mjs') && !COMPILER_PACKAGE.test(specifier));
}

function urlOf({ id, file, query = '' }: Resolution): string {
  return file ? pathToFileURL(file).href + query : id!;
}

function resolutionOf(url: string, missed: string[]): Resolution {
  if (!url.startsWith('file:')) return { id: url, missed };
  const [file, query] = [fileURLToPath(url), /[?#].*/s.exec(url)?.[0]];
  return { id: file + (query ?? ''), file, query, missed };
}

export class ModuleHooks {
  readonly #graph: ModuleGraph;
  #ofProcess: Hooks[] = [];
  /** The last one runs first. */
  #hooks: Hooks[] = [];
  /** Registered for the process, and started at their first use. */
  #pending: Registration[] = [];
  #thread: HookThread | undefined;
  /** What the resolve hooks pass on to the load hooks, by URL. */
  readonly #resolved = new Map<string, HookContext>();

  constructor(graph: ModuleGraph) {
    this.#graph = graph;
  }

  get isActive(): boolean {
    return this.#hooks.length > 0 || this.#pending.length > 0 || this.#thread !== undefined;
  }

  /** Takes on the hooks that were there before the loader. Returns whether there are any. */
  adoptProcessHooks(): boolean {
    const { hooks = [], registrations = [] } = preloaded() ?? {};
    this.#hooks = this.#ofProcess = hooks;
    this.#pending = [...loadersOfProcess(), ...registrations.filter(({ transferList }) => !transferList?.length)];
    for (const { specifier, transferList } of registrations)
      if (transferList?.length)
        this.#graph.noteUnfollowed(`module.register('${specifier}') with a transferList, in a preload,`);
    return this.isActive;
  }

  /** Makes the current hooks last as long as the worker. */
  keep(): void {
    this.#ofProcess = this.#hooks;
  }

  reset(): void {
    this.#hooks = this.#ofProcess;
    this.#resolved.clear();
  }

  registerHooks({ resolve, load }: Hooks): Hooks & { deregister(): void } {
    for (const [name, hook] of Object.entries({ resolve, load }))
      if (hook !== undefined && typeof hook !== 'function')
        throw codedError('ERR_INVALID_ARG_TYPE', `The "hooks.${name}" property must be of type function.`);
    const hooks = { resolve, load };
    if (!COMPILER_PACKAGE.test(new Error().stack ?? '')) this.#hooks = [...this.#hooks, hooks];
    return { ...hooks, deregister: () => void (this.#hooks = this.#hooks.filter((one) => one !== hooks)) };
  }

  register(registration: Registration): void {
    if (COMPILER_PACKAGE.test(`${registration.specifier}\n${new Error().stack}`)) return;
    // A hook cannot be taken out of the thread again.
    this.#graph.noteNativeState('it called module.register()');
    this.#pending.push(registration);
    this.#startPending();
  }

  #startPending(): void {
    for (let next; (next = this.#pending[0]); this.#pending.shift()) {
      const { specifier, parentURL } = next;
      const origin = this.#graph.originOf(this.#fileOf(parentURL));
      const resolution = this.#graph.resolveWithoutHooks(specifier, origin, 'import');
      if (!resolution.id) throw this.#graph.notFoundError(specifier, origin, 'import', resolution);
      try {
        (this.#thread ??= new HookThread()).register(next, urlOf(resolution));
      } catch (error) {
        this.#pending.shift();
        throw error;
      }
    }
  }

  /** The file that stands for a URL in the graph. */
  #fileOf(url: string): string {
    if (!url.startsWith('file:')) return join(this.#graph.root, `${encodeURIComponent(url)}.mjs`);
    return fileURLToPath(url.endsWith('/') ? `${url}index.js` : url);
  }

  #run(name: HookName, subject: string, context: object, kind: RequestKind, last: NextHook): unknown {
    this.#startPending();
    const hooks = this.#hooks.flatMap((one) => one[name] ?? []);
    // As in Node, the async hooks come after the others, and do not see require().
    const thread = kind === 'import' ? this.#thread : undefined;
    const step = (index: number, current: string, given: object): unknown => {
      if (index < 0) return thread ? thread.call(name, current, given, last) : last(current, given);
      return hooks[index]!(current, given, (next, changes) => step(index - 1, next, { ...given, ...changes }));
    };
    const result = step(hooks.length - 1, subject, context);
    if (typeof result === 'object' && result !== null && !(result instanceof Promise)) return result;
    throw codedError('ERR_INVALID_RETURN_VALUE', `A "${name}" hook returned no object for '${subject}'.`);
  }

  resolve(specifier: string, origin: Origin, kind: RequestKind, resolveNext: Resolve): Resolution {
    const id = origin.record?.id ?? origin.file;
    const parentURL = id.startsWith(origin.file) ? pathToFileURL(origin.file).href + id.slice(origin.file.length) : id;
    let missed: string[] = [];
    const conditions = [kind, ...this.#graph.conditions];
    const last: NextHook = (next, context: HookContext) => {
      const wanted = [...(context.conditions ?? conditions)];
      if (conditions.some((one) => !wanted.includes(one)))
        this.#graph.noteUnfollowed('The removal of an export condition by a resolve hook');
      const parent = context.parentURL ?? parentURL;
      const from = parent === parentURL ? origin : this.#graph.originOf(this.#fileOf(parent));
      const resolution = resolveNext(
        next,
        withConditions(
          from,
          wanted.filter((one) => !conditions.includes(one)),
        ),
      );
      ({ missed } = resolution);
      if (resolution.id) return { url: urlOf(resolution), format: this.#formatOf(resolution) };
      // Node passes a URL of any other scheme on to the load hooks.
      if (/^(?!file:|node:)[a-z][\w+.-]+:/i.test(next)) return { url: next };
      throw this.#graph.notFoundError(next, from, kind, resolution);
    };
    const context = { conditions: [...conditions], importAttributes: attributesOf(specifier, origin), parentURL };
    const result = this.#run('resolve', specifier, context, kind, last) as HookContext & { url: unknown };
    const { url, format, importAttributes = context.importAttributes } = result;
    if (typeof url !== 'string' || !URL.canParse(url))
      throw codedError('ERR_INVALID_RETURN_PROPERTY_VALUE', `A "resolve" hook returned no URL for '${specifier}'.`);
    const resolution = resolutionOf(url, missed);
    this.#resolved.set(urlOf(resolution), { format, importAttributes });
    return resolution;
  }

  #formatOf({ id, file }: Resolution): string | undefined {
    if (!file) return id!.startsWith('node:') ? 'builtin' : undefined;
    if (!/\.[cm]?[jt]sx?$/.test(file)) return FORMATS[extname(file)];
    const { compile, isTypeScript } = this.#graph.originOf(file).settings;
    return (compile.isModule ? 'module' : 'commonjs') + (isTypeScript ? '-typescript' : '');
  }

  /** Returns undefined if the hooks leave the module as it is. */
  load(resolution: Resolution, importer: ModuleRecord | undefined, kind: RequestKind): ModuleRecord | undefined {
    const [id, url] = [resolution.id!, urlOf(resolution)];
    const usual = this.#formatOf(resolution);
    let original: Buffer | undefined;
    const last: NextHook = (next, context) => {
      const target = resolutionOf(next, []);
      const format = (context as Loaded).format ?? this.#formatOf(target);
      if (!target.file && /^(?:node|data):/.test(next)) return { format, source: null };
      if (!target.file) throw codedError('ERR_UNSUPPORTED_ESM_URL_SCHEME', `No hook loads '${next}'.`);
      this.#graph.used.addFile(target.file);
      const source = readFileSync(target.file);
      if (next === url) original = source;
      return { format, source: kind === 'require' ? source.toString() : source };
    };
    const context = { conditions: [kind, ...this.#graph.conditions], importAttributes: {}, ...this.#resolved.get(url) };
    const { format, source } = this.#run('load', url, context, kind, last) as Loaded;
    if (source === null || source === undefined) return undefined;
    const bytes = Buffer.from(source as Uint8Array);
    const text = bytes.toString().replace(/^\ufeff/, '');
    const isSame = typeof source === 'string' ? source === original?.toString() : original?.equals(bytes);
    if (isSame && (format ?? usual) === usual) return undefined;

    const file = this.#fileOf(url);
    if (format === 'wasm') return new WasmModule(id, importer, file, bytes);
    if (format === 'json')
      return new ForeignModule(id, importer, ({ module }) => void (module.exports = parseJson(file, text)));
    if (format && !/^(?:module|commonjs)(?:-typescript)?$/.test(format))
      throw codedError('ERR_UNKNOWN_MODULE_FORMAT', `A "load" hook gave the unknown format "${format}" for ${url}.`);
    return this.#graph.factory.fromSource(id, importer, file, text, format === 'commonjs');
  }
}
