// Gives a file a new window of happy-dom.
import type { FileSession } from '../../store/session.js';
import { NODE_GLOBALS } from '../../support/real.js';
import { raiseWindowErrors } from './errors.js';
import { findLibrary } from './find-library.js';
import { SELVES, WindowGlobals, isFixed, namesOf } from './globals.js';
import { happyDomLibrary, openWindow, stop } from './happy-dom-library.js';
import type { DomRequest } from './types.js';

/** happy-dom has its own fetch, which takes only its own classes. */
const FETCH = [
  ...['fetch', 'Request', 'Response', 'Headers', 'MessagePort'],
  ...['AbortController', 'AbortSignal', 'URL', 'URLSearchParams'],
];

export async function installHappyDom(request: DomRequest, file: FileSession): Promise<void> {
  const { habits, options } = request;
  const exports = await happyDomLibrary(findLibrary(request, file), file);
  const catchesErrors = habits.happyDomErrors === 'reported';
  const window = openWindow(exports, {
    ...options,
    console,
    settings: { ...(options.settings as object), disableErrorCapturing: !catchesErrors },
  });
  const { happyDOM } = window;
  file.afterLateWork(() => stop(happyDOM), habits.leftoverTimers);
  if (catchesErrors) raiseWindowErrors(window);

  const globals = new WindowGlobals(window);
  const replaced = [...habits.replacedGlobals, ...FETCH];
  for (const name of new Set(namesOf(window))) {
    if (SELVES.includes(name) || isFixed(name)) continue;
    const isReplaced = NODE_GLOBALS.has(name) && (replaced.includes(name) || name.endsWith('Event'));
    if (isReplaced || !Object.hasOwn(globalThis, name)) globals.copy(name, habits.assignment !== 'replaces-global');
  }
  globals.pointSelves(false);
}
