// A module that is not an ES module of ours: CommonJS, JSON, a built-in, an addon, a mock.
import { isObject } from '../../support/values.js';
import type { Dialect, FileSettings } from '../config/file-settings.js';
import { createModuleObject } from './module-object.js';
import { ModuleRecord, createNamespace, type Namespace } from './record.js';

/** Sets `module.exports`. */
export type Body = (record: ForeignModule) => Promise<unknown> | void;

const { defineProperty } = Object;
const behindNamespaces = new WeakMap<object, ForeignModule>();

/** The exports object that a namespace shows, so that a spy can be set where `require` sees it too. */
export function exportsBehind(namespace: object): unknown {
  return behindNamespaces.get(namespace)?.exports;
}

export class ForeignModule extends ModuleRecord {
  /** Whether the exports are laid out as a namespace already, with their own `default`. */
  readonly #isNamespace: boolean;
  readonly #body: Body;
  readonly #module: NodeJS.Module;
  /** `import x from` gives `module.exports` in Node, and `exports.default` of a transpiled module elsewhere. */
  #views: { node?: Namespace; interop?: Namespace } | undefined;

  constructor(id: string, importer: ModuleRecord | undefined, body: Body, isNamespace = false, module?: NodeJS.Module) {
    super(id, importer);
    this.#body = body;
    this.#isNamespace = isNamespace;
    this.#module = module ?? createModuleObject(id, {}, importer?.module);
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

  namespaceFor(dialect: Dialect): Namespace {
    const kind = dialect === 'node' ? 'node' : 'interop';
    const views = (this.#views ??= {});
    if (!views[kind]) {
      views[kind] = createNamespace();
      behindNamespaces.set(views[kind], this);
      if (this.status !== 'linked') this.#fill(views[kind], kind);
    }
    return views[kind];
  }

  #default(kind: 'node' | 'interop'): unknown {
    const { exports } = this;
    const isTranspiled = kind === 'interop' && isObject(exports) && exports.__esModule && 'default' in exports;
    return isTranspiled || (this.#isNamespace && isObject(exports) && 'default' in exports) ? exports.default : exports;
  }

  #fill(view: Namespace, kind: 'node' | 'interop'): void {
    const module = this.#module;
    const names = isObject(module.exports) && !Array.isArray(module.exports) ? Object.keys(module.exports) : [];
    if (!this.#isNamespace && !names.includes('default')) names.push('default');
    for (const name of names.sort()) {
      defineProperty(view, name, {
        get: name === 'default' ? () => this.#default(kind) : () => (module.exports as Namespace)[name],
        set(value: unknown) {
          (module.exports as Namespace)[name] = value;
        },
        enumerable: true,
        configurable: true,
      });
    }
    // Inherited, hidden and late properties, as of an exported class instance, are there to be read as well.
    const rest = new Proxy(Object.create(null) as object, {
      get: (_target, name) => {
        if (name === 'default') return this.#default(kind);
        const isHidden = name === 'then' || typeof name === 'symbol' || name in Object.prototype;
        return isHidden ? undefined : (module.exports as Namespace | null)?.[name];
      },
    });
    Object.setPrototypeOf(view, rest);
  }
}

/** What an importer binds its names to. Without esModuleInterop, `import * as express` is the function itself. */
export function viewFor({ compile, compilerOptions }: FileSettings, record: ModuleRecord): Namespace {
  const hasInterop =
    compile.dialect !== 'tsc' || (compilerOptions.esModuleInterop ?? compilerOptions.module !== 'commonjs');
  if (hasInterop || !(record instanceof ForeignModule) || typeof record.exports !== 'function') {
    return record.namespaceFor(compile.dialect);
  }
  return new Proxy(record.exports as object, {
    get: (target, name) => (name === 'default' && !(name in target) ? target : Reflect.get(target, name)),
  }) as Namespace;
}
