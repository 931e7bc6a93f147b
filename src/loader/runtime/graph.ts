// The modules of one test file: finds and evaluates them, each once, until the next reset.
import { dirname } from 'node:path';
import { COMPILER_PACKAGE } from '../../support/preloaded.js';
import { causeHere, type Cause } from '../../support/replacement.js';
import type { BundlerRules } from '../config/bundler-rules.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { earlyReads, noteThrown } from './early-reads.js';
import { ApartModules } from './apart-modules.js';
import { EsModule } from './es-module.js';
import { evaluate, waitsForAwait, type Evaluation } from './evaluate.js';
import type { GraphOptions, LoadClock } from './graph-options.js';
import type { Interception } from './interception.js';
import { loadImported } from './lazy-requires.js';
import { asyncRequireError, checkImports, notFoundError } from './link-errors.js';
import { Linker } from './linker.js';
import { Mocks } from './mocks.js';
import { ModuleFactory } from './module-factory.js';
import type { ModuleRecord, Origin } from './record.js';
import { UsedPaths } from './used-paths.js';

export class ModuleGraph implements Evaluation {
  records = new Map<string, ModuleRecord>();
  readonly mocks = new Mocks();
  readonly used: UsedPaths;
  readonly factory: ModuleFactory;
  readonly linker: Linker;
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
  /** Cleared for the rest of a file that has done something which could show what was deferred. */
  #mayDefer = true;
  #nativeUse: Cause | undefined;

  constructor(options: GraphOptions) {
    this.#options = options;
    this.used = new UsedPaths(options);
    this.#apart = new ApartModules();
    this.factory = new ModuleFactory(options, this.used, () => this.isUndisturbed);
    this.linker = new Linker(this, options, this.#kept, this.#apart);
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
    this.linker.lazyLinks.reset();
    this.linker.lend = undefined;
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
    this.#options.onUnseen?.(reason);
  }

  noteUnseen(reason: string): void {
    this.#options.onUnseen?.(reason);
  }

  noteUnfollowed(hook: string): void {
    this.#options.onUnfollowed?.(hook);
  }

  /** Whether no mock or hook has a say in what is loaded, and tests have yet to start. */
  get isUndisturbed(): boolean {
    if (!this.#mayDefer || this.checksFiles || !this.mocks.isEmpty) return false;
    return !this.linker.mayHaveHooks || !this.interception?.mayLoadDifferently;
  }

  /** Catches up on the modules that were left until they are read, and leaves no more in this file. */
  loadDeferred(): void {
    this.#mayDefer = false;
    this.linker.lazyLinks.loadAll();
    this.factory.barrels.loadAll();
  }

  /** Makes the next import of each module evaluate it again. Call the returned function to undo that. */
  forgetModules(keepsMocks = false): () => void {
    this.loadDeferred();
    this.linker.lend = undefined;
    const { records } = this;
    this.records = new Map(this.#kept);
    if (!keepsMocks) this.mocks.forgetExports();
    return () => void (this.records = records);
  }

  /** Keeps the modules loaded so far, and all that they go on to load. */
  keepAll(): void {
    this.loadDeferred();
    for (const [id, record] of this.records) this.#kept.set(id, record);
    this.interception?.keep();
    this.#nativeUse = undefined;
  }

  get hasLastingModules(): boolean {
    return this.#kept.size + this.#apart.records.size > 0;
  }

  /** Why an instance of this module outlives a reset, if one does. */
  holderOf(id: string): 'shared' | 'fixture' | undefined {
    return this.#kept.has(id) ? 'shared' : this.#apart.records.has(id) ? 'fixture' : undefined;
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
    return this.linker.mayHaveHooks && this.interception?.isActive && !this.#options.provided.has(specifier)
      ? this.interception.resolve(specifier, origin, kind)
      : this.resolveWithoutHooks(specifier, origin, kind);
  }

  /** Like `resolve`, but gives the real file of a compiler that we stand in for, which a subprocess may need. */
  locate(specifier: string, origin: Origin, kind: RequestKind): Resolution {
    const { codes, provided } = this.#options;
    const isStandIn = provided.has(specifier) && COMPILER_PACKAGE.test(specifier);
    const real = isStandIn ? codes.resolver.resolve(specifier, dirname(origin.file), kind, origin.settings) : undefined;
    const resolution = real?.id ? real : this.resolve(specifier, origin, kind);
    this.used.addPresence(resolution.file);
    return resolution;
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

  notFoundError(specifier: string, origin: Origin, kind: RequestKind, resolution: Resolution): Error {
    return notFoundError(this.#options.root, specifier, origin, kind, resolution);
  }

  async import(specifier: string, origin: Origin): Promise<ModuleRecord> {
    return this.evaluate(this.linker.link(specifier, origin, 'import'), origin);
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
    await Promise.all(this.linker.pendingInstantiations);
    this.linker.pendingInstantiations = [];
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
      if (!(record instanceof EsModule) || record.code.settings.compile.dialect !== 'node') this.linker.drop(record);
      throw error;
    }
    throw asyncRequireError(this.#options.root, record);
  }

  dependencyOf(record: ModuleRecord, index: number): ModuleRecord {
    return this.linker.dependencyOf(record, index);
  }

  execute(record: ModuleRecord): Promise<unknown> | undefined {
    if (record instanceof EsModule && !record.unlinked) {
      loadImported(record);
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
    this.linker.lazyLinks.learn(record);
    this.#options.onExecuted?.(record);
  }
}
