// Keeps the checker to the questions whose answers change the code: metadata, enums, and which imports are values.
import type TypeScript from 'typescript';
import { typescript } from './bundled.js';
import type { LazyProgram } from './lazy-program.js';

type Node = TypeScript.Node;

/** The part of the checker that the emitter asks. It is not in TypeScript's public types. */
export interface EmitResolver {
  getConstantValue(node: Node): unknown;
  getEnumMemberValue(node: Node): unknown;
  getTypeReferenceSerializationKind(name: Node, location: Node): unknown;
}

/** Whether the code calls this name or a method of it, or hands it to a call. No type or const enum can stand there. */
function isUsedAsValue(name: Node): boolean {
  const ts = typescript();
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent))
    return ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
  return ts.isCallOrNewExpression(parent) || ts.isDecorator(parent) || ts.isArrayLiteralExpression(parent);
}

/**
 * Settles the imports that are plainly values without reading their modules. An import that is not found is kept if
 * the code uses it, which is the right answer for them.
 */
export function settlePlainImports(lazy: LazyProgram, root: TypeScript.SourceFile): void {
  const ts = typescript();
  const bindings: TypeScript.Identifier[] = [];
  const inQuestion = new Set<string>();
  let infersTypes = false;
  function visit(node: Node): void {
    if (ts.isImportClause(node) || ts.isImportSpecifier(node) || ts.isNamespaceImport(node)) {
      if (node.name) bindings.push(node.name);
      if (ts.isImportClause(node) && node.namedBindings) visit(node.namedBindings);
      return;
    }
    infersTypes ||= ts.isTypeQueryNode(node) || ts.isIndexedAccessTypeNode(node);
    if (ts.isIdentifier(node) && !isUsedAsValue(node)) inQuestion.add(node.text);
    ts.forEachChild(node, visit);
  }
  visit(root);
  // In `typeof schema`, a type comes from what a call returns.
  if (infersTypes) return;

  const checker = lazy.program.getTypeChecker();
  lazy.isClosed = true;
  for (const name of bindings) {
    const symbol = inQuestion.has(name.text) ? undefined : checker.getSymbolAtLocation(name);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) checker.getAliasedSymbol(symbol);
  }
  lazy.isClosed = false;
}

/** What a dotted name stands for, going through modules and namespaces only. */
function symbolOf(node: Node, checker: TypeScript.TypeChecker): TypeScript.Symbol | undefined {
  const ts = typescript();
  let symbol: TypeScript.Symbol | undefined;
  if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node)) return symbolOf(node.expression, checker);
  if (ts.isIdentifier(node)) {
    symbol = checker.resolveName(node.text, node, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
  } else if (ts.isPropertyAccessExpression(node)) {
    const holder = symbolOf(node.expression, checker);
    if (holder && holder.flags & ts.SymbolFlags.Module)
      symbol = checker.tryGetMemberInModuleExports(node.name.text, holder);
  }
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** `onMissing` is told of the names that an answer needed and did not find. */
export function narrowQuestions(resolver: EmitResolver, lazy: LazyProgram, onMissing: (name: string) => void): void {
  const ts = typescript();
  const checker = lazy.program.getTypeChecker();
  const { getConstantValue, getEnumMemberValue, getTypeReferenceSerializationKind } = resolver;
  function watching<Answer>(ask: () => Answer): Answer {
    lazy.onMissing = onMissing;
    const answer = ask();
    lazy.onMissing = undefined;
    return answer;
  }

  resolver.getEnumMemberValue = (node) => watching(() => getEnumMemberValue(node));
  resolver.getTypeReferenceSerializationKind = (name, location) =>
    watching(() => getTypeReferenceSerializationKind(name, location));
  // Left alone, the emitter works out the type of every property access in the file.
  resolver.getConstantValue = (asked) => {
    const node = ts.getParseTreeNode(asked);
    if (!node || !(ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node))) return undefined;
    if (ts.isCallExpression(node.parent) && node.parent.expression === node) return undefined;
    const holder = symbolOf(node.expression, checker);
    return holder && holder.flags & ts.SymbolFlags.ConstEnum ? watching(() => getConstantValue(node)) : undefined;
  };
}
