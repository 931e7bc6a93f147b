// Shows the checker no more of a module than an importer takes from it. To find one name behind `export *`, the checker
// would parse every file of a package, and the compiled file would then depend on all of them.
import type TypeScript from 'typescript';
import { typescript } from './bundled.js';
import { findExporter } from './exported-names.js';
import type { TypeLookup } from './find-types.js';

type Node = TypeScript.Node;

/** Whether the code calls this name or a method of it, or hands it to a call. No type or const enum can stand there. */
function isUsedAsValue(name: Node): boolean {
  const ts = typescript();
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent))
    return ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
  return ts.isCallOrNewExpression(parent) || ts.isDecorator(parent) || ts.isArrayLiteralExpression(parent);
}

/** Tells whether the declaration of an imported name can change the code of this file. */
export function findNamesInQuestion(root: TypeScript.SourceFile): (name: string) => boolean {
  const ts = typescript();
  const names = new Set<string>();
  // In `typeof schema`, a type comes from what a call returns.
  let infersTypes = false;
  function visit(node: Node): void {
    if (ts.isImportDeclaration(node)) return;
    infersTypes ||= ts.isTypeQueryNode(node) || ts.isIndexedAccessTypeNode(node);
    if (ts.isIdentifier(node) && !isUsedAsValue(node)) names.add(node.text);
    ts.forEachChild(node, visit);
  }
  visit(root);
  return (name) => infersTypes || names.has(name);
}

/** The statements that import a module, or nothing if the file also reaches it in another way. */
function importsOf(importer: TypeScript.SourceFile, specifier: string): TypeScript.ImportDeclaration[] | undefined {
  const ts = typescript();
  const imports = importer.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => (moduleSpecifier as TypeScript.StringLiteral).text === specifier);
  const mentions = ['"', "'"].flatMap((quote) => importer.text.split(quote + specifier + quote).slice(1));
  return imports.length > 0 && imports.length === mentions.length ? imports : undefined;
}

/** The text of a declaration file that can stand in for the module, or nothing if the whole module is needed. */
export function viewOfModule(
  importer: TypeScript.SourceFile,
  path: string,
  specifier: string,
  isInQuestion: (name: string) => boolean,
  lookup: TypeLookup,
): string | undefined {
  const ts = typescript();
  const clauses = importsOf(importer, specifier)?.flatMap(({ importClause }) => importClause ?? []);
  if (!clauses) return undefined;
  const asked = new Map<string, boolean>();
  for (const { name, namedBindings } of clauses) {
    if (name && isInQuestion(name.text)) return undefined;
    if (name) asked.set('default', asked.get('default') ?? false);
    if (namedBindings && ts.isNamespaceImport(namedBindings)) {
      if (isInQuestion(namedBindings.name.text)) return undefined;
      continue;
    }
    for (const { name: local, propertyName = local } of namedBindings?.elements ?? [])
      asked.set(propertyName.text, asked.get(propertyName.text) === true || isInQuestion(local.text));
  }
  const lines = [...asked].map(([name, isAsked]) => {
    const quoted = JSON.stringify(name);
    if (!isAsked) return `export { value as ${quoted} };`;
    return `export { ${quoted} } from ${JSON.stringify(findExporter(specifier, path, name, lookup) ?? specifier)};`;
  });
  return `declare const value: any; export {}; ${lines.join('')}`;
}
