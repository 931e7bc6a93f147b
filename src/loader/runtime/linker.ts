// Finds the record of a module, and links it with all that it imports.
import { withOriginalMethods } from '../../support/originals.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import type { ApartModules } from './apart-modules.js';
import { EsModule } from './es-module.js';
import { ForeignModule } from './foreign-module.js';
import type { GraphOptions, LoadClock } from './graph-options.js';
import { importsByRequire, mayInstallHook, type Interception } from './interception.js';
import { LazyLinks, type LazyGraph } from './lazy-links.js';
import { importedAt } from './link-errors.js';
import type { Mocks } from './mocks.js';
import { OldFailures } from './old-failures.js';
import { originOfCode, type ModuleRecord, type Origin } from './record.js';
import { WasmModule } from './wasm-module.js';

/** The part of the module graph that linking needs. */
interface Graph extends LazyGraph {
  readonly records: Map<string, ModuleRecord>;
  readonly mocks: Mocks;
  readonly executing: ModuleRecord | undefined;
  readonly checksFiles: boolean;
  readonly interception: Interception | undefined;
  readonly clock: LoadClock | undefined;
  noticeWrites(): void;
  originOf(file: string): Origin;
  resolve(specifier: string, origin: Origin, kind: RequestKind): Resolution;
  resolveWithoutHooks(specifier: string, origin: Origin, kind: RequestKind): Resolution;
  notFoundError(specifier: string, origin: Origin, kind: RequestKind, resolution: Resolution): Error;
}

export class Linker {
  readonly lazyLinks: LazyLinks;
  /** Cleared while a link is under way that has found no hooks, since looking for them is slow. */
  mayHaveHooks = true;
  /** An async module needs a moment before it can start. */
  pendingInstantiations: unknown[] = [];
  /** May give the exports of a file, which is then not evaluated. Unless that is for all, it is asked at each request. */
  lend: ((file: string, importer: string) => { exports: unknown; isForAll: boolean } | undefined) | undefined;
  readonly #graph: Graph;
  readonly #options: GraphOptions;
  readonly #kept: Map<string, ModuleRecord>;
  readonly #apart: ApartModules;
  readonly #oldFailures: OldFailures | undefined;

  constructor(graph: Graph, options: GraphOptions, kept: Map<string, ModuleRecord>, apart: ApartModules) {
    this.#graph = graph;
    this.#options = options;
    this.#kept = kept;
    this.#apart = apart;
    this.#oldFailures = options.oldFailures && new OldFailures(options.oldFailures, options.root, options.codes);
    this.lazyLinks = new LazyLinks(graph, options, (record) => this.#prepare(record));
  }

  /** An import that tsc would compile to require() is resolved with the `require` conditions. */
  #resolveRequest(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    return this.#graph.resolve(specifier, origin, origin.settings.compile.dialect === 'tsc' ? 'require' : kind);
  }

  linkRequired(specifier: string, origin: Origin): ModuleRecord {
    // Most calls ask for a module that has run already.
    const resolution =
      this.#graph.mocks.isEmpty && !this.#graph.interception?.isActive
        ? this.#graph.resolveWithoutHooks(specifier, origin, 'require')
        : undefined;
    const id = resolution?.unknownToOld ? undefined : resolution?.id;
    const known =
      id === undefined ||
      this.#graph.checksFiles ||
      this.#apart.serves(origin) ||
      this.#kept.has(origin.record?.id ?? '')
        ? undefined
        : this.#graph.records.get(id);
    return known ?? this.link(specifier, origin, 'require');
  }

  /** Finds a module and links it with all that it imports. Nothing is evaluated. */
  link(specifier: string, origin: Origin, kind: RequestKind, isOptional = false): ModuleRecord {
    const created: ModuleRecord[] = [];
    this.#graph.noticeWrites();
    this.mayHaveHooks = this.#graph.interception?.mayLoadDifferently === true;
    try {
      // A test that is running may have patched any method, and what is compiled now is kept for later files.
      if (this.#graph.checksFiles)
        return withOriginalMethods(() => this.#request(specifier, origin, kind, created, isOptional));
      return this.#request(specifier, origin, kind, created, isOptional);
    } catch (error) {
      for (const record of created) this.drop(record);
      throw error;
    } finally {
      this.mayHaveHooks = true;
      if (kind === 'import' || this.#graph.checksFiles) this.#options.onLinked?.();
    }
  }

  drop(record: ModuleRecord): void {
    if (record instanceof EsModule) record.unlinked = undefined;
    if (this.#graph.records.get(record.id) === record) this.#graph.records.delete(record.id);
    if (this.#apart.records.get(record.id) === record) this.#apart.records.delete(record.id);
    else this.#kept.delete(record.id);
  }

  #request(
    specifier: string,
    origin: Origin,
    kind: RequestKind,
    created: ModuleRecord[],
    isOptional = false,
  ): ModuleRecord {
    const resolution = this.#resolveRequest(specifier, origin, kind);
    const isApart = this.#apart.serves(origin);
    const isShared = this.#kept.size > 0 && origin.record && this.#kept.get(origin.record.id) === origin.record;
    if (!isApart && !isShared) return this.#recordFor(specifier, origin, kind, resolution, created, isOptional);
    const { used, records } = this.#graph;
    // A shared module that takes one of the file's own holds on to all that lies behind it.
    const { id = '', file } = resolution;
    const takesOwn = !isApart && file !== undefined && records.has(id) && !this.#kept.has(id);
    try {
      return this.#recordFor(specifier, origin, kind, resolution, created, isOptional);
    } finally {
      this.#options.onLastingUse?.(
        takesOwn ? used.all : used.behind(origin, resolution),
        isApart ? 'fixture' : 'shared',
      );
    }
  }

  #recordFor(
    specifier: string,
    origin: Origin,
    kind: RequestKind,
    resolution: Resolution,
    created: ModuleRecord[],
    isOptional: boolean,
  ): ModuleRecord {
    const isApart = this.#apart.serves(origin);
    if (!isApart && !this.#graph.mocks.isEmpty && !origin.bypassesMocks) {
      const mock = this.#graph.mocks.find(specifier, origin, resolution, kind === 'require');
      if (mock) {
        this.#graph.used.addPresence(resolution.file);
        return mock;
      }
      const standIn = this.#graph.mocks.fileByName(specifier, origin, resolution);
      if (standIn) return this.#request(standIn, { ...origin, bypassesMocks: true }, kind, created);
    }
    const { id } = resolution;
    if (id === undefined) {
      if (isOptional && !specifier.startsWith('.')) return new ForeignModule(specifier, origin.record, () => {});
      throw this.#graph.notFoundError(specifier, origin, kind, resolution);
    }
    const isHooked = this.mayHaveHooks && this.#graph.interception?.isActive;
    const oldFailures = isOptional || isHooked ? undefined : this.#oldFailures;
    oldFailures?.checkResolution(specifier, origin, kind, resolution);
    const records = isApart ? this.#apart.records : this.#graph.records;
    // What was left unlinked may hold this module, as it was before the mock, hook or edit.
    if (!this.lazyLinks.isEmpty && resolution.file && !records.has(id) && !this.#graph.isUndisturbed)
      this.lazyLinks.linkAll();
    const known = records.get(id) ?? (isApart ? this.#kept.get(id) : undefined);
    if (known) return known;
    const lent = isApart || this.#kept.has(origin.file) ? undefined : this.lend?.(id, origin.file);
    if (lent) {
      const record = new ForeignModule(id, origin.record, ({ module }) => void (module.exports = lent.exports));
      if (lent.isForAll) records.set(id, record);
      return record;
    }

    const loadKind = origin.settings.compile.dialect === 'tsc' ? 'require' : kind;
    this.#graph.clock?.link(id, origin.record, specifier);
    try {
      const hooked = this.#options.provided.has(id)
        ? undefined
        : this.#graph.interception?.create(resolution, origin.record, loadKind, this.mayHaveHooks);
      const record = hooked ?? this.#graph.factory.create(id, resolution, origin.record, kind, this.#graph.checksFiles);
      if (resolution.file) oldFailures?.checkCode(resolution.file, specifier, kind);
      created.push(record);
      records.set(id, record);
      if (origin.record && this.#kept.get(origin.record.id) === origin.record) this.#kept.set(id, record);
      this.linkImportsOf(record, created);
      return record;
    } finally {
      this.#graph.clock?.leave();
    }
  }

  linkImportsOf(record: ModuleRecord, created: ModuleRecord[] = [record]): void {
    if (record instanceof EsModule) return this.#linkImports(record, created);
    if (!(record instanceof WasmModule)) return;
    const origin = { ...this.#graph.originOf(record.file), record };
    record.dependencies = record.specifiers.map((specifier) => this.#request(specifier, origin, 'import', created));
  }

  #linkImports(record: EsModule, created: ModuleRecord[]): void {
    const { code } = record;
    const origin = originOfCode(record, code);
    const outlivesFile = this.#apart.serves(origin) || this.#kept.has(record.id);
    if (!outlivesFile && this.lazyLinks.defer(record, this.#graph.records)) return this.#prepare(record);
    for (const request of record.shape.requests) {
      const { specifier, isLate, isOptional } = request;
      const linkedCount = created.length;
      try {
        record.dependencies.push(
          isLate
            ? new ForeignModule(specifier, record, () => {})
            : this.#request(specifier, origin, 'import', created, isOptional),
        );
      } catch (error) {
        const failure = importedAt(error, record.positionOf(request), this.#options.root);
        const mayBeMended = !specifier.startsWith('.') || /\.(?![cm]?[jt]sx?$)\w+$/.test(specifier);
        if (!mayBeMended || !importsByRequire(code.settings) || !created.some(mayInstallHook)) throw failure;
        // The require() that this import stands for fails only in its turn, and by then a hook may be there for it.
        for (const broken of created.splice(linkedCount)) this.drop(broken);
        record.dependencies.push(
          new ForeignModule(specifier, record, () => {
            throw failure;
          }),
        );
      }
    }
    this.#prepare(record);
  }

  #prepare(record: EsModule): void {
    if (record.shape.isInert && (!this.#options.runsEveryModule || this.#options.onDeferred)) {
      this.#options.onDeferred?.(record);
      return record.deferUntilRead(this.#options.parametersFor);
    }
    const started = record.instantiate(this.#options.parametersFor(record, record.code));
    if (record.isAsync) this.pendingInstantiations.push(started);
  }

  /**
   * Applies mocks to imports that are linked but have not run. A mock that a helper module sets comes after the
   * linking.
   */
  applyMocksToLinked(): void {
    for (const record of this.#graph.records.values()) {
      if (!(record instanceof EsModule) || (record.status !== 'linked' && record.status !== 'evaluating')) continue;
      const origin = originOfCode(record, record.code);
      record.shape.requests.forEach(({ specifier, isLate }, index) => {
        if (isLate || (record.status !== 'linked' && record.dependencies[index]!.status !== 'linked')) return;
        const mock = this.#graph.mocks.find(specifier, origin, this.#resolveRequest(specifier, origin, 'import'));
        if (mock) record.dependencies[index] = mock;
      });
    }
  }

  /** An import that stands for a require() obeys the hooks that have come since it was linked. */
  dependencyOf(record: ModuleRecord, index: number): ModuleRecord {
    const linked = record.dependencies[index]!;
    if (!(record instanceof EsModule) || !importsByRequire(record.code.settings)) return linked;
    if (!this.#graph.interception?.mayLoadDifferently || record.shape.requests[index]!.isLate) return linked;
    // This one was put there for a patch of require(), and asks that patch itself.
    if (!linked.importer && !this.#graph.records.has(linked.id)) return linked;
    if (linked.status === 'linked' && linked instanceof ForeignModule && linked.importer === record) this.drop(linked);
    try {
      return this.linkLate(originOfCode(record, record.code), index);
    } catch (error) {
      if (record.defers(index) && record !== this.#graph.executing) return linked;
      throw error;
    }
  }

  linkLate(origin: Origin, index: number): ModuleRecord {
    const record = origin.record as EsModule;
    const request = record.shape.requests[index]!;
    try {
      // The real module replaces its placeholder, so that re-exports from it work.
      return (record.dependencies[index] = this.link(request.specifier, origin, 'import', request.isOptional));
    } catch (error) {
      throw importedAt(error, record.positionOf(request), this.#options.root);
    }
  }
}
