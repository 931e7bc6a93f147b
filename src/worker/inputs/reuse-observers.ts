// What only `reuse` has to know of a file: its variables, what it asks of the machine, and whether it sees layout.
import type { CodeStore } from '../../loader/code/code-store.js';
import { MACHINE_FACTS } from '../../support/machine-facts.js';
import { NODE_GLOBALS, realEnvironment } from '../../support/real.js';
import type { InputLog } from './input-log.js';
import { observeCalls } from './observe.js';
import { UNKNOWN_READERS, isClassed, unclassedIn } from './builtin-classes.js';
import { observeFunctionTexts, observeStacks, type LayoutHost } from './layout.js';
import { Variables } from './variables.js';

const { construct, apply, defineProperty, getOwnPropertyDescriptor } = Reflect;

export class ReuseObservers {
  readonly #log: InputLog;
  readonly #variables: Variables;
  readonly #seesStacks: () => boolean;
  #hasSeenLayout = false;

  constructor(log: InputLog, codes: CodeStore, entry: () => string | undefined, modules: () => Iterable<string>) {
    this.#log = log;
    this.#variables = new Variables((name) => log.noteRead('variables', name));
    const host: LayoutHost = {
      moduleAt(file) {
        const code = file === entry() ? undefined : codes.peek(file);
        return code?.settings.compile.isInPackage ? undefined : code;
      },
      modules,
      hasSeenLayout: () => this.#hasSeenLayout,
      onLayout: () => this.#noteLayout(),
    };
    this.#seesStacks = observeStacks(host);
    observeFunctionTexts(host);
    this.#observeGlobals();
    this.observe('process', process as never);
  }

  startFile(): void {
    this.#hasSeenLayout = false;
  }

  endFile(): void {
    if (!this.#seesStacks()) this.#noteLayout();
  }

  /** It is noted for the file alone, since the modules that outlive a file count by their text anyway. */
  #noteLayout(): void {
    if (!this.#hasSeenLayout) this.#log.note('', 'seesLayout');
    this.#hasSeenLayout = true;
  }

  noteImport(name: string): void {
    if (!isClassed(name)) this.#log.noteUnknown(`it loaded node:${name}, which store-run does not know`);
  }

  observe(name: string, exports: Record<string, unknown>): void {
    // The loader hands out its own node:module, and answers for what that does.
    if (name === 'module' || !isClassed(name)) return;
    const log = this.#log;
    for (const fact of Object.keys(MACHINE_FACTS)) {
      const [module, key] = fact.slice(0, -'()'.length).split('.');
      if (module === name) observeCalls(exports, key!, () => log.noteRead('variables', fact));
    }
    for (const key of UNKNOWN_READERS[name] ?? []) this.#observeUnknown(exports, key, `it used ${name}.${key}`);
    for (const key of unclassedIn(name, exports))
      this.#observeUnknown(exports, key, `it used ${name}.${key}, which store-run does not know`);
    if (name === 'v8') this.#variables.allowCloning(exports, 'serialize');
    if (name === 'util')
      for (const key of ['getCallSite', 'getCallSites']) observeCalls(exports, key, () => this.#noteLayout());
    if (name === 'inspector') {
      const { prototype } = exports.Session as { prototype: object };
      observeCalls(prototype, 'connect', () => log.noteUnknown('it used node:inspector'));
    }
    if (name === 'os')
      observeCalls(exports, 'tmpdir', () => ['TMPDIR', 'TMP', 'TEMP'].forEach((one) => log.noteRead('variables', one)));
    if (name === 'process')
      observeCalls(exports, 'kill', ([pid]) => pid !== process.pid && log.noteUnknown('it signalled another process'));
  }

  #observeGlobals(): void {
    const flags = [...process.execArgv, realEnvironment.NODE_OPTIONS].join(' ');
    if (flags.includes('--localstorage-file'))
      this.#observeUnknown(globalThis, 'localStorage', 'it used localStorage, which is kept in a file');
    for (const key of unclassedIn('globalThis', globalThis))
      if (NODE_GLOBALS.has(key)) this.#observeUnknown(globalThis, key, `it used ${key}, which store-run does not know`);
    observeCalls(process.report, 'getReport', () => this.#log.noteUnknown('it used process.report'));
    const { Navigator } = globalThis as { Navigator?: { prototype: object } };
    if (Navigator)
      this.#observeGetter(Navigator.prototype, 'hardwareConcurrency', () =>
        this.#log.noteRead('variables', 'os.availableParallelism()'),
      );
  }

  #observeGetter(holder: object, key: string, onRead: () => void): void {
    const { get, configurable } = getOwnPropertyDescriptor(holder, key) ?? {};
    if (!get || !configurable) return;
    defineProperty(holder, key, {
      get(this: unknown): unknown {
        onRead();
        return apply(get, this, []);
      },
    });
  }

  /** It may be a function, a class or a getter. */
  #observeUnknown(holder: object, key: string, reason: string): void {
    const note = (): void => this.#log.noteUnknown(reason);
    const value: unknown = getOwnPropertyDescriptor(holder, key)?.value;
    if (typeof value !== 'function') return this.#observeGetter(holder, key, note);
    const observed = new Proxy(value, {
      apply: (target, self, args: unknown[]) => (note(), apply(target, self, args) as unknown),
      construct: (target, args: unknown[], subclass) => (note(), construct(target, args, subclass) as object),
    });
    Reflect.set(holder, key, observed);
  }
}
