// Makes code that the loader can run, with mappings to its source, of what a transformer gave.
import { basename } from 'node:path';
import type { SourceMapMappings, SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Program } from 'acorn';
import { library } from '../../support/library.js';
import { positionAt } from '../../support/source-error.js';
import { tryToParse } from '../compile/compile.js';
import type { Compiled } from '../compile/compiled.js';
import { Edits } from '../compile/edits.js';
import { hoistJestCalls, type HoistRules } from '../compile/jest-hoist.js';
import { rewriteModule, rewriteScript } from '../compile/rewrite-module.js';
import { originalPosition } from '../compile/source-map.js';
import type { CompileOptions } from '../config/file-settings.js';
import type { TransformOutput } from './messages.js';

const INLINE_MAP = /\n?\/\/# sourceMappingURL=data:[^,\n]*base64,(\S*)\s*$/;
const MAY_BE_MODULE = /(?<![.\w$'"])(?:import\s*[\w${*('".]|export\s*[\w{*])/;

const codec = (): typeof import('@jridgewell/sourcemap-codec') => library('@jridgewell/sourcemap-codec');

/** Without a map, each word is taken to be where it was, as far as the source reaches. */
function guessedMappings(source: string, code: string): SourceMapMappings {
  const lines = source.split('\n');
  return code
    .split('\n', lines.length)
    .map((text, line) =>
      [...text.slice(0, lines[line]!.length + 1).matchAll(/[\w$]+|\S/g)].map(({ index }): SourceMapSegment => [
        index,
        0,
        line,
        index,
      ]),
    );
}

function mappingsOf(file: string, source: string, code: string, map: string | undefined): string {
  const { mappings, sources = [] } = JSON.parse(map ?? '{}') as { mappings?: string; sources?: (string | null)[] };
  if (!mappings) return codec().encode(guessedMappings(source, code));
  if (sources.length < 2) return mappings;
  const own = Math.max(
    0,
    sources.findIndex((one) => one?.endsWith(basename(file))),
  );
  return codec().encode(
    codec()
      .decode(mappings)
      .map((segments) => segments.filter((segment) => segment[1] === own)),
  );
}

/** For code from Babel, where an import of `jest` has become a variable by now. */
function withHoistedMocks(program: Program, code: string, source: string): Compiled {
  const edits = new Edits(code);
  const variable = /^(?:var|const) (\w+) = require\("@jest\/globals"\)/m.exec(code)?.[1];
  const imports: HoistRules['imports'] = new Map(variable ? [[variable, 'namespace']] : []);
  let oldFailure: Compiled['oldFailure'];
  const { calls } = hoistJestCalls(program, edits, {
    like: 'babel',
    imports,
    // Babel's own names start with an underscore, and a JSX factory is none of the author's doing.
    mayRead: (name) => name.startsWith('_') || name === 'React' || !source.includes(name),
    // babel-jest would have looked at the code before the other plugins changed it.
    refuse: (text, { start }) => void (oldFailure ??= { text, ...positionAt('', code, start), isSure: false }),
  });
  const first = variable ? `var ${variable}=require("@jest/globals");` : '';
  edits.prepend(`${code.startsWith('"use strict"') ? '"use strict";' : ''}${first}${calls}`);
  const { text, shifts } = edits.apply();
  return { code: text, codeShifts: shifts, oldFailure };
}

function runnable(code: string, source: string, needsHoisting: boolean, options: CompileOptions): Compiled {
  const hoists = needsHoisting && /mock\s*\(/i.test(code);
  if (!hoists && !MAY_BE_MODULE.test(code)) return { code };
  const script = tryToParse(code, 'script');
  if (script && hoists) return withHoistedMocks(script, code, source);
  // As in a package, no call is hoisted. That is up to the transformer.
  if (script) return rewriteScript(script, code, { ...options, isInPackage: true });
  const module = tryToParse(code, 'module');
  // If it is neither, V8 says what is wrong with it.
  return module ? rewriteModule(module, code, options, false) : { code };
}

export function compiledFrom(file: string, source: string, output: TransformOutput, options: CompileOptions): Compiled {
  const inline = INLINE_MAP.exec(output.code);
  const code = output.code.slice(0, inline?.index).replace(/^#!/, '//');
  const map = output.map ?? (inline ? Buffer.from(inline[1]!, 'base64').toString() : undefined);
  const compiled = runnable(code, source, output.needsHoisting === true, options);
  const mappings = mappingsOf(file, source, code, map);
  const { oldFailure } = compiled;
  if (oldFailure) oldFailure.line = originalPosition({ code, mappings }, { ...oldFailure, file }).line;
  return {
    ...compiled,
    mappings,
    transformed: compiled.code === code ? undefined : code,
  };
}
