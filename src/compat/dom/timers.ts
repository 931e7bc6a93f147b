// The timers of a window, whose handles are numbers. jsdom's own would call the global ones, and so a spy on themselves.
import { clearTimeout, setInterval, setTimeout } from 'node:timers';
import { reportToWindow } from './errors.js';
import type { Window } from './types.js';

export function windowTimers(window: Window): Record<string, unknown> {
  const active = new Map<number, NodeJS.Timeout>();
  let lastId = 0;

  const start = (repeats: boolean, handler: unknown, ms: unknown, args: unknown[]): number => {
    const id = ++lastId;
    const run = (): void => {
      if (!repeats) active.delete(id);
      try {
        if (typeof handler === 'function') handler.apply(globalThis, args);
        else new Function(String(handler))();
      } catch (error) {
        reportToWindow(window, error);
      }
    };
    active.set(id, (repeats ? setInterval : setTimeout)(run, Math.max(0, Number(ms) | 0)));
    return id;
  };
  const stop = (id: unknown): void => {
    clearTimeout(active.get(Number(id)));
    active.delete(Number(id));
  };

  return {
    setTimeout: (handler: unknown, ms?: unknown, ...args: unknown[]) => start(false, handler, ms, args),
    setInterval: (handler: unknown, ms?: unknown, ...args: unknown[]) => start(true, handler, ms, args),
    clearTimeout: (id: unknown) => stop(id),
    clearInterval: (id: unknown) => stop(id),
  };
}
