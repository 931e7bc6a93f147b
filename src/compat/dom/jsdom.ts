// Gives a file a new window of jsdom.
import { Console } from 'node:console';
import vm from 'node:vm';
import type { FileSession } from '../../store/session.js';
import { NODE_GLOBALS } from '../../support/real.js';
import { acceptNodeSignals, acceptWindowBodies } from './bridges.js';
import { raiseWindowErrors } from './errors.js';
import { findLibrary } from './find-library.js';
import { SELVES, WindowGlobals, defineGlobal, isFixed } from './globals.js';
import { jsdomLibrary, type JsdomLibrary, type VirtualConsole } from './jsdom-library.js';
import { windowTimers } from './timers.js';
import type { DomRequest, Window } from './types.js';

const CONSOLE_METHODS = ['log', 'info', 'warn', 'error', 'debug', 'dir', 'table', 'trace'] as const;

/** Without one, jsdom passes its messages to the global console as text. */
function consoleOf({ exports }: JsdomLibrary, { options, habits }: DomRequest): VirtualConsole | undefined {
  if (options.console || habits.consoleErrorGets === 'text') return undefined;
  const target = habits.consoleErrorGets === 'nothing' ? new Console(process.stdout, process.stderr) : console;
  const virtualConsole = new exports.VirtualConsole();
  for (const name of CONSOLE_METHODS) virtualConsole.on(name, (...args) => Reflect.apply(target[name], target, args));
  virtualConsole.on('jsdomError', (error) => target.error(error));
  return virtualConsole;
}

/** Turns the options of Jest's and Vitest's configs into jsdom's. */
function jsdomOptions(library: JsdomLibrary, request: DomRequest): Record<string, unknown> {
  const { html: _html, userAgent, cookieJar, console: _console, ...rest } = request.options;
  const { ResourceLoader, CookieJar } = library.exports;
  const agent = typeof userAgent === 'string' ? { userAgent } : undefined;
  return {
    pretendToBeVisual: true,
    runScripts: 'dangerously',
    resources: agent && ResourceLoader ? new ResourceLoader(agent) : agent,
    cookieJar: cookieJar ? new CookieJar() : undefined,
    virtualConsole: consoleOf(library, request),
    ...rest,
  };
}

/** Lets the scripts of the page run among the test's globals, as they do where the window is the global object. */
function runScriptsHere(window: Window, file: FileSession): void {
  const { runInContext } = vm;
  // oxlint-disable-next-line no-eval -- It runs the scripts that the test has put into its page.
  const evaluate = globalThis.eval;
  window._runScripts = 'dangerously';
  // Unlike a script, `eval` declares nothing that could not be taken away after the file.
  vm.runInContext = (code, context, options): unknown =>
    context === window ? evaluate(code) : runInContext(code, context, options);
  file.afterLateWork(() => (vm.runInContext = runInContext));
}

/** jsdom then takes the global object for the window, and hands it out as the target of events. */
function becomeWindow(window: Window): void {
  Object.setPrototypeOf(globalThis, Object.getPrototypeOf(window) as object);
  defineGlobal(Symbol.toStringTag, { value: 'Window' });
  const symbols = Object.getOwnPropertySymbols(window);
  // From version 30.1 on, jsdom keeps the link to a window's state where it cannot be copied.
  if (!symbols.some(({ description }) => description === 'impl')) return;
  const hidden = [...Object.getOwnPropertyNames(window).filter((name) => name.startsWith('_')), '_currentEvent'];
  for (const key of [...hidden, ...symbols])
    defineGlobal(key, { get: () => window[key], set: (value) => (window[key] = value) });
  window._globalProxy = globalThis;
}

function spread(window: Window, library: JsdomLibrary, { habits, keptGlobals }: DomRequest): void {
  const globals = new WindowGlobals(window, library.files);
  globals.mayRunFetch = habits.nodeGlobals !== 'hidden' || keptGlobals.length > 0;
  const { replacedGlobals, assignment } = habits;
  const isReplaced = (name: string): boolean =>
    habits.nodeGlobals === 'hidden' || replacedGlobals.includes(name) || name.endsWith('Event');
  const names = new Set([...library.names, ...Object.getOwnPropertyNames(window)]);
  const timers = habits.timersAre === 'numbers' ? windowTimers(window) : {};

  if (habits.nodeGlobals === 'hidden')
    globals.hide([...NODE_GLOBALS].filter((name) => !names.has(name) && !keptGlobals.includes(name) && !isFixed(name)));
  else acceptWindowBodies(window, library, globals);
  if (habits.nodeGlobals === 'without-immediates') globals.hide(['setImmediate', 'clearImmediate', 'MessageChannel']);
  for (const name of names) {
    if (name.startsWith('_') || SELVES.includes(name) || isFixed(name) || keptGlobals.includes(name)) continue;
    if (Object.hasOwn(timers, name)) globals.shadow(name, () => timers[name]);
    else if (NODE_GLOBALS.has(name) ? !isReplaced(name) : Object.hasOwn(globalThis, name)) continue;
    else if (assignment === 'as-in-browser') globals.mirror(name);
    else globals.copy(name, assignment === 'reaches-window');
  }
  globals.pointSelves(assignment === 'as-in-browser');
}

export function installJsdom(request: DomRequest, file: FileSession): void {
  const library = jsdomLibrary(findLibrary(request, file), file);
  const { habits } = request;
  const options = jsdomOptions(library, request);
  const sharesRealm = habits.globalIsWindow && library.canShareRealm && options.runScripts === 'dangerously';

  const prepare = (window: Window): void => {
    file.afterLateWork(() => window.close(), habits.leftoverTimers);
    if (sharesRealm) runScriptsHere(window, file);
    // What a FileReader reads has to be an instance of the test's own classes.
    else Object.assign(window, { ArrayBuffer, Uint8Array });
    if (habits.nodeGlobals !== 'hidden') acceptNodeSignals(window);
    raiseWindowErrors(window);
    spread(window, library, request);
    if (habits.globalIsWindow) becomeWindow(window);
  };
  const { html } = request.options;
  const dom = new library.exports.JSDOM(typeof html === 'string' ? html : '<!DOCTYPE html>', {
    ...options,
    ...(sharesRealm && { runScripts: undefined }),
    beforeParse: prepare,
  });
  if (habits.hasJsdomGlobal) defineGlobal('jsdom', { value: dom, writable: true, enumerable: true });
}
