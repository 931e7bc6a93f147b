// SWC's parser refuses some valid TypeScript, such as `static declare`. This gives it a text that it can read.
import type TypeScript from 'typescript';
import { typescript } from './bundled.js';
import { assertParsed } from './emit.js';
import { parseFile } from './lazy-program.js';

const MODIFIER_ORDER = 'declare public protected private static abstract override readonly async accessor'.split(' ');

/** The source without the details of its types, and with its modifiers in the usual order. No code changes its place. */
export function outlineOf(file: string, source: string): string {
  const ts = typescript();
  const root = parseFile(file, source, true);
  assertParsed(file, root);
  let [outline, copied] = ['', 0];
  function replace(first: TypeScript.Node, last: TypeScript.Node, opening: string, closing = ''): void {
    const start = first.getStart(root);
    const room = last.end - start - closing.length;
    if (opening.length > room) return;
    // Line breaks stay, so that an error further down names its true line.
    const blanks = source.slice(start, start + room).replace(/[^\n]/g, ' ');
    outline += source.slice(copied, start) + opening + blanks.slice(opening.length) + closing;
    copied = last.end;
  }

  function visit(node: TypeScript.Node): void {
    const all = (ts.canHaveModifiers(node) && node.modifiers) || [];
    const isDecorated = all.some(ts.isDecorator);
    const modifiers = all.filter(ts.isModifier);
    const words = modifiers.map((one) => one.getText(root));
    const isAmbient = ts.isStatement(node) && words.includes('declare');
    if (!isDecorated && (isAmbient || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)))
      replace(node, node, '{', '}');
    else if (node.kind >= ts.SyntaxKind.FirstTypeNode && node.kind <= ts.SyntaxKind.LastTypeNode)
      replace(node, node, '(T', ')');
    else if (ts.isTypeParameterDeclaration(node)) replace(node, node, 'T');
    else if (ts.isIndexSignatureDeclaration(node)) replace(node, node, ';');
    else if (ts.isClassElement(node) && words.length > 1 && ts.isModifier(all.at(-1)!)) {
      all.filter(ts.isDecorator).forEach(visit);
      const ordered = words.toSorted((a, b) => MODIFIER_ORDER.indexOf(a) - MODIFIER_ORDER.indexOf(b));
      replace(modifiers[0]!, modifiers.at(-1)!, ordered.join(' '));
      ts.forEachChild(node, (child) => (child.pos < copied ? undefined : visit(child)));
    } else ts.forEachChild(node, visit);
  }
  visit(root);
  return outline + source.slice(copied);
}
