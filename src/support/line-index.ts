/** Converts between offsets in a text and lines and columns, all from 0. */
export class LineIndex {
  readonly #starts: number[];
  readonly #length: number;

  constructor(text: string) {
    this.#starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    this.#length = text.length;
  }

  offsetOf(line: number, column: number): number {
    return Math.min((this.#starts[line] ?? this.#length) + column, this.#length);
  }

  positionOf(offset: number): { line: number; column: number } {
    let [line, after] = [0, this.#starts.length];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (this.#starts[middle]! <= offset) line = middle;
      else after = middle;
    }
    return { line, column: offset - this.#starts[line]! };
  }
}
