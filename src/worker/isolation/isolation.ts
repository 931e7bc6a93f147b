// Restores the worker's state after each file, or finds that the worker cannot be reused.
import { EventEmitter } from 'node:events';
import type { Agent } from 'node:http';
import { inspect } from 'node:util';
import { tests as registry } from '../../store/store.js';
import { nativeRequire } from '../../support/library.js';
import { now } from '../../support/real.js';
import { Connections } from './connections.js';
import { Handles, type Leftovers } from './handles.js';
import { HiddenState } from './hidden-state.js';
import { SharedObjects } from './objects.js';
import { saveProcessState } from './process-state.js';

/** A heap above this size holds memory that restoring cannot free, so the worker is replaced. */
const HEAP_LIMIT = 1024 * 1024 * 1024;
/** Measuring the heap costs as much as running a small file, so it is done at most this often. */
const MEASURE_EVERY_MS = 100;

const memoryUsage = process.memoryUsage.bind(process);
const isBookkeeping = (key: PropertyKey): boolean =>
  typeof key === 'string' && /^_(?:events|maxListeners|[rw]\w+State)/.test(key);
const isStreamState = (key: PropertyKey): boolean => typeof key === 'symbol' || isBookkeeping(key);

/** The built-in prototypes that have no global name, such as those of iterators. */
function hiddenPrototypes(): unknown[] {
  const { getPrototypeOf } = Object;
  const iterators = [[], '', new Map(), new Set()].map(
    (iterable) => getPrototypeOf(iterable[Symbol.iterator]()) as object,
  );
  const typedArray = getPrototypeOf(Uint8Array) as { prototype: object };
  return [...iterators, getPrototypeOf(iterators[0]), typedArray, typedArray.prototype];
}

export class Isolation {
  readonly #connections = new Connections();
  readonly handles = new Handles(() => this.#closePools());
  // The registry is emptied after each file. To remember what it held would keep a file's modules alive.
  readonly #objects = new SharedObjects(registry);
  readonly #hidden = new HiddenState();
  readonly #builtins = new Set<string>();
  #measuredAt = now();
  #restoreProcess = saveProcessState();

  constructor() {
    const objects = this.#objects;
    objects.observeDefinitions((key, value) => this.#connections.onDefine(key, value));
    this.#hidden.observe('process', process);
    this.#hidden.observeStreams((stdin) => objects.watch(stdin, isStreamState));
    objects.watch(process, (key) => isStreamState(key) && typeof key === 'string');
    for (const stream of [process.stdout, process.stderr]) objects.watch(stream, isStreamState);
    for (const target of [
      process.versions,
      process.hrtime,
      process.memoryUsage,
      inspect.defaultOptions,
      inspect.styles,
      console,
      ...hiddenPrototypes(),
    ])
      objects.watch(target);
    // From Node 22 on, a look at the globals loads fetch, which puts its pool in the place of our accessor.
    this.#connections.intercept();
    objects.watch(globalThis);
    this.#connections.intercept();
    objects.watchNamespace(globalThis);
    objects.watchNamespace(Intl);
    objects.watchMember(Buffer);
    objects.watch(nativeRequire.extensions);
    this.watchBuiltin('events', EventEmitter);
    this.#builtins.add('process').add('console');
  }

  watch(target: object): void {
    this.#objects.watch(target);
  }

  /** To be called before any file gets hold of a built-in module. */
  watchBuiltin(name: string, exports: object): void {
    if (this.#builtins.has(name)) return;
    this.#builtins.add(name);
    this.#hidden.observe(name, exports);
    if (name === 'http' || name === 'https') {
      const { globalAgent } = exports as { globalAgent: Agent & { options: object } };
      this.#connections.addAgent(globalAgent);
      this.#objects.watch(globalAgent.options);
    }
    // The caches of Node's own loader hold the runner's modules, so they are not restored.
    this.#objects.watchNamespace(
      exports,
      name === 'module' ? (key) => key === '_cache' || key === '_pathCache' : undefined,
    );
  }

  /** Makes a lasting change of our own between files, without marking the worker as unusable. */
  unobserved(change: () => void): void {
    change();
    this.#hidden.isChanged = false;
  }

  /** Makes the current state the baseline that every file starts from. */
  accept(): void {
    this.#objects.accept();
    this.#connections.accept();
    this.acceptProcessState();
  }

  acceptProcessState(): void {
    this.handles.accept();
    this.#restoreProcess = saveProcessState();
  }

  #closePools(): void {
    // Closing a pool calls globals that the file may have broken, so restore them first.
    if (this.#connections.hasPool && !this.#objects.restore()) this.#hidden.isChanged = true;
    this.#connections.close();
  }

  #isHeapBelowLimit(): boolean {
    if (now() - this.#measuredAt < MEASURE_EVERY_MS) return true;
    this.#measuredAt = now();
    return memoryUsage().heapUsed < HEAP_LIMIT;
  }

  restore(): Leftovers {
    try {
      const areObjectsRestored = this.#objects.restore();
      const { leaks, isClean } = this.handles.release();
      this.#hidden.undo();
      this.#restoreProcess();
      const isUsable =
        !this.#hidden.isChanged &&
        this.#connections.canStartAfresh &&
        process.stdout.writable &&
        process.stderr.writable;
      return { leaks, isClean: isClean && areObjectsRestored && isUsable && this.#isHeapBelowLimit() };
    } catch {
      return { leaks: [], isClean: false };
    }
  }
}
