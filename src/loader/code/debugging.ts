// What a debugger needs of compiled code: a source map, a first stop, and the imported names.
import { pathToFileURL } from 'node:url';
import type { Compiled } from '../compile/compiled.js';
import { QUOTED_NAMES } from '../compile/imported-names.js';
import { fullMappings } from '../compile/source-map.js';
import { importedNames } from './written-names.js';

const STOP = 'debugger;';
const USE_STRICT = /^(?:\s|\/\/.*\n|\/\*(?:(?!\*\/)[^])*\*\/)*['"]use strict['"]/;

/** The part of the runtime that gives the namespace of an import which has been linked. */
interface Imports {
  peek(request: number): Record<string, unknown> | undefined;
}

/** The same code, with a stop before its first statement. */
export function withFirstStop(compiled: Compiled): Compiled {
  const { code, shape, codeShifts = [] } = compiled;
  // A directive counts only at the very start.
  const stopped = shape
    ? code.replace(';yield;', `$&${STOP}`)
    : `${USE_STRICT.test(code) ? '"use strict";' : ''}${STOP}${code}`;
  return { ...compiled, code: stopped, codeShifts: [[0, 0, 0, stopped.length - code.length], ...codeShifts] };
}

export function mapComment(file: string, source: string, compiled: Compiled): string {
  if (compiled.mappings === undefined) return '';
  const map = {
    version: 3,
    sources: [pathToFileURL(file).href],
    sourcesContent: [source],
    names: [],
    mappings: fullMappings(compiled, true),
  };
  // The marker is written in two pieces, so that no tool takes it for this file's own source map.
  return `\n//# source${'MappingURL'}=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

/** The variables that only lend their names to messages would hide the scope of imports. Every offset stays the same. */
export function withoutQuotedNames(code: string): string {
  return code.replace(QUOTED_NAMES, (declaration) => ' '.repeat(declaration.length));
}

/** Compiled code reads an import from its namespace. This scope, put around the code, has it under its own name too. */
export function scopeOfImports(compiled: Compiled, runtime: () => unknown): object {
  const scope = Object.create(null) as object;
  for (const [local, request, , imported] of importedNames(compiled)) {
    const get = (): unknown => {
      const namespace = (runtime() as Imports | undefined)?.peek(request);
      return imported === null ? namespace : namespace?.[imported];
    };
    Object.defineProperty(scope, local, { get, set: () => {}, enumerable: true });
  }
  return scope;
}
