// A module's statements, branches and functions, each with the place in the code whose count it has. A layout depends
// on the code alone, so it is cached, and a run only fills in its counts.
import type { FileCoverageData } from 'istanbul-lib-coverage';
import { lastBefore } from '../support/extents.js';

export interface Range {
  startOffset: number;
  endOffset: number;
  count: number;
}

/** The offset whose count it is. A missing `else` has two: that of the `if`, and that of the branch to subtract. */
type Place = number | [whole: number, part: number];

interface FileLayout extends Pick<FileCoverageData, 'statementMap' | 'fnMap' | 'branchMap'> {
  s: Record<string, Place>;
  f: Record<string, Place>;
  b: Record<string, Place[]>;
}

export interface Layout {
  /** The code that the offsets are in. */
  code: string;
  /** Missing if a comment leaves the whole file out. */
  file?: FileLayout;
}

/** Is added to the offset in a probe's count, so that a sum or a difference of two probes is not taken for one. */
const PROBE = 2 ** 28;

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> {
  const result: Record<string, To> = {};
  for (const key in record) result[key] = change(record[key]!);
  return result;
}

/** Ranges whose counts name their offsets. What the converter makes of them tells where it looked. */
export function probesAt(offsets: Iterable<number>): Range[] {
  return Array.from(offsets, (offset) => ({ startOffset: offset, endOffset: offset + 1, count: PROBE + offset }));
}

/** Gives nothing if a count is of another kind, as when the compiler has made two functions of one. */
export function layoutFromProbes(code: string, [data]: FileCoverageData[]): Layout | undefined {
  if (!data) return { code };
  let isKnown = code.length < PROBE / 4;
  const placeOf = (count: number): number => {
    isKnown &&= count >= PROBE && count <= PROBE + code.length;
    return count - PROBE;
  };
  // An `if` starts before its first branch, so only the count of a missing `else` is negative.
  const placesOf = (counts: number[]): Place[] =>
    counts.map((count, index) =>
      index === 1 && count < 0 ? [placeOf(counts[0]! + count), placeOf(counts[0]!)] : placeOf(count),
    );
  const { statementMap, fnMap, branchMap } = data;
  const [s, f, b] = [mapValues(data.s, placeOf), mapValues(data.f, placeOf), mapValues(data.b, placesOf)];
  return isKnown ? { code, file: { statementMap, fnMap, branchMap, s, f, b } } : undefined;
}

/** `ranges` are in order, and do not overlap. */
export function fillLayout({ file }: Layout, path: string, ranges: Range[]): FileCoverageData[] {
  if (!file) return [];
  const countAt = (place: Place): number => {
    if (typeof place !== 'number') return countAt(place[0]) - countAt(place[1]);
    const range = ranges[lastBefore(ranges, ({ startOffset }) => startOffset <= place)];
    return range && place < range.endOffset ? range.count : 0;
  };
  const b = mapValues(file.b, (places) => places.map(countAt));
  return [{ path, ...file, s: mapValues(file.s, countAt), f: mapValues(file.f, countAt), b }];
}
