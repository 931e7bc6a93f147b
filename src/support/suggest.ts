import { library } from './library.js';

/** Splits a name into words and puts a space before each, so that a partial match must begin at the start of a word. */
function wordsOf(name: string): string {
  return ` ${name.replace(/\B(?=[A-Z])|[-_./]/g, ' ')}`.replace(/ +/g, ' ').toLowerCase();
}

/** " Did you mean …?" for the candidate nearest to a misspelt word, or nothing when none is near. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  if (candidates.length === 0) return '';
  const { closest, distance } = library<typeof import('fastest-levenshtein')>('fastest-levenshtein');
  const nearest = closest(word, candidates);
  const match =
    distance(word, nearest) <= Math.max(2, word.length / 3)
      ? nearest
      : candidates.find((candidate) => word.length > 2 && wordsOf(candidate).includes(wordsOf(word)));
  return match === undefined ? '' : ` Did you mean "${match}"?`;
}
