// The DOM that the config or a comment such as "@vitest-environment jsdom" asks for, from the project's own package.
import type { FileSession } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { readText } from '../support/files.js';
import { getOrCreate } from '../support/maps.js';
import { projectHabits } from './habits/table.js';
import { unsupported } from './state.js';

type Window = Record<string, unknown> & { close(): void; happyDOM?: { abort(): unknown } };
type Exports = Record<string, new (...args: unknown[]) => Window & { window: Window }>;
type Options = { url: string; html?: string };

/** Node has these too, but a DOM accepts only its own. */
const OVERRIDDEN =
  /^(?:\w*Event|EventTarget|navigator|Navigator|DOMException|FormData|File|Blob|(?:local|session)Storage|Storage)$/;
const SELVES = ['window', 'self', 'top', 'parent'];

/** By the path of the package. */
const namesInJsdom = new Map<string | undefined, string[]>();

function namesOf(window: Window): string[] {
  const names: string[] = [];
  for (let link: object = window; Object.getPrototypeOf(link); link = Object.getPrototypeOf(link) as object)
    names.push(...Object.getOwnPropertyNames(link));
  return names;
}

/** The signals stay Node's, for `fetch`, and jsdom takes none but its own. */
function acceptNodeSignals(window: Window): void {
  const { prototype } = window.EventTarget as { prototype: { addEventListener: AnyFunction } };
  const { addEventListener } = prototype;
  prototype.addEventListener = function (type: string, listener: unknown, options?: { signal?: unknown }): unknown {
    const signal = options?.signal;
    if (!(signal instanceof AbortSignal)) return addEventListener.call(this, type, listener, options);
    const own = new (window.AbortController as typeof AbortController)();
    if (signal.aborted) own.abort();
    else signal.addEventListener('abort', () => own.abort());
    return addEventListener.call(this, type, listener, { ...options, signal: own.signal });
  };
}

const WINDOWS: Record<string, (exports: Exports, options: Options, path?: string) => [Window, string[]]> = {
  jsdom({ JSDOM }, { html = '<!doctype html>', ...options }, path) {
    const { window } = new JSDOM!(html, { pretendToBeVisual: true, runScripts: 'dangerously', ...options });
    acceptNodeSignals(window);
    // A window that runs scripts is a context of node:vm, which on some versions of Node hides many of its names.
    const plainNames = getOrCreate(namesInJsdom, path, () => namesOf(new JSDOM!().window));
    return [window, [...plainNames, ...namesOf(window)]];
  },
  'happy-dom'({ Window }, options) {
    const window = new Window!(options);
    return [window, namesOf(window)];
  },
};

function spreadOverGlobals(window: Window, names: string[]): void {
  const define = (name: string, descriptor: PropertyDescriptor): boolean =>
    Reflect.defineProperty(globalThis, name, { ...descriptor, configurable: true });
  for (const name of new Set(names)) {
    if (name.startsWith('_') || SELVES.includes(name) || (name in globalThis && !OVERRIDDEN.test(name))) continue;
    const value = /^[a-z]/.test(name) ? window[name] : undefined;
    // A handler such as `onhashchange` has to reach the window in order to be called.
    const set = (next: unknown): unknown =>
      /^on[a-z]+$/.test(name) ? (window[name] = next) : define(name, { value: next, writable: true });
    if (typeof value === 'function') define(name, { value: value.bind(window), writable: true });
    else define(name, { get: () => window[name], set });
  }
  for (const name of SELVES) define(name, { value: globalThis, writable: true });
  Object.defineProperty(window.document, 'defaultView', { get: () => globalThis, configurable: true });
}

function optionsIn(comments: string, file: FileSession): Options {
  const [comment, json = '{}'] = /@(?:jest|vitest)-environment-options\s+(\{.*\})/.exec(comments) ?? [];
  const url = projectHabits(file.settings).domUrl;
  try {
    return { url, ...(JSON.parse(json) as object) };
  } catch {
    throw new SyntaxError(`"${comment}" in ${file.name} must give JSON.`);
  }
}

export async function installRequestedDom(file: FileSession): Promise<void> {
  const comments = /^\s*(?:\/\*[^]*?\*\/\s*|\/\/.*\s*)*/.exec(readText(file.path))![0];
  const [comment, name = file.settings.environment ?? 'node'] =
    /@(?:jest|vitest)-environment\s+(?:jest-environment-)?([\w@./-]+)/.exec(comments) ?? [];
  if (name === 'node') return;
  if (!Object.hasOwn(WINDOWS, name))
    unsupported(`"${comment}"`, 'There are jsdom and happy-dom; set anything else up in a "setup" module.')();
  const library = file.modules.original(name);
  const [window, names] = WINDOWS[name]!((await library.import()) as Exports, optionsIn(comments, file), library.file);
  spreadOverGlobals(window, names);
  file.afterFile(() => void (window.happyDOM ? window.happyDOM.abort() : window.close()));
}
