import type { Edits } from './edits.js';
import type { ParsedSource, SyntaxNode } from './swc.js';

type Spanned = Pick<SyntaxNode, 'span'>;

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;

/** A literal that stays on its line. */
export const quote = (text: string | null): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);

/** Edits a source by the nodes of its syntax tree. */
export class SyntaxEdits {
  readonly source: string;
  readonly edits: Edits;
  readonly #parsed: ParsedSource;
  readonly #wraps: { start: number; end: number; before: string; after: string }[] = [];

  constructor(source: string, parsed: ParsedSource, edits: Edits) {
    this.source = source;
    this.edits = edits;
    this.#parsed = parsed;
  }

  start(node: Spanned): number {
    return this.#parsed.indexOf(node.span.start);
  }

  end(node: Spanned): number {
    return this.#parsed.indexOf(node.span.end);
  }

  /** Where the pattern first matches outside comments, or -1. The range must hold no string before the match. */
  find(pattern: RegExp, from: number, to: number): number {
    const text = this.source.slice(from, to).replace(COMMENTS, (comment) => ' '.repeat(comment.length));
    const index = text.search(pattern);
    return index < 0 ? -1 : from + index;
  }

  replace(node: Spanned, text: string): void {
    this.edits.replace(this.start(node), this.end(node), text);
  }

  /** Wrapped nodes may lie within each other, and may be given in any order. */
  wrap(node: Spanned, before: string, after: string): void {
    this.#wraps.push({ start: this.start(node), end: this.end(node), before, after });
  }

  /** Call this once, after the last `wrap`. */
  finish(): void {
    const outerFirst = this.#wraps.toSorted((a, b) => a.start - b.start || b.end - a.end);
    for (const { end, after } of outerFirst.toReversed()) if (after) this.edits.insert(end, after);
    for (const { start, before } of outerFirst) if (before) this.edits.insert(start, before);
  }
}
