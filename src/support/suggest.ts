import { library } from './library.js';

/** " Did you mean …?" for the candidate nearest to a misspelt word, or nothing when none is near. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  if (candidates.length === 0) return '';
  const { closest, distance } = library<typeof import('fastest-levenshtein')>('fastest-levenshtein');
  const nearest = closest(word, candidates);
  const match =
    distance(word, nearest) <= Math.max(2, word.length / 3)
      ? nearest
      : candidates.find((candidate) => word.length > 2 && candidate.toLowerCase().includes(word.toLowerCase()));
  return match === undefined ? '' : ` Did you mean "${match}"?`;
}
