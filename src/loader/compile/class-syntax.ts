// Questions about a class in SWC's syntax tree.
import { isObject } from '../../support/values.js';
import type { SyntaxNode } from './swc.js';

/** Nodes that leave nothing but their `expression` once types are stripped. */
export const TRANSPARENT =
  /^(?:ParenthesisExpression|Ts(?:(?:As|Satisfies|NonNull)Expression|\w+Assertion|Instantiation))$/;
const OWN_THIS = /^(?:Function(?:Declaration|Expression)|(?:Method|Getter|Setter)Property|Constructor|StaticBlock)$/;
const MEMBER = /^(?:(?:Class|Private)(?:Method|Property)|AutoAccessor)$/;

export function decoratorsOf(node: SyntaxNode): SyntaxNode[] {
  return node.decorators ?? node.function?.decorators ?? [];
}

/** Fields and accessors that exist at run time. */
export function isField({ type, declare, isAbstract }: SyntaxNode): boolean {
  return /Property$|^AutoAccessor$/.test(type) && !declare && !isAbstract;
}

/** Whether a field has a value, or decorators that may give it one. */
export function isSet(field: SyntaxNode): boolean {
  return Boolean(field.value) || decoratorsOf(field).length > 0;
}

export function hasDecoratedMethods(members: SyntaxNode[], isStatic: boolean): boolean {
  return members.some((one) => one.function && one.isStatic === isStatic && decoratorsOf(one).length > 0);
}

export function unwrapped(node: SyntaxNode): SyntaxNode {
  return TRANSPARENT.test(node.type) ? unwrapped(node.expression) : node;
}

/** The name of a key, or null if it is computed. */
export function nameOfKey(key: SyntaxNode): string | null {
  if (key.type === 'BigIntLiteral') return String(BigInt(key.raw.slice(0, -1).replaceAll('_', '')));
  return key.type === 'Computed' ? null : `${key.type === 'PrivateName' ? '#' : ''}${key.value}`;
}

/** The name that an anonymous class gets from the place where it stands. */
export function assignedName(parent: SyntaxNode): string {
  if (parent.type.startsWith('ExportDefault')) return 'default';
  if (parent.key) {
    const isLiteral = /^(?:String|Numeric)Literal$/.test(parent.key.expression?.type ?? '');
    return nameOfKey(isLiteral ? parent.key.expression : parent.key) ?? '';
  }
  const names =
    /^(?:VariableDeclarator|AssignmentPattern)$/.test(parent.type) ||
    (parent.type === 'AssignmentExpression' && ['=', '&&=', '||=', '??='].includes(parent.operator));
  const target: SyntaxNode | undefined = names ? (parent.id ?? parent.left) : undefined;
  return target?.type === 'Identifier' ? target.value : '';
}

/** Visits the nodes that are evaluated, and so no types. `visit` returns false to skip what is in a node. */
export function walkCode(
  value: unknown,
  visit: (node: SyntaxNode, parent?: SyntaxNode) => boolean | void,
  parent?: SyntaxNode,
): void {
  if (!isObject(value)) return;
  const node = 'type' in value ? (value as unknown as SyntaxNode) : undefined;
  if (node?.type.startsWith('Ts') && node.type !== 'TsParameterProperty') {
    if (TRANSPARENT.test(node.type)) walkCode(node.expression, visit, node);
  } else if (!node || visit(node, parent) !== false) {
    for (const key in value) if (key !== 'span') walkCode(value[key], visit, node ?? parent);
  }
}

/** Visits the code that has the same `this` as `value`. */
export function walkSameThis(value: unknown, visit: (node: SyntaxNode) => boolean | void): void {
  walkCode(value, (node) => {
    if (!OWN_THIS.test(node.type) && !MEMBER.test(node.type)) return visit(node);
    walkSameThis([decoratorsOf(node), node.key], visit);
    return false;
  });
}

/** Whether the definition of the class suspends the function around it. */
export function suspensionsIn(declaration: SyntaxNode): { awaits: boolean; yields: boolean } {
  const found = { awaits: false, yields: false };
  walkSameThis(declaration, ({ type }) => {
    found.awaits ||= type === 'AwaitExpression';
    found.yields ||= type === 'YieldExpression';
    return type !== 'ArrowFunctionExpression';
  });
  return found;
}
