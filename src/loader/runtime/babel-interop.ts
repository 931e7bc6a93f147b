// How code that Babel has made CommonJS sees the modules that it imports.
import { isObject } from '../../support/values.js';

type Exports = Record<string, unknown>;

const { defineProperty, getOwnPropertyDescriptor, keys } = Object;

function babelDefault(exports: unknown): unknown {
  return (exports as Exports | undefined)?.__esModule ? exports : { default: exports };
}

/** A copy, so that a spy on the namespace does not reach the module. `copies` belongs to the importing file. */
function babelNamespace(exports: unknown, copies: WeakMap<object, object>): unknown {
  if (!isObject(exports)) return { __proto__: null, default: exports };
  if (exports.__esModule) return exports;
  if (copies.has(exports)) return copies.get(exports);
  const namespace: Exports = { __proto__: null, default: exports };
  copies.set(exports, namespace);
  for (const name of keys(exports)) {
    if (name === 'default') continue;
    const descriptor = getOwnPropertyDescriptor(exports, name);
    if (descriptor?.get || descriptor?.set) defineProperty(namespace, name, descriptor);
    else namespace[name] = exports[name];
  }
  return namespace;
}

function babelExportAll(from: Exports, exports: Exports, ownNames: string[]): void {
  for (const name of keys(from)) {
    if (name === 'default' || name === '__esModule' || ownNames.includes(name)) continue;
    if (!(name in exports) || exports[name] !== from[name]) forward(exports, name, () => from[name]);
  }
}

function forward(exports: Exports, name: string, get: () => unknown): void {
  defineProperty(exports, name, { enumerable: true, get });
}

function markEsModule(exports: Exports): void {
  defineProperty(exports, '__esModule', { value: true });
}

/** tsc's code has the last two as well. */
export const BABEL_HELPERS = { babelDefault, babelNamespace, babelExportAll, forward, markEsModule };
