// Finds the calls of node:assert's `assert` and `assert.ok`, under whatever name a file has given them.
import type { AnyNode, CallExpression, Pattern, Program } from 'acorn';
import { getOrCreate } from '../../support/maps.js';
import { findUsage, forEachChild } from './references.js';

/** Whether a source is worth searching for such calls. */
export const MAY_ASSERT = /['"](?:node:)?assert(?:\/strict)?['"]/;
/** Each of these is a function that takes a condition, on the module and on one another. */
const MEMBERS = new Set<unknown>(['default', 'ok', 'strict']);

function isAssertModule(node: AnyNode | undefined): boolean {
  return node?.type === 'Literal' && /^(?:node:)?assert(?:\/strict)?$/.test(String(node.value));
}

function isMember(key: AnyNode, isComputed: boolean): boolean {
  return MEMBERS.has(key.type === 'Literal' ? key.value : !isComputed && key.type === 'Identifier' && key.name);
}

function isAssert(node: AnyNode | null | undefined, isBound: (name: AnyNode & { name: string }) => boolean): boolean {
  switch (node?.type) {
    case 'Identifier':
      return isBound(node);
    case 'MemberExpression':
      return isMember(node.property, node.computed) && isAssert(node.object, isBound);
    case 'CallExpression':
      return node.callee.type === 'Identifier' && node.callee.name === 'require' && isAssertModule(node.arguments[0]);
    case 'AwaitExpression':
      return node.argument.type === 'ImportExpression' && isAssertModule(node.argument.source);
    default:
      return false;
  }
}

function namesInPattern(pattern: Pattern): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type !== 'ObjectPattern') return [];
  return pattern.properties.flatMap((one) =>
    one.type === 'Property' && isMember(one.key, one.computed) ? namesInPattern(one.value) : [],
  );
}

/** The names that these statements declare for it. `outer` are the uses of such names from further out. */
function declaredIn(body: AnyNode[], outer: Set<AnyNode>): Set<string> {
  const names = new Set<string>();
  for (const node of body) {
    if (node.type !== 'ImportDeclaration' || !isAssertModule(node.source)) continue;
    for (const one of node.specifiers)
      if (one.type !== 'ImportSpecifier' || isMember(one.imported, false)) names.add(one.local.name);
  }
  for (const node of body) {
    for (const { id, init } of node.type === 'VariableDeclaration' ? node.declarations : []) {
      if (!isAssert(init, (use) => outer.has(use) || names.has(use.name))) continue;
      for (const name of namesInPattern(id)) names.add(name);
    }
  }
  return names;
}

/** The calls, by the statement or the arrow function without braces that holds them. */
export function findAssertCalls(program: Program): Map<AnyNode, CallExpression[]> {
  const unshadowed = new Set<AnyNode>();
  const calls = new Map<AnyNode, CallExpression[]>();

  function enter(body: Program['body']): void {
    const names = declaredIn(body, unshadowed);
    if (names.size > 0) for (const { node } of findUsage({ ...program, body }, names).references) unshadowed.add(node);
  }

  function visit(node: AnyNode, holder: AnyNode | undefined): void {
    if (node.type === 'Program' || node.type === 'BlockStatement') enter(node.body);
    if (node.type === 'ArrowFunctionExpression') {
      for (const parameter of node.params) visit(parameter, undefined);
      return visit(node.body, node);
    }
    if (node.type === 'ExpressionStatement' || node.type === 'ReturnStatement') holder = node;
    else if (/^(?:Block|Function|Class)/.test(node.type)) holder = undefined;
    if (holder && node.type === 'CallExpression' && isAssert(node.callee, (name) => unshadowed.has(name))) {
      const [condition] = node.arguments;
      if (condition && condition.type !== 'SpreadElement') {
        getOrCreate(calls, holder, () => []).push(node);
        // The parts of the condition are recorded for this call, so only a function in there can hold another.
        holder = undefined;
      }
    }
    forEachChild(node, (child) => visit(child, holder));
  }

  visit(program, undefined);
  return calls;
}
