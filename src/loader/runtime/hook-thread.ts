// The hooks of `module.register()` are async, and our loader is not. So they run in a thread for which it waits.
import { join } from 'node:path';
import type { MessagePort } from 'node:worker_threads';
import { nativeRequire } from '../../support/library.js';
import { OWN_FOLDER } from '../../support/paths.js';
import type { Registration } from '../../support/preloaded.js';

export type HookName = 'resolve' | 'load';
export type NextHook = (subject: string, context: object) => unknown;

export type HookMessage =
  | { type: HookName; id: number; subject: string; context: object }
  | { type: 'register'; registration: Registration; url: string }
  | { type: 'value'; id: number; value: unknown }
  | { type: 'error'; id: number; error: unknown; code?: string };

const threads = (): typeof import('node:worker_threads') =>
  nativeRequire('node:worker_threads') as typeof import('node:worker_threads');

export class HookThread {
  readonly #port: MessagePort;
  /** Counts the messages that the thread has sent. */
  readonly #signal = new Int32Array(new SharedArrayBuffer(4));

  constructor() {
    const { MessageChannel, Worker } = threads();
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    // The preloads must not register their hooks again in there. Yarn's are needed to read any package.
    const env = { ...process.env, NODE_OPTIONS: process.versions.pnp ? process.env.NODE_OPTIONS : '' };
    const workerData = { port: port2, signal: this.#signal };
    new Worker(join(OWN_FOLDER, 'hook-thread.js'), { env, execArgv: [], workerData, transferList: [port2] }).unref();
  }

  register(registration: Registration, url: string): void {
    const { transferList, ...rest } = registration;
    this.#port.postMessage({ type: 'register', registration: rest, url }, transferList as MessagePort[]);
    this.#awaitAnswer(() => {});
  }

  call(type: HookName, subject: string, context: object, next: NextHook): unknown {
    this.#port.postMessage({ type, id: 0, subject, context });
    return this.#awaitAnswer(next);
  }

  #awaitAnswer(next: NextHook): unknown {
    for (;;) {
      const count = Atomics.load(this.#signal, 0);
      const message = threads().receiveMessageOnPort(this.#port)?.message as HookMessage | undefined;
      if (!message) Atomics.wait(this.#signal, 0, count);
      else if (message.type === 'value') return message.value;
      else if (message.type === 'error')
        throw message.code ? Object.assign(message.error as Error, { code: message.code }) : message.error;
      else if (message.type !== 'register') this.#serve(message.id, () => next(message.subject, message.context));
    }
  }

  #serve(id: number, work: () => unknown): void {
    try {
      this.#port.postMessage({ type: 'value', id, value: work() });
    } catch (error) {
      this.#port.postMessage({ type: 'error', id, error, code: (error as NodeJS.ErrnoException).code });
    }
  }
}
