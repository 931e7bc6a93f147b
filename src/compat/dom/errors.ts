// A window catches what its listeners, timers and animation frames throw. Here that becomes an uncaught exception again.
import type { AnyFunction } from '../../store/types.js';
import type { Window } from './types.js';

/** As in Jest and Vitest, a test that listens for `error` on the window has taken these errors on itself. */
export function raiseWindowErrors(window: Window): void {
  const listeners = new Set<unknown>();
  window.addEventListener('error', (event) => {
    const { error } = event as Event & { error?: Error };
    if (listeners.size > 0 || error === undefined || error === null) return;
    // The failure shows the error, so the window need not print it too.
    event.preventDefault();
    process.emit('uncaughtException', error);
  });
  const notes = { addEventListener: 'add', removeEventListener: 'delete' } as const;
  for (const [name, note] of Object.entries(notes)) {
    const original = window[name] as AnyFunction;
    window[name] = (...args: unknown[]): unknown => {
      if (args[0] === 'error') listeners[note](args[1]);
      return original.apply(window, args);
    };
  }
}

/** Tells the window of an error, as it does itself for a listener that throws. */
export function reportToWindow(window: Window, error: unknown): void {
  const ErrorEvent = window.ErrorEvent as new (type: string, init: object) => Event;
  const message = (error as Error | undefined)?.message ?? '';
  if (window.dispatchEvent(new ErrorEvent('error', { error, message, cancelable: true }))) console.error(error);
}
