// The options with which our compiler does what ts-jest, ts-node or Babel's plain presets would.
import type { BabelStandIn, TscStandIn } from '../../protocol.js';
import { followsNode, withDefaults } from './defaults.js';
import type { CompilerOptions } from './tsconfig.js';

export interface CommonJsOptions {
  like: 'tsc' | 'babel';
  /** Without this, only scripts are imitated, and an ES module stays one. */
  convertsModules: boolean;
  hoistsMocks: boolean;
  /** Whether the default and the namespace of a module without `__esModule` are made up. */
  hasInterop: boolean;
  /** Whether a file without imports and exports is strict too. */
  isAlwaysStrict: boolean;
  /** Whether top-level names are declared with `var`, and so are undefined when read too early. */
  makesVars: boolean;
  /** Whether the compiler knows nothing of the types in other files. */
  seesOneFile: boolean;
}

interface Imitated {
  options: CompilerOptions;
  /** These replace the compile options that follow from `options`. */
  compile: { dialect?: 'tsc' | 'bundler'; isModule?: boolean; jsx?: BabelStandIn['react']; commonJs?: CommonJsOptions };
}

type MoreOptions = CompilerOptions & { allowJs?: boolean; alwaysStrict?: boolean; isolatedModules?: boolean };

export function tscOptions(
  standIn: TscStandIn,
  fromFile: CompilerOptions,
  major: number,
  isTypeScript: boolean,
  staysModule: boolean,
): Imitated | undefined {
  const given: MoreOptions = { ...fromFile, ...standIn.options };
  const seesOneFile = given.isolatedModules === true;
  if (!isTypeScript && !given.allowJs && !seesOneFile) return undefined;
  given.target ??= 'es2015';
  if (staysModule && standIn.keepsEsModules)
    return { options: withDefaults({ ...given, module: 'esnext' }, major), compile: { isModule: true } };

  // The interop that `module` implies is lost when it is set to CommonJS, which only a whole program needs.
  if (seesOneFile && followsNode(given)) given.esModuleInterop ??= true;
  const options: MoreOptions = withDefaults({ ...given, module: 'commonjs' }, major);
  const commonJs: CommonJsOptions = {
    like: 'tsc',
    convertsModules: true,
    hoistsMocks: standIn.hoistsMocks,
    hasInterop: options.esModuleInterop === true,
    isAlwaysStrict: options.alwaysStrict ?? options.strict === true,
    makesVars: /^es[35]$/.test(given.target),
    seesOneFile,
  };
  return { options, compile: { dialect: 'tsc', isModule: false, commonJs } };
}

export function babelOptions(
  { typescript, react, makesCommonJs, makesVars, hoistsMocks }: BabelStandIn,
  fromFile: CompilerOptions,
  isTypeScript: boolean,
  staysModule: boolean,
): Imitated | undefined {
  if (isTypeScript && !typescript) return undefined;
  const options: MoreOptions = {
    ...fromFile,
    target: 'esnext',
    module: 'esnext',
    isolatedModules: true,
    // Babel removes a field that has only a type, unless `declare` is there to say so.
    useDefineForClassFields: typescript?.allowDeclareFields,
    verbatimModuleSyntax: typescript?.onlyRemoveTypeImports,
  };
  const jsx = react && { jsx: react };
  if (staysModule) return { options, compile: { ...jsx, isModule: true } };
  const commonJs: CommonJsOptions = {
    like: 'babel',
    convertsModules: makesCommonJs,
    hoistsMocks,
    hasInterop: true,
    isAlwaysStrict: makesCommonJs,
    makesVars,
    seesOneFile: true,
  };
  return { options, compile: { ...jsx, ...(makesCommonJs && { dialect: 'bundler', isModule: false }), commonJs } };
}
