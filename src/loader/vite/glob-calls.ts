// Finds the calls of `import.meta.glob` in a source, with the values of their arguments.
import { extname } from 'node:path';
import { LineIndex } from '../../support/line-index.js';
import { errorAt } from '../../support/source-error.js';
import { parseSource, walkSyntax, type SyntaxNode } from '../compile/swc.js';
import { refuseGlob } from './glob.js';

function valueOf(node: SyntaxNode): unknown {
  if (/^(?:String|Boolean|Numeric)Literal$/.test(node.type)) return node.value;
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].cooked;
  if (/^(?:Ts|Parenthesis)/.test(node.type)) return valueOf(node.expression);
  if (node.type === 'ArrayExpression') return node.elements.map((one: SyntaxNode) => valueOf(one.expression));
  if (node.type === 'ObjectExpression' && node.properties.every((one: SyntaxNode) => one.type === 'KeyValueProperty'))
    return Object.fromEntries(node.properties.map(({ key, value }: SyntaxNode) => [key.value, valueOf(value)]));
  return refuseGlob('takes only literals, because Vite reads them before the code runs');
}

function isGlobCall({ type, callee }: SyntaxNode): boolean {
  return type === 'CallExpression' && callee.object?.kind === 'import.meta' && callee.property.value === 'glob';
}

/** What `use` throws is shown at the call. */
export function mapGlobCalls<Result>(file: string, source: string, use: (values: unknown[]) => Result): Result[] {
  const { program, indexOf } = parseSource(file, source, extname(file));
  const results: Result[] = [];
  walkSyntax(program, (node) => {
    if (!isGlobCall(node)) return;
    try {
      results.push(use(node.arguments.map((one: SyntaxNode) => valueOf(one.expression))));
    } catch (error) {
      const { line, column } = new LineIndex(source).positionOf(indexOf(node.span.start));
      throw errorAt(error as Error, { file, line: line + 1, column: column + 1 });
    }
  });
  return results;
}
