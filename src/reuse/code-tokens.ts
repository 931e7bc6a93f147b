// Compares two pieces of compiled code without their comments and layout.
import type { Compiled } from '../loader/compile/compiled.js';
import { lastBefore } from '../support/extents.js';
import { library } from '../support/library.js';

interface Tokens {
  texts: string[];
  starts: number[];
}

/** A line break matters only where it ends a statement, so each semicolon that the parser inserts counts as a token. */
function tokensOf(code: string): Tokens {
  const tokens: [start: number, text: string][] = [];
  library<typeof import('acorn')>('acorn').parse(code, {
    ecmaVersion: 'latest',
    allowReturnOutsideFunction: true,
    onToken: ({ start, end }) => tokens.push([start, code.slice(start, end)]),
    onInsertedSemicolon: (end) => tokens.push([end - 0.5, ';']),
  });
  tokens.sort(([one], [other]) => one - other);
  return { texts: tokens.map(([, text]) => text), starts: tokens.map(([start]) => start) };
}

/** What the loader acts on besides the code, without the places in it. */
function factsOf({ shape, bareDecorators, oldFailure }: Compiled): string {
  const requests = shape?.requests.map((request) => ({ ...request, line: 0, column: 0 }));
  return JSON.stringify([shape && { ...shape, requests }, bareDecorators, oldFailure]);
}

/** If both do the same, gives a function that takes an offset in the first to the same place in the second. */
export function matchCode(before: Compiled, after: Compiled): ((offset: number) => number) | undefined {
  if (factsOf(before) !== factsOf(after)) return undefined;
  if (before.code === after.code) return (offset) => offset;
  const [from, to] = [tokensOf(before.code), tokensOf(after.code)];
  if (from.texts.length !== to.texts.length || from.texts.some((text, index) => text !== to.texts[index]))
    return undefined;
  // Counts are read at the starts of tokens, so an offset between two tokens can move to the start of the later one.
  return (offset) => {
    if (offset === 0) return 0;
    const next = to.starts[lastBefore(from.starts, (start) => start < offset) + 1];
    return Math.ceil(next ?? after.code.length);
  };
}
