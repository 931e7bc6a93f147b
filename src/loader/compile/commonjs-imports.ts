// Makes require() calls of a module's imports and re-exports: in place as tsc does, or at the top as Babel does.
import type { Program } from 'acorn';
import { memberOf, type OwnExports } from './commonjs-exports.js';
import type { Edits } from './edits.js';
import type { ModuleSyntax } from './module-syntax.js';

export interface Linking {
  program: Program;
  syntax: ModuleSyntax;
  edits: Edits;
  /** The variable of each request. */
  variables: string[];
  own: OwnExports;
  /** The names under which the code reaches `exports` and `require`. */
  exports: string;
  require: string;
  hasInterop: boolean;
  /** Gives the variable that holds a helper. */
  helper(name: string): string;
}

/** Code for the start of the module, in the order in which it runs. Hoisted mocks come before `imports`. */
export interface Linked {
  shared: string;
  exports: string;
  imports: string;
  namespaceOf(required: string): string;
}

const quote = JSON.stringify;

/** What the code takes from these requests decides how their exports are wrapped. */
function interopOf(
  { bindings, forwards }: ModuleSyntax,
  isOf: (request: number) => boolean,
): 'namespace' | 'default' | 'none' {
  const names = [...bindings.values(), ...forwards]
    .filter(({ request }) => isOf(request))
    .map(({ imported }) => imported);
  if (names.includes(null)) return 'namespace';
  if (!names.includes('default')) return 'none';
  return names.every((name) => name === 'default') ? 'default' : 'namespace';
}

export function linkLikeTsc({ syntax, edits, variables, own, exports, require, hasInterop, helper }: Linking): Linked {
  const wrap = (name: string, value: string): string => (hasInterop ? `${helper(name)}(${value})` : value);
  syntax.statements.forEach(({ node, specifier }, request) => {
    const variable = variables[request]!;
    const required = `${require}(${quote(specifier)})`;
    const isImport = node.type === 'ImportDeclaration';
    const interop = isImport ? interopOf(syntax, (one) => one === request) : 'none';
    let text = `;var ${variable}=${interop === 'none' ? required : wrap(interop === 'default' ? '__importDefault' : '__importStar', required)};`;
    if (syntax.stars.includes(request)) text += `${helper('__exportStar')}(${variable},${exports});`;
    for (const { name, imported } of syntax.forwards.filter((one) => one.request === request)) {
      const from =
        isImport || (imported !== null && imported !== 'default')
          ? variable
          : wrap(imported ? '__importDefault' : '__importStar', variable);
      const value = imported === null ? from : memberOf(from, imported);
      const isCopied = imported === null || (isImport && imported === 'default');
      text += isCopied
        ? `${memberOf(exports, name)}=${value};`
        : `${helper('forward')}(${exports},${quote(name)},()=>${value});`;
    }
    edits.replace(node.start, node.end, text);
  });
  const names = [...syntax.forwards, ...syntax.exported].map(({ name }) => name);
  const unset = names.filter((name) => !own.functions.has(name) && name !== 'default');
  const first = [
    ...unset.map((name) => `${memberOf(exports, name)}=void 0;`),
    ...[...own.functions].map(([name, variable]) => `${memberOf(exports, name)}=${variable};`),
  ];
  return {
    shared: '',
    exports: `${helper('markEsModule')}(${exports});${first.join('')}`,
    imports: '',
    namespaceOf: (required) => wrap('__importStar', required),
  };
}

export function linkLikeBabel({ program, syntax, edits, variables, own, exports, require, helper }: Linking): Linked {
  const { statements, forwards, exported, stars } = syntax;
  const copies = edits.freeName('$$copies');
  const namespaceOf = (required: string): string => `${helper('babelNamespace')}(${required},${copies}??=new WeakMap)`;
  const ownNames = [...forwards, ...exported].map(({ name }) => name).sort();
  let imports = '';
  statements.forEach(({ node, specifier }, request) => {
    const variable = variables[request]!;
    if (variables.indexOf(variable) < request) return edits.replace(node.start, node.end, ';');
    const isOf = (one: number): boolean => variables[one] === variable;
    const required = `${require}(${quote(specifier)})`;
    const interop = interopOf(syntax, isOf);
    const value =
      interop === 'none'
        ? required
        : interop === 'default'
          ? `${helper('babelDefault')}(${required})`
          : namespaceOf(required);
    let text = `${variable}=${value};`;
    for (const { name, request: from, imported } of forwards)
      if (isOf(from) && imported === null) text += `${memberOf(exports, name)}=${variable};`;
    if (stars.some(isOf)) text += `${helper('babelExportAll')}(${variable},${exports},${quote(ownNames)});`;
    // The call stays on its line, where an error of the import is then shown.
    const name = edits.freeName(`$$hoisted${request}`);
    edits.replace(node.start, node.end, `;var ${variable};function ${name}(){${text}}`);
    imports += `${name}();`;
  });
  const forwarded = new Map(forwards.map((forward) => [forward.name, forward]));
  const first = ownNames.map((name) => {
    const { request, imported } = forwarded.get(name) ?? {};
    return imported
      ? `${helper('forward')}(${exports},${quote(name)},()=>${memberOf(variables[request!]!, imported)});`
      : `${memberOf(exports, name)}=${own.functions.get(name) ?? 'void 0'};`;
  });
  const hasExports = program.body.some(({ type }) => type.startsWith('Export'));
  return {
    shared: `let ${copies};`,
    exports: hasExports ? `${helper('markEsModule')}(${exports});${first.join('')}` : '',
    imports,
    namespaceOf,
  };
}
