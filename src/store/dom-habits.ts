// The ways in which test runners differ in setting up a DOM, and our own way.

/** Which of the timers that a file leaves still run before its window closes. */
export type LeftoverTimers = 'none' | 'due' | 'short';

export interface DomHabits {
  /** The address of the window. */
  url: string;
  /** Where a comment such as "@jest-environment jsdom" counts. */
  commentIsIn: 'first-block' | 'leading-comments' | 'whole-file';
  /** Whether the config has the options of the window under a key such as `jsdom`. */
  optionsAre: 'flat' | 'by-library';
  /** Which copy is preferred: the project's, or that of a package such as jest-environment-jsdom. */
  libraryComesFrom: 'project' | 'wrapper';
  /** Whether jsdom takes the global object for its window, and runs the page's scripts in it. */
  globalIsWindow: boolean;
  /**
   * `hidden`: there is only what jsdom has, so no `fetch`. Without `setImmediate` and `MessageChannel`, React schedules
   * its work with timers, which keep their order with those of Testing Library. Suites come to depend on that.
   */
  nodeGlobals: 'kept' | 'without-immediates' | 'hidden';
  /** Where Node's globals are kept, those that the window's replace all the same. The classes of events always do. */
  replacedGlobals: readonly string[];
  /** What an assignment to a global of the window does. In a browser, one to `document` does nothing. */
  assignment: 'as-in-browser' | 'replaces-global' | 'reaches-window';
  /** What `setTimeout` returns under jsdom. */
  timersAre: 'numbers' | 'objects';
  leftoverTimers: LeftoverTimers;
  /** What `console.error` is given when jsdom complains, as of a method that it lacks. */
  consoleErrorGets: 'objects' | 'text' | 'nothing';
  /** The methods for a debugger that `console` lacks. Where React finds them, it calls them for each element and render. */
  consoleLacks: readonly string[];
  /** Whether the instance of JSDOM is the global `jsdom`. */
  hasJsdomGlobal: boolean;
  /** Whether the error of a listener is thrown out of `dispatchEvent`, or reported to the window. */
  happyDomErrors: 'thrown' | 'reported';
}

export const OWN_DOM: DomHabits = {
  url: 'http://localhost:3000/',
  commentIsIn: 'leading-comments',
  optionsAre: 'flat',
  libraryComesFrom: 'project',
  globalIsWindow: true,
  nodeGlobals: 'kept',
  replacedGlobals: [
    ...['EventTarget', 'DOMException', 'FormData', 'File', 'Blob'],
    ...['navigator', 'Navigator', 'localStorage', 'sessionStorage', 'Storage'],
  ],
  assignment: 'replaces-global',
  timersAre: 'objects',
  leftoverTimers: 'short',
  consoleErrorGets: 'text',
  consoleLacks: ['createTask'],
  hasJsdomGlobal: true,
  happyDomErrors: 'reported',
};
