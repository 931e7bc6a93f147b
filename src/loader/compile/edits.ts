import type { Shift } from './compiled.js';

/** Replaces pieces of a text while every line keeps its number, and records how columns moved. */
export class Edits {
  readonly #source: string;
  readonly #edits: { start: number; end: number; text: string }[] = [];

  constructor(source: string) {
    this.#source = source;
  }

  /** `text` must hold no line break. Edits at one offset apply in the order that they were made. */
  replace(start: number, end: number, text: string): void {
    this.#edits.push({ start, end, text });
  }

  insert(offset: number, text: string): void {
    this.replace(offset, offset, text);
  }

  prepend(text: string): void {
    this.#edits.unshift({ start: 0, end: 0, text });
  }

  /** Returns a variable name that does not occur in the source. Bundlers and minifiers generate names like ours too. */
  freeName(wanted: string): string {
    return this.#source.includes(wanted) ? this.freeName(`${wanted}_`) : wanted;
  }

  apply(): { text: string; shifts: Shift[] } {
    const source = this.#source;
    const shifts: Shift[] = [];
    let output = '';
    let copied = 0;
    let line = 0;
    let lineStart = 0;
    let lineEnd = source.indexOf('\n');
    const ordered = this.#edits.toSorted(
      (a, b) => a.start - b.start || Math.sign(a.end - a.start) - Math.sign(b.end - b.start),
    );
    for (const { start, end, text } of ordered) {
      for (; lineEnd >= 0 && lineEnd < start; line++) {
        lineStart = lineEnd + 1;
        lineEnd = source.indexOf('\n', lineStart);
      }
      const length = (lineEnd >= 0 ? Math.min(end, lineEnd) : end) - start;
      const furtherLines = source.slice(start + length, end).replace(/[^\n]/g, ' ');
      output += source.slice(copied, start) + text.padEnd(length) + furtherLines;
      if (text.length > length) shifts.push([line, start - lineStart, length, text.length - length]);
      copied = end;
    }
    return { text: output + source.slice(copied), shifts };
  }
}

function shiftsOnLine(shifts: Shift[], line: number): Shift[] {
  let [low, high] = [0, shifts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (shifts[middle]![0] < line) low = middle + 1;
    else high = middle;
  }
  while (shifts[high]?.[0] === line) high++;
  return shifts.slice(low, high);
}

export function columnBeforeEdits(shifts: Shift[], line: number, column: number): number {
  let growthSoFar = 0;
  for (const [, start, length, growth] of shiftsOnLine(shifts, line)) {
    if (column < start + growthSoFar) break;
    if (column < start + growthSoFar + length + growth) return start;
    growthSoFar += growth;
  }
  return column - growthSoFar;
}

export function columnAfterEdits(shifts: Shift[], line: number, column: number): number {
  const before = shiftsOnLine(shifts, line).filter(([, start, length]) => start + length <= column);
  return before.reduce((shifted, [, , , growth]) => shifted + growth, column);
}
