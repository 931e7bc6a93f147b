// Tells the code that the user wrote from what the compiler added for decorators, enums, namespaces, `using` and
// CommonJS. Added code either maps to nothing, or to a place in the source where no such code is.
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import type { AnyNode } from 'acorn';
import { CLASS_STATE } from '../loader/compile/compiled.js';
import { parseSource, walkSyntax, type SyntaxNode } from '../loader/compile/swc.js';
import { escapeName } from '../loader/typescript/ambient.js';
import { innermostOf, lastBefore, type Extent } from '../support/extents.js';
import { LineIndex } from '../support/line-index.js';
import { getOrCreate } from '../support/maps.js';

const SAME_NAME = /^(?:IfStatement|SwitchStatement|ConditionalExpression)$/;
const FUNCTION = /Function(?:Declaration|Expression)$|^(?:ClassMethod|PrivateMethod|Constructor|\w+[dr]Property)$/;
const DECLARATIVE = /^(?:Decorator|Class(?:Declaration|Expression)|Ts(?:Enum|Module)Declaration)$/;
const IMPERATIVE = /Statement$|^(?:VariableDeclarator|ArrowFunctionExpression|ExportDefaultExpression)$/;
const FIELD = /^(?:ClassProperty|PrivateProperty|AutoAccessor)$/;
/** The name of the empty method that evaluates the standard decorators of a member. */
const DECORATOR_LIST = new RegExp(String.raw`^${escapeName(CLASS_STATE)}\d+\$\.add\(`);

type Kind = 'function' | 'statement' | 'branch';

/** Whether this is a function that does nothing but return a variable. */
function returnsVariable(node: AnyNode): boolean {
  const inner = node.type === 'Property' ? node.value : node;
  if (inner.type !== 'FunctionExpression' && inner.type !== 'ArrowFunctionExpression') return false;
  const { params, body } = inner;
  const [first] = body.type === 'BlockStatement' ? body.body : [];
  return params.length === 0 && (first?.type === 'ReturnStatement' ? first.argument : body)?.type === 'Identifier';
}

/** Where things are in the source. Branches go by the name that their nodes have in the compiled code. */
function extentsOf(file: string, source: string, extension: string): Map<string, Extent[]> {
  const { program, indexOf } = parseSource(file, source, extension);
  const extents = new Map<string, Extent[]>();
  const add = (kind: string, { span }: SyntaxNode, end = span.end): void =>
    void getOrCreate(extents, kind, () => []).push({ start: indexOf(span.start), end: indexOf(end) });
  walkSyntax(program, (node) => {
    const { type, operator, value } = node;
    const body: SyntaxNode | undefined = node.body ?? node.function?.body;
    if (SAME_NAME.test(type)) add(type, node);
    if (type === 'BinaryExpression' && ['&&', '||', '??'].includes(operator as string)) add('LogicalExpression', node);
    if (type.startsWith('AssignmentPattern')) add('AssignmentPattern', node);
    // Only the function's head is recorded, since its body may hold a class for which the compiler adds functions.
    // The exception is a private method, whose head has no mapping once TypeScript has moved it out of its class.
    if (FUNCTION.test(type) && body) add('function', node, type === 'PrivateMethod' ? undefined : body.span.start + 1);
    if (FUNCTION.test(type) && body) add('head', node, body.span.start);
    const exported: SyntaxNode | undefined = node.declaration ?? node.decl;
    if (exported?.body && FUNCTION.test(exported.type)) add('export of function', node, exported.span.start);
    // TypeScript maps what it adds for a declaration to the `export` in front of it.
    if (DECLARATIVE.test(node.declaration?.type ?? node.decl?.type ?? type)) add('declarative', node);
    if (type === 'Decorator') add(type, node);
    if (IMPERATIVE.test(type)) add('imperative', node);
    if (FIELD.test(type) && value) add('initial value', value as SyntaxNode);
  });
  return extents;
}

export function generatedCodeFilter(
  file: string,
  source: string,
  extension: string,
  code: string,
  mappings: SourceMapMappings,
  isTransformed: boolean,
): (node: AnyNode, type: Kind) => boolean | 'ignore-this-and-nested-nodes' {
  const [sourceLines, codeLines] = [new LineIndex(source), new LineIndex(code)];
  const finders = new Map(
    [...extentsOf(file, source, extension)].map(([kind, extents]) => [kind, innermostOf(extents)]),
  );
  /** Where the innermost thing of this kind around an offset starts, or -1. */
  const startAround = (kind: string, offset: number): number => finders.get(kind)?.(offset)?.start ?? -1;
  const hasLoweredClasses = code.includes(CLASS_STATE);
  /** The getter that a transformer adds for an exported function maps to that function's name, and to nothing after it. */
  const endsInHead = (node: AnyNode, origin: number): boolean => {
    const end = codeLines.positionOf(node.end);
    let last = mappings[end.line]?.findLast(([start]) => start < end.column);
    for (let line = end.line - 1; !last && line >= 0; line--) last = mappings[line]?.at(-1);
    const head = startAround('head', origin);
    return head >= 0 && startAround('head', sourceLines.offsetOf(last?.[2] ?? 0, last?.[3] ?? 0)) === head;
  };

  const isGenerated = (node: AnyNode, type: Kind): boolean => {
    if (node.type === 'MethodDefinition' && DECORATOR_LIST.test(code.slice(node.key.start, node.key.end))) return true;
    const { line, column } = codeLines.positionOf(node.start);
    const onLine = mappings[line] ?? [];
    const indexAt = (at: number): number => lastBefore(onLine, ([start]) => start < at) + 1;
    const segments = onLine.slice(indexAt(column), indexAt(column + node.end - node.start));
    const origins = segments.map(([, , sourceLine = 0, sourceColumn = 0]) =>
      sourceLines.offsetOf(sourceLine, sourceColumn),
    );
    const [origin] = origins;
    if (origin === undefined) return true;
    // What reaches a decorated private member is added where the decorator starts.
    if (type === 'function' && hasLoweredClasses && startAround('Decorator', origin) === origin) return true;
    if (type === 'function' && isTransformed) {
      // In tsc's CommonJS, an exported function starts where its `export` was.
      if (node.type === 'FunctionDeclaration' && startAround('export of function', origin) >= 0) return false;
      if (endsInHead(node, origin)) return true;
    }
    if (type !== 'statement') return startAround(type === 'function' ? type : node.type, origin) < 0;
    const declarative = startAround('declarative', origin);
    const imperative = startAround('imperative', origin);
    if (imperative > declarative) return false;
    // A transformer makes statements of imports and exports.
    if (imperative < 0 && declarative < 0)
      return isTransformed && origins.every((one) => startAround('imperative', one) < 0);
    return !origins.some((one) => startAround('initial value', one) > declarative);
  };
  // The body of an export's getter maps to the declaration, and would count as a statement that never ran.
  return (node, type) =>
    isTransformed && returnsVariable(node) && isGenerated(node, 'function')
      ? 'ignore-this-and-nested-nodes'
      : isGenerated(node, type);
}
