// Names the compiler options that change what tsc's output does, and that we do not follow.
import type { CompilerOptions } from './tsconfig.js';

/** Each option, the values in question, and what holds in spite of them. */
const UNFOLLOWED: [option: string, values: RegExp, instead: string][] = [
  ['target', /^es[35]$/, 'classes, let and for-of keep their modern meaning'],
  ['module', /^(?:amd|system)$/, 'files are loaded as ES modules'],
  ['outFile', /./, 'each file is a module with a scope of its own'],
  ['jsx', /^react-jsxdev$/, 'JSX is compiled as with "react-jsx"'],
  ['importsNotUsedAsValues', /^preserve$/i, 'an import of types alone is dropped. Use "verbatimModuleSyntax"'],
  ['preserveValueImports', /^true$/, 'an unused import is dropped. Use "verbatimModuleSyntax"'],
  ['noEmitHelpers', /^true$/, 'global helpers such as __decorate are not called'],
];

/** Each sentence lacks the name of the config file at its start. */
export function unfollowedOptions(compilerOptions: CompilerOptions): string[] {
  const options = compilerOptions as Record<string, unknown>;
  // Where tsc writes no JavaScript, these options have no effect either.
  if (options.noEmit || options.emitDeclarationOnly) return [];
  return UNFOLLOWED.flatMap(([option, values, instead]) => {
    const value = options[option];
    if (!values.test(String(value ?? '')) || (option === 'noEmitHelpers' && options.importHelpers)) return [];
    return `has "${option}": ${JSON.stringify(value)}, which is not followed: ${instead}.`;
  });
}
