// jsdom has no fetch, and neither it nor Node takes the other's blobs, forms and signals. These convert between them.
import { Blob as NodeBlob, File as NodeFile } from 'node:buffer';
import { URL as NodeUrl, URLSearchParams as NodeParameters } from 'node:url';
import type { AnyFunction } from '../../store/types.js';
import { isObject } from '../../support/values.js';
import { currentGlobal, type WindowGlobals } from './globals.js';
import type { JsdomLibrary } from './jsdom-library.js';
import type { Window } from './types.js';

function following(signal: AbortSignal, controller: AbortController): AbortSignal {
  if (signal.aborted) controller.abort(signal.reason);
  else signal.addEventListener('abort', () => controller.abort(signal.reason), { once: true });
  return controller.signal;
}

/** To be called while the globals are still Node's. */
export function acceptNodeSignals(window: Window): void {
  const NodeSignal = AbortSignal;
  const Controller = window.AbortController as typeof AbortController;
  const { prototype } = window.EventTarget as { prototype: { addEventListener: AnyFunction } };
  const original = prototype.addEventListener;
  prototype.addEventListener = function addEventListener(...args: unknown[]): unknown {
    const options = args[2] as { signal?: unknown } | undefined;
    if (options?.signal instanceof NodeSignal)
      args[2] = { ...options, signal: following(options.signal, new Controller()) };
    return original.apply(this, args);
  };
}

/** To be called while the globals are still Node's. */
export function acceptWindowBodies(window: Window, library: JsdomLibrary, globals: WindowGlobals): void {
  const NodeController = AbortController;
  const nodeFormData = currentGlobal<typeof FormData>('FormData');
  const classes = window as unknown as typeof globalThis;
  const { Blob, File, FormData: Form, URLSearchParams, AbortSignal } = classes;

  const convert = (value: unknown): unknown => {
    if (value instanceof URLSearchParams) return new NodeParameters(String(value));
    if (value instanceof Form) {
      const form = new (nodeFormData())();
      value.forEach((entry, name) => form.append(name, convert(entry) as string));
      return form;
    }
    if (!(value instanceof Blob)) return value;
    // jsdom has no public way to read a blob at once.
    const state = library.implementationOf?.(value);
    const parts = [(state?._bytes ?? state?._buffer) as Uint8Array<ArrayBuffer>];
    if (!parts[0])
      throw new TypeError("store-run cannot read a Blob of this version of jsdom. Use node:buffer's Blob.");
    if (!(value instanceof File)) return new NodeBlob(parts, { type: value.type });
    return new NodeFile(parts, value.name, { type: value.type, lastModified: value.lastModified });
  };
  const withInit = (args: unknown[]): unknown[] => {
    if (!isObject(args[1])) return args;
    const init = args[1] as RequestInit;
    const body = convert(init.body);
    const signal = init.signal instanceof AbortSignal ? following(init.signal, new NodeController()) : init.signal;
    if (body === init.body && signal === init.signal) return args;
    return [args[0], { ...init, body, signal }];
  };
  const adapt = (name: string, change: (args: unknown[]) => unknown[]): void => {
    const original = currentGlobal<AnyFunction>(name);
    const traps: ProxyHandler<AnyFunction> = {
      apply: (target, self, args) => Reflect.apply(target, self, change(args)),
      construct: (target, args, newTarget) => Reflect.construct(target, change(args), newTarget) as object,
    };
    let adapted: unknown;
    globals.shadow(name, () => (adapted ??= new Proxy(original(), traps)));
  };

  adapt('fetch', withInit);
  adapt('Request', withInit);
  adapt('Response', (args) => args.map((value, index) => (index === 0 ? convert(value) : value)));
  const { createObjectURL } = NodeUrl;
  NodeUrl.createObjectURL = (blob) => createObjectURL(convert(blob) as NodeBlob);
}
