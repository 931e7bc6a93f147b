/** How much of its output is kept for each test, and for each file outside its tests. */
export const OUTPUT_LIMIT = 1024 * 1024;
const TRUNCATION_MARK = '\n[output truncated at 1 MiB]\n';

/** Passes text on until the limit is reached, then the mark, then nothing. */
export class OutputBudget {
  #bytesLeft = OUTPUT_LIMIT;

  get isSpent(): boolean {
    return this.#bytesLeft < 0;
  }

  take(text: string): string {
    const allowed = this.#bytesLeft;
    if (allowed < 0) return '';
    this.#bytesLeft -= Buffer.byteLength(text);
    if (this.#bytesLeft >= 0) return text;
    return (
      Buffer.from(text.slice(0, allowed))
        .toString('utf8', 0, allowed)
        .replace(/\ufffd$/, '') + TRUNCATION_MARK
    );
  }
}
