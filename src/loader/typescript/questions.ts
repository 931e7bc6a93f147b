// Keeps the checker to the questions whose answers change the code: metadata, enums, and which imports are values.
import type TypeScript from 'typescript';
import { typescript } from './bundled.js';
import type { LazyProgram } from './lazy-program.js';

type Node = TypeScript.Node;

/** The part of the checker that the emitter asks. It is not in TypeScript's public types. */
export interface EmitResolver {
  markLinkedReferences(node: Node): void;
  getConstantValue(node: Node): unknown;
  getEnumMemberValue(node: Node): unknown;
  getTypeReferenceSerializationKind(name: Node, location: Node): unknown;
}

/** The answer of `getTypeReferenceSerializationKind` for a name that it cannot resolve. */
const UNKNOWN_TYPE = 0;

function firstNameOf(name: TypeScript.EntityName): TypeScript.Identifier {
  return 'left' in name ? firstNameOf(name.left) : name;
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
  const { markLinkedReferences, getConstantValue, getEnumMemberValue, getTypeReferenceSerializationKind } = resolver;
  function watching<Answer>(ask: () => Answer, known?: string): Answer {
    lazy.onMissing = (name) => void (name === known || onMissing(name));
    const answer = ask();
    lazy.onMissing = undefined;
    return answer;
  }

  resolver.getEnumMemberValue = (node) => watching(() => getEnumMemberValue(node));
  resolver.getTypeReferenceSerializationKind = (name, location) => {
    // The checker also looks for a value of the name. That an interface or an alias has none is no reason to search.
    const meaning = ts.SymbolFlags.Type | ts.SymbolFlags.Alias;
    const isKnown =
      ts.isIdentifier(name) && checker.resolveName(name.text, ts.getParseTreeNode(location), meaning, false);
    const kind = watching(() => getTypeReferenceSerializationKind(name, location), isKnown ? name.text : undefined);
    // Another file may add the type to a global namespace.
    if (kind === UNKNOWN_TYPE && ts.isQualifiedName(name)) {
      const { text } = firstNameOf(name);
      if (!checker.resolveName(text, ts.getParseTreeNode(location), meaning | ts.SymbolFlags.Namespace, true))
        onMissing(text);
    }
    return kind;
  };
  // In `a.b` the checker works out the type of `a`, though that matters only if `a` is imported.
  resolver.markLinkedReferences = (node) => {
    if (ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.expression)) {
      const symbol = checker.resolveName(
        node.expression.text,
        node,
        ts.SymbolFlags.Value | ts.SymbolFlags.Alias,
        false,
      );
      if (!symbol || !(symbol.flags & ts.SymbolFlags.Alias)) return;
    }
    // The values of an enum are worked out once, and this may be the time.
    const holder = ts.isPropertyAccessExpression(node) ? symbolOf(node.expression, checker) : undefined;
    if (holder && holder.flags & ts.SymbolFlags.Enum) watching(() => markLinkedReferences(node));
    else markLinkedReferences(node);
  };
  // Left alone, the emitter works out the type of every property access in the file.
  resolver.getConstantValue = (asked) => {
    const node = ts.getParseTreeNode(asked);
    if (!node || !(ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node))) return undefined;
    if (ts.isCallExpression(node.parent) && node.parent.expression === node) return undefined;
    const holder = symbolOf(node.expression, checker);
    return holder && holder.flags & ts.SymbolFlags.ConstEnum ? watching(() => getConstantValue(node)) : undefined;
  };
}
