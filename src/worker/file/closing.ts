// Closes what the late work of a file may still use, such as its window, and sees to it that no timer runs afterwards.
import type { LeftoverTimers } from '../../store/dom-habits.js';
import { nextTurn, sleep } from '../../support/real.js';
import type { Handles } from '../isolation/handles.js';

export class Closing {
  readonly #handles: Handles;
  readonly #closes: (() => unknown)[] = [];
  #timers: LeftoverTimers | undefined;

  constructor(handles: Handles) {
    this.#handles = handles;
  }

  add(close: () => unknown, timers?: LeftoverTimers): void {
    this.#closes.push(close);
    this.#timers ??= timers;
  }

  /** Cancels the timers that are not to be waited for. */
  async beforeLateWork(): Promise<void> {
    if (this.#timers === 'due') await sleep(1);
    if (this.#timers === 'due' || this.#timers === 'none') this.#handles.cancelTimers();
  }

  /** Tells whether all went well. */
  async close(mayWait: boolean): Promise<boolean> {
    if (this.#closes.length === 0) return true;
    let isClosed = true;
    for (const close of this.#closes.splice(0)) {
      try {
        close();
      } catch {
        isClosed = false;
      }
    }
    // Closing a window tells its observers, which may set timers of their own.
    await Promise.resolve();
    this.#handles.cancelTimers();
    await (mayWait ? this.#handles.settle() : nextTurn());
    return isClosed;
  }
}
