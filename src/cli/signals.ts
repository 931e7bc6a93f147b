// The one owner of signals. The first ends the work in good order, and a second ends the process at once.
import { constants } from 'node:os';
import type { Interruption } from '../runner/run.js';

const GRACE_MS = 2000;
const COLLECT_MS = 2000;
/** npx passes on the Ctrl-C that the terminal has sent to us as well, and that is no second one. */
const ECHO_MS = 50;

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
    // As under "| head". Nobody reads on, but the report files are still written.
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
    if (!isFirst && performance.now() - this.#receivedAt < ECHO_MS) return;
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
