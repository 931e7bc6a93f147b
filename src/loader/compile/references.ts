// Finds where a module uses its top-level names, ignoring the inner variables that shadow them.
import type { AnyNode, Identifier, Pattern, Program } from 'acorn';

export interface Usage {
  references: { node: Identifier; parent: AnyNode; isShorthand: boolean }[];
  assignedInFunctions: Set<string>;
  dynamicImports: AnyNode[];
  importMetas: AnyNode[];
  /** Offsets where an expression statement follows another statement, so a "(" would continue that one. */
  statementStarts: Set<number>;
  hasTopLevelAwait: boolean;
}

export function boundNames(pattern: Pattern | null | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        boundNames(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames);
    case 'AssignmentPattern':
      return boundNames(pattern.left);
    case 'RestElement':
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

export function declaredNames(node: AnyNode | null | undefined): string[] {
  if (node?.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundNames(id));
  return node?.type === 'FunctionDeclaration' || node?.type === 'ClassDeclaration' ? boundNames(node.id) : [];
}

export function forEachChild(node: AnyNode, visit: (child: AnyNode) => void): void {
  for (const key in node) {
    const value = node[key as keyof AnyNode] as unknown;
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const item of value) if (item) visit(item as AnyNode);
    } else if ('type' in value) {
      visit(value as AnyNode);
    }
  }
}

/** The `var` names of a function body, from any depth of blocks. */
function hoistedNames(node: AnyNode, names: string[] = []): string[] {
  if (node.type === 'VariableDeclaration' && node.kind === 'var') names.push(...declaredNames(node));
  else if (/Statement$|^SwitchCase|^CatchClause|^StaticBlock/.test(node.type))
    forEachChild(node, (child) => hoistedNames(child, names));
  return names;
}

export function findUsage(program: Program, watched: ReadonlySet<string>): Usage {
  const usage: Usage = {
    references: [],
    assignedInFunctions: new Set(),
    dynamicImports: [],
    importMetas: [],
    statementStarts: new Set(),
    hasTopLevelAwait: false,
  };
  const shadowed: string[] = [];
  const shorthands = new Set<AnyNode>();
  let functionDepth = 0;

  function inScope(names: string[], walk: () => void): void {
    const { length } = shadowed;
    for (const name of names) if (watched.has(name)) shadowed.push(name);
    walk();
    shadowed.length = length;
  }

  function inFunction(walk: () => void): void {
    functionDepth++;
    walk();
    functionDepth--;
  }

  function visitStatements(statements: AnyNode[], parent: AnyNode): void {
    for (const statement of statements) {
      if (statement.type === 'ExpressionStatement') usage.statementStarts.add(statement.start);
      visit(statement, parent);
    }
  }

  function noteAssignment(target: AnyNode): void {
    if (functionDepth > 0) for (const name of boundNames(target as Pattern)) usage.assignedInFunctions.add(name);
  }

  function visit(node: AnyNode, parent: AnyNode): void {
    const children = (): void => forEachChild(node, (child) => visit(child, node));
    switch (node.type) {
      case 'Identifier':
        if (watched.has(node.name) && !shadowed.includes(node.name)) {
          usage.references.push({ node, parent, isShorthand: shorthands.has(node) });
        }
        return;
      case 'Literal':
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
      case 'BreakStatement':
      case 'ContinueStatement':
        return;
      case 'ExportNamedDeclaration':
        return node.declaration ? visit(node.declaration, node) : undefined;
      case 'LabeledStatement':
        return visit(node.body, node);
      case 'MemberExpression':
        visit(node.object, node);
        return node.computed ? visit(node.property, node) : undefined;
      case 'Property':
        if (node.shorthand) shorthands.add(node.value);
        if (node.computed) visit(node.key, node);
        return visit(node.value, node);
      case 'MethodDefinition':
      case 'PropertyDefinition':
        if (node.computed) visit(node.key, node);
        return inFunction(() => node.value && visit(node.value, node));
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return inScope([...boundNames(node.id), ...node.params.flatMap(boundNames)], () =>
          inFunction(() => {
            for (const parameter of node.params) visit(parameter, node);
            inScope(hoistedNames(node.body), () => visit(node.body, node));
          }),
        );
      case 'ClassExpression':
        return inScope(boundNames(node.id), children);
      case 'StaticBlock':
        return inScope([...hoistedNames(node), ...node.body.flatMap(declaredNames)], () =>
          visitStatements(node.body, node),
        );
      case 'BlockStatement':
        return inScope(node.body.flatMap(declaredNames), () => visitStatements(node.body, node));
      case 'SwitchStatement':
        visit(node.discriminant, node);
        return inScope(
          node.cases.flatMap(({ consequent }) => consequent.flatMap(declaredNames)),
          () => {
            for (const branch of node.cases) {
              if (branch.test) visit(branch.test, branch);
              visitStatements(branch.consequent, branch);
            }
          },
        );
      case 'CatchClause':
        return inScope(boundNames(node.param), children);
      case 'ForStatement':
        return inScope(declaredNames(node.init), children);
      case 'ForInStatement':
      case 'ForOfStatement':
        if (node.type === 'ForOfStatement' && node.await && functionDepth === 0) usage.hasTopLevelAwait = true;
        noteAssignment(node.left);
        return inScope(declaredNames(node.left), children);
      case 'AssignmentExpression':
        noteAssignment(node.left);
        return children();
      case 'UpdateExpression':
        noteAssignment(node.argument);
        return children();
      case 'AwaitExpression':
        if (functionDepth === 0) usage.hasTopLevelAwait = true;
        return children();
      case 'ImportExpression':
        usage.dynamicImports.push(node);
        return children();
      case 'MetaProperty':
        if (node.meta.name === 'import') usage.importMetas.push(node);
        return;
      default:
        return children();
    }
  }

  visitStatements(program.body, program);
  return usage;
}
