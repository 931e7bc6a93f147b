// The pools in which `fetch` and `node:http` keep connections. Every file starts with empty ones.
import type { Agent } from 'node:http';
import { fileOfCaller } from '../../support/call-sites.js';
import { hasNodeLoaded } from './loaded.js';

interface Dispatcher {
  destroy(): Promise<void>;
}

const { defineProperty, getOwnPropertyDescriptor } = Reflect;
const nodeFetch = globalThis.fetch as typeof fetch | undefined;
const NODE_FETCH = 'internal/deps/undici/undici';
/** Where Node's `fetch` and the package undici both keep their pool. Each makes one as it loads, if there is none. */
const DISPATCHERS = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));

export class Connections {
  readonly #agents: Agent[] = [];
  readonly #getters = new Set<unknown>();
  #NodeDispatcher: (new () => Dispatcher) | undefined;
  #dispatcher: Dispatcher | undefined;
  /** The key under which Node, as it loads, is about to keep its first pool. */
  #awaitedKey: symbol | undefined;

  /** Node loads its `fetch` only once, so later files get their pool from us, at the moment that Node asks for it. */
  intercept(): void {
    // A pool that Node has just created has no connections to close.
    this.#dispatcher = undefined;
    for (const key of DISPATCHERS) this.#interceptKey(key);
  }

  #interceptKey(key: symbol): void {
    const keep = (value: unknown): boolean => defineProperty(globalThis, key, { value, writable: true });
    const get = (): Dispatcher | undefined => {
      if (fileOfCaller(get) !== `node:${NODE_FETCH}`) return void this.#learnNodeDispatcher();
      if (this.#NodeDispatcher) keep((this.#dispatcher = new this.#NodeDispatcher()));
      else this.#awaitedKey = key;
      return this.#dispatcher;
    };
    this.#getters.add(get);
    defineProperty(globalThis, key, { get, set: keep, configurable: true });
  }

  /**
   * A package that asks for the pool is about to make one. Node's `fetch` would adopt that as it loads, and we would
   * never see the class of its own. So it is loaded first.
   */
  #learnNodeDispatcher(): void {
    if (!nodeFetch || this.#NodeDispatcher || hasNodeLoaded(NODE_FETCH)) return;
    if (!DISPATCHERS.every((key) => this.#getters.has(getOwnPropertyDescriptor(globalThis, key)?.get))) return;
    // Without a URL, it fails before it makes a request.
    nodeFetch('').catch(() => {});
    this.intercept();
  }

  /** To be told of each property that is defined under a symbol. */
  onDefine(key: symbol, value: unknown): void {
    if (key !== this.#awaitedKey) return;
    this.#awaitedKey = undefined;
    this.#dispatcher = value as Dispatcher;
    this.#NodeDispatcher = this.#dispatcher.constructor as new () => Dispatcher;
  }

  addAgent(agent: Agent): void {
    this.#agents.push(agent);
  }

  /** Keeps the current pool for all later files instead of closing it. */
  accept(): void {
    this.#dispatcher = undefined;
  }

  get hasPool(): boolean {
    return this.#dispatcher !== undefined;
  }

  close(): void {
    for (const agent of this.#agents) agent.destroy();
    this.#dispatcher?.destroy().catch(() => {});
    this.#dispatcher = undefined;
  }

  /**
   * Whether the next file can get a new pool. It cannot if Node's `fetch` adopted a package's pool, because then we
   * never saw Node's pool class.
   */
  get canStartAfresh(): boolean {
    return this.#NodeDispatcher !== undefined || !hasNodeLoaded(NODE_FETCH);
  }
}
