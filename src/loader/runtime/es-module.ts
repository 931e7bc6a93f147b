import type { Position } from '../../support/call-sites.js';
import type { Code } from '../code/code-store.js';
import type { ImportRequest, ModuleShape } from '../compile/compiled.js';
import { originalPosition } from '../compile/source-map.js';
import type { Dialect } from '../config/file-settings.js';
import { noteEarlyRead } from './early-reads.js';
import { listExports, tableOf } from './export-table.js';
import { ForeignModule, viewFor } from './foreign-module.js';
import { forwardsOf, type Exporter, type Forward } from './forwarding.js';
import { createModuleObjectUnder } from './module-object.js';
import { ModuleRecord, createNamespace, type Export, type ExportTable, type Namespace } from './record.js';

const { defineProperty, getOwnPropertyDescriptors, keys, preventExtensions, setPrototypeOf } = Object;
const ES_MODULE_FLAG = { value: true };
const MAX_SMALL_NAMESPACE_SIZE = 24;

type ParametersFor = (record: EsModule, code: Code) => unknown[];

/** Stands for the imports of a module that have not been linked. See lazy-links.ts. */
export interface Unlinked {
  table: ExportTable;
  link(index: number): ModuleRecord;
  /** Tells whether the imports can miss their turn. If so, they run when they are needed. */
  skip(): boolean;
}

export class EsModule extends ModuleRecord implements Exporter {
  readonly code: Code;
  readonly shape: ModuleShape;
  /** While this is set, `dependencies` is empty. */
  unlinked: Unlinked | undefined;
  #namespace: Namespace | undefined;
  /** Until someone takes hold of the namespace itself, it has only the names that were imported. */
  #isWhole = false;
  /** Set for an inert module until it is read. */
  #parameters: ParametersFor | undefined;
  #isExposed = false;
  /** Whether an `export *` leads to CommonJS that has yet to run. */
  #expectsNames = false;
  #refresh: (() => void) | undefined;
  #body: Generator | AsyncGenerator | undefined;
  #bind!: (namespaces: unknown[]) => void;
  #read!: (local: number) => unknown;
  #module: NodeJS.Module | undefined;
  #required: Namespace | undefined;
  #seenByNode: Namespace | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, code: Code, shape: ModuleShape) {
    super(id, importer);
    this.code = code;
    this.shape = shape;
    if (shape.forwards.length + shape.stars.length === 0) this.table = tableOf(this);
  }

  #open(): Namespace {
    if (this.#namespace) return this.#namespace;
    const isLarge = this.shape.locals.length > MAX_SMALL_NAMESPACE_SIZE || this.shape.stars.length > 0;
    const namespace = (this.#namespace = createNamespace(isLarge));
    if (this.code.settings.compile.dialect !== 'node') defineProperty(namespace, '__esModule', ES_MODULE_FLAG);
    const parameters = this.#parameters;
    if (!parameters) return namespace;
    this.#parameters = undefined;
    this.instantiate(parameters(this, this.code));
    if (this.isComplete) this.execute();
    return namespace;
  }

  get namespace(): Namespace {
    this.skipped?.loadAll();
    const namespace = this.#open();
    if (this.isComplete && !this.#isWhole) this.#populate();
    this.#isWhole = true;
    return namespace;
  }

  hasNamespace(value: object): boolean {
    return this.#namespace === value;
  }

  /** What tsc turns into CommonJS has its exports as the default, for an importer that follows Node's rules. */
  override hasImpliedDefault(dialect: Dialect): boolean {
    return dialect === 'node' && this.code.settings.compile.dialect === 'tsc' && !this.hasExport('default');
  }

  namespaceFor(dialect: Dialect, names?: readonly string[]): Namespace {
    if (this.hasImpliedDefault(dialect) && (!names || names.includes('default'))) {
      // Until it has run, its names may not all be known.
      const view = this.#seenByNode ?? ForeignModule.namespaceOf(this.id, this.module);
      if (this.isComplete) this.#seenByNode = view;
      return view;
    }
    if (!names || !this.table || !this.isComplete || this.#isWhole) return this.namespace;
    this.skipped?.load(names);
    const namespace = this.#open();
    // This may be a read in the midst of a test, so it calls no method that the test can have patched.
    for (let index = 0; index < names.length; index++) {
      const name = names[index]!;
      if (!(name in namespace) && name in this.table) this.#defineExport(name, this.table[name]!);
    }
    return namespace;
  }

  get hasFinalNames(): boolean {
    return this.isComplete && !this.#isExposed && !this.#expectsNames;
  }

  /**
   * Replaces `instantiate` for a module that only declares things. It keeps its place in the order of evaluation, but
   * its body runs at the first read.
   */
  deferUntilRead(parameters: ParametersFor): void {
    if (this.#namespace) this.instantiate(parameters(this, this.code));
    else this.#parameters = parameters;
  }

  /** Whether the body still waits for the first read. */
  get isUnread(): boolean {
    return this.#parameters !== undefined;
  }

  /** Runs an unread module, as a read would. */
  catchUp(): void {
    this.#open();
  }

  /** Runs a copy of an unread module as far as it would have run by now, and leaves this one as it is. */
  runCopy(): void {
    EsModule.runCopyOf(this.id, this.code, this.#parameters!, this.isComplete);
  }

  static runCopyOf(id: string, code: Code, parameters: ParametersFor, runsBody: boolean): void {
    const copy = new EsModule(id, undefined, code, code.compiled.shape!);
    copy.instantiate(parameters(copy, code));
    // A body that only declares things reads no import, so none is bound.
    if (runsBody) copy.#body!.next();
  }

  override dependencyAt(index: number): ModuleRecord {
    return this.unlinked ? this.unlinked.link(index) : this.dependencies[index]!;
  }

  /** Links the imports that were left unlinked. */
  linkImports(): void {
    const { unlinked } = this;
    if (!unlinked) return;
    for (let index = 0; index < this.shape.requests.length; index++) this.dependencies[index] = unlinked.link(index);
    this.unlinked = undefined;
  }

  override begin(): void {
    if (this.unlinked?.skip()) this.table = this.unlinked.table;
    else this.linkImports();
  }

  hasExport(name: string): boolean {
    return name in (this.table ?? this.namespace);
  }

  override lacksExport(name: string): boolean {
    // The names that a CommonJS module passes on cannot all be listed.
    return this.status === 'done' && !this.shape.usesCommonJs && !this.hasExport(name);
  }

  override get isAsync(): boolean {
    return this.shape.isAsync;
  }

  override defers(index: number): boolean {
    return this.shape.requests[index]!.isDeferred;
  }

  get module(): NodeJS.Module {
    return (this.#module ??= createModuleObjectUnder(this.code.file, this.namespace, () => this.importer?.module));
  }

  /** As in Node, `require` adds `__esModule` to a module that has a default export, for transpiled callers. */
  get exports(): unknown {
    const { namespace } = this;
    if (this.#module && this.#module.exports !== namespace) return this.#module.exports;
    if ('module.exports' in namespace) return namespace['module.exports'];
    if (!('default' in namespace) || '__esModule' in namespace) return namespace;
    if (!this.#required) {
      this.#required = createNamespace();
      for (const name of ['__esModule', ...keys(namespace)].sort()) {
        this.#define(this.#required, name, name === '__esModule' ? () => true : () => namespace[name]);
      }
    }
    return this.#required;
  }

  positionOf({ line, column }: ImportRequest): Position {
    return originalPosition(this.code.compiled, { file: this.code.file, line, column });
  }

  /** Called by the compiled code, with the functions that set its imports and read its exports. */
  link(bind: (namespaces: unknown[]) => void, read: (local: number) => unknown): void {
    this.#bind = bind;
    this.#read = read;
  }

  /** Creates the module's variables and hoisted functions. An async module needs a moment before it can start. */
  instantiate(parameters: unknown[]): unknown {
    this.#body = Reflect.apply(this.code.run, undefined, parameters) as Generator | AsyncGenerator;
    return this.#body.next();
  }

  #bindImports(): void {
    const { requests } = this.shape;
    const namespaces: unknown[] = [];
    for (let index = 0; index < requests.length; index++) {
      const { reads, ignoresDefault } = requests[index]!;
      namespaces[index] =
        reads?.length === 0 ? undefined : viewFor(this.code.settings, this.dependencyAt(index), reads, ignoresDefault);
    }
    this.#bind(namespaces);
  }

  /**
   * In an import cycle, makes the exports readable before the body has run. Its dependencies follow, since its hoisted
   * functions may use them.
   */
  override expose(): void {
    if (this.isComplete || this.#isExposed) return;
    this.#isExposed = true;
    this.linkImports();
    void this.namespace;
    this.#bindImports();
    this.#populate();
    for (const dependency of this.dependencies) dependency.expose();
  }

  execute(): Promise<unknown> | undefined {
    if (this.#parameters) return undefined;
    this.#bindImports();
    const step = this.#body!.next();
    return this.shape.isAsync ? (step as Promise<unknown>) : undefined;
  }

  override complete(): void {
    super.complete();
    this.#body = undefined;
    this.table ??= tableOf(this);
    if (this.#isWhole || !this.table) this.#populate();
    if (this.#module) this.#module.loaded = true;
  }

  #define(namespace: Namespace, name: string, get: () => unknown): void {
    // tsc's exports can be assigned, which is how some libraries stub them.
    const set = this.code.settings.compile.isModule
      ? undefined
      : (value: unknown): void => void defineProperty(namespace, name, { value, writable: true });
    defineProperty(namespace, name, { get, set, enumerable: true, configurable: true });
  }

  #readLocal(index: number): unknown {
    if (this.isComplete) return this.#read(index);
    const { name } = this.shape.locals[index]!;
    try {
      const value = this.#read(index);
      if (value !== undefined) return value;
    } catch (error) {
      // It is not initialised yet, which is no error in tsc's CommonJS or under Vite.
      if (this.code.settings.compile.dialect === 'node') {
        noteEarlyRead(this, name, error);
        throw error;
      }
    }
    noteEarlyRead(this, name);
    return undefined;
  }

  #defineLocal(name: string, index: number): void {
    const namespace = this.#namespace!;
    const { isModule } = this.code.settings.compile;
    if (this.shape.locals[index]!.isLive || !this.isComplete)
      return this.#define(namespace, name, () => this.#readLocal(index));
    const value = this.#read(index);
    // An assignment is several times as quick, and does the same where the property is new and can be written.
    if (!isModule && !this.#isExposed) namespace[name] = value;
    else defineProperty(namespace, name, { value, writable: !isModule, enumerable: true, configurable: true });
  }

  #defineForward(name: string, from: ModuleRecord, imported: string | null): void {
    const { settings } = this.code;
    let holder: Namespace | undefined;
    const get = (): unknown =>
      imported === null
        ? viewFor(settings, from, undefined, true)
        : (holder ??= from.namespaceFor(settings.compile.dialect, [imported]))[imported];
    // As under Vitest, a name that a mock left out is no error where it is only passed on.
    const mayLack = imported !== null && from instanceof ForeignModule && from.refusesMissingNames;
    this.#define(
      this.#namespace!,
      name,
      mayLack ? () => (imported in (from.exports as object) ? get() : undefined) : get,
    );
  }

  #defineExport(name: string, entry: Export | Forward): void {
    if (typeof entry === 'number') this.#defineLocal(name, entry);
    else this.#defineForward(name, 'from' in entry ? entry.from : this.dependencyAt(entry.request), entry.imported);
  }

  /** For a module without a table: its exports as far as they are known by now. */
  #currentExports(): Record<string, number | Forward> {
    const forwards = forwardsOf(this, (from) => {
      this.#expectsNames = true;
      (from.nameListeners ??= new Set()).add((this.#refresh ??= () => this.#populate()));
    });
    return listExports(this, forwards, (forward) => forward);
  }

  #populate(): void {
    const namespace = this.#open();
    // Keep the properties that are defined so far, because an importer may have assigned a stub to one.
    const imported = this.#isWhole
      ? undefined
      : (setPrototypeOf(getOwnPropertyDescriptors(namespace), null) as PropertyDescriptorMap);
    // Names are listed in the order that they were defined, which has to be that of the table.
    if (this.#expectsNames || imported) for (const name in namespace) delete namespace[name];
    this.#isWhole = true;
    this.#expectsNames = false;
    const exports = this.table ?? this.#currentExports();
    for (const name in exports) {
      if (imported?.[name]) defineProperty(namespace, name, imported[name]);
      else this.#defineExport(name, exports[name]!);
    }
    if (this.code.settings.compile.isModule && this.isComplete && !this.#expectsNames) preventExtensions(namespace);
  }
}
