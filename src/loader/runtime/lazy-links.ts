// Leaves the imports of an outlined module unlinked until they are read. They are then made from the outline, so a mock,
// a hook or an edit that has come in the meantime does not reach them, just as if they had been linked at the start.
import { withOriginalMethods } from '../../support/originals.js';
import { EsModule, type Unlinked } from './es-module.js';
import { waitsForAwait } from './evaluate.js';
import type { GraphOptions } from './graph-options.js';
import type { ModuleFactory } from './module-factory.js';
import { Outlines, reachOf, type Outline } from './outlines.js';
import type { ModuleRecord } from './record.js';
import type { UsedPaths } from './used-paths.js';

type Records = Map<string, ModuleRecord>;

interface Linker {
  readonly factory: ModuleFactory;
  readonly used: UsedPaths;
  readonly isUndisturbed: boolean;
  prepare(record: EsModule): void;
  evaluateNow(record: ModuleRecord): ModuleRecord;
}

export class LazyLinks {
  readonly #outlines: Outlines;
  readonly #graph: Linker;
  readonly #isEnabled: boolean;
  #pending: EsModule[] = [];

  constructor(graph: Linker, options: GraphOptions) {
    this.#graph = graph;
    this.#outlines = new Outlines(options.codes);
    this.#isEnabled = !options.runsEveryModule;
  }

  get isEmpty(): boolean {
    return this.#pending.length === 0;
  }

  reset(): void {
    this.#pending = [];
  }

  learn(record: ModuleRecord): void {
    if (!this.#isEnabled || !(record instanceof EsModule) || !record.shape.onlyDeclares) return;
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

  /** Links all that was left, before something happens that could tell the difference. */
  linkAll(): void {
    if (this.isEmpty) return;
    withOriginalMethods(() => {
      // The list grows as modules are linked.
      for (const record of this.#pending) record.linkImports();
    });
    this.#pending = [];
  }

  #attach(record: EsModule, outline: Outline, records: Records, outsiders: Records): void {
    const linked: ModuleRecord[] = [];
    const link = (index: number): ModuleRecord => {
      const imported = outline.imports[index]!;
      if (typeof imported === 'string') return outsiders.get(imported)!;
      const dependency = records.get(imported.id) ?? this.#create(imported, record, records, outsiders);
      // Once the module's turn has come, its imports have had theirs.
      return record.status === 'linked' ? dependency : this.#graph.evaluateNow(dependency);
    };
    const hasRun = (id: string): boolean => {
      const { status, failure, lazyRequires } = outsiders.get(id)!;
      return status === 'done' && !failure && !lazyRequires;
    };
    record.unlinked = {
      table: outline.table,
      // This may be a read in the midst of a test.
      link: (index) => (linked[index] ??= withOriginalMethods(() => link(index))),
      maySkip: () =>
        (record.importer?.isComplete || this.#graph.isUndisturbed) && reachOf(outline).outsiders.every(hasRun),
    } satisfies Unlinked;
    this.#pending.push(record);
  }

  #create(outline: Outline, importer: EsModule, records: Records, outsiders: Records): EsModule {
    const { id, code, imports } = outline;
    const record = new EsModule(id, importer, code, code.compiled.shape!);
    records.set(id, record);
    if (imports.length > 0) this.#attach(record, outline, records, outsiders);
    this.#graph.prepare(record);
    return record;
  }
}
