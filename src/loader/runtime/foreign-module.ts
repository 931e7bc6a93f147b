// A module that is not an ES module of ours: CommonJS, JSON, a built-in, an addon, a mock.
import { isObject } from '../../support/values.js';
import type { Dialect, FileSettings } from '../config/file-settings.js';
import { notePartialExports } from './early-reads.js';
import { createModuleObject } from './module-object.js';
import { ModuleRecord, createNamespace, nameOrder, type Namespace } from './record.js';

/** Sets `module.exports`. */
export type Body = (record: ForeignModule) => Promise<unknown> | void;

interface View {
  namespace: Namespace;
  /** Until someone takes hold of the namespace itself, it has only the names that were imported. */
  isWhole: boolean;
  /** The names that the exports had when it was first imported from. */
  names?: string[];
}

type Views = Partial<Record<Dialect, View>>;

const { defineProperty, keys } = Object;
const modulesByNamespace = new WeakMap<object, ForeignModule>();

export const moduleBehind = (namespace: object): ForeignModule | undefined => modulesByNamespace.get(namespace);

/** The exports object that a namespace shows, so that a spy can be set where `require` sees it too. */
export function exportsBehind(namespace: object): unknown {
  return modulesByNamespace.get(namespace)?.exports;
}

/** Whether a namespace hides this name unless it is an own, enumerable property of the exports. */
function isHidden(name: string | symbol): boolean {
  return name === 'then' || typeof name === 'symbol' || name in Object.prototype;
}

export function isTranspiled(exports: unknown): boolean {
  return isObject(exports) && Boolean(exports.__esModule);
}

export class ForeignModule extends ModuleRecord {
  /** Whether the exports are laid out as a namespace already, with their own `default`. */
  readonly isNamespace: boolean;
  /** Whether it is an error to read a name that the exports lack, `default` included. */
  readonly refusesMissingNames: boolean = false;
  readonly #body: Body;
  readonly #module: NodeJS.Module;
  /** `import x from` gives `module.exports` in Node, and `exports.default` of a transpiled module elsewhere. */
  #views: Views | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, body: Body, isNamespace = false, module?: NodeJS.Module) {
    super(id, importer);
    this.#body = body;
    this.isNamespace = isNamespace;
    this.#module = module ?? createModuleObject(id, {}, importer?.module);
  }

  /** Wraps a `module` object that other code has already filled. */
  static of(id: string, module: NodeJS.Module): ForeignModule {
    return new ForeignModule(id, undefined, () => {}, false, module);
  }

  /** The namespace that Node gives an ES module for these exports of a CommonJS module. */
  static namespaceOf(id: string, module: NodeJS.Module): Namespace {
    const record = ForeignModule.of(id, module);
    record.status = 'done';
    return record.namespaceFor('node');
  }

  get module(): NodeJS.Module {
    return this.#module;
  }

  get exports(): unknown {
    return this.#module.exports;
  }

  execute(): Promise<unknown> | undefined {
    const running = this.#body(this);
    if (running) return running.then(() => this.#finish());
    this.#finish();
    return undefined;
  }

  override expose(): void {
    if (this.status === 'evaluating' && !this.isComplete) notePartialExports(this);
  }

  #finish(): void {
    this.#module.loaded = true;
    for (const kind in this.#views) this.#fill(this.#views[kind as Dialect]!, kind as Dialect);
  }

  namespaceFor(kind: Dialect, names?: readonly string[]): Namespace {
    const view = ((this.#views ??= { __proto__: null } as Views)[kind] ??= {
      namespace: createNamespace(),
      isWhole: false,
    });
    if (view.isWhole) return view.namespace;
    if (names && this.isComplete && !names.some(isHidden)) {
      view.names ??= this.#names();
      for (const name of names) if (!(name in view.namespace)) this.#define(view.namespace, kind, name);
      return view.namespace;
    }
    view.isWhole = true;
    this.skipped?.loadAll();
    modulesByNamespace.set(view.namespace, this);
    for (const name of keys(view.namespace)) delete view.namespace[name];
    if (this.status !== 'linked') this.#fill(view, kind);
    return view.namespace;
  }

  #default(kind: Dialect): unknown {
    const { exports } = this;
    if (this.refusesMissingNames) return (exports as Namespace).default;
    const mayHaveOwn = this.isNamespace || (kind !== 'node' && isTranspiled(exports));
    return mayHaveOwn && isObject(exports) && 'default' in exports ? exports.default : exports;
  }

  #define(namespace: Namespace, kind: Dialect, name: string): void {
    const module = this.#module;
    defineProperty(namespace, name, {
      get: name === 'default' ? () => this.#default(kind) : () => (module.exports as Namespace | null)?.[name],
      set(value: unknown) {
        (module.exports as Namespace)[name] = value;
      },
      enumerable: true,
      configurable: true,
    });
  }

  #names(): string[] {
    const { exports } = this;
    return isObject(exports) && !Array.isArray(exports) ? keys(exports) : [];
  }

  #fill({ namespace, names = this.#names() }: View, kind: Dialect): void {
    const module = this.#module;
    const listsDefault = !this.isNamespace && !(kind === 'tsc' && isTranspiled(this.exports));
    if (listsDefault && !names.includes('default')) names.push('default');
    for (const name of this.isNamespace && nameOrder.isAsWritten ? names : names.sort())
      this.#define(namespace, kind, name);
    // Inherited, hidden and late properties, as of an exported class instance, are there to be read as well.
    const rest = new Proxy(Object.create(null) as object, {
      get: (_target, name) => {
        if (name === 'default') return this.#default(kind);
        return isHidden(name) ? undefined : (module.exports as Namespace | null)?.[name];
      },
    });
    Object.setPrototypeOf(namespace, rest);
  }
}

/**
 * What an importer binds its names to. Without esModuleInterop that is `module.exports` itself, so that
 * `import * as express` is the function. Code that asks it for a `default` that it lacks still gets the exports.
 */
export function viewFor(
  { compile, compilerOptions }: FileSettings,
  record: ModuleRecord,
  names?: readonly string[],
  ignoresDefault = false,
): Namespace {
  const isBare = compile.dialect === 'tsc' && compilerOptions.hasBareNamespaces;
  if (!isBare || !(record instanceof ForeignModule) || record.status === 'linked')
    return record.namespaceFor(compile.dialect, names);
  const { exports } = record;
  // A spy can replace the getters of a transpiled module only on a namespace.
  if (typeof exports !== 'function' && (record.isNamespace || isTranspiled(exports)))
    return record.namespaceFor('tsc', names);
  if (ignoresDefault) return exports as Namespace;
  if (!isObject(exports) || (names && !names.includes('default'))) return record.namespaceFor('tsc', names);
  // From TypeScript 6 on, a `default` of the module's own counts only if the module is transpiled.
  if (compilerOptions.esModuleInterop && 'default' in exports && !isTranspiled(exports))
    return record.namespaceFor('tsc', names);
  return new Proxy(exports, {
    get: (target, name) => (name === 'default' && !(name in target) ? target : Reflect.get(target, name)),
  }) as Namespace;
}
