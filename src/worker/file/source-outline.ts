// Reads from a test's source what its function cannot tell: the lines it spans, its signature and its doc comment.
import { extname } from 'node:path';
import { parseSource, walkSyntax, type SyntaxNode } from '../../loader/compile/swc.js';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { LineIndex } from '../../support/line-index.js';

interface Declaration {
  node: SyntaxNode;
  /** Offsets in the text. `start` is that of its first decorator or keyword. */
  start: number;
  end: number;
}

const DECLARATION =
  /^(?:(?:Class|Private)(?:Method|Property)|(?:Function|Class|Variable|Export|ExportDefault)Declaration|ExpressionStatement)$/;
const FUNCTION = /^(?:Arrow)?FunctionExpression$/;

function innerOf(node: SyntaxNode): SyntaxNode {
  return node.declaration ?? node.decl ?? node;
}

function decoratorsOf(node: SyntaxNode): SyntaxNode[] {
  return innerOf(node).decorators ?? node.function?.decorators ?? [];
}

function textOfDoc(comment: string): string {
  return comment
    .slice(3, -2)
    .replace(/^[ \t]*\* ?/gm, '')
    .trim();
}

export class Outline {
  readonly #text: string;
  readonly #lines: LineIndex;
  readonly #indexOf: (position: number) => number;
  /** The innermost first. */
  readonly #declarations: Declaration[] = [];

  constructor(file: string) {
    this.#text = readText(file).replace(/^#!/, '//').replace(/\r\n?/g, '\n');
    this.#lines = new LineIndex(this.#text);
    const { program, indexOf } = parseSource(file, this.#text, extname(file));
    this.#indexOf = indexOf;
    walkSyntax(program, (node, parent) => {
      if (!DECLARATION.test(node.type) || (parent && innerOf(parent) === node)) return;
      const start = Math.min(...[node, ...decoratorsOf(node)].map(({ span }) => indexOf(span.start)));
      this.#declarations.push({ node, start, end: indexOf(node.span.end) });
    });
    this.#declarations.sort((one, other) => one.end - one.start - (other.end - other.start));
  }

  #lineOf(offset: number): number {
    return this.#lines.positionOf(offset).line + 1;
  }

  linesAround(line: number): [first: number, last: number][] {
    const [from, to] = [this.#lines.offsetOf(line - 1, 0), this.#lines.offsetOf(line, 0)];
    return this.#declarations
      .filter(({ start, end }) => start < to && end > from)
      .map(({ start, end }) => [this.#lineOf(start), this.#lineOf(end)]);
  }

  /** Returns the signature and doc comment of the test that the decorator or call at this position registers. */
  describe({ line, column }: Position): { signature: string; doc: string } {
    const offset = this.#lines.offsetOf(line - 1, column - 1);
    const found = this.#declarations.find(({ start, end }) => start <= offset && offset < end);
    if (!found) return { signature: '', doc: '' };
    if (decoratorsOf(found.node).length > 0) return this.#ofDeclaration(found);

    // A call: the test is the last function in it, or else the last name in it that is a function's.
    let fn: SyntaxNode | undefined;
    let named: Declaration | undefined;
    walkSyntax(found.node, (node) => {
      if (fn && node.span.start < fn.span.end) return;
      if (FUNCTION.test(node.type)) fn = node;
      else if (node.type === 'Identifier') named = this.#functionNamed(node.value) ?? named;
    });
    const own = fn
      ? { signature: this.#heading(this.#indexOf(fn.span.start), fn), doc: '' }
      : named && this.#ofDeclaration(named);
    return { signature: own?.signature ?? '', doc: this.#docBefore(found.start) || (own?.doc ?? '') };
  }

  #functionNamed(name: string): Declaration | undefined {
    return this.#declarations.find(({ node }) => {
      const { identifier, declarations: [variable] = [], params } = innerOf(node);
      return params ? identifier?.value === name : variable?.id.value === name && FUNCTION.test(variable.init?.type);
    });
  }

  #ofDeclaration({ node, start }: Declaration): { signature: string; doc: string } {
    const inner = innerOf(node);
    const lastDecorator = decoratorsOf(node).at(-1);
    const afterDecorators = lastDecorator ? this.#indexOf(lastDecorator.span.end) : start;
    const skipped = /^(?:\s|\/\*[^]*?\*\/|\/\/.*|export\s+(?:default\s)?)*/.exec(this.#text.slice(afterDecorators))![0];
    const fn: SyntaxNode = inner.function ?? inner.value ?? inner.declarations?.[0].init ?? inner;
    // A doc comment may also stand between the decorators and what they decorate.
    const between = /^[ \t]*(\/\*\*[^]*?\*\/)/m.exec(skipped)?.[1];
    return {
      signature: this.#heading(afterDecorators + skipped.length, fn),
      doc: between ? textOfDoc(between) : this.#docBefore(start),
    };
  }

  #heading(from: number, fn: SyntaxNode): string {
    const to = this.#indexOf(fn.body?.span ? fn.body.span.start : fn.span.end);
    return this.#text
      .slice(from, to)
      .replace(/\s+/g, ' ')
      .replace(/\( /g, '(')
      .replace(/,? \)/g, ')')
      .replace(/ ?=> ?$/, '')
      .trim();
  }

  #docBefore(offset: number): string {
    const before = this.#text.slice(0, offset).trimEnd().split('\n');
    // Skip line comments such as "// @ts-expect-error", which has to stand right above a function's decorator.
    while (/^\s*\/\//.test(before.at(-1) ?? '')) before.pop();
    const text = before.join('\n').trimEnd();
    const comment = text.endsWith('*/') ? text.slice(text.lastIndexOf('/**')) : '';
    return comment.startsWith('/**') && comment.indexOf('*/') === comment.length - 2 ? textOfDoc(comment) : '';
  }
}

export function linesAround(file: string, line: number): [first: number, last: number][] {
  return new Outline(file).linesAround(line);
}
