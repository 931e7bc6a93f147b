import { lastBefore } from '../../support/extents.js';
import { getOrCreate } from '../../support/maps.js';
import type { Shift } from './compiled.js';

/** A few searches of the source cost less than a list of its words. */
const MAX_SEARCHES = 50;

/** Replaces pieces of a text while every line keeps its number, and records how columns moved. */
export class Edits {
  readonly #source: string;
  readonly #edits: { start: number; end: number; text: string }[] = [];
  readonly #moves: { start: number; end: number; before: string; after: string }[] = [];
  #searches = 0;
  #words: Set<string> | undefined;

  constructor(source: string) {
    this.#source = source;
  }

  get source(): string {
    return this.#source;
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

  /** Takes a piece out, with the edits inside it, and puts it on a line after the last. An empty statement stays. */
  moveToEnd(start: number, end: number, before: string, after: string): void {
    this.#moves.push({ start, end, before, after });
  }

  #takeMoved(): string {
    let tail = '';
    for (const { start, end, before, after } of this.#moves.splice(0)) {
      const piece = new Edits(this.#source.slice(start, end));
      for (const edit of this.#edits.splice(0)) {
        if (edit.start < start || edit.end > end || edit.start === end) this.#edits.push(edit);
        else piece.replace(edit.start - start, edit.end - start, edit.text);
      }
      this.replace(start, end, ';');
      tail += `\n${before}${piece.apply().text}${after}`;
    }
    return tail;
  }

  /** Returns a variable name that does not occur in the source. Bundlers and minifiers generate names like ours too. */
  freeName(wanted: string): string {
    if (++this.#searches > MAX_SEARCHES) this.#words ??= new Set(this.#source.match(/[\w$]+/g));
    const isTaken = this.#words ? this.#words.has(wanted) : this.#source.includes(wanted);
    return isTaken ? this.freeName(`${wanted}_`) : wanted;
  }

  apply(): { text: string; shifts: Shift[] } {
    const tail = this.#takeMoved();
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
      const last = shifts.at(-1);
      // Insertions at one place count as one, which keeps the list short.
      if (length === 0 && last?.[0] === line && last[1] === start - lineStart && last[2] === 0) last[3] += text.length;
      else if (text.length > length) shifts.push([line, start - lineStart, length, text.length - length]);
      copied = end;
    }
    return { text: output + source.slice(copied) + tail, shifts };
  }
}

const growths = new WeakMap<Shift[], number[]>();

/** For each shift, how much its line has grown before it. */
function growthsOf(shifts: Shift[]): number[] {
  return getOrCreate(growths, shifts, () => {
    let sum = 0;
    return shifts.map(([line], index) => {
      const previous = shifts[index - 1];
      return (sum = previous?.[0] === line ? sum + previous[3] : 0);
    });
  });
}

/** The index of the last shift on the line that is `isBefore`, or -1. */
function lastShift(shifts: Shift[], line: number, isBefore: (shift: Shift, index: number) => boolean): number {
  const index = lastBefore(shifts, (shift, at) => shift[0] < line || (shift[0] === line && isBefore(shift, at)));
  return shifts[index]?.[0] === line ? index : -1;
}

export function columnBeforeEdits(shifts: Shift[], line: number, column: number): number {
  const grown = growthsOf(shifts);
  const index = lastShift(shifts, line, ([, start], at) => start + grown[at]! <= column);
  if (index < 0) return column;
  const [, start, length, growth] = shifts[index]!;
  const original = column - grown[index]! - growth;
  return original < start + length ? start : original;
}

export function columnAfterEdits(shifts: Shift[], line: number, column: number): number {
  const index = lastShift(shifts, line, ([, start, length]) => start + length <= column);
  return index < 0 ? column : column + growthsOf(shifts)[index]! + shifts[index]![3];
}
