// The modules of one test file: finds, links and evaluates them, each once, until the next reset.
import { dirname } from 'node:path';
import { withOriginalMethods } from '../../support/originals.js';
import { COMPILER_PACKAGE } from '../../support/preloaded.js';
import { causeHere, type Cause } from '../../support/replacement.js';
import type { BundlerRules } from '../config/bundler-rules.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { earlyReads, noteThrown } from './early-reads.js';
import { ApartModules } from './apart-modules.js';
import { EsModule } from './es-module.js';
import { evaluate, waitsForAwait, type Evaluation } from './evaluate.js';
import { ForeignModule } from './foreign-module.js';
import type { GraphOptions, LoadClock } from './graph-options.js';
import { importsByRequire, mayInstallHook, type Interception } from './interception.js';
import { LazyLinks } from './lazy-links.js';
import { loadImported } from './lazy-requires.js';
import { asyncRequireError, checkImports, importedAt, notFoundError } from './link-errors.js';
import { Mocks } from './mocks.js';
import { ModuleFactory } from './module-factory.js';
import { OldFailures } from './old-failures.js';
import { originOfCode, type ModuleRecord, type Origin } from './record.js';
import { UsedPaths } from './used-paths.js';
import { WasmModule } from './wasm-module.js';

export class ModuleGraph implements Evaluation {
  records = new Map<string, ModuleRecord>();
  readonly mocks = new Mocks();
  readonly used: UsedPaths;
  readonly factory: ModuleFactory;
  /** The module whose body is running right now. */
  executing: ModuleRecord | undefined;
  /** Set once tests run, since they may write a module and then import it. */
  checksFiles = false;
  interception: Interception | undefined;
  clock: LoadClock | undefined;
  readonly #options: GraphOptions;
  /** Modules that outlive a reset. */
  readonly #kept = new Map<string, ModuleRecord>();
  readonly #apart: ApartModules;
  readonly #lazyLinks: LazyLinks;
  /** Cleared for the rest of a file that has done something which could show what was deferred. */
  #mayDefer = true;
  /** Cleared while a link is under way that has found no hooks, since looking for them is slow. */
  #mayHaveHooks = true;
  readonly #oldFailures: OldFailures | undefined;
  #pendingInstantiations: unknown[] = [];
  #nativeUse: Cause | undefined;

  constructor(options: GraphOptions) {
    this.#options = options;
    this.used = new UsedPaths(options);
    this.#apart = new ApartModules(options);
    this.factory = new ModuleFactory(options, this.used, () => this.isUndisturbed);
    this.#lazyLinks = new LazyLinks(this, options);
    this.#oldFailures = options.oldFailures && new OldFailures(options.oldFailures, options.root, options.codes);
  }

  get root(): string {
    return this.#options.root;
  }

  get bundler(): BundlerRules | undefined {
    return this.#options.codes.bundler;
  }

  get conditions(): string[] {
    return this.#options.codes.resolveOptions.conditions;
  }

  reset(): void {
    this.factory.reset();
    this.#lazyLinks.reset();
    this.#mayDefer = true;
    this.records = new Map(this.#kept);
    this.used.reset();
    this.checksFiles = false;
    this.mocks.clear();
    earlyReads.list = [];
    this.#options.onReset();
  }

  /** Why Node holds state of the loaded code that a reset does not clear, if it does. */
  get nativeState(): Cause | undefined {
    return this.#nativeUse ?? this.factory.nativeModules.find(({ id }) => !this.#kept.has(id));
  }

  /** Whether imports are as forgiving as under Vitest and Jest. */
  get isLenient(): boolean {
    return this.#options.allowsMissingExports === true;
  }

  noteNativeState(reason: string): void {
    this.#nativeUse ??= causeHere(reason);
    this.#options.onUnseen?.();
  }

  noteUnseen(): void {
    this.#options.onUnseen?.();
  }

  noteUnfollowed(hook: string): void {
    this.#options.onUnfollowed?.(hook);
  }

  /** Whether no mock or hook has a say in what is loaded, and tests have yet to start. */
  get isUndisturbed(): boolean {
    if (!this.#mayDefer || this.checksFiles || !this.mocks.isEmpty) return false;
    return !this.#mayHaveHooks || !this.interception?.mayLoadDifferently;
  }

  /** Catches up on the modules that were left until they are read, and leaves no more in this file. */
  loadDeferred(): void {
    this.#mayDefer = false;
    this.#lazyLinks.linkAll();
    this.factory.barrels.loadAll();
  }

  /** Makes the next import of each module evaluate it again. Call the returned function to undo that. */
  forgetModules(keepsMocks = false): () => void {
    this.loadDeferred();
    const { records } = this;
    this.records = new Map(this.#kept);
    if (!keepsMocks) this.mocks.forgetExports();
    return () => void (this.records = records);
  }

  /** Keeps the modules loaded so far, and all that they go on to load. */
  keepAll(): void {
    this.loadDeferred();
    for (const [id, record] of this.records) this.#kept.set(id, record);
    this.used.keep();
    this.interception?.keep();
    this.#nativeUse = undefined;
  }

  outlivesReset(record: ModuleRecord): boolean {
    return this.#kept.get(record.id) === record || this.#apart.records.get(record.id) === record;
  }

  /** Looks for files that were written since the last look. While a file loads, other workers are not asked. */
  noticeWrites(): void {
    this.#options.codes.noticeWrites(this.checksFiles);
  }

  originOf(file: string): Origin {
    this.noticeWrites();
    return { file, settings: this.#options.codes.settingsOf(file) };
  }

  resolve(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    return this.#mayHaveHooks && this.interception?.isActive && !this.#options.provided.has(specifier)
      ? this.interception.resolve(specifier, origin, kind)
      : this.resolveWithoutHooks(specifier, origin, kind);
  }

  /** Like `resolve`, but gives the real file of a compiler that we stand in for, which a subprocess may need. */
  locate(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    const { codes, provided } = this.#options;
    const isStandIn = provided.has(specifier) && COMPILER_PACKAGE.test(specifier);
    const real = isStandIn ? codes.resolver.resolve(specifier, dirname(origin.file), kind, origin.settings) : undefined;
    return real?.id ? real : this.resolve(specifier, origin, kind);
  }

  resolveWithoutHooks(specifier: string, { file, settings, code }: Origin, kind: RequestKind): Resolution {
    const { codes, provided } = this.#options;
    const known = code && (code.resolutions[kind] ??= new Map<string, Resolution>());
    const last = known?.get(specifier);
    // A module that was running when files changed has resolutions from before the change.
    let resolution = last && codes.isCurrent(code!) ? last : undefined;
    if (!resolution) {
      const resolver = settings.compile.isInPackage ? codes.packageResolver : codes.resolver;
      resolution = provided.has(specifier)
        ? { id: specifier, missed: [] }
        : resolver.resolve(specifier, dirname(file), kind, settings, this.checksFiles);
      if (resolution.id) known?.set(specifier, resolution);
      // As in Node, a module that is loaded can be required again after its file is gone.
      else if (last && this.records.has(last.id!)) resolution = last;
      if (settings.compile.isInPackage && resolution.file) codes.noteUsedByPackage(resolution.file);
    }
    const { missed } = resolution;
    for (let index = 0; index < missed.length; index++) this.used.add(missed[index]!);
    return resolution;
  }

  /** An import that tsc would compile to require() is resolved with the `require` conditions. */
  #resolveRequest(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    return this.resolve(specifier, origin, origin.settings.compile.dialect === 'tsc' ? 'require' : kind);
  }

  notFoundError(specifier: string, origin: Origin, kind: RequestKind, resolution: Resolution): Error {
    return notFoundError(this.#options.root, specifier, origin, kind, resolution);
  }

  linkRequired(specifier: string, origin: Origin): ModuleRecord {
    // Most calls ask for a module that has run already.
    const resolution =
      this.mocks.isEmpty && !this.interception?.isActive
        ? this.resolveWithoutHooks(specifier, origin, 'require')
        : undefined;
    const id = resolution?.unknownToOld ? undefined : resolution?.id;
    const known = id === undefined || this.checksFiles || this.#apart.serves(origin) ? undefined : this.records.get(id);
    return known ?? this.link(specifier, origin, 'require');
  }

  /** Finds a module and links it with all that it imports. Nothing is evaluated. */
  link(specifier: string, origin: Origin, kind: RequestKind, isOptional = false): ModuleRecord {
    const created: ModuleRecord[] = [];
    this.noticeWrites();
    this.#mayHaveHooks = this.interception?.mayLoadDifferently === true;
    try {
      // A test that is running may have patched any method, and what is compiled now is kept for later files.
      if (this.checksFiles)
        return withOriginalMethods(() => this.#request(specifier, origin, kind, created, isOptional));
      return this.#request(specifier, origin, kind, created, isOptional);
    } catch (error) {
      for (const record of created) this.#drop(record);
      throw error;
    } finally {
      this.#mayHaveHooks = true;
      if (kind === 'import' || this.checksFiles) this.#options.onLinked?.();
    }
  }

  #drop(record: ModuleRecord): void {
    if (record instanceof EsModule) record.unlinked = undefined;
    if (this.records.get(record.id) === record) this.records.delete(record.id);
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
    if (isApart) this.#apart.noteUse(origin, resolution);
    if (!isApart && !this.mocks.isEmpty && !origin.bypassesMocks) {
      const mock = this.mocks.find(specifier, origin, resolution, kind === 'require');
      if (mock) return mock;
      const standIn = this.mocks.fileByName(specifier, origin, resolution);
      if (standIn) return this.#request(standIn, { ...origin, bypassesMocks: true }, kind, created);
    }
    const { id } = resolution;
    if (id === undefined) {
      if (isOptional && !specifier.startsWith('.')) return new ForeignModule(specifier, origin.record, () => {});
      throw this.notFoundError(specifier, origin, kind, resolution);
    }
    const oldFailures = isOptional || this.interception?.isActive ? undefined : this.#oldFailures;
    oldFailures?.checkResolution(specifier, origin, kind, resolution);
    const records = isApart ? this.#apart.records : this.records;
    // What was left unlinked may hold this module, as it was before the mock, hook or edit.
    if (!this.#lazyLinks.isEmpty && resolution.file && !records.has(id) && !this.isUndisturbed)
      this.#lazyLinks.linkAll();
    const known = records.get(id) ?? (isApart ? this.#kept.get(id) : undefined);
    if (known) return known;

    const loadKind = origin.settings.compile.dialect === 'tsc' ? 'require' : kind;
    this.clock?.link(id, origin.record, specifier);
    try {
      const hooked = this.#options.provided.has(id)
        ? undefined
        : this.interception?.create(resolution, origin.record, loadKind, this.#mayHaveHooks);
      const record = hooked ?? this.factory.create(id, resolution, origin.record, kind, this.checksFiles);
      if (resolution.file) oldFailures?.checkCode(resolution.file, specifier, kind);
      created.push(record);
      records.set(id, record);
      if (origin.record && this.#kept.get(origin.record.id) === origin.record) this.#kept.set(id, record);
      this.linkImportsOf(record, created);
      return record;
    } finally {
      this.clock?.leave();
    }
  }

  linkImportsOf(record: ModuleRecord, created: ModuleRecord[] = [record]): void {
    if (record instanceof EsModule) return this.#linkImports(record, created);
    if (!(record instanceof WasmModule)) return;
    const origin = { ...this.originOf(record.file), record };
    record.dependencies = record.specifiers.map((specifier) => this.#request(specifier, origin, 'import', created));
  }

  #linkImports(record: EsModule, created: ModuleRecord[]): void {
    const { code } = record;
    const origin = originOfCode(record, code);
    const outlivesFile = this.#apart.serves(origin) || this.#kept.has(record.id);
    if (!outlivesFile && this.#lazyLinks.defer(record, this.records)) return this.prepare(record);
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
        for (const broken of created.splice(linkedCount)) this.#drop(broken);
        record.dependencies.push(
          new ForeignModule(specifier, record, () => {
            throw failure;
          }),
        );
      }
    }
    this.prepare(record);
  }

  prepare(record: EsModule): void {
    if (record.shape.isInert && (!this.#options.runsEveryModule || this.#options.onDeferred)) {
      this.#options.onDeferred?.(record);
      return record.deferUntilRead(this.#options.parametersFor);
    }
    const started = record.instantiate(this.#options.parametersFor(record, record.code));
    if (record.isAsync) this.#pendingInstantiations.push(started);
  }

  /**
   * Applies mocks to imports that are linked but have not run. A mock that a helper module sets comes after the
   * linking.
   */
  applyMocksToLinked(): void {
    for (const record of this.records.values()) {
      if (!(record instanceof EsModule) || (record.status !== 'linked' && record.status !== 'evaluating')) continue;
      const origin = originOfCode(record, record.code);
      record.shape.requests.forEach(({ specifier, isLate }, index) => {
        if (isLate || (record.status !== 'linked' && record.dependencies[index]!.status !== 'linked')) return;
        const mock = this.mocks.find(specifier, origin, this.#resolveRequest(specifier, origin, 'import'));
        if (mock) record.dependencies[index] = mock;
      });
    }
  }

  /** An import that stands for a require() obeys the hooks that have come since it was linked. */
  dependencyOf(record: ModuleRecord, index: number): ModuleRecord {
    const linked = record.dependencies[index]!;
    if (!(record instanceof EsModule) || !importsByRequire(record.code.settings)) return linked;
    if (!this.interception?.mayLoadDifferently || record.shape.requests[index]!.isLate) return linked;
    // This one was put there for a patch of require(), and asks that patch itself.
    if (!linked.importer && !this.records.has(linked.id)) return linked;
    if (linked.status === 'linked' && linked instanceof ForeignModule && linked.importer === record) this.#drop(linked);
    try {
      return this.linkLate(originOfCode(record, record.code), index);
    } catch (error) {
      if (record.defers(index) && record !== this.executing) return linked;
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

  async import(specifier: string, origin: Origin): Promise<ModuleRecord> {
    return this.evaluate(this.link(specifier, origin, 'import'), origin);
  }

  /** Imports instances of a module and its imports that no test file has. They stay for as long as the graph does. */
  importApart(file: string): Promise<ModuleRecord> {
    return this.import(file, { ...this.originOf(file), isApart: true });
  }

  /** Gives the file in progress the instances below a folder that are set apart. */
  lendApart(folder: string): ModuleRecord[] {
    const lent = [...this.#apart.records.values()].filter(({ id }) => id.startsWith(folder));
    for (const record of lent) this.records.set(record.id, record);
    return lent;
  }

  /** The instance of a module that has begun to run and has not ended. */
  unfinished(id: string): ModuleRecord | undefined {
    return [this.#apart.records.get(id), this.records.get(id)].find(
      (one) => one?.status === 'waiting' || one?.status === 'evaluating',
    );
  }

  async evaluate(record: ModuleRecord, origin?: Origin): Promise<ModuleRecord> {
    // Await even when the list is empty, because import() must never run a module synchronously.
    await Promise.all(this.#pendingInstantiations);
    this.#pendingInstantiations = [];
    for (let mock; (mock = this.mocks.takeEager());) await this.#evaluateEagerMock(mock);
    await evaluate(record, this, origin && this.mocks.heldUpBy(origin));
    return record;
  }

  async #evaluateEagerMock(mock: ModuleRecord): Promise<void> {
    try {
      await evaluate(mock, this);
    } catch {
      this.mocks.forget(mock);
    }
  }

  evaluateNow(record: ModuleRecord): ModuleRecord {
    if (record.status === 'done' && !record.failure) return record;
    try {
      const waiting = waitsForAwait(record) ? Promise.resolve() : evaluate(record, this);
      if (!waiting) return record;
      waiting.catch(() => {});
    } catch (error) {
      // CommonJS forgets a module that threw, so that the next require() tries again.
      if (!(record instanceof EsModule) || record.code.settings.compile.dialect !== 'node') this.#drop(record);
      throw error;
    }
    throw asyncRequireError(this.#options.root, record);
  }

  execute(record: ModuleRecord): Promise<unknown> | undefined {
    if (record instanceof EsModule && !record.unlinked) {
      if (!this.factory.barrels.isEmpty) loadImported(record);
      if (!this.#options.allowsMissingExports) checkImports(record);
    }
    const outer = this.executing;
    this.executing = earlyReads.running = record;
    this.clock?.run(record);
    try {
      return record.execute();
    } catch (error) {
      noteThrown(error);
      throw error;
    } finally {
      this.executing = earlyReads.running = outer;
      this.clock?.leave();
    }
  }

  finish(record: ModuleRecord): void {
    record.complete();
    this.#lazyLinks.learn(record);
    this.#options.onExecuted?.(record);
  }
}
