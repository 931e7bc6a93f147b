// Leaves the imports of an outlined module unlinked until they are read. They are then made from the outline, so a mock,
// a hook or an edit that has come in the meantime does not reach them, just as if they had been linked at the start.
import { withOriginalMethods } from '../../support/originals.js';
import { EsModule, type Unlinked } from './es-module.js';
import { waitsForAwait } from './evaluate.js';
import type { GraphOptions } from './graph-options.js';
import type { ModuleFactory } from './module-factory.js';
import { Outlines, mayBeOutlined, reachOf, type Outline } from './outlines.js';
import type { ModuleRecord } from './record.js';
import type { UsedPaths } from './used-paths.js';

type Records = Map<string, ModuleRecord>;

export interface LazyGraph {
  readonly factory: ModuleFactory;
  readonly used: UsedPaths;
  readonly isUndisturbed: boolean;
  evaluateNow(record: ModuleRecord): ModuleRecord;
}

export type UnreadModule = Pick<EsModule, 'code' | 'runCopy'>;

export class LazyLinks {
  readonly #outlines: Outlines;
  readonly #graph: LazyGraph;
  readonly #options: GraphOptions;
  readonly #prepare: (record: EsModule) => void;
  #pending: EsModule[] = [];
  #skipping: EsModule[] = [];
  /** The outlines whose members have missed their turn, for an owner that counts runs. */
  #passedOver: [Outline, Records][] = [];

  constructor(graph: LazyGraph, options: GraphOptions, prepare: (record: EsModule) => void) {
    this.#prepare = prepare;
    this.#graph = graph;
    this.#outlines = new Outlines(options.codes);
    this.#options = options;
  }

  get isEmpty(): boolean {
    return this.#pending.length === 0;
  }

  reset(): void {
    this.#skipping = [];
    this.#passedOver = [];
    this.#pending = [];
  }

  learn(record: ModuleRecord): void {
    if (!(record instanceof EsModule) || !mayBeOutlined(record)) return;
    const { runsEveryModule, onDeferred } = this.#options;
    if (runsEveryModule && !(onDeferred && record.shape.onlyDeclares)) return;
    if (!record.unlinked && !this.#outlines.has(record) && this.#graph.isUndisturbed) this.#outlines.learn(record);
  }

  /** Tells whether the module's imports can be left unlinked. Their paths count as used all the same. */
  defer(record: EsModule, records: Records): boolean {
    const outline = record.shape.onlyDeclares ? this.#outlines.find(record) : undefined;
    if (!outline || !this.#graph.isUndisturbed) return false;
    const { members, outsiders } = reachOf(outline);
    if (!outsiders.every((id) => records.has(id) && !waitsForAwait(records.get(id)!))) return false;
    const { factory, used } = this.#graph;
    for (const { code, missed } of members) {
      factory.noteUse(code);
      for (const path of missed) used.add(path);
    }
    this.#attach(record, outline, records, new Map(outsiders.map((id) => [id, records.get(id)!])));
    return true;
  }

  /** Links all that was left, before a module is linked in another way than the outlines have it. */
  linkAll(): void {
    // The list grows as modules are linked.
    for (let index = 0; index < this.#pending.length; index++) this.#pending[index]!.linkImports();
    this.#pending = [];
    this.#passedOver = [];
  }

  /** The modules that would have run by now, had they been linked. */
  passedOver(): UnreadModule[] {
    const found = new Set<Outline>();
    for (const [outline, records] of this.#passedOver) {
      for (const member of reachOf(outline).members) if (!records.get(member.id)?.isComplete) found.add(member);
    }
    return [...found].map(({ id, code }) => ({
      code,
      runCopy: () => EsModule.runCopyOf(id, code, this.#options.parametersFor, true),
    }));
  }

  /** Also runs all that was skipped, before something happens that could tell the difference. */
  loadAll(): void {
    while (this.#skipping.length > 0) this.#skipping.pop()!.skipped?.loadAll();
    this.linkAll();
  }

  #attach(record: EsModule, outline: Outline, records: Records, outsiders: Records): void {
    const linked: ModuleRecord[] = [];
    const link = (index: number): ModuleRecord => {
      const imported = outline.imports[index]!;
      if (typeof imported === 'string') return outsiders.get(imported)!;
      const dependency = records.get(imported.id) ?? this.#create(imported, record, records, outsiders);
      // Once the module's turn has come, its imports have had theirs.
      return record.status === 'linked' || imported.runsCode ? dependency : this.#graph.evaluateNow(dependency);
    };
    const hasRun = (id: string): boolean => {
      const { status, failure, skipped } = outsiders.get(id)!;
      return status === 'done' && !failure && !skipped;
    };
    record.unlinked = {
      table: outline.table,
      // This may be a read in the midst of a test.
      link: (index) => (linked[index] ??= withOriginalMethods(() => link(index))),
      skip: () => {
        if (outline.runsCode && !outline.isBarrel) return false;
        const isInTime = (!outline.runsCode && record.importer?.isComplete) || this.#graph.isUndisturbed;
        if (!isInTime || !reachOf(outline).outsiders.every(hasRun)) return false;
        if (outline.runsCode) this.#runWhenImported(record, outline);
        if (this.#options.onDeferred) this.#passedOver[this.#passedOver.length] = [outline, records];
        return true;
      },
    } satisfies Unlinked;
    this.#pending.push(record);
  }

  /** Code runs in the turn of the module that imports it. At the first read, a test may have faked what it uses. */
  #runWhenImported(record: EsModule, { table, imports }: Outline): void {
    const run = (index: number): ModuleRecord => this.#graph.evaluateNow(record.dependencyAt(index));
    record.skipped = {
      load(names) {
        for (let index = 0; index < names.length; index++) {
          const entry = table[names[index]!];
          if (typeof entry !== 'object') continue;
          const { skipped } = run(entry.request);
          if (entry.imported === null) skipped?.loadAll();
          else skipped?.load([entry.imported]);
        }
      },
      loadAll() {
        for (let index = 0; index < imports.length; index++) run(index).skipped?.loadAll();
        record.skipped = undefined;
      },
    };
    this.#skipping.push(record);
  }

  #create(outline: Outline, importer: EsModule, records: Records, outsiders: Records): EsModule {
    const { id, code, imports } = outline;
    const record = new EsModule(id, importer, code, code.compiled.shape!);
    records.set(id, record);
    if (imports.length > 0) this.#attach(record, outline, records, outsiders);
    this.#prepare(record);
    return record;
  }
}
