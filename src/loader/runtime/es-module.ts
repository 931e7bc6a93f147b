import type { Position } from '../../support/call-sites.js';
import type { Code } from '../code-store.js';
import type { ImportRequest, ModuleShape } from '../compile/compiled.js';
import { originalPosition } from '../source-map.js';
import { viewFor } from './foreign-module.js';
import { createModuleObject } from './module-object.js';
import { orderOf } from './name-order.js';
import { ModuleRecord, createNamespace, type Namespace } from './record.js';

interface Source {
  name: string;
  from: ModuleRecord;
  imported: string | null;
}

const { defineProperty } = Object;
const MARK = { value: true };

export class EsModule extends ModuleRecord {
  readonly code: Code;
  readonly shape: ModuleShape;
  /** Missing while an inert module has not been read. */
  #namespace: Namespace | undefined;
  #parameters: ((record: EsModule, code: Code) => unknown[]) | undefined;
  #isExposed = false;
  /** Whether an `export *` leads to CommonJS that has yet to run. */
  #expectsNames = false;
  #refresh: (() => void) | undefined;
  #body: Generator | AsyncGenerator | undefined;
  #bind!: (namespaces: unknown[]) => void;
  #read!: (local: number) => unknown;
  #module: NodeJS.Module | undefined;
  #required: Namespace | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, code: Code, shape: ModuleShape) {
    super(id, importer);
    this.code = code;
    this.shape = shape;
  }

  get namespace(): Namespace {
    if (this.#namespace) return this.#namespace;
    const namespace = (this.#namespace = createNamespace());
    if (this.code.settings.compile.dialect !== 'node') defineProperty(namespace, '__esModule', MARK);
    const parameters = this.#parameters;
    if (!parameters) return namespace;
    this.instantiate(parameters(this, this.code));
    if (this.isComplete) {
      this.execute();
      this.complete();
    }
    return namespace;
  }

  get #isPutOff(): boolean {
    return this.#parameters !== undefined && !this.#namespace;
  }

  /** For an inert module, in place of `instantiate`: it takes its turn like any other, but runs when it is first read. */
  putOff(parameters: (record: EsModule, code: Code) => unknown[]): void {
    if (this.#namespace) this.instantiate(parameters(this, this.code));
    else this.#parameters = parameters;
  }

  hasExport(name: string): boolean {
    return this.#isPutOff ? this.shape.locals.some((local) => local.name === name) : name in this.namespace;
  }

  override get isAsync(): boolean {
    return this.shape.isAsync;
  }

  override defers(index: number): boolean {
    return this.shape.requests[index]!.isDeferred;
  }

  get module(): NodeJS.Module {
    return (this.#module ??= createModuleObject(this.code.file, this.namespace));
  }

  /** As in Node, `require` marks a module with a default export as one, for transpiled callers. */
  get exports(): unknown {
    const { namespace } = this;
    if (this.#module && this.#module.exports !== namespace) return this.#module.exports;
    if ('module.exports' in namespace) return namespace['module.exports'];
    if (!('default' in namespace) || '__esModule' in namespace) return namespace;
    if (!this.#required) {
      this.#required = createNamespace();
      for (const name of ['__esModule', ...Object.keys(namespace)].sort()) {
        this.#define(this.#required, name, name === '__esModule' ? () => true : () => namespace[name]);
      }
    }
    return this.#required;
  }

  namespaceFor(): Namespace {
    return this.namespace;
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
    this.#bind(
      this.dependencies.map((dependency, index) =>
        requests[index]!.isBound ? viewFor(this.code.settings, dependency) : undefined,
      ),
    );
  }

  /** Shows the exports early, and those of all that its hoisted functions can reach. */
  override expose(): void {
    if (this.isComplete || this.#isExposed) return;
    this.#isExposed = true;
    void this.namespace;
    this.#bindImports();
    this.#populate();
    for (const dependency of this.dependencies) dependency.expose();
  }

  execute(): Promise<unknown> | undefined {
    if (this.#isPutOff) return undefined;
    this.#bindImports();
    const step = this.#body!.next();
    return this.shape.isAsync ? (step as Promise<unknown>) : undefined;
  }

  override complete(): void {
    super.complete();
    if (this.#isPutOff) return;
    this.#body = undefined;
    this.#populate();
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
    if (this.isComplete || this.code.settings.compile.dialect === 'node') return this.#read(index);
    try {
      return this.#read(index);
    } catch {
      return undefined; // Not initialised yet, which is no error in tsc's CommonJS or under Vite.
    }
  }

  #defineLocal(index: number): void {
    const { name, isLive } = this.shape.locals[index]!;
    const { dialect, isModule } = this.code.settings.compile;
    if (name === '__esModule' && dialect !== 'node') return;
    if (isLive || !this.isComplete) return this.#define(this.namespace, name, () => this.#readLocal(index));
    const value = this.#read(index);
    // An assignment is several times as quick, and does the same where the property is new and can be written.
    if (!isModule && !this.#isExposed) this.namespace[name] = value;
    else defineProperty(this.namespace, name, { value, writable: !isModule, enumerable: true, configurable: true });
  }

  #defineForward({ name, from, imported }: Source): void {
    const { dialect } = this.code.settings.compile;
    if (name === '__esModule' && dialect !== 'node') return;
    this.#define(
      this.namespace,
      name,
      imported === null ? () => from.namespaceFor(dialect) : () => from.namespaceFor(dialect)[imported],
    );
  }

  #populate(): void {
    const { namespace } = this;
    const { isModule } = this.code.settings.compile;
    // Names are listed in the order that they were defined, which has to be alphabetical.
    if (this.#expectsNames) for (const name of Object.keys(namespace)) delete namespace[name];
    this.#expectsNames = false;
    const { locals, forwards, stars } = this.shape;
    if (forwards.length + stars.length === 0) {
      for (let index = 0; index < locals.length; index++) this.#defineLocal(index);
    } else {
      const sources = [...locals, ...this.#forwarded(new Set(), this)];
      for (const index of orderOf(this.shape, sources)) {
        if (index < locals.length) this.#defineLocal(index);
        else this.#defineForward(sources[index] as Source);
      }
    }
    if (isModule && this.isComplete && !this.#expectsNames) Object.preventExtensions(namespace);
  }

  #expectNamesFrom(from: ModuleRecord): void {
    this.#expectsNames = true;
    (from.nameListeners ??= new Set()).add((this.#refresh ??= () => this.#populate()));
  }

  /** The names that a module passes on from others, by name or with `export *`. */
  #forwarded(seen: Set<ModuleRecord>, asker?: EsModule): Source[] {
    const { shape, dependencies } = this;
    if (shape.forwards.length === 0 && shape.stars.length === 0) return [];
    seen.add(this);
    const named: Source[] = [];
    for (const { name, request, imported } of shape.forwards) {
      const from = dependencies[request]!;
      const wasType = imported !== null && from instanceof EsModule && from.isComplete && !from.hasExport(imported);
      if (!wasType) named.push({ name, from, imported });
    }

    const starred = new Map<string, Source | null>();
    for (const request of shape.stars) {
      for (const source of this.#starSources(dependencies[request]!, seen, asker)) {
        const earlier = starred.get(source.name);
        if (earlier === undefined) starred.set(source.name, source);
        else if (earlier && this.code.settings.compile.dialect === 'node' && !isSameBinding(earlier, source))
          starred.set(source.name, null);
      }
    }
    starred.delete('default');
    for (const { name } of named) starred.delete(name);
    seen.delete(this);
    return [...named, ...[...starred.values()].filter((source) => source !== null)];
  }

  #starSources(from: ModuleRecord, seen: Set<ModuleRecord>, asker?: EsModule): Source[] {
    if (seen.has(from)) return [];
    const direct = (name: string): Source => ({ name, from, imported: name });
    if (asker && !(from instanceof EsModule) && !from.isComplete) asker.#expectNamesFrom(from);
    if (
      !(from instanceof EsModule) ||
      (from.isComplete && !from.#isExposed && !from.#expectsNames && !from.#isPutOff)
    ) {
      return Object.keys(from.namespaceFor(this.code.settings.compile.dialect)).map(direct);
    }
    if (from.shape.isInert) return from.shape.locals.map(({ name }) => direct(name));
    const locals = from.shape.locals.map(({ name }) => name);
    return [...locals.map(direct), ...from.#forwarded(seen, asker).filter(({ name }) => !locals.includes(name))];
  }

  /** The module and variable behind an export, through any number of forwards. */
  originOf(name: string): [ModuleRecord, string | null] {
    const local = this.shape.locals.find((candidate) => candidate.name === name);
    const source = local ? undefined : this.#forwarded(new Set()).find((candidate) => candidate.name === name);
    return source ? originOf(source) : [this, local?.variable ?? name];
  }
}

function originOf({ from, imported }: Source): [ModuleRecord, string | null] {
  return from instanceof EsModule && imported !== null ? from.originOf(imported) : [from, imported];
}

/** Two `export *` that give one name must mean one variable. Otherwise the name is ambiguous, and not exported. */
function isSameBinding(one: Source, other: Source): boolean {
  const [first, second] = [originOf(one), originOf(other)];
  return first[0] === second[0] && first[1] === second[1];
}
