import type { DomHabits } from '../../store/dom-habits.js';

export type Window = Record<PropertyKey, unknown> &
  Pick<EventTarget, 'addEventListener' | 'removeEventListener' | 'dispatchEvent'> & { close(): void };

export type DomPackage = 'jsdom' | 'happy-dom';

/** The DOM that a file has asked for. */
export interface DomRequest {
  library: DomPackage;
  /** The package of a Jest environment, through which the library may be installed. */
  wrapper: string;
  options: Record<string, unknown>;
  habits: DomHabits;
  /** Globals that stay Node's, whatever the habits say. */
  keptGlobals: readonly string[];
}
