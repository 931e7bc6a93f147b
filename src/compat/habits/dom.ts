// How each old runner sets up a DOM.
import { OWN_DOM, type DomHabits } from '../../store/dom-habits.js';

/** Both runners make a console of their own, and Node gives these only to the global one. */
const INSPECTOR_METHODS = ['context', 'createTask', 'profile', 'profileEnd', 'timeStamp'];

export const JEST_DOM: DomHabits = {
  url: 'http://localhost/',
  commentIsIn: 'first-block',
  optionsAre: 'flat',
  libraryComesFrom: 'wrapper',
  globalIsWindow: true,
  nodeGlobals: 'hidden',
  replacedGlobals: OWN_DOM.replacedGlobals,
  assignment: 'as-in-browser',
  timersAre: 'numbers',
  leftoverTimers: 'none',
  consoleErrorGets: 'objects',
  consoleLacks: INSPECTOR_METHODS,
  hasJsdomGlobal: false,
  happyDomErrors: 'reported',
};

export const VITEST_4_DOM: DomHabits = {
  url: 'http://localhost:3000/',
  commentIsIn: 'whole-file',
  optionsAre: 'by-library',
  libraryComesFrom: 'project',
  globalIsWindow: false,
  nodeGlobals: 'kept',
  replacedGlobals: [...OWN_DOM.replacedGlobals, 'Crypto', 'Performance', 'WebSocket'],
  assignment: 'replaces-global',
  timersAre: 'objects',
  leftoverTimers: 'due',
  consoleErrorGets: 'nothing',
  consoleLacks: INSPECTOR_METHODS,
  hasJsdomGlobal: true,
  happyDomErrors: 'thrown',
};

export const VITEST_3_DOM: DomHabits = {
  ...VITEST_4_DOM,
  consoleErrorGets: 'text',
  replacedGlobals: [
    ...VITEST_4_DOM.replacedGlobals,
    ...['URL', 'URLSearchParams', 'Headers', 'AbortController', 'AbortSignal'],
  ],
};

export const VITEST_5_DOM: DomHabits = { ...VITEST_4_DOM, assignment: 'reaches-window' };
