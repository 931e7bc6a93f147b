// Hoists `jest.mock` and its like by the rules of ts-jest or of Babel's plugin. What is hoisted stays on its line,
// inside a function that is called at the start of its block.
import type { AnyNode, CallExpression, Identifier, Program, VariableDeclaration, VariableDeclarator } from 'acorn';
import { NODE_GLOBALS } from '../../support/real.js';
import type { Edits } from './edits.js';
import { boundNames, declaredNames, findUsage, forEachChild } from './references.js';

/** Is told of code that the old runner would refuse. The file is compiled all the same. */
export type Refuse = (text: string, node: AnyNode) => void;

export interface HoistRules {
  like: 'tsc' | 'babel';
  /** The imported names, each with what it is of `@jest/globals`: the `jest` object, the namespace, or neither. */
  imports: Map<string, 'object' | 'namespace' | undefined>;
  /** Whether a factory may read a variable from outside, though it cannot be hoisted. */
  mayRead(name: string, parent: AnyNode): boolean;
  refuse: Refuse;
}

export interface Hoisted {
  /** Code for the start of the file. */
  calls: string;
  /** The declarations that were taken apart. */
  declarations: Set<AnyNode>;
}

/** The name of the global, and of the export. */
export const JEST = 'jest';
const METHODS = ['mock', 'unmock', 'deepUnmock', 'enableAutomock', 'disableAutomock'];
/** Babel lets a factory read these, and the globals of Node. */
const MODULE_NAMES = ['arguments', 'expect', JEST, 'require', 'module', 'exports', '__filename', '__dirname'];
const isFunction = (node: AnyNode): boolean => node.type.endsWith('FunctionExpression');
const unwrapped = (node: AnyNode): AnyNode => (node.type === 'ExportNamedDeclaration' && node.declaration) || node;
const isNamed = (node: AnyNode, name: string): boolean => node.type === 'Identifier' && node.name === name;

function babelHoists(
  method: string,
  { arguments: [first, factory, ...rest] }: CallExpression,
  refuse: Refuse,
): boolean {
  if (method.endsWith('Automock')) return !first;
  if (!factory) return first?.type === 'Literal' || (method === 'mock' && first?.type === 'TemplateLiteral');
  if (method !== 'mock' || rest.length > 1) return false;
  if (!isFunction(factory))
    refuse('Under Babel, the second argument of jest.mock must be an inline function.', factory);
  return true;
}

/** Whether evaluating this has no effect, and does not depend on when it is done. */
function isPure(node: AnyNode | null, isConstant: (name: string) => boolean): boolean {
  const all = (...parts: (AnyNode | null | undefined)[]): boolean =>
    parts.every((one) => !one || isPure(one, isConstant));
  switch (node?.type) {
    case 'Identifier':
      return isConstant(node.name);
    case 'ArrayExpression':
      return all(...node.elements);
    case 'ObjectExpression':
      return all(...node.properties);
    case 'TemplateLiteral':
      return all(...node.expressions);
    case 'BinaryExpression':
    case 'LogicalExpression':
      return all(node.left, node.right);
    case 'UnaryExpression':
      return all(node.argument);
    case 'ClassExpression':
      return all(node.superClass, ...node.body.body);
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return all(node.computed ? node.key : null, node.type === 'Property' || node.static ? node.value : null);
    case 'MemberExpression':
      return isNamed(node.object, 'Symbol') && !node.computed;
    case 'CallExpression':
      return node.callee.type === 'MemberExpression' && isNamed(node.callee.object, 'Symbol') && all(...node.arguments);
    default:
      return node !== null && (node.type === 'Literal' || isFunction(node));
  }
}

function referencesIn(nodes: AnyNode[], names: string[]): ReturnType<typeof findUsage>['references'] {
  return findUsage({ type: 'Program', body: nodes } as Program, new Set(names)).references;
}

function namesIn(node: AnyNode, names: string[] = []): string[] {
  if (node.type === 'Identifier') names.push(node.name);
  forEachChild(node, (child) => namesIn(child, names));
  return names;
}

export function hoistJestCalls(program: Program, edits: Edits, rules: HoistRules): Hoisted {
  const declarations = new Set<AnyNode>();
  /** The names in scope, from the outside in. */
  const scope = [...rules.imports.keys()];

  function isJest(node: AnyNode): boolean {
    if (node.type === 'Identifier')
      return rules.imports.get(node.name) === 'object' || (node.name === JEST && !scope.includes(JEST));
    if (node.type !== 'MemberExpression' || node.object.type !== 'Identifier') return false;
    return rules.imports.get(node.object.name) === 'namespace' && isNamed(node.property, JEST);
  }

  /** The calls of a chain such as `jest.mock(…).unmock(…)`, if all of them are hoisted. */
  function chainOf(node: AnyNode): CallExpression[] | undefined {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
    const { object, property, computed } = node.callee;
    const method = computed ? '' : (property as Identifier).name;
    const before = METHODS.includes(method) ? (isJest(object) ? [] : chainOf(object)) : undefined;
    return before && (rules.like === 'tsc' || babelHoists(method, node, rules.refuse)) ? [...before, node] : undefined;
  }

  /** The constants of the block that a factory reads. */
  function constantsOf(factory: AnyNode, body: AnyNode[]): VariableDeclarator[] {
    const isAssigned = (name: string): boolean =>
      referencesIn(body, [name]).some(
        ({ node, parent }) =>
          parent.type === 'UpdateExpression' || (parent.type === 'AssignmentExpression' && parent.left === node),
      );
    const isConstant = (name: string): boolean => scope.includes(name) && !isAssigned(name);
    const declarators = body
      .map(unwrapped)
      .flatMap((one) => (one.type === 'VariableDeclaration' ? one.declarations : []));
    const isGiven = (name: string): boolean => NODE_GLOBALS.has(name) || MODULE_NAMES.includes(name);
    const outer = namesIn(factory).filter((name) => scope.includes(name) || !isGiven(name));
    return referencesIn([factory], outer).flatMap(({ node, parent }) => {
      if (/^(?:mock|(?:__)?cov)/i.test(node.name) || rules.imports.get(node.name)) return [];
      const declarator = declarators.find(({ id }) => boundNames(id).includes(node.name));
      if (declarator?.init && isConstant(node.name) && isPure(declarator.init, isConstant)) return [declarator];
      if (rules.mayRead(node.name, parent)) return [];
      rules.refuse(
        `Under Babel, the factory of jest.mock may not read "${node.name}" from outside, as it may run before that is set. ` +
          'Declare it inside the factory, or give it a name that starts with "mock".',
        node,
      );
      return [];
    });
  }

  /** Makes an assignment of each declarator. Returns the code that declares the names and sets the hoisted ones. */
  function takeApart(statement: VariableDeclaration, hoisted: Set<AnyNode>): string {
    declarations.add(statement);
    let first = `${statement.kind === 'var' ? 'var' : 'let'} ${declaredNames(statement)};`;
    let end = statement.start;
    for (const declarator of statement.declarations) {
      const name = hoisted.has(declarator) && edits.freeName(`$$hoistedAt${declarator.start}`);
      edits.replace(end, declarator.start, name ? `;function ${name}(){(` : ';(');
      edits.insert((end = declarator.end), name ? ')}' : ');');
      if (name) first += `${name}();`;
    }
    return first;
  }

  /** Returns the code for the start of the block. */
  function hoistIn(body: AnyNode[], isTop: boolean): string {
    const { length } = scope;
    scope.push(...body.flatMap((one) => declaredNames('declaration' in one ? one.declaration : one)));
    // ts-jest leaves alone a block that declares no variable.
    const mayHoist = isTop || rules.like === 'babel' || body.some(({ type }) => type === 'VariableDeclaration');
    const constants = new Set<AnyNode>();
    let calls = '';
    for (const statement of body) {
      const chain = mayHoist && statement.type === 'ExpressionStatement' ? chainOf(statement.expression) : undefined;
      const name = chain && edits.freeName(`$$hoistedAt${statement.start}`);
      if (name) edits.insert(statement.start, `;function ${name}(){`);
      visit(statement);
      if (!chain) continue;
      edits.insert(statement.end, '}');
      calls += `${name}();`;
      for (const factory of rules.like === 'babel' ? chain.flatMap((call) => call.arguments[1] ?? []) : [])
        for (const constant of constantsOf(factory, body)) constants.add(constant);
    }
    scope.length = length;
    const holders = body.map(unwrapped).filter((one) => one.type === 'VariableDeclaration');
    const first = holders.map((one) =>
      one.declarations.some((part) => constants.has(part)) ? takeApart(one, constants) : '',
    );
    return first.join('') + calls;
  }

  function visit(node: AnyNode): void {
    const { length } = scope;
    if ('params' in node) scope.push(...node.params.flatMap(boundNames));
    if (node.type === 'BlockStatement') {
      const first = hoistIn(node.body, false);
      if (first) edits.insert(node.body.findLast((one) => 'directive' in one)?.end ?? node.start + 1, `;${first}`);
    } else forEachChild(node, visit);
    scope.length = length;
  }

  return { calls: hoistIn(program.body, true), declarations };
}
