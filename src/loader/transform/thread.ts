// The project's transformers run in a thread for which the loader waits. There they have modules, globals and
// variables of their own, which no test can patch, and they may be async.
import { join } from 'node:path';
import type { MessagePort, Worker } from 'node:worker_threads';
import { nativeRequire } from '../../support/library.js';
import { OWN_FOLDER } from '../../support/paths.js';
import type { TransformAnswer, TransformRequest } from './messages.js';

export const LONGEST_WAIT_S = 120;

const started = new WeakSet<object>();
const threads = (): typeof import('node:worker_threads') =>
  nativeRequire('node:worker_threads') as typeof import('node:worker_threads');

export function isTransformerThread(thread: object): boolean {
  return started.has(thread);
}

export class TransformerThread {
  readonly #worker: Worker;
  readonly #port: MessagePort;
  /** Is set when there is an answer. */
  readonly #signal = new Int32Array(new SharedArrayBuffer(4));
  #hasAddon = false;

  constructor(variables: Record<string, string | undefined>) {
    const { MessageChannel, Worker } = threads();
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    // Preloads are for the tests. Yarn's are needed to read any package.
    const env = { NODE_OPTIONS: process.versions.pnp ? (variables.NODE_OPTIONS ?? '') : '' };
    const workerData = { port: port2, signal: this.#signal, variables };
    const entry = join(OWN_FOLDER, 'transformer-thread.js');
    this.#worker = new Worker(entry, { env, execArgv: [], workerData, transferList: [port2] });
    this.#worker.on('error', () => {}).unref();
    started.add(this.#worker);
  }

  ask(request: TransformRequest): TransformAnswer {
    Atomics.store(this.#signal, 0, 0);
    this.#port.postMessage(request);
    const take = (): TransformAnswer | undefined =>
      threads().receiveMessageOnPort(this.#port)?.message as TransformAnswer;
    // A thread that ended between two requests has left its last answer.
    const answer = take() ?? (Atomics.wait(this.#signal, 0, 0, LONGEST_WAIT_S * 1000), take());
    this.#hasAddon ||= answer?.hasAddon === true;
    const failure = { message: `it gave no answer in ${LONGEST_WAIT_S} seconds.` };
    return answer ?? { failure, inputs: [], isRepeatable: false, hasAddon: false, isLast: true };
  }

  end(): void {
    if (!this.#hasAddon) void this.#worker.terminate();
  }
}
