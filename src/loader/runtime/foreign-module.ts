// A module that is not an ES module of ours: CommonJS, JSON, a built-in, an addon, a mock.
import { isObject } from '../../support/values.js';
import type { Dialect, FileSettings } from '../config/file-settings.js';
import { createModuleObject } from './module-object.js';
import { ModuleRecord, createNamespace, type Namespace } from './record.js';

/** Sets `module.exports`. */
export type Body = (record: ForeignModule) => Promise<unknown> | void;

type ViewKind = 'node' | 'interop';

interface View {
  namespace: Namespace;
  /** Until someone takes hold of the namespace itself, it has only the names that were imported. */
  isWhole: boolean;
  /** The names that the exports had when it was first imported from. */
  names?: string[];
}

const { defineProperty, keys } = Object;
const modulesByNamespace = new WeakMap<object, ForeignModule>();

/** The exports object that a namespace shows, so that a spy can be set where `require` sees it too. */
export function exportsBehind(namespace: object): unknown {
  return modulesByNamespace.get(namespace)?.exports;
}

/** Whether a namespace hides this name unless it is an own, enumerable property of the exports. */
function isHidden(name: string | symbol): boolean {
  return name === 'then' || typeof name === 'symbol' || name in Object.prototype;
}

export class ForeignModule extends ModuleRecord {
  /** Whether the exports are laid out as a namespace already, with their own `default`. */
  readonly #isNamespace: boolean;
  readonly #body: Body;
  readonly #module: NodeJS.Module;
  /** `import x from` gives `module.exports` in Node, and `exports.default` of a transpiled module elsewhere. */
  #views: Partial<Record<ViewKind, View>> | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, body: Body, isNamespace = false, module?: NodeJS.Module) {
    super(id, importer);
    this.#body = body;
    this.#isNamespace = isNamespace;
    this.#module = module ?? createModuleObject(id, {}, importer?.module);
  }

  /** Wraps a `module` object that other code has already filled. */
  static of(id: string, module: NodeJS.Module): ForeignModule {
    return new ForeignModule(id, undefined, () => {}, false, module);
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

  #finish(): void {
    this.#module.loaded = true;
    if (this.#views?.node) this.#fill(this.#views.node, 'node');
    if (this.#views?.interop) this.#fill(this.#views.interop, 'interop');
  }

  namespaceFor(dialect: Dialect, names?: readonly string[]): Namespace {
    const kind = dialect === 'node' ? 'node' : 'interop';
    const view = ((this.#views ??= {})[kind] ??= { namespace: createNamespace(), isWhole: false });
    if (view.isWhole) return view.namespace;
    if (names && this.isComplete && !names.some(isHidden)) {
      view.names ??= this.#names();
      for (const name of names) if (!(name in view.namespace)) this.#define(view.namespace, kind, name);
      return view.namespace;
    }
    view.isWhole = true;
    modulesByNamespace.set(view.namespace, this);
    for (const name of keys(view.namespace)) delete view.namespace[name];
    if (this.status !== 'linked') this.#fill(view, kind);
    return view.namespace;
  }

  #default(kind: ViewKind): unknown {
    const { exports } = this;
    const isTranspiled = kind === 'interop' && isObject(exports) && exports.__esModule && 'default' in exports;
    return isTranspiled || (this.#isNamespace && isObject(exports) && 'default' in exports) ? exports.default : exports;
  }

  #define(namespace: Namespace, kind: ViewKind, name: string): void {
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

  #fill({ namespace, names = this.#names() }: View, kind: ViewKind): void {
    const module = this.#module;
    if (!this.#isNamespace && !names.includes('default')) names.push('default');
    for (const name of names.sort()) this.#define(namespace, kind, name);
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

/** What an importer binds its names to. Without esModuleInterop, `import * as express` is the function itself. */
export function viewFor(
  { compile, compilerOptions }: FileSettings,
  record: ModuleRecord,
  names?: readonly string[],
): Namespace {
  const hasInterop =
    compile.dialect !== 'tsc' || (compilerOptions.esModuleInterop ?? compilerOptions.module !== 'commonjs');
  if (hasInterop || !(record instanceof ForeignModule) || typeof record.exports !== 'function') {
    return record.namespaceFor(compile.dialect, names);
  }
  return new Proxy(record.exports as object, {
    get: (target, name) => (name === 'default' && !(name in target) ? target : Reflect.get(target, name)),
  }) as Namespace;
}
