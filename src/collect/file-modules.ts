// The operations on a test file's module graph that the mocking API uses.
import type { Loader } from '../loader/loader.js';
import { EsModule } from '../loader/runtime/es-module.js';
import { exportsBehind, isTranspiled, moduleBehind } from '../loader/runtime/foreign-module.js';
import type { ModuleGraph } from '../loader/runtime/graph.js';
import { MockModule, type Mock } from '../loader/runtime/mocks.js';
import type { Origin } from '../loader/runtime/record.js';
import type { LoadedLibrary, MockDefinition, ModuleRequest, Modules, Original } from '../store/session.js';
import { userCallSites } from '../support/call-sites.js';
import { isInPackage } from '../support/paths.js';

const STACK_DEPTH = 12;

export class FileModules implements Modules {
  readonly exportsBehind = exportsBehind;
  readonly #graph: ModuleGraph;
  readonly #loader: Loader;
  readonly #path: string;

  constructor(loader: Loader, path: string) {
    this.#loader = loader;
    this.#graph = loader.graph;
    this.#path = path;
  }

  isBuiltinNamespace(value: object): boolean {
    const record = moduleBehind(value);
    return record !== undefined && record.id.startsWith('node:') && !(record instanceof MockModule);
  }

  packageFileOf(value: object): string | undefined {
    const foreign = moduleBehind(value);
    if (foreign instanceof MockModule)
      return foreign.made === value ? undefined : this.packageFileOf(foreign.made as object);
    if (foreign)
      return isInPackage(foreign.id) && /\.c?js$/.test(foreign.id) && !isTranspiled(foreign.exports)
        ? foreign.id
        : undefined;
    if (Object(value) !== value || Object.getPrototypeOf(value) !== null) return undefined;
    for (const record of this.#graph.records.values()) {
      if (!(record instanceof EsModule) || !record.hasNamespace(value)) continue;
      const { compile } = record.code.settings;
      return compile.isInPackage && compile.isModule ? record.code.file : undefined;
    }
    return undefined;
  }

  #caller(): Origin {
    const file = userCallSites(STACK_DEPTH)[0]?.file ?? this.#path;
    return { ...this.#graph.originOf(file), record: this.#graph.records.get(file) };
  }

  #originalOf(specifier: string, origin: Origin): Original {
    const graph = this.#graph;
    const unmocked: Origin = { ...origin, bypassesMocks: true };
    return {
      import: async (other) =>
        (await graph.import(other ?? specifier, other ? origin : unmocked)).namespaceFor(
          origin.settings.compile.dialect,
        ),
      require: (other) =>
        graph.evaluateNow(graph.linker.linkRequired(other ?? specifier, other ? origin : unmocked)).exports,
      get file() {
        return graph.resolve(specifier, origin, 'import').file;
      },
    };
  }

  #mockOf(definition: MockDefinition, specifier: string, origin: Origin): Mock {
    const create = (inside: Origin): unknown => definition.create(this.#originalOf(specifier, inside));
    return { ...definition, specifier, origin, create };
  }

  mockByName(files: Readonly<Record<string, string>>): void {
    this.#graph.mocks.byName = files;
  }

  mockAutomatically(choose?: (request: ModuleRequest) => MockDefinition | undefined): void {
    const { mocks } = this.#graph;
    mocks.automatic =
      choose &&
      ((specifier, origin, file) => {
        const importer = origin.file;
        const definition = choose({ specifier, file, importer, isImporterUnmocked: mocks.unmocked.has(importer) });
        return definition && this.#mockOf(definition, specifier, origin);
      });
  }

  useConditions(conditions: string[]): void {
    this.#loader.codes.useConditions(conditions);
  }

  isolate(): () => void {
    const undoings = [this.#graph.mocks.markExports(), this.#graph.forgetModules(true)];
    return () => undoings.forEach((undo) => undo());
  }

  mock(specifier: string, definition: MockDefinition | undefined): void {
    const origin = this.#caller();
    const resolutions = (['import', 'require'] as const).map((kind) => this.#graph.resolve(specifier, origin, kind));
    for (const { file } of resolutions) this.#graph.used.addPresence(file);
    if (definition?.mustExist && !resolutions.some(({ id }) => id))
      throw this.#graph.notFoundError(specifier, origin, 'import', resolutions[0]!);
    this.#graph.loadDeferred();
    this.#graph.mocks.set(specifier, origin, resolutions, definition && this.#mockOf(definition, specifier, origin));
    if (definition) this.#graph.linker.applyMocksToLinked();
  }

  isMocked(specifier: string): boolean {
    const origin = this.#caller();
    return this.#graph.mocks.find(specifier, origin, this.#graph.resolve(specifier, origin, 'require')) !== undefined;
  }

  isLoading(): boolean {
    return [...this.#graph.records.values()].some(({ status }) => status === 'waiting');
  }

  original(specifier: string): Original {
    return this.#originalOf(specifier, this.#caller());
  }

  importFromRoot(specifier: string): Promise<unknown> {
    return this.#loader.import(specifier);
  }

  async importKept(entry: string, folder: string): ReturnType<Modules['importKept']> {
    const { exports } = await this.#graph.importApart(entry);
    const records = this.#graph.lendApart(folder);
    return { exports, allExports: () => records.map((record) => record.exports) };
  }

  borrowFrom(lend: Parameters<Modules['borrowFrom']>[0]): void {
    this.#graph.linker.lend = lend;
  }

  wouldLoad({ loaded, requests }: LoadedLibrary): boolean {
    const graph = this.#graph;
    if (graph.interception?.mayLoadDifferently || [...loaded.keys()].some((file) => graph.mocks.mayReplace(file)))
      return false;
    return requests.every(({ specifier, importer, id }) => {
      const found = graph.resolve(specifier, graph.originOf(importer), 'require').id;
      return found === id && !graph.mocks.mayReplace(found ?? specifier, specifier);
    });
  }

  reset(keepsMocks?: boolean): () => void {
    return this.#graph.forgetModules(keepsMocks);
  }
}
