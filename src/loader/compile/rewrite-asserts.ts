// Has each `assert(condition)` keep the values of its parts in local variables, for the message of a failure.
// `assert(f(x) > 1);` becomes, in short, `{let a,b,c;try{assert(a=(b=f(c=x))>1)}catch(e){explain(e,a,b,c);throw e}}`.
// Node's own function still gives the verdict, and nothing of ours is called while it passes.
import type { AnyNode, CallExpression, Program } from 'acorn';
import { library } from '../../support/library.js';
import { LineIndex } from '../../support/line-index.js';
import { findAssertCalls } from './assert-calls.js';
import type { AssertPart, AssertSite, Compiled } from './compiled.js';
import type { Edits } from './edits.js';
import { originalPosition } from './source-map.js';
import { quote } from './syntax-edits.js';

const MAX_TEXT = 1000;
const MAX_LABEL = 100;
/** Their values can be read in the code. An assignment would also give a function or a class a name. */
const SELF_EVIDENT = /^(?:Literal|Super|PrivateIdentifier|SpreadElement|(?:ArrowFunction|Function|Class)Expression)$/;
/** Their values only repeat those of their parts. */
const COMPOSED = /^(?:Logical|Sequence|Array|Object|This)Expression$/;
const MAY_SKIP = /\?|&&|\|\|/;
const TEST_OPERATOR = /^(?:[!=]==?|[<>]=?|!|in|instanceof)$/;

/** A test file as it was written, and the JavaScript that was made of it, if that differs. */
export interface Written {
  source: string;
  lowered?: Compiled;
}

interface Wrap {
  start: number;
  end: number;
  before: string;
  after: string;
}

const shortened = (text: string, limit: number): string => (text.length > limit ? `${text.slice(0, limit)}…` : text);

const onOneLine = (text: string): string =>
  text.replace(/(?<=\()\s*\n\s*|,?\s*\n\s*(?=\))|\s*\n\s*(?=\??\.\w)/g, '').replace(/\s*\n\s*/g, ' ');

function isConstant(node: AnyNode): boolean {
  if (node.type === 'UnaryExpression') return isConstant(node.argument);
  if (node.type === 'Identifier') return /^(?:undefined|NaN|Infinity)$/.test(node.name);
  return node.type === 'TemplateLiteral' ? node.expressions.length === 0 : SELF_EVIDENT.test(node.type);
}

/** Whether a `?.` in this chain may skip the rest of it, which brackets would prevent. */
function mayShortCircuit(node: AnyNode): boolean {
  if (node.type === 'MemberExpression') return node.optional || mayShortCircuit(node.object);
  return node.type === 'CallExpression' && (node.optional || mayShortCircuit(node.callee));
}

/** The operands that are evaluated for their values alone. A method is none, as it would lose its `this`. */
function operandsOf(node: AnyNode): AnyNode[] {
  switch (node.type) {
    case 'BinaryExpression':
    case 'LogicalExpression':
      return [node.left, node.right];
    case 'ConditionalExpression':
      return [node.test, node.consequent, node.alternate];
    case 'UnaryExpression':
      // `typeof` takes a name that is not declared.
      return node.operator === 'delete' || (node.operator === 'typeof' && node.argument.type === 'Identifier')
        ? []
        : [node.argument];
    case 'MemberExpression':
      return node.computed ? [node.object, node.property] : [node.object];
    case 'CallExpression':
      return [...(/^(?:Member|Chain)/.test(node.callee.type) ? operandsOf(node.callee) : []), ...node.arguments];
    case 'NewExpression':
      return node.arguments;
    case 'ChainExpression':
      return operandsOf(node.expression);
    case 'AwaitExpression':
      return operandsOf(node.argument);
    case 'SpreadElement':
      return [node.argument];
    case 'SequenceExpression':
    case 'TemplateLiteral':
      return node.expressions;
    case 'ArrayExpression':
      return node.elements.filter((element) => element !== null);
    default:
      return [];
  }
}

/** The equalities that make the condition fail if they do. */
function equalitiesIn(node: AnyNode): AnyNode[] {
  if (node.type === 'LogicalExpression' && node.operator === '&&') return [node.left, node.right].flatMap(equalitiesIn);
  return node.type === 'BinaryExpression' && /^===?$/.test(node.operator) ? [node] : [];
}

/** The text from `start` to the bracket that closes the first call, or nothing if it cannot be read as tokens. */
function callAt(source: string, start: number): string | undefined {
  const text = source.slice(start, start + 10 * MAX_TEXT);
  let depth = 0;
  try {
    for (const { type, end } of library<typeof import('acorn')>('acorn').tokenizer(text, { ecmaVersion: 'latest' })) {
      if (type.label === '(') depth++;
      else if (type.label === ')' && --depth <= 0) return depth === 0 ? text.slice(0, end) : undefined;
    }
  } catch {
    // JSX is among the things that only a parser can read.
  }
  return undefined;
}

/** The condition in the text of a call, unless it has syntax that only TypeScript knows. */
function conditionIn(text: string): AnyNode | undefined {
  try {
    const options = { ecmaVersion: 'latest', allowAwaitOutsideFunction: true } as const;
    const call = library<typeof import('acorn')>('acorn').parseExpressionAt(text, 0, options);
    return call.type === 'CallExpression' ? call.arguments[0] : undefined;
  } catch {
    return undefined;
  }
}

class AssertRewriter {
  readonly wraps: Wrap[] = [];
  readonly #code: string;
  readonly #written: Written;
  readonly #prefix: string;
  #lines: [code: LineIndex, source: LineIndex] | undefined;

  constructor(code: string, written: Written, prefix: string) {
    this.#code = code;
    this.#written = written;
    this.#prefix = prefix;
  }

  rewrite(holder: AnyNode, calls: CallExpression[], runtime: string): void {
    const [unset, error] = [`${this.#prefix}u`, `${this.#prefix}e`];
    const whole: Wrap = { start: holder.start, end: holder.end, before: '', after: '' };
    this.wraps.push(whole);
    const sites = calls.map((call, index) => this.#record(call, index > 0 ? `${this.#prefix}${index}_` : this.#prefix));
    const variables = sites.map(({ prefix, parts }) => parts.map((_part, index) => prefix + index));
    // A function's text may be run elsewhere, such as in a thread, where there is no runtime.
    const guard = `typeof ${runtime}=='object'&&`;
    const explain = sites.map(
      (site, index) =>
        `${guard}${runtime}.explain(${error},${quote(JSON.stringify(site))},${unset},${variables[index]});`,
    );
    // Once the whole condition has its value, so has each part that cannot be skipped.
    const declared = variables.flatMap((names, site) => {
      const maySkip = MAY_SKIP.test(this.#code.slice(calls[site]!.start, calls[site]!.end));
      return names.map((name, index) => (index === 0 || maySkip ? `${name}=${unset}` : name));
    });
    whole.before = `{let ${unset}={},${declared};try{`;
    whole.after = `}catch(${error}){${explain.join('')}throw ${error}}}`;
    if (holder.type !== 'ArrowFunctionExpression') return;
    // The body may stand in brackets, which are not part of its node.
    const arrow = /\/\*[^]*?\*\/|\/\/.*|=>/g;
    arrow.lastIndex = holder.params.at(-1)?.end ?? holder.start;
    while (arrow.exec(this.#code)![0] !== '=>');
    Object.assign(whole, { start: arrow.lastIndex, before: `${whole.before}return(`, after: `)${whole.after}` });
  }

  #record(call: CallExpression, prefix: string): AssertSite {
    const condition = call.arguments[0]!;
    const text = this.#textOf(call);
    const parts: AssertPart[] = [];
    const indexes = new Map<AnyNode, number>();
    const equalities = equalitiesIn(condition);
    const sides = new Set(equalities.flatMap(operandsOf).filter(({ type }) => !/Function|Class/.test(type)));

    // `twin` is the same part in `text`, which has the user's own spacing.
    const visit = (node: AnyNode, depth: number, twin: AnyNode | undefined): void => {
      if (twin?.type !== node.type) twin = undefined;
      const isObvious =
        isConstant(node) ||
        COMPOSED.test(node.type) ||
        ('operator' in node && TEST_OPERATOR.test(node.operator) && !equalities.includes(node));
      const isKept = node === condition || sides.has(node) || (!isObvious && !mayShortCircuit(node));
      const label = onOneLine(twin ? text.slice(twin.start, twin.end) : this.#code.slice(node.start, node.end));
      // A word that the user did not write is the compiler's, such as the function that JSX calls.
      const isShown =
        isKept &&
        !isObvious &&
        !equalities.includes(node) &&
        (label.match(/[\w$]*[_$][\w$]*/g) ?? []).every((word) => this.#written.source.includes(word));
      if (isKept) {
        // The comma keeps an anonymous function from being named after the variable.
        const [opening, closing] = /Function|Class|Sequence/.test(node.type) ? ['(0,', ')'] : ['', ''];
        this.wraps.push({
          start: node.start,
          end: node.end,
          before: `(${prefix}${parts.length}=${opening}`,
          after: `${closing})`,
        });
        indexes.set(node, parts.length);
        parts.push([shortened(label, MAX_LABEL), isShown ? depth : -1]);
      }
      const twins = twin ? operandsOf(twin) : [];
      operandsOf(node).forEach((operand, index) => visit(operand, isShown ? depth + 1 : depth, twins[index]));
    };
    visit(condition, 0, this.#written.lowered && conditionIn(text));

    const comparisons = equalities
      .map((node) => [node, ...operandsOf(node)].map((one) => indexes.get(one)))
      .filter((found): found is AssertSite['comparisons'][number] => !found.includes(undefined));
    return { text: shortened(/\/\/|`/.test(text) ? text : onOneLine(text), MAX_TEXT), prefix, parts, comparisons };
  }

  /** The call as it was written, with its types. */
  #textOf({ start, end, callee }: CallExpression): string {
    const { source, lowered } = this.#written;
    const plain = this.#code.slice(start, end);
    if (!lowered) return plain;
    this.#lines ??= [new LineIndex(this.#code), new LineIndex(source)];
    const inCode = this.#lines[0].positionOf(start);
    const { line, column } = originalPosition(lowered, { file: '', line: inCode.line + 1, column: inCode.column + 1 });
    const written = callAt(source, this.#lines[1].offsetOf(line - 1, column - 1));
    const name = this.#code.slice(start, callee.end);
    return written?.startsWith(name) && written.length > name.length ? written : plain;
  }
}

/**
 * Edits at one offset apply in the order that they were made, and ours must lie closest to the code that they wrap.
 * So call this before all other edits, and the function that it returns after them.
 */
export function rewriteAsserts(
  program: Program,
  code: string,
  written: Written,
  edits: Edits,
  runtime: string,
): () => void {
  const rewriter = new AssertRewriter(code, written, edits.freeName('$$p'));
  for (const [holder, calls] of findAssertCalls(program)) rewriter.rewrite(holder, calls, runtime);
  const outerFirst = rewriter.wraps.toSorted((one, other) => one.start - other.start || other.end - one.end);
  for (const { end, after } of outerFirst.toReversed()) edits.insert(end, after);
  return () => outerFirst.forEach(({ start, before }) => edits.insert(start, before));
}
