// Some functions of Node change state that nothing can read back. A file that calls one is the last in its worker.
import { AsyncLocalStorage } from 'node:async_hooks';
import { nativeRequire } from '../../support/library.js';
import { observeCalls } from '../inputs/observe.js';
import { hasNodeLoaded } from './loaded.js';

const IRREVERSIBLE_CALLS: Record<string, string[]> = {
  async_hooks: ['createHook'],
  crypto: ['setEngine', 'setFips'],
  diagnostics_channel: ['subscribe', 'Channel.prototype.subscribe', 'Channel.prototype.bindStore'],
  dns: ['setServers', 'setDefaultResultOrder', 'promises.setServers', 'promises.setDefaultResultOrder'],
  'dns/promises': ['setServers', 'setDefaultResultOrder'],
  events: ['setMaxListeners'],
  module: ['register', 'registerHooks'],
  net: ['setDefaultAutoSelectFamily', 'setDefaultAutoSelectFamilyAttemptTimeout'],
  perf_hooks: ['PerformanceObserver.prototype.observe'],
  process: [
    'umask',
    'setuid',
    'setgid',
    'seteuid',
    'setegid',
    'setUncaughtExceptionCaptureCallback',
    'setSourceMapsEnabled',
  ],
  stream: ['setDefaultHighWaterMark'],
  tls: ['setDefaultCACertificates'],
  v8: ['setFlagsFromString'],
  vm: ['runInThisContext', 'Script.prototype.runInThisContext'],
  worker_threads: ['setEnvironmentData'],
};

/** These functions change state only with certain arguments. Each entry tells whether a call does. */
const CHANGES_STATE: Record<string, (args: unknown[]) => boolean> = {
  umask: (args) => args.length > 0,
  setMaxListeners: (args) => args.length < 2,
};

export class HiddenState {
  isChanged = false;
  readonly #undos = new Map<unknown, () => void>();

  constructor() {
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
    for (const method of ['group', 'groupCollapsed'])
      observeCalls(console, method, () => this.#undos.set({}, groupEnd));
    observeCalls(console, 'time', () => (this.isChanged = true));
  }

  /** Node makes `process.stdin` at its first use, which `onStdin` is told of. */
  observeStreams(onStdin: (stdin: object) => void): void {
    const markChanged = (): boolean => (this.isChanged = true);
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

  observe(name: string, exports: object): void {
    for (const path of IRREVERSIBLE_CALLS[name] ?? []) {
      const keys = path.split('.');
      const method = keys.pop()!;
      const holder = keys.reduce((object, key) => Reflect.get(object, key) as object, exports);
      observeCalls(holder, method, (args) => (this.isChanged ||= CHANGES_STATE[method]?.(args) ?? true));
    }
  }

  undo(): void {
    for (const undo of this.#undos.values()) undo();
    this.#undos.clear();
    if (!hasNodeLoaded('internal/perf/performance')) return;
    const { performance } = nativeRequire('node:perf_hooks') as typeof import('node:perf_hooks');
    performance.clearMarks();
    performance.clearMeasures();
    performance.clearResourceTimings();
  }
}
