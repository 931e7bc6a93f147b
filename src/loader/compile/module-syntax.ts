// Reads the import and export statements of a module, and takes them out of its text.
import type { AnyNode, ExportDefaultDeclaration, Identifier, Literal, Program } from 'acorn';
import { REQUIRE_MARK, type ModuleShape } from './compiled.js';
import type { Edits } from './edits.js';
import { declaredNames } from './references.js';

export interface ImportStatement {
  node: AnyNode;
  specifier: string;
  /** Whether code that does something comes before it. */
  followsCode: boolean;
}

export interface ImportBinding {
  request: number;
  /** null for the whole namespace. */
  imported: string | null;
}

export interface ModuleSyntax extends Pick<ModuleShape, 'forwards' | 'stars' | 'writtenOrder'> {
  statements: ImportStatement[];
  bindings: Map<string, ImportBinding>;
  /** The SWC helpers that the code calls, by local name. */
  helpers: Map<string, string>;
  /** The names that `import x = require()` declares. */
  required: string[];
  exported: { name: string; variable: string }[];
  /** Code that has to run before the module's body. */
  prelude: string;
}

const HELPER_PREFIX = '@swc/helpers/_/';

function nameOf(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}

function doesSomething(node: AnyNode): boolean {
  if ('declaration' in node && node.declaration) return doesSomething(node.declaration);
  if (node.type === 'VariableDeclaration') return node.declarations.some(({ init }) => init);
  if (node.type === 'ExpressionStatement') return node.directive === undefined;
  return !/^(?:Import|Export|Function|Empty)/.test(node.type);
}

/** Returns the offset after the token, skipping comments. Only keywords and names may come before the token. */
function endOfToken(token: 'default' | '(', code: string, start: number): number {
  const pattern = /\/\*[^]*?\*\/|\/\/.*|\bdefault\b|\(/g;
  pattern.lastIndex = start;
  while (pattern.exec(code)![0] !== token);
  return pattern.lastIndex;
}

function readDefaultExport(
  node: ExportDefaultDeclaration,
  code: string,
  edits: Edits,
  syntax: ModuleSyntax,
  name: string,
): void {
  const { declaration } = node;
  const keywordsEnd = endOfToken('default', code, node.start);
  const [declared] = declaredNames(declaration);
  const variable = declared ?? edits.freeName('$$def');
  syntax.exported.push({ name: 'default', variable });
  if (declared) return edits.replace(node.start, declaration.start, '');

  if (declaration.type === 'FunctionDeclaration') {
    edits.replace(node.start, declaration.start, '');
    edits.insert(endOfToken('(', code, declaration.start) - 1, ` ${variable}`);
    syntax.prelude += `({}).constructor.defineProperty(${variable},"name",{value:"${name}"});`;
  } else if (/Function|Class/.test(declaration.type)) {
    // A property gives an anonymous function or class its name.
    edits.replace(node.start, keywordsEnd, `const ${variable}={"${name}":`);
    edits.insert(code[node.end - 1] === ';' ? node.end - 1 : node.end, `}["${name}"];`);
  } else {
    edits.replace(node.start, keywordsEnd, `const ${variable}=`);
  }
}

/** `nameOfDefault` gives the name of an anonymous function or class that is the default export. */
export function readModuleSyntax(
  program: Program,
  code: string,
  edits: Edits,
  isTranspiled: boolean,
  nameOfDefault = (_node: AnyNode): string => 'default',
): ModuleSyntax {
  const syntax: ModuleSyntax = {
    statements: [],
    bindings: new Map(),
    helpers: new Map(),
    required: [],
    exported: [],
    forwards: [],
    stars: [],
    writtenOrder: [],
    prelude: '',
  };
  let followsCode = false;
  const addRequest = (node: AnyNode, source: Literal): number =>
    syntax.statements.push({ node, specifier: String(source.value), followsCode }) - 1;

  for (const node of program.body) {
    const [exportCount, forwardCount] = [syntax.exported.length, syntax.forwards.length];
    if (node.type === 'ImportDeclaration' && isTranspiled && nameOf(node.source).startsWith(HELPER_PREFIX)) {
      syntax.helpers.set(node.specifiers[0]!.local.name, nameOf(node.source).slice(HELPER_PREFIX.length));
      edits.replace(node.start, node.end, ';');
    } else if (node.type === 'ImportDeclaration' && node.attributes.some(({ key }) => nameOf(key) === REQUIRE_MARK)) {
      // This was `import x = require()`, which prepare.ts has disguised.
      const { name } = node.specifiers[0]!.local;
      syntax.required.push(name);
      edits.replace(node.start, node.source.start, `const ${name}=require(`);
      edits.replace(node.source.end, node.end, ');');
      followsCode = true;
    } else if (node.type === 'ImportDeclaration') {
      const request = addRequest(node, node.source);
      for (const specifier of node.specifiers) {
        const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : null;
        const imported = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : whole;
        syntax.bindings.set(specifier.local.name, { request, imported });
      }
    } else if (node.type === 'ExportAllDeclaration') {
      const request = addRequest(node, node.source);
      if (node.exported) syntax.forwards.push({ name: nameOf(node.exported), request, imported: null });
      else syntax.stars.push(request);
    } else if (node.type === 'ExportDefaultDeclaration') {
      readDefaultExport(node, code, edits, syntax, nameOfDefault(node.declaration));
    } else if (node.type === 'ExportNamedDeclaration' && node.source) {
      const request = addRequest(node, node.source);
      for (const { exported, local } of node.specifiers) {
        syntax.forwards.push({ name: nameOf(exported), request, imported: nameOf(local) });
      }
    } else if (node.type === 'ExportNamedDeclaration') {
      edits.replace(node.start, node.declaration?.start ?? node.end, ';');
      for (const name of declaredNames(node.declaration)) syntax.exported.push({ name, variable: name });
      for (const { exported, local } of node.specifiers)
        syntax.exported.push({ name: nameOf(exported), variable: nameOf(local) });
    }
    for (const { name } of [...syntax.exported.slice(exportCount), ...syntax.forwards.slice(forwardCount)])
      syntax.writtenOrder.push(name);
    followsCode ||= doesSomething(node);
  }

  // An imported name that is exported again counts as a re-export.
  syntax.exported = syntax.exported.filter(({ name, variable }) => {
    const binding = syntax.bindings.get(variable);
    if (binding) syntax.forwards.push({ name, ...binding });
    return !binding;
  });
  return syntax;
}
