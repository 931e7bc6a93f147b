// Leads Node's own require() and import to our loader, for the files that need it.
import Module from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import type { Answer, Question } from './hooks-thread.js';
import { IMPORT_SYMBOL, isForLoader, sourceUrlOf, standInFor, type ResolveContext } from './import-hooks.js';
import type { Program } from './program.js';
import { SOURCE_ENDINGS, findSource } from './sources.js';

type Hook<Context> = (target: string, context: Context, next: (target: string, context: Context) => object) => object;

const internals = Module as unknown as {
  _extensions: NodeJS.Require['extensions'];
  _resolveFilename(specifier: string, parent?: NodeJS.Module, ...rest: unknown[]): string;
  registerHooks?(hooks: { resolve: Hook<ResolveContext>; load: Hook<Partial<ResolveContext>> }): void;
};

export function routeRequire(programOf: () => Program): void {
  for (const ending of SOURCE_ENDINGS) {
    // Node tries each enumerable ending on a path, and tools take one for a sign that a compiler is set up.
    Object.defineProperty(internals._extensions, ending, {
      value: (module: NodeJS.Module, file: string): void => void (module.exports = programOf().require(file)),
      writable: true,
      configurable: true,
      enumerable: false,
    });
  }
  const { _resolveFilename } = internals;
  internals._resolveFilename = function (specifier, parent, ...rest): string {
    try {
      return _resolveFilename.call(this, specifier, parent, ...rest);
    } catch (error) {
      const isPath = typeof specifier === 'string' && (specifier.startsWith('.') || isAbsolute(specifier));
      const source = isPath && findSource(resolve(dirname(parent?.filename ?? ''), specifier));
      if (!source) throw error;
      return source;
    }
  };
}

function isRequire({ conditions = [] }: Partial<ResolveContext>): boolean {
  return [...conditions].includes('require');
}

function hookInThisThread(programOf: () => Program): void {
  internals.registerHooks!({
    resolve(specifier, context, next) {
      try {
        return next(specifier, context);
      } catch (error) {
        const url = sourceUrlOf(specifier, context);
        if (!url) throw error;
        return { url, shortCircuit: true };
      }
    },
    load: (url, context, next) =>
      !isRequire(context) && isForLoader(url) ? standInFor(url, programOf().namesOf(url)) : next(url, context),
  });
}

function hookInOwnThread(programOf: () => Program): void {
  const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
  const answer = (url: string): Answer => {
    try {
      return { names: programOf().namesOf(url) };
    } catch (error) {
      return { error: error as Error, code: (error as NodeJS.ErrnoException).code };
    }
  };
  port1.on('message', ({ url, replyTo }: Question) => replyTo.postMessage(answer(url))).unref();
  Module.register('./register-hooks.js', import.meta.url, { data: port2, transferList: [port2] });
}

export function routeImports(programOf: () => Program): void {
  Object.defineProperty(process, Symbol.for(IMPORT_SYMBOL), { value: (url: string) => programOf().import(url) });
  (internals.registerHooks ? hookInThisThread : hookInOwnThread)(programOf);
}
