// Restores the worker's state after each file, or finds that the worker cannot be reused.
import { EventEmitter } from 'node:events';
import type { Agent } from 'node:http';
import Module from 'node:module';
import { inspect } from 'node:util';
import type { KeptLibrary } from '../../store/session.js';
import { Store } from '../../store/store.js';
import { nativeRequire } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { now } from '../../support/real.js';
import { REASONS, type Cause } from '../../support/replacement.js';
import { Connections } from './connections.js';
import { Handles, type Leftovers } from './handles.js';
import { HiddenState } from './hidden-state.js';
import { globalInstances, observeChannels, observeInstances } from './instances.js';
import { LibraryObjects } from './library-objects.js';
import { SharedObjects, isNodeSymbol } from './objects.js';
import { saveProcessState } from './process-state.js';
import { Subscriptions } from './subscriptions.js';

/** A heap above this size holds memory that restoring cannot free, so the worker is replaced. */
const HEAP_LIMIT = 1024 * 1024 * 1024;
/** Measuring the heap costs as much as running a small file, so it is done at most this often. */
const MEASURE_EVERY_MS = 100;

const memoryUsage = process.memoryUsage.bind(process);
const isBookkeeping = (key: PropertyKey): boolean =>
  typeof key === 'string' && /^_(?:events|maxListeners|[rw]\w+State)/.test(key);
const isStreamState = (key: PropertyKey): boolean => isNodeSymbol(key) || isBookkeeping(key);
/** The caches of Node's own loader hold the runner's modules, so they are not restored. */
const isModuleCache = (key: PropertyKey): boolean => key === '_cache' || key === '_pathCache';

export interface Restoration extends Pick<Leftovers, 'leaks' | 'opened'> {
  /** Why the worker is not clean, if it is not. */
  cause?: Cause;
}

export class Isolation {
  readonly #connections = new Connections();
  readonly handles = new Handles(() => this.#closePools());
  readonly #objects: SharedObjects = new SharedObjects((...found) => this.#hidden.observe(...found));
  readonly #hidden: HiddenState = new HiddenState((target) => this.#objects.isWatched(target));
  readonly #subscriptions = new Subscriptions(() =>
    this.#hidden.mark('it added an async hook or subscribed to a diagnostics channel'),
  );
  readonly #builtins = new Set<string>();
  readonly #libraries = new WeakMap<KeptLibrary, LibraryObjects>();
  /** Those that the file in progress has been given. */
  #inUse: { kept: KeptLibrary; objects: LibraryObjects }[] = [];
  #measuredAt = now();
  #restoreProcess = saveProcessState();

  constructor() {
    const objects = this.#objects;
    objects.observeDefinitions(
      (key, value) => this.#connections.onDefine(key, value),
      (target) => {
        for (let index = 0; index < this.#inUse.length; index++) this.#inUse[index]!.objects.beforeDefinition(target);
      },
    );
    const watchStream = (stream: object, path: string): void => {
      objects.watch(stream, isStreamState);
      objects.watchClassOf(stream, path);
    };
    this.#hidden.observeWarnings();
    this.#hidden.observeStreams((stdin) => watchStream(stdin, 'process.stdin'));
    objects.watchDeep(process, 'process', isBookkeeping);
    objects.watchDeep(console, 'console', () => false);
    // From Node 22 on, a look at the globals loads fetch, which puts its pool in the place of our accessor.
    this.#connections.intercept();
    objects.watch(globalThis);
    this.#connections.intercept();
    objects.watchDeep(globalThis, 'globalThis', () => false);
    for (const stream of [process.stdout, process.stderr]) watchStream(stream, 'process.stdout');
    for (const instance of globalInstances()) objects.watchClassOf(instance, 'a built-in object');
    // Every file can log, and so depends on these without importing them.
    for (const target of [inspect.defaultOptions, inspect.styles]) objects.watch(target);
    // Store's own getters lead to the file's tests, so only its functions are entered.
    objects.watch(Store);
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(Store)))
      if (typeof value === 'function') objects.watchDeep(value, 'a member of Store');
    // Files get our own class in its place, but `Module.prototype.constructor` may still lead to it.
    objects.watch(Module, isModuleCache);
    objects.watch(nativeRequire.extensions);
    this.watchBuiltin('events', EventEmitter);
    this.#builtins.add('process').add('console');
  }

  watch(target: object): void {
    this.#objects.watch(target);
  }

  useLibrary(kept: KeptLibrary): void {
    if (this.#inUse.some((one) => one.kept === kept)) return;
    const walk = (): LibraryObjects => new LibraryObjects(kept.roots, (value) => this.#objects.isKnown(value));
    this.#inUse[this.#inUse.length] = { kept, objects: getOrCreate(this.#libraries, kept, walk) };
  }

  /** Runs code that outlives the file among the built-ins that the file started with. */
  whileRestored<Result>(run: () => Result): Result {
    return this.#objects.whileRestored(run, (reason) => this.#hidden.mark(reason));
  }

  /** To be called before any file gets hold of a built-in module. */
  watchBuiltin(name: string, exports: object): void {
    if (this.#builtins.has(name)) return;
    this.#builtins.add(name);
    this.#hidden.onBuiltin(name);
    observeInstances(name, exports, (instance) => this.#objects.watchClassOf(instance, `an object of node:${name}`));
    if (name === 'http' || name === 'https') {
      const { globalAgent } = exports as { globalAgent: Agent };
      this.#connections.addAgent(globalAgent);
      this.#objects.watchDeep(globalAgent, `${name}.globalAgent`);
    }
    // From here on it is watched through our own class, and the first snapshot would undo what the walk wraps.
    if (name === 'module' && !this.#objects.unwatch(Module)) this.#hidden.mark("it changed Node's Module class");
    if (name === 'async_hooks') this.#subscriptions.observeHooks(exports);
    if (name === 'diagnostics_channel') {
      const watch = (channel: unknown): void => this.#objects.watch(channel);
      this.#objects.watchClassOf(this.#subscriptions.observeChannels(exports, watch), 'a diagnostics channel');
      observeChannels(exports, watch);
    }
    this.#objects.watchDeep(exports, name, name === 'module' ? isModuleCache : undefined);
  }

  /** Makes a lasting change of our own between files, without marking the worker as unusable. */
  unobserved(change: () => void): void {
    change();
    this.#hidden.cause = undefined;
  }

  /** Makes the current state the baseline that every file starts from. */
  accept(): void {
    this.#objects.accept();
    this.#hidden.accept();
    this.#subscriptions.accept();
    this.#connections.accept();
    this.acceptProcessState();
  }

  acceptProcessState(): void {
    this.handles.accept();
    this.#restoreProcess = saveProcessState();
  }

  #closePools(): void {
    // Closing a pool calls globals that the file may have broken, so restore them first.
    if (this.#connections.hasPool) this.#restoreObjects();
    this.#connections.close();
  }

  #isHeapBelowLimit(): boolean {
    if (now() - this.#measuredAt < MEASURE_EVERY_MS) return true;
    this.#measuredAt = now();
    return memoryUsage().heapUsed < HEAP_LIMIT;
  }

  #otherReason(): string | undefined {
    if (!this.#connections.canStartAfresh) return "it replaced the connection pool of Node's fetch";
    if (!process.stdout.writable || !process.stderr.writable) return 'it closed an output stream';
    return this.#isHeapBelowLimit() ? undefined : 'it left too much memory in use';
  }

  #restoreObjects(): void {
    // Node changes a channel as it loses its subscribers, so this comes first.
    this.#subscriptions.undo();
    const failure = this.#objects.restore();
    this.#hidden.cause ??= failure;
  }

  #restoreLibraries(): void {
    for (const { kept, objects } of this.#inUse.splice(0)) {
      kept.reset?.();
      if (objects.restore()) continue;
      if (kept.giveUp) kept.giveUp();
      else this.#hidden.mark(`it changed a class of ${kept.name} for good`);
    }
  }

  restore(): Restoration {
    try {
      this.#restoreObjects();
      this.#restoreLibraries();
      const { leaks, opened, isClean, files } = this.handles.release();
      this.#subscriptions.endFile();
      this.#hidden.undo();
      this.#restoreProcess();
      const reason = isClean ? this.#otherReason() : REASONS.leak;
      return { leaks, opened, cause: this.#hidden.cause ?? (reason === undefined ? undefined : { reason, files }) };
    } catch {
      return {
        leaks: [],
        opened: [],
        cause: this.#hidden.cause ?? { reason: 'it broke a built-in that restoring needs' },
      };
    }
  }
}
