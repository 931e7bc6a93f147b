// Makes the code in a class with standard decorators see the class that replaces it.
import { decoratorsOf, walkCode, walkSameThis } from './class-syntax.js';
import type { SyntaxNode } from './swc.js';
import { quote, type SyntaxEdits } from './syntax-edits.js';

/** The places where decorators use the name of the class. */
export function selfReferences(declaration: SyntaxNode): { node: SyntaxNode; parent: SyntaxNode }[] {
  const { identifier } = declaration;
  const found: { node: SyntaxNode; parent: SyntaxNode }[] = [];
  walkCode([declaration, ...declaration.body].map(decoratorsOf), (node, parent) => {
    if (node.type === 'Identifier' && node.value === identifier?.value && node.ctxt === identifier.ctxt)
      found.push({ node, parent: parent! });
  });
  return found;
}

/** A decorator may replace the class. Its name and the `this` of its static code then mean the replacement. */
export function followReplacement(text: SyntaxEdits, declaration: SyntaxNode, state: string): void {
  const members: SyntaxNode[] = declaration.body;
  for (const { node, parent } of selfReferences(declaration)) {
    const guarded = `(${state}.initialized(${node.value},${quote(node.value)}))`;
    if (parent.type === 'ObjectExpression') text.replace(node, `${node.value}:${guarded}`);
    else if (!/^(?:JSX|Assignment|Update|ExpressionStatement)/.test(parent.type))
      text.replace(node, parent.type === 'NewExpression' ? guarded : guarded.slice(1, -1));
  }

  const privateNames = new Set<string>();
  for (const member of members) {
    const isPrivate = member.isStatic && member.key?.type === 'PrivateName';
    if (isPrivate) privateNames.add(member.key.value);
    const code = member.type === 'StaticBlock' ? member.body : member.isStatic && member.value;
    walkSameThis([code, isPrivate && member.function?.body], (node) => {
      if (node.type === 'ThisExpression') text.replace(node, `${state}.toFinal(this)`);
      if (node.type === 'NewExpression') text.wrap(node.callee, '(', ')');
    });
  }
  if (privateNames.size === 0) return;
  const isStaticPrivate = (node: SyntaxNode): boolean => node.type === 'PrivateName' && privateNames.has(node.value);
  walkCode(members, (node) => {
    let object: SyntaxNode | undefined;
    if (node.type === 'MemberExpression' && isStaticPrivate(node.property)) object = node.object;
    if (node.type === 'BinaryExpression' && isStaticPrivate(node.left)) object = node.right;
    if (object && object.type !== 'OptionalChainingExpression') text.wrap(object, `${state}.toDeclared(`, ')');
    if (node.type === 'NewExpression') text.wrap(node.callee, '(', ')');
  });
}
