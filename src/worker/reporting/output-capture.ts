// Attributes each piece of output to the test that wrote it.
import { openSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { getOrCreate } from '../../support/maps.js';
import { withRealFiles } from '../../support/originals.js';
import { OutputBudget } from '../../support/output-limit.js';
import { STREAMS, drainOutput, workerFile, type Stream } from '../../support/worker-files.js';
import { WORKER_FOLDER, writeEvent } from './journal.js';
import { ownerOfCaller } from './owner.js';

export class OutputCapture {
  /** The test in progress. Output with no known owner, such as that of a subprocess, is attributed to it. */
  test: string | undefined;
  readonly #budgets = new Map<string | undefined, OutputBudget>();
  readonly #descriptors = STREAMS.map((stream) => openSync(workerFile(WORKER_FOLDER, stream), 'r+'));

  constructor() {
    for (const stream of STREAMS) {
      const decoder = new StringDecoder();
      process[stream]._write = (chunk: Buffer | string, _encoding, done): void => {
        const test = ownerOfCaller()?.test ?? this.test;
        if (!this.#budgets.get(test)?.isSpent) {
          this.drain();
          this.#record(test, stream, decoder.write(chunk));
        }
        done();
      };
    }
  }

  #record(test: string | undefined, stream: Stream, text: string): void {
    const budget = getOrCreate(this.#budgets, test, () => new OutputBudget());
    if (text && !budget.isSpent) writeEvent({ type: 'output', test, stream, text: budget.take(text) });
  }

  /** Picks up what was written straight to descriptors 1 and 2. */
  drain(): void {
    for (let index = 0; index < STREAMS.length; index++) {
      const text = withRealFiles(() => drainOutput(this.#descriptors[index]!));
      if (text) this.#record(this.test, STREAMS[index]!, text);
    }
  }

  endFile(): void {
    for (const stream of STREAMS) while (process[stream].writableCorked > 0) process[stream].uncork();
    this.drain();
    this.#budgets.clear();
  }
}
