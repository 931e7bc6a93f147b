// Puts the members of a window on the global object. The worker restores the globals after the file.
import { runInNewContext } from 'node:vm';
import type { AnyFunction } from '../../store/types.js';
import { fileOfCaller } from '../../support/call-sites.js';
import { NODE_GLOBALS } from '../../support/real.js';
import type { Window } from './types.js';

const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;

export const SELVES: readonly string[] = ['window', 'self', 'top', 'parent'];
/** Every DOM leaves these alone. Node's `atob`, `btoa` and `queueMicrotask` do what a window's do. */
const ALWAYS_KEPT = ['global', 'process', 'Buffer', 'console', 'atob', 'btoa', 'queueMicrotask'];
/** Node's fetch or jsdom looks these up, so they are hidden from tests and not deleted. */
const NEEDED_OUTSIDE =
  /^(?:\w+Immediate|Text(?:En|De)coder|structuredClone|Message(?:Channel|Port)|(?:Read|Writ)ableStream|TransformStream)$/;

let languageGlobals: Set<string> | undefined;

/** Whether a name is one that no window replaces or hides. */
export function isFixed(name: string): boolean {
  languageGlobals ??= new Set(runInNewContext('Object.getOwnPropertyNames(globalThis)') as string[]);
  return languageGlobals.has(name) || ALWAYS_KEPT.includes(name);
}

export function namesOf(window: object): string[] {
  const names: string[] = [];
  for (let link = window; getPrototypeOf(link); link = getPrototypeOf(link)!)
    names.push(...Object.getOwnPropertyNames(link));
  return names.filter((name) => !name.startsWith('_') && name !== 'constructor');
}

/** The members with a capital name that two windows have in common, apart from those of the language. */
export function sharedClasses(one: Window, other: Window): unknown[] {
  const names = namesOf(one).filter((name) => /^[A-Z]/.test(name) && !isFixed(name) && one[name] === other[name]);
  return names.map((name) => one[name]);
}

export function defineGlobal(name: PropertyKey, descriptor: PropertyDescriptor): void {
  defineProperty(globalThis, name, { ...descriptor, configurable: true });
}

/** Gives a function that reads what a global is now. Many of Node's are loaded only at the first read. */
export function currentGlobal<Value>(name: string): () => Value {
  const { value, get } = getOwnPropertyDescriptor(globalThis, name) ?? {};
  let loaded: unknown = value;
  return () => {
    if (loaded !== undefined || !get) return loaded as Value;
    const ours = getOwnPropertyDescriptor(globalThis, name);
    loaded = get.call(globalThis);
    // Node's getter has put its value in the place of whatever was there.
    if (ours) defineProperty(globalThis, name, ours);
    else Reflect.deleteProperty(globalThis, name);
    return loaded as Value;
  };
}

export class WindowGlobals {
  /** Of Node's own code, only that of `fetch` and its kin looks up globals. */
  mayRunFetch = true;
  readonly #window: Window;
  readonly #libraryFiles: ReadonlySet<string>;

  /** The code in `libraryFiles` goes on seeing Node's globals, as Node's own code does. */
  constructor(window: Window, libraryFiles: ReadonlySet<string> = new Set()) {
    this.#window = window;
    this.#libraryFiles = libraryFiles;
  }

  /** Replaces one of Node's globals for the code of the test file. */
  shadow(name: string, read: () => unknown, write?: (value: unknown) => void): void {
    // Finding the caller takes a stack, and React reads this one for every component.
    const isForAll = name === 'performance' && !this.mayRunFetch;
    const ofNode = currentGlobal(name);
    let assigned: { value: unknown } | undefined;
    const get = (): unknown => {
      const caller = (isForAll ? undefined : fileOfCaller(get)) ?? '';
      if (caller.startsWith('node:') || this.#libraryFiles.has(caller)) return ofNode();
      return assigned ? assigned.value : read();
    };
    const set = (value: unknown): void => {
      // One of Node's lazy getters is storing its value.
      if (fileOfCaller(set)?.startsWith('node:')) return;
      if (write) write(value);
      else assigned = { value };
    };
    defineGlobal(name, { get, set });
  }

  /** Takes these globals of Node away from the test file. */
  hide(names: string[]): void {
    for (const name of names) {
      if (NEEDED_OUTSIDE.test(name)) this.shadow(name, () => undefined);
      else Reflect.deleteProperty(globalThis, name);
    }
  }

  /** Makes the global behave as the window's own property does: it may be read-only, or have a setter. */
  mirror(name: string): void {
    const window = this.#window;
    const descriptor = getOwnPropertyDescriptor(window, name);
    const get = (): unknown => window[name];
    const set = (value: unknown): void => void Reflect.set(window, name, value);
    if (NODE_GLOBALS.has(name)) this.shadow(name, get, name === 'performance' || !descriptor?.get ? undefined : set);
    else if (descriptor && 'value' in descriptor) defineGlobal(name, { ...descriptor, value: this.#bound(name) });
    else if (descriptor) defineGlobal(name, { get, set, enumerable: descriptor.enumerable });
    else defineGlobal(name, { value: this.#bound(name), writable: true });
  }

  /** Makes a global that any assignment replaces. With `reachesWindow`, the window gets the new value too. */
  copy(name: string, reachesWindow: boolean): void {
    const window = this.#window;
    const method = /^[a-z]/.test(name) && typeof window[name] === 'function' ? this.#bound(name) : undefined;
    let assigned: { value: unknown } | undefined = method ? { value: method } : undefined;
    const get = (): unknown => (assigned ? assigned.value : window[name]);
    const set = (value: unknown): void => {
      // A handler such as `onhashchange` has to reach the window in order to be called.
      if (/^on[a-z]+$/.test(name)) return void (window[name] = value);
      assigned = { value };
      if (reachesWindow && name !== 'location') Reflect.set(window, name, value);
    };
    if (NODE_GLOBALS.has(name)) this.shadow(name, get, set);
    else if (method) defineGlobal(name, { value: method, writable: true });
    else defineGlobal(name, { get, set });
  }

  #bound(name: string): unknown {
    const value = this.#window[name];
    if (typeof value !== 'function' || !/^[a-z]/.test(name)) return value;
    return Object.defineProperty((value as AnyFunction).bind(this.#window), 'name', { value: name });
  }

  /** Lets `window`, `self` and the like lead to the global object. */
  pointSelves(areReadOnly: boolean): void {
    for (const name of SELVES)
      defineGlobal(
        name,
        areReadOnly ? { get: () => globalThis, set() {}, enumerable: true } : { value: globalThis, writable: true },
      );
    defineProperty(this.#window.document as object, 'defaultView', { get: () => globalThis, configurable: true });
  }
}
