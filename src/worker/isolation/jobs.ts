// Tracks the work that is neither a timer nor a handle: that of the thread pool, of V8 and of native addons.
import { AsyncResource } from 'node:async_hooks';
import { types } from 'node:util';
import { fileOfCaller } from '../../support/call-sites.js';
import { plural } from '../../support/values.js';

/** Requests that `process.getActiveResourcesInfo` lists for as long as they are under way. */
const LISTED = /^(?:FSREQ\w+|FILEHANDLECLOSEREQ|GET\w+REQWRAP|\w+CONNECTWRAP|(?:WRITE|SHUTDOWN|UDPSEND)WRAP)$/;
/** Resources that act only when a request, a handle or a caller drives them. */
const PASSIVE = /^(?:HTTP\w+|TLSWRAP|TTYWRAP|SIGNALWRAP|JSSTREAM|DNSCHANNEL|DIRHANDLE|BLOBREADER|ELDHISTOGRAM)$/;
const CRYPTO = /^[A-Z0-9]+REQUEST$/;
const SWEEP_SIZE = 256;

const { apply, construct, defineProperty, getPrototypeOf } = Reflect;
const { isPromise } = types;
const { then } = Promise.prototype;

type Callback = (...args: unknown[]) => unknown;

interface Compressor {
  /** The chunk that it is working on. */
  buffer?: unknown;
}

/** Gives another promise, so that a rejection which nobody handles is still reported. */
function onSettled(promise: unknown, notify: () => void): unknown {
  const onValue = (value: unknown): unknown => {
    notify();
    return value;
  };
  const onError = (error: unknown): never => {
    notify();
    throw error;
  };
  return apply(then, promise, [onValue, onError]);
}

export class Jobs {
  readonly #crypto = new Set<object>();
  readonly #promises = new Set<object>();
  /** Whether there is a resource whose end we cannot see. It counts as pending until the event loop has run empty. */
  #hasUnknown = false;
  readonly #compressors = new Set<WeakRef<Compressor>>();
  #sweepAt = SWEEP_SIZE;
  #finalizers = { isActive: true };

  constructor() {
    const { WebAssembly } = globalThis as { WebAssembly?: object };
    for (const name of ['compile', 'instantiate', 'compileStreaming', 'instantiateStreaming'])
      if (WebAssembly) this.#mapResult(WebAssembly, name, (promise) => this.#follow(promise));
    this.#mapResult(Atomics, 'waitAsync', (result) => {
      const wait = result as { async: boolean; value: unknown };
      if (wait.async) wait.value = this.#follow(wait.value);
      return wait;
    });
    this.#guardFinalizers();
  }

  #mapResult(holder: object, name: string, map: (result: unknown) => unknown): void {
    const original: unknown = Reflect.get(holder, name);
    if (typeof original !== 'function') return;
    Reflect.set(holder, name, new Proxy(original, { apply: (target, self, args) => map(apply(target, self, args)) }));
  }

  #follow(promise: unknown): unknown {
    const job = {};
    this.#promises.add(job);
    return onSettled(promise, () => this.#promises.delete(job));
  }

  /** A finalizer cannot be waited for, and need never run. So it does not run once its file has ended. */
  #guardFinalizers(): void {
    const create = (target: Callback, [callback]: unknown[], newTarget: Callback): object => {
      // Node's own code, such as its `fetch`, keeps its registries from file to file.
      if (typeof callback !== 'function' || fileOfCaller(create)?.startsWith('node:'))
        return construct(target, [callback], newTarget) as object;
      const finalizers = this.#finalizers;
      return construct(
        target,
        [(held: unknown): unknown => finalizers.isActive && callback(held)],
        newTarget,
      ) as object;
    };
    globalThis.FinalizationRegistry = new Proxy(FinalizationRegistry, { construct: create as never });
    defineProperty(FinalizationRegistry.prototype, 'constructor', { value: FinalizationRegistry });
  }

  add(type: string, resource: object): void {
    if (LISTED.test(type) || PASSIVE.test(type) || resource instanceof AsyncResource) return;
    if (type === 'ZLIB') this.#addCompressor(resource);
    else if (CRYPTO.test(type)) this.#addCrypto(resource);
    else this.#hasUnknown = true;
  }

  /** A synchronous call makes a job too, but only an asynchronous one gives it `ondone`. */
  #addCrypto(job: object): void {
    const pending = this.#crypto;
    const set = (callback: Callback): void => {
      pending.add(job);
      const value = (...args: unknown[]): unknown => {
        pending.delete(job);
        return apply(callback, job, args);
      };
      defineProperty(job, 'ondone', { value, writable: true });
    };
    defineProperty(job, 'ondone', { set, configurable: true });
    // From Node 24 on, a job of Web Crypto gives a promise instead.
    const run = (...args: unknown[]): unknown => {
      const result: unknown = apply((getPrototypeOf(job) as { run: Callback }).run, job, args);
      if (!isPromise(result)) return result;
      pending.add(job);
      return onSettled(result, () => pending.delete(job));
    };
    defineProperty(job, 'run', { value: run, configurable: true });
  }

  #addCompressor(compressor: Compressor): void {
    this.#compressors.add(new WeakRef(compressor));
    if (this.#compressors.size < this.#sweepAt) return;
    for (const one of this.#compressors) if (!one.deref()) this.#compressors.delete(one);
    this.#sweepAt = SWEEP_SIZE + 2 * this.#compressors.size;
  }

  #busyCompressors(): Compressor[] {
    return [...this.#compressors].flatMap((one) => one.deref() ?? []).filter(({ buffer }) => buffer);
  }

  /** Whether there may be work of a kind that keeps the event loop alive. */
  get mayBeBusy(): boolean {
    return this.#hasUnknown || this.#crypto.size > 0 || this.#busyCompressors().length > 0;
  }

  /** Whether V8 has a promise to settle. The event loop does not wait for that. */
  get hasPromises(): boolean {
    return this.#promises.size > 0;
  }

  /** To be called when the event loop has run empty, which proves that these jobs are over. */
  markIdle(): void {
    this.#crypto.clear();
    this.#hasUnknown = false;
    this.#compressors.clear();
  }

  /** Stops tracking what has been started so far. */
  accept(): void {
    this.markIdle();
    this.#promises.clear();
    this.#finalizers = { isActive: true };
  }

  /** Turns the file's finalizers off, and describes the jobs that are not known to be over. */
  release(): string[] {
    this.#finalizers.isActive = false;
    const counts: [number, string][] = [
      [this.#crypto.size, 'crypto job'],
      [this.#busyCompressors().length, 'zlib job'],
      [this.#promises.size, 'WebAssembly or Atomics job'],
    ];
    return [
      ...counts.filter(([count]) => count > 0).map(([count, kind]) => plural(count, kind)),
      ...(this.#hasUnknown ? ['work of Node or a native addon that was not seen to end'] : []),
    ];
  }
}
