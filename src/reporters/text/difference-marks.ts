// Puts a mark under the place where two long lines of a diff differ.
/** In shorter lines the eye finds the difference. */
const MIN_LENGTH = 20;
/** A longer line would wrap, and the mark would stand under the wrong character. */
const MAX_WIDTH = 100;
const CONTEXT = 40;
/** Lines with less in common than this are different as a whole. */
const MIN_SHARED = 8;
/** Unicode classes are slow to build, so this waits for its first use. */
const wide = (): RegExp =>
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/gu;

/** White space that is as wide as the text. */
const blank = (text: string): string => text.replace(/\p{M}/gu, '').replace(wide(), '  ').replace(/[^\t]/gu, ' ');

function marked(expectedLine: string, receivedLine: string): string[] {
  const [expected, received] = [[...expectedLine.slice(2)], [...receivedLine.slice(2)]];
  const [shorter, longer] = [Math.min(expected.length, received.length), Math.max(expected.length, received.length)];
  let [start, tail] = [0, 0];
  while (start < shorter && expected[start] === received[start]) start++;
  while (tail < shorter - start && expected.at(-1 - tail) === received.at(-1 - tail)) tail++;
  const indentation = /^\s*/.exec(receivedLine.slice(2))![0].length;
  if (longer < MIN_LENGTH || start === longer || start + tail - indentation < MIN_SHARED)
    return [expectedLine, receivedLine];

  const from = longer > MAX_WIDTH && start > MAX_WIDTH - CONTEXT ? start - CONTEXT : 0;
  const lead = from > 0 ? '…' : '';
  const excerpt = (characters: string[]): string =>
    lead + characters.slice(from, from + MAX_WIDTH).join('') + (characters.length > from + MAX_WIDTH ? '…' : '');
  const note = longer > MAX_WIDTH ? ` character ${start + 1}` : '';
  const mark = `  ${blank(lead + received.slice(from, start).join(''))}^${note}`;
  // Lines that also differ beyond the excerpt are shown whole above it.
  const whole = longer - tail > from + MAX_WIDTH ? [expectedLine, receivedLine, '  The first difference:'] : [];
  return [...whole, `- ${excerpt(expected)}`, `+ ${excerpt(received)}`, mark];
}

/** Marks each line that stands alone in place of another. */
export function withMarks(diff: string): string {
  return diff.replace(/(?<!^[-+] .*\n)^(- .*)\n(\+ .*)$(?!\n[-+] )/gm, (_pair, expected: string, received: string) =>
    marked(expected, received).join('\n'),
  );
}
