// Finds modules that only declare things. Running one has no side effects, so it can wait until an export is read.
import type { AnyNode, Program } from 'acorn';

function isInert(node: AnyNode | null | undefined, functions: Set<string>): boolean {
  const all = (nodes: (AnyNode | null)[]): boolean => nodes.every((one) => isInert(one, functions));
  switch (node?.type) {
    case undefined:
    case 'EmptyStatement':
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'Literal':
      return true;
    case 'Identifier':
      return functions.has(node.name);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return isInert(node.declaration, functions);
    case 'VariableDeclaration':
      return (
        !node.kind.includes('using') &&
        node.declarations.every(({ id, init }) => id.type === 'Identifier' && isInert(init, functions))
      );
    case 'ClassDeclaration':
    case 'ClassExpression':
      return !node.superClass && all(node.body.body);
    case 'MethodDefinition':
      return !node.computed;
    case 'PropertyDefinition':
      return !node.computed && (!node.static || isInert(node.value, functions));
    case 'Property':
      return !node.computed && isInert(node.value, functions);
    case 'ObjectExpression':
      return all(node.properties);
    case 'ArrayExpression':
      return all(node.elements);
    default:
      return false;
  }
}

export function onlyDeclares({ body }: Program): boolean {
  const declarations = body.map((node) => ('declaration' in node ? node.declaration : node));
  // Function declarations are hoisted, so reading their names cannot throw.
  const functions = new Set(
    declarations.flatMap((node) => (node?.type === 'FunctionDeclaration' && node.id ? [node.id.name] : [])),
  );
  return body.every((node) => isInert(node, functions));
}
