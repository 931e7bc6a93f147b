// Vitest hoists `vi.mock` from anywhere in a file, and takes an `import()` in such a call for the name of a module.
import type { AnyNode, CallExpression, Program } from 'acorn';
import type { Edits } from './edits.js';
import { boundNames, forEachChild } from './references.js';

/** Whether a module is worth walking for such calls. */
const MAY_NEST = /\bvi(?:test)?\s*\.\s*(?:hoisted|(?:do)?(?:un)?mock)\s*\(/i;

const HOISTED = ['mock', 'unmock', 'hoisted'];
const TAKE_IMPORTS = ['mock', 'unmock', 'doMock', 'doUnmock'];

export interface NestedCalls {
  /** Code that makes each call, with the offset where it was written. */
  calls: [offset: number, code: string][];
  /** Offsets of `import('./x')` that only name a module. */
  namingImports: number[];
}

const withoutAwait = (node: AnyNode | null | undefined): AnyNode | null | undefined =>
  node?.type === 'AwaitExpression' ? node.argument : node;

/** The tests of an `if (import.meta.vitest)` block get their `vi` inside it. */
function isInSourceBlock(node: AnyNode): boolean {
  return (
    node.type === 'IfStatement' && node.test.type === 'MemberExpression' && node.test.object.type === 'MetaProperty'
  );
}

/** Moves each nested call into a function at the end of the code. `isVi` tells whether a variable is Vitest's `vi`. */
export function hoistNested(program: Program, edits: Edits, isVi: (name: string) => boolean): NestedCalls {
  const found: NestedCalls = { calls: [], namingImports: [] };
  if (!MAY_NEST.test(edits.source)) return found;
  const callOf = (node: AnyNode | null | undefined, methods: string[]): CallExpression | undefined => {
    if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
    const { object, property } = node.callee;
    const isMatch = object.type === 'Identifier' && property.type === 'Identifier' && methods.includes(property.name);
    return isMatch && isVi(object.name) ? node : undefined;
  };
  const move = (statement: AnyNode): boolean => {
    const [declarator, other] = statement.type === 'VariableDeclaration' ? statement.declarations : [];
    const expression =
      statement.type === 'ExpressionStatement' ? statement.expression : other ? null : declarator?.init;
    const call = callOf(withoutAwait(expression), HOISTED);
    if (!call) return false;
    const name = edits.freeName(`$$nested${statement.start}`);
    const isAwaited = expression !== call;
    const variables = declarator ? `var ${boundNames(declarator.id).join() || name + '_'};` : '';
    const moved = declarator ?? statement;
    const { property } = call.callee as { property: AnyNode & { name: string } };
    edits.replace(property.start, property.end, `$nested("${property.name}")`);
    if (declarator) edits.replace(statement.start, moved.start, '');
    if (moved.end < statement.end) edits.replace(moved.end, statement.end, '');
    const opening = `;${variables}${isAwaited ? 'async ' : ''}function ${name}(){`;
    edits.moveToEnd(moved.start, moved.end, declarator ? `${opening}(` : opening, declarator ? ')}' : '}');
    found.calls.push([statement.start, `${isAwaited ? 'await ' : ''}${name}();`]);
    return true;
  };
  const visit = (node: AnyNode, mayMove: boolean, isTopLevel = false): void => {
    const named = withoutAwait(callOf(node, TAKE_IMPORTS)?.arguments[0]);
    if (named?.type === 'ImportExpression') found.namingImports.push(named.start);
    const isMoved = mayMove && !isTopLevel && move(node);
    const isExport = node.type === 'ExportNamedDeclaration';
    forEachChild(node, (child) => visit(child, mayMove && !isMoved && !isInSourceBlock(node), isExport));
  };
  for (const statement of program.body) visit(statement, true, true);
  return found;
}
