// Runs only those files behind a CommonJS index file whose exports are imported, as a bundler would. That takes a package
// that declares `"sideEffects": false`, and an index file that this process has once seen to load in full.
import { getOrCreate } from '../../support/maps.js';
import type { Code, CodeStore } from '../code/code-store.js';
import { forwardedSpecifiers } from '../compile/commonjs-barrel.js';
import { PARAMETERS } from '../compile/compiled.js';
import type { RequestKind } from '../resolve/resolver.js';
import type { EsModule } from './es-module.js';
import type { Skipped, ModuleRecord } from './record.js';

const REQUIRE_AT = PARAMETERS.indexOf('require');

type Require = (specifier: string) => unknown;

/** Loads what an ES module takes from index files that have skipped some of their files.
 * It happens in the importer's turn, and not at the first read. */
export function loadImported({ dependencies, shape }: EsModule): void {
  for (let index = 0; index < dependencies.length; index++) {
    const { skipped } = dependencies[index]!;
    if (!skipped) continue;
    const { reads } = shape.requests[index]!;
    const forwarded = shape.forwards.filter(({ request }) => request === index).map(({ imported }) => imported);
    const names = reads && !shape.stars.includes(index) ? [...reads, ...forwarded] : [null];
    // An import without names is there for the sake of running the module.
    if (names.length === 0 || names.includes(null) || names.includes('default')) skipped.loadAll();
    else skipped.load(names as string[]);
  }
}

export class Barrels {
  /** The codes that have run to their end, with the specifiers that may wait once those have been worked out. */
  readonly #loaded = new WeakMap<Code, Set<string> | undefined>();
  readonly #codes: CodeStore;
  readonly #isUndisturbed: () => boolean;
  #pending: ModuleRecord[] = [];

  constructor(codes: CodeStore, isUndisturbed: () => boolean) {
    this.#isUndisturbed = isUndisturbed;
    this.#codes = codes;
  }

  reset(): void {
    this.#pending = [];
  }

  /** Runs a CommonJS file of such a package. A require() does not say which names it wants, so it gets them all. */
  run(record: ModuleRecord, code: Code, parameters: unknown[], kind: RequestKind): void {
    const mayWait = kind === 'import' && this.#isUndisturbed();
    if (mayWait && this.#loaded.has(code))
      parameters[REQUIRE_AT] = this.#requireFor(record, code, parameters[REQUIRE_AT] as Require);
    code.run.apply(record.exports, parameters);
    if (mayWait && !this.#loaded.has(code)) this.#loaded.set(code, undefined);
  }

  /** Loads all that was left, before something happens that could tell the difference. */
  loadAll(): void {
    while (this.#pending.length > 0) this.#pending.pop()!.skipped?.loadAll();
  }

  #requireFor(record: ModuleRecord, code: Code, require: Require): Require {
    const specifiers = getOrCreate(this.#loaded, code, () => this.#specifiersOf(code));
    if (!specifiers?.size) return require;
    const loaders: (() => unknown)[] = [];
    record.skipped = {
      load(names) {
        for (const name of names) void (record.exports as Record<string, unknown>)[name];
      },
      loadAll() {
        record.skipped = undefined;
        for (const load of loaders) load();
      },
    } satisfies Skipped;
    this.#pending.push(record);
    const lazily = (specifier: string): unknown => {
      if (!record.skipped || record.isComplete || !specifiers.has(specifier)) return require(specifier);
      let exports: Record<PropertyKey, unknown> | undefined;
      const load = (): typeof exports => (exports ??= require(specifier) as typeof exports);
      loaders.push(load);
      return new Proxy({}, { get: (_target, name) => load()![name] });
    };
    return Object.assign(lazily, require);
  }

  #specifiersOf({ source, resolutions }: Code): Set<string> {
    const mayWait = (specifier: string): boolean => {
      const file = resolutions.require?.get(specifier)?.file;
      return file !== undefined && this.#codes.peek(file)?.settings.waivesSideEffects === true;
    };
    return new Set(forwardedSpecifiers(source).filter(mayWait));
  }
}
