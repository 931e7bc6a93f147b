// Tells the code that the user wrote from what the compiler added for decorators, enums, namespaces and `using`. Added
// code either maps to nothing, or to a place in the source where no such code is.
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
): (node: AnyNode, type: 'function' | 'statement' | 'branch') => boolean {
  const [sourceLines, codeLines] = [new LineIndex(source), new LineIndex(code)];
  const finders = new Map(
    [...extentsOf(file, source, extension)].map(([kind, extents]) => [kind, innermostOf(extents)]),
  );
  /** Where the innermost thing of this kind around an offset starts, or -1. */
  const startAround = (kind: string, offset: number): number => finders.get(kind)?.(offset)?.start ?? -1;
  const hasLoweredClasses = code.includes(CLASS_STATE);

  return (node, type) => {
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
    if (type !== 'statement') return startAround(type === 'function' ? type : node.type, origin) < 0;
    const declarative = startAround('declarative', origin);
    const imperative = startAround('imperative', origin);
    if (imperative > declarative || (imperative < 0 && declarative < 0)) return false;
    return !origins.some((one) => startAround('initial value', one) > declarative);
  };
}
