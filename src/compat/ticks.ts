// Jest fakes process.nextTick and queueMicrotask. Node itself needs them here, so a callback still runs in its real
// turn, unless the fake clock moves first.
import { perFile } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { userCallSites } from '../support/call-sites.js';

const QUEUES: [object, string][] = [
  [process, 'nextTick'],
  [globalThis, 'queueMicrotask'],
];

class Ticks {
  readonly #waiting = new Set<() => void>();
  readonly #undos: (() => void)[] = [];

  watch(leftReal: readonly string[] = []): void {
    this.release();
    for (const [holder, name] of QUEUES.filter(([, one]) => !leftReal.includes(one))) {
      const real = Reflect.get(holder, name) as AnyFunction;
      Reflect.set(holder, name, (callback: AnyFunction, ...args: unknown[]): void => {
        if (typeof callback !== 'function' || !isCalledByUser()) return real(callback, ...args);
        const once = (): void => void (this.#waiting.delete(once) && callback(...args));
        this.#waiting.add(once);
        real(once);
      });
      this.#undos.push(() => Reflect.set(holder, name, real));
    }
  }

  runAll(): void {
    for (const run of this.#waiting) run();
  }

  release(): void {
    for (const undo of this.#undos.splice(0)) undo();
  }
}

/** What Node's streams put off has to wait for its turn. */
function isCalledByUser(): boolean {
  return userCallSites(3).length > 0;
}

export const ticks: () => Ticks = perFile((file) => {
  const made = new Ticks();
  file?.afterFile(() => made.release());
  return made;
});
