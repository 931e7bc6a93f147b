import type { Program } from 'acorn';
import { library } from '../../support/library.js';
import { errorAt, namingOverflow, positionAt } from '../../support/source-error.js';
import type { CompileOptions } from '../config/file-settings.js';
import { emitWithTypeScript } from '../typescript/emit.js';
import type { TypeLookup } from '../typescript/find-types.js';
import { typeOptionsOf } from '../typescript/type-options.js';
import type { Compiled } from './compiled.js';
import type { Refuse } from './jest-hoist.js';
import { findGlobalConstEnums, hasSyntaxForTypeScript, importsNeedTypes, mayForwardOnlyTypes } from './needs-types.js';
import { prepare } from './prepare.js';
import { rewriteModule, rewriteScript } from './rewrite-module.js';
import type { Written } from './rewrite-asserts.js';
import { assertCompilable } from './source-limits.js';
import { originalPosition } from './source-map.js';
import { transpile } from './swc.js';
import { toCommonJs } from './to-commonjs.js';

function parse(code: string, sourceType: 'module' | 'script'): Program {
  return library<typeof import('acorn')>('acorn').parse(code, {
    sourceType,
    // Later syntax, such as `using`, is not in every Node that we support. Failing here sends the file to SWC.
    ecmaVersion: 2025,
    allowReturnOutsideFunction: sourceType === 'script',
  });
}

export function tryToParse(code: string, sourceType: 'module' | 'script'): Program | undefined {
  try {
    return parse(code, sourceType);
  } catch {
    return undefined;
  }
}

/** The source as JavaScript, with its imports and exports still in place. */
interface Lowered {
  lowered: Compiled;
  program: Program;
}

function parsed(file: string, lowered: Compiled): Lowered {
  try {
    return { lowered, program: parse(lowered.code, 'module') };
  } catch (error) {
    const { message, loc } = error as SyntaxError & { loc?: { line: number; column: number } };
    if (!loc) throw error;
    const position = originalPosition(lowered, { file, line: loc.line, column: loc.column + 1 });
    throw errorAt(new SyntaxError(message.replace(/ \(\d+:\d+\)$/, '')), position);
  }
}

function lowerWithSwc(file: string, source: string, options: CompileOptions): Lowered & { keepsNames: boolean } {
  const { text, shifts: sourceShifts, bareDecorators } = prepare(file, source, options);
  const { keepsNames, ...transpiled } = transpile(file, text, options);
  return { ...parsed(file, { ...transpiled, sourceShifts, bareDecorators }), keepsNames };
}

/** Gives nothing if SWC refuses the file or changes a name. TypeScript then compiles it, or says what is wrong with it. */
function tryToLowerWithSwc(file: string, source: string, options: CompileOptions): Lowered | undefined {
  try {
    const result = lowerWithSwc(file, source, options);
    return result.keepsNames ? result : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function lowerWithTypeScript(file: string, source: string, lookup: TypeLookup, globalNames: string[]): Lowered {
  const { text, shifts: sourceShifts, bareDecorators } = prepare(file, source, lookup.settings.compile, false);
  return parsed(file, { ...emitWithTypeScript(file, text, lookup, globalNames), sourceShifts, bareDecorators });
}

function lowerAndParse(file: string, source: string, lookup: TypeLookup): Lowered {
  const { settings } = lookup;
  assertCompilable(file, source);
  if (!settings.isTypeScript || /\.d\.[cm]?ts$/.test(file)) {
    const result = lowerWithSwc(file, source, settings.compile);
    return result.keepsNames || settings.isTypeScript ? result : lowerWithTypeScript(file, source, lookup, []);
  }
  const isForTypeScript = hasSyntaxForTypeScript(file, source, settings.compile);
  const bySwc = isForTypeScript ? undefined : tryToLowerWithSwc(file, source, settings.compile);
  const first = bySwc ?? lowerWithTypeScript(file, source, lookup, []);
  // With this setting tsc, too, leaves the const enums of other files alone.
  if (typeOptionsOf(settings).isolatedModules) return first;
  const { program, lowered } = first;
  const globalNames = findGlobalConstEnums(file, program, lowered.code, lookup);
  const needsMore =
    globalNames.length > 0 ||
    (bySwc && (importsNeedTypes(file, program, lowered.code, lookup) || mayForwardOnlyTypes(file, program, lookup)));
  return needsMore ? lowerWithTypeScript(file, source, lookup, globalNames) : first;
}

/** Compiles the source to JavaScript, and leaves its imports and exports in place. */
export function lower(file: string, source: string, lookup: TypeLookup): Compiled {
  return lowerAndParse(file, source, lookup).lowered;
}

/** `ownWay` compiles a file that is to stay as our own compiler makes it. */
function imitate(
  file: string,
  source: string,
  { lowered, program }: Lowered,
  options: CompileOptions,
  test: Written | undefined,
  ownWay: () => Compiled,
): Compiled {
  let oldFailure: Compiled['oldFailure'];
  const refuse: Refuse = (text, { start }) => {
    const { line, column } = originalPosition(lowered, positionAt(file, lowered.code, start));
    oldFailure ??= { text, line, column, isSure: true };
  };
  const compiled = (options.commonJs && toCommonJs(program, lowered.code, source, options, refuse, test)) ?? ownWay();
  return oldFailure ? { ...compiled, oldFailure } : compiled;
}

function compileFully(file: string, source: string, lookup: TypeLookup, explainsAsserts: boolean): Compiled {
  const { lowered, program } = lowerAndParse(file, source, lookup);
  const test = explainsAsserts ? { source, lowered } : undefined;
  const options = lookup.settings.compile;
  const rewritten = imitate(file, source, { lowered, program }, options, test, () =>
    rewriteModule(program, lowered.code, options, true, test),
  );
  return { ...lowered, ...rewritten, consulted: lookup.files.resultFor(file) };
}

function compileAny(file: string, source: string, lookup: TypeLookup, explainsAsserts: boolean): Compiled {
  const options = lookup.settings.compile;
  if (/ts|jsx/.test(options.extension)) return compileFully(file, source, lookup, explainsAsserts);
  const test = explainsAsserts ? { source } : undefined;
  const script = options.isModule ? undefined : tryToParse(source, 'script');
  const program = script ?? tryToParse(source, 'module');
  if (!program) return compileFully(file, source, lookup, explainsAsserts);
  return imitate(file, source, { lowered: { code: source }, program }, options, test, () =>
    script ? rewriteScript(script, source, options, test) : rewriteModule(program, source, options, false, test),
  );
}

export function compile(file: string, source: string, lookup: TypeLookup, explainsAsserts = false): Compiled {
  return namingOverflow(file, () => compileAny(file, source, lookup, explainsAsserts));
}
