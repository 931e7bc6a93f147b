// The one owner of signals. The first ends the work in good order, and a second ends the process at once.
import { constants } from 'node:os';
import type { Interruption } from '../runner/run.js';

const GRACE_MS = 2000;
const COLLECT_MS = 2000;
/** npx forwards the Ctrl-C that the terminal also sends to us. A signal this soon after the first is that copy. */
const DUPLICATE_SIGNAL_MS = 50;

export class Signals {
  /** Set once a signal has come. */
  exitCode: number | undefined;
  /** Called before an exit that cannot wait. */
  onForcedExit: () => void = () => {};
  #interruption: Interruption | undefined;
  #listener: ((interruption: Interruption) => void) | undefined;
  #receivedAt = 0;

  constructor() {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => this.receive(signal));
    // The reader of stdout has gone, as with "| head". The run stops, but the report files are still written.
    process.stdout.on('error', () =>
      this.#interrupt({ reason: 'the closing of stdout', graceMs: GRACE_MS, collectMs: 0 }),
    );
    process.stderr.on('error', () => {});
  }

  get isInterrupted(): boolean {
    return this.#interruption !== undefined;
  }

  /** Sets what an interruption stops from now on. */
  onInterrupt(listener: (interruption: Interruption) => void): void {
    this.#listener = listener;
    if (this.#interruption) listener(this.#interruption);
  }

  receive(signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP'): void {
    const isFirst = this.exitCode === undefined;
    if (!isFirst && performance.now() - this.#receivedAt < DUPLICATE_SIGNAL_MS) return;
    this.#receivedAt = performance.now();
    this.exitCode ??= 128 + constants.signals[signal];
    if (isFirst && this.#listener) return this.#interrupt({ reason: signal, graceMs: GRACE_MS, collectMs: COLLECT_MS });
    this.onForcedExit();
    process.exit(this.exitCode);
  }

  #interrupt(interruption: Interruption): void {
    if (this.#interruption) return;
    this.#interruption = interruption;
    this.#listener?.(interruption);
  }
}
