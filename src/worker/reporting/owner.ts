// Tracks which test, hook or import the running code belongs to. The owner follows every promise and timer that the
// user's code starts.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Failure } from '../../report.js';
import type { Position } from '../../support/call-sites.js';
import { now } from '../../support/real.js';
import { writeEvent } from './journal.js';

/** An attempt of a test, a hook around many tests, or the import. */
export class Owner {
  readonly test: string | undefined;
  readonly position: Position | undefined;
  readonly failures: Failure[] = [];
  /** The first of the failures that was an uncaught error. */
  uncaught: Failure | undefined;
  isOpen = true;
  /** Whether its code may have made a promise, a timer or the like, which may yet fail. */
  hasStartedWork = false;
  isCleaningUp = false;
  /** Whether it outlives the file, as a worker fixture does. What it opens is then no leak. */
  isLasting = false;
  /** How long it has waited for fixtures that outlive a test. That time is theirs, whichever test comes first. */
  sharedWaitMs = 0;
  #sharedWaits = 0;
  #waitingSince = 0;
  #controller: AbortController | undefined;

  constructor(test?: string, position?: Position) {
    this.test = test;
    this.position = position;
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  abort(reason: Error): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }

  /** Call the result when the wait is over. Waits that overlap count once. */
  startSharedWait(): () => void {
    if (this.#sharedWaits++ === 0) this.#waitingSince = now();
    return () => {
      if (--this.#sharedWaits === 0) this.sharedWaitMs += now() - this.#waitingSince;
    };
  }

  /** A test's failure is written at once, in case a clean-up then takes the worker down. */
  fail(failure: Failure): void {
    this.failures.push(failure);
    if (this.test !== undefined) writeEvent({ type: 'failure', test: this.test, failure, isLate: !this.isOpen });
  }
}

const storage = new AsyncLocalStorage<Owner>();

export const ownerOfCaller: () => Owner | undefined = storage.getStore.bind(storage);
export const runAs: <Result>(owner: Owner, run: () => Result) => Result = storage.run.bind(storage);

/** Counts the timers and requests that have been made, and on older versions of Node the promises. */
export const asyncWork = { count: 0, countsPromises: true };
