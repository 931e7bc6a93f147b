// mock.module.
import { isBuiltin } from 'node:module';
import { inspect, types } from 'node:util';
import { refuseExtra, refuseGenerator } from '../store/arguments.js';
import { hosting } from '../store/host.js';
import { fileSession, type Modules, type Original } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { isRecord, isThenable } from '../support/values.js';

/** The default export of CommonJS is all of its exports. Spread from the original, it would bypass the mock. */
function callFactory(factory: AnyFunction, original: Original, modules: Modules): unknown {
  let real: unknown;
  const withOwnDefault = (made: unknown): unknown => {
    if (!isRecord(made) || !isRecord(real) || made.default !== real) return made;
    const exports: Record<string, unknown> = { ...made };
    exports.default = exports;
    return exports;
  };
  const made: unknown = factory(async () => {
    const namespace = (await original.import()) as object;
    real = modules.exportsBehind(namespace);
    return namespace;
  });
  return isThenable(made) ? made.then(withOwnDefault) : made;
}

export function mockModule(specifier: unknown, factory: unknown, ...extra: unknown[]): void {
  refuseExtra(extra, "mock.module('specifier', factory)");
  refuseGenerator(factory, 'the factory of a mock');
  if (typeof specifier !== 'string' || typeof factory !== 'function') {
    throw new TypeError(
      `mock.module needs a specifier and a function that gives the exports, not ${inspect(specifier)} and ${inspect(factory)}.`,
    );
  }
  const modules = hosting.host.modulesToMock?.() ?? fileSession('mock.module').modules;
  const isAsync = types.isAsyncFunction(factory);
  modules.mock(specifier, {
    create: (original) => callFactory(factory as AnyFunction, original, modules),
    isNamespace: true,
    // A misspelt path would otherwise mock nothing. A package may well not be installed.
    mustExist: specifier.startsWith('.'),
    isAsync,
    // Any package may require() it, which cannot wait, and its original does nothing as it loads.
    isEager: isAsync && isBuiltin(specifier),
  });
}
