// Reads from a test's source what its function cannot tell: the lines it spans, its signature and its doc comment.
import { extname } from 'node:path';
import { parseSource, walkSyntax, type SyntaxNode } from '../../loader/compile/swc.js';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { LineIndex } from '../../support/line-index.js';
import { getOrCreate } from '../../support/maps.js';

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

function functionNameOf(node: SyntaxNode): string | undefined {
  const { identifier, declarations: [variable] = [], params } = innerOf(node);
  if (params) return identifier?.value;
  return FUNCTION.test(variable?.init?.type) ? variable.id.value : undefined;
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
  readonly #byLine = new Map<number, Declaration[]>();
  readonly #functions = new Map<string, Declaration>();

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
    for (const declaration of this.#declarations) {
      const last = this.#lineOf(declaration.end);
      for (let line = this.#lineOf(declaration.start); line <= last; line++)
        getOrCreate(this.#byLine, line, () => []).push(declaration);
      const name = functionNameOf(declaration.node);
      if (name !== undefined && !this.#functions.has(name)) this.#functions.set(name, declaration);
    }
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
    const found = this.#byLine.get(this.#lineOf(offset))?.find(({ start, end }) => start <= offset && offset < end);
    if (!found) return { signature: '', doc: '' };
    if (decoratorsOf(found.node).length > 0) return this.#ofDeclaration(found);

    // A call: the test is the last function in it, or else the last name in it that is a function's.
    let fn: SyntaxNode | undefined;
    let named: Declaration | undefined;
    walkSyntax(found.node, (node) => {
      if (fn && node.span.start < fn.span.end) return;
      if (FUNCTION.test(node.type)) fn = node;
      else if (node.type === 'Identifier') named = this.#functions.get(node.value) ?? named;
    });
    const own = fn
      ? { signature: this.#heading(this.#indexOf(fn.span.start), fn), doc: '' }
      : named && this.#ofDeclaration(named);
    return { signature: own?.signature ?? '', doc: this.#docBefore(found.start) || (own?.doc ?? '') };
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
    let text = this.#text.slice(0, offset).trimEnd();
    // Skip line comments such as "// @ts-expect-error", which has to stand right above a function's decorator.
    for (let start; /^\s*\/\//.test(text.slice((start = text.lastIndexOf('\n') + 1)));)
      text = text.slice(0, start).trimEnd();
    const comment = text.endsWith('*/') ? text.slice(text.lastIndexOf('/**')) : '';
    return comment.startsWith('/**') && comment.indexOf('*/') === comment.length - 2 ? textOfDoc(comment) : '';
  }
}

export function linesAround(file: string, line: number): [first: number, last: number][] {
  return new Outline(file).linesAround(line);
}
