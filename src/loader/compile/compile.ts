import type { Program } from 'acorn';
import { library } from '../../support/library.js';
import { errorAt, namingOverflow } from '../../support/source-error.js';
import type { CompileOptions } from '../config/file-settings.js';
import type { Compiled } from './compiled.js';
import { prepare } from './prepare.js';
import { rewriteModule, rewriteScript } from './rewrite-module.js';
import { assertCompilable } from './source-limits.js';
import { originalPosition } from './source-map.js';
import { transpile } from './swc.js';

function parse(code: string, sourceType: 'module' | 'script'): Program {
  return library<typeof import('acorn')>('acorn').parse(code, {
    sourceType,
    // Later syntax, such as `using`, is not in every Node that we support. Failing here sends the file to SWC.
    ecmaVersion: 2025,
    allowReturnOutsideFunction: sourceType === 'script',
  });
}

function tryToParse(code: string, sourceType: 'module' | 'script'): Program | undefined {
  try {
    return parse(code, sourceType);
  } catch {
    return undefined;
  }
}

/** Compiles the source to JavaScript, and leaves its imports and exports in place. */
export function lower(file: string, source: string, options: CompileOptions): Compiled {
  assertCompilable(file, source);
  const { text, shifts: sourceShifts, bareDecorators } = prepare(file, source, options);
  return { ...transpile(file, text, options), sourceShifts, bareDecorators };
}

function compileWithSwc(file: string, source: string, options: CompileOptions): Compiled {
  const lowered = lower(file, source, options);
  const { code } = lowered;
  let program: Program;
  try {
    program = parse(code, 'module');
  } catch (error) {
    const { message, loc } = error as SyntaxError & { loc?: { line: number; column: number } };
    if (!loc) throw error;
    const position = originalPosition(lowered, { file, line: loc.line, column: loc.column + 1 });
    throw errorAt(new SyntaxError(message.replace(/ \(\d+:\d+\)$/, '')), position);
  }
  return { ...lowered, ...rewriteModule(program, code, options, true) };
}

function compileAny(file: string, source: string, options: CompileOptions): Compiled {
  if (/ts|jsx/.test(options.extension)) return compileWithSwc(file, source, options);
  const script = options.isModule ? undefined : tryToParse(source, 'script');
  if (script) return rewriteScript(script, source, options);
  const module = tryToParse(source, 'module');
  return module ? rewriteModule(module, source, options, false) : compileWithSwc(file, source, options);
}

export function compile(file: string, source: string, options: CompileOptions): Compiled {
  return namingOverflow(file, () => compileAny(file, source, options));
}
