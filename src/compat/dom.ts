// The DOM that a file asks for with a comment such as "@vitest-environment jsdom", from the project's own package.
import type { FileSession } from '../store/session.js';
import { readText } from '../support/files.js';
import { unsupported } from './state.js';

type Window = Record<string, unknown> & { close(): void; happyDOM?: { abort(): unknown } };
type Exports = Record<string, new (...args: unknown[]) => Window & { window: Window }>;

const ADDRESS = 'http://localhost:3000/';
/** Node has these too, but a DOM accepts only its own. */
const OVERRIDDEN =
  /^(?:\w*Event|EventTarget|navigator|Navigator|DOMException|FormData|File|Blob|(?:local|session)Storage|Storage)$/;
const SELVES = ['window', 'self', 'top', 'parent'];

const WINDOWS: Record<string, (exports: Exports) => Window> = {
  jsdom: ({ JSDOM }) =>
    new JSDOM!('<!doctype html>', { url: ADDRESS, pretendToBeVisual: true, runScripts: 'dangerously' }).window,
  'happy-dom': ({ Window }) => new Window!({ url: ADDRESS }),
};

function spreadOverGlobals(window: Window): void {
  const define = (name: string, descriptor: PropertyDescriptor): boolean =>
    Reflect.defineProperty(globalThis, name, { ...descriptor, configurable: true });
  const names = new Set(Object.getOwnPropertyNames(window));
  for (
    let link = Object.getPrototypeOf(window) as object;
    Object.getPrototypeOf(link);
    link = Object.getPrototypeOf(link) as object
  )
    for (const name of Object.getOwnPropertyNames(link)) names.add(name);
  for (const name of names) {
    if (name.startsWith('_') || SELVES.includes(name) || (name in globalThis && !OVERRIDDEN.test(name))) continue;
    const value = /^[a-z]/.test(name) ? window[name] : undefined;
    if (typeof value === 'function') define(name, { value: value.bind(window), writable: true });
    else
      define(name, { get: () => window[name], set: (next: unknown) => define(name, { value: next, writable: true }) });
  }
  for (const name of SELVES) define(name, { value: globalThis, writable: true });
  Object.defineProperty(window.document, 'defaultView', { get: () => globalThis, configurable: true });
}

export async function installRequestedDom(file: FileSession): Promise<void> {
  const comments = /^\s*(?:\/\*[^]*?\*\/\s*|\/\/.*\s*)*/.exec(readText(file.path))![0];
  const [comment, name = 'node'] =
    /@(?:jest|vitest)-environment\s+(?:jest-environment-)?([\w@./-]+)/.exec(comments) ?? [];
  if (name === 'node') return;
  if (!Object.hasOwn(WINDOWS, name))
    unsupported(`"${comment}"`, 'There are jsdom and happy-dom; set anything else up in a "setup" module.')();
  const window = WINDOWS[name]!((await file.modules.original(name).import()) as Exports);
  spreadOverGlobals(window);
  file.afterFile(() => void (window.happyDOM ? window.happyDOM.abort() : window.close()));
}
