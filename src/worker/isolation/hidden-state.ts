// Some functions of Node change state that nothing can read back. A file that calls one is the last in its worker.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { PerformanceObserver } from 'node:perf_hooks';
import { nativeRequire } from '../../support/library.js';
import { causeHere, type Cause } from '../../support/replacement.js';
import { observeCalls } from '../inputs/observe.js';
import { hasNodeLoaded } from './loaded.js';
import { changesState, isKnownBuiltin, statefulFunctions, statefulMethods } from './stateful-calls.js';

function classNameOf(prototype: object): string | undefined {
  return (Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value as { name?: string } | undefined)?.name;
}

export class HiddenState {
  /** Why the worker cannot be used again, if it cannot. */
  cause: Cause | undefined;
  #hasDomains = hasNodeLoaded('domain');
  readonly #isShared: (target: unknown) => boolean;
  readonly #undos = new Map<unknown, () => void>();

  constructor(isShared: (target: unknown) => boolean) {
    this.#isShared = isShared;
    // A storage that was ever used slows every later promise down, and keeps its file's modules in memory.
    for (const method of ['run', 'enterWith']) {
      observeCalls(AsyncLocalStorage.prototype, method, (_args, storage) => {
        this.#undos.set(storage, () => (storage as AsyncLocalStorage<unknown>).disable());
      });
    }
    const { countReset, groupEnd } = console;
    observeCalls(console, 'count', ([label = 'default']) =>
      this.#undos.set(`count ${String(label)}`, () => countReset(label as string)),
    );
    // Its timers are put back with all other maps, as long as Node keeps them where we can see them.
    if (!('_times' in console)) observeCalls(console, 'time', () => this.mark('it called console.time()'));
    for (const method of ['group', 'groupCollapsed'])
      observeCalls(console, method, () => this.#undos.set({}, groupEnd));
  }

  /** Notes that the running code costs the worker. */
  mark(reason: string, id?: string): void {
    this.cause ??= { ...causeHere(reason), id };
  }

  /** Node makes `process.stdin` at its first use, which `onStdin` is told of. */
  observeStreams(onStdin: (stdin: object) => void): void {
    const markChanged = (): void => this.mark('it used standard input or ended an output stream');
    for (const stream of [process.stdout, process.stderr]) observeCalls(stream, 'end', markChanged);
    const { get, ...attributes } = Object.getOwnPropertyDescriptor(process, 'stdin')!;
    let stdin: object | undefined;
    const read = (): object => {
      if (stdin) return stdin;
      stdin = get!.call(process) as object;
      for (const method of ['on', 'addListener', 'prependListener', 'read', 'push', 'resume', 'setEncoding', 'destroy'])
        observeCalls(stdin, method, markChanged);
      onStdin(stdin);
      return stdin;
    };
    Object.defineProperty(process, 'stdin', { ...attributes, get: read });
  }

  /** Observes the functions of a shared object that may change hidden state. */
  observe(holder: object, path: string, isPrototype: boolean): void {
    const className = isPrototype ? classNameOf(holder) : undefined;
    if (className === 'PerformanceObserver') {
      const { disconnect } = holder as PerformanceObserver;
      observeCalls(holder, 'observe', (_args, observer) => this.#undos.set(observer, () => disconnect.call(observer)));
    } else if (className === 'EventTarget') {
      observeCalls(holder, 'addEventListener', (_args, target) => {
        if (this.#isShared(target)) this.mark('it added a listener to a global');
      });
    }
    for (const key of isPrototype ? statefulMethods(className) : statefulFunctions(holder, path))
      observeCalls(holder, key, (args) => {
        if (changesState(key, args)) this.mark(`it called ${className ?? path}.${key}()`);
      });
  }

  onBuiltin(name: string): void {
    if (name === 'domain' && !this.#hasDomains) this.mark('it loaded node:domain', 'node:domain');
    if (!isKnownBuiltin(name)) this.mark(`it loaded node:${name}, whose state is not known`, `node:${name}`);
  }

  /**
   * Node gives some warnings once in a process. Common packages set off its own deprecations in every file, so those
   * count only in a file that listens for warnings.
   */
  observeWarnings(): void {
    const listeners = process.listenerCount('warning');
    observeCalls(process, 'emitWarning', ([_warning, type, code]) => {
      if (type !== 'DeprecationWarning' && type !== 'ExperimentalWarning') return;
      const hasOwnCode = typeof code === 'string' && !/^DEP\d+$/.test(code);
      if (hasOwnCode || process.listenerCount('warning') > listeners)
        this.mark('it set off a warning that Node gives only once');
    });
  }

  /** Makes what has been loaded part of the state that every file starts from. */
  accept(): void {
    this.cause = undefined;
    this.#hasDomains = hasNodeLoaded('domain');
  }

  undo(): void {
    for (const undo of this.#undos.values()) undo();
    this.#undos.clear();
    // A match overwrites `RegExp.$1` and its kin.
    /^/.exec('');
    // Merely loading it changes every emitter, and it does so only once.
    if (!this.#hasDomains && hasNodeLoaded('domain')) this.mark('it loaded node:domain');
    if (!hasNodeLoaded('internal/perf/performance')) return;
    const { performance } = nativeRequire('node:perf_hooks') as typeof import('node:perf_hooks');
    performance.clearMarks();
    performance.clearMeasures();
    performance.clearResourceTimings();
  }
}
