// Which values are equal. Jest's own comparison decides, and where it is blind the library's may have to agree.
import type { Tester } from '@vitest/expect';
import { habits } from '../store/session.js';
import { library } from '../support/library.js';
import { isObject } from '../support/values.js';
import { matchers, testers } from './library.js';

type TesterName = `${'iterable' | 'subset' | 'type' | 'sparseArray' | 'arrayBuffer'}Equality`;
/** What both Jest and the library offer. */
export type Comparison = Pick<typeof matchers, 'equals' | TesterName>;

export const jestUtils = (): typeof import('@jest/expect-utils') => library('@jest/expect-utils');
const jestComparison = (): Comparison => jestUtils() as unknown as Comparison;

/** Whether the comparison under way has met something that Jest does not look into. */
let hasBlindSpot = false;

export function noteBlindSpot(): void {
  hasBlindSpot = true;
}

export function watchForBlindSpots(one: unknown, other: unknown): undefined {
  if (one instanceof Error && other instanceof Error) noteBlindSpot();
  else if (Array.isArray(one) && Array.isArray(other) && one.length !== other.length) noteBlindSpot();
}

/** Inside an asymmetric matcher, Jest takes any two sets or maps for equal. */
function watchForCollections(one: unknown, other: unknown): undefined {
  if ([one, other].every((value) => isObject(value) && !Array.isArray(value) && Symbol.iterator in value))
    noteBlindSpot();
}

export function isJests(comparison: Comparison): boolean {
  return comparison !== matchers;
}

/** The testers of `expect.addEqualityTesters`, and then the named ones. */
export function testersFor(comparison: Comparison, ...names: TesterName[]): Tester[] {
  const added = testers.filter((tester) => tester !== errorsByMessage);
  return [watchForBlindSpots, ...added, ...names.map((name) => comparison[name] as Tester)];
}

export function isEqual(comparison: Comparison, one: unknown, other: unknown): boolean {
  return comparison.equals(one, other, testersFor(comparison, 'iterableEquality'));
}

export function hasSubset(comparison: Comparison, value: unknown, subset: unknown): boolean {
  return comparison.equals(value, subset, testersFor(comparison, 'iterableEquality', 'subsetEquality'));
}

export function isStrictlyEqual(comparison: Comparison, one: unknown, other: unknown): boolean {
  const names: TesterName[] = ['iterableEquality', 'typeEquality', 'sparseArrayEquality', 'arrayBufferEquality'];
  return comparison.equals(one, other, testersFor(comparison, ...names), true);
}

/** After `not` Jest alone decides, since a stricter comparison would let more pass there. */
export function decide(compare: (comparison: Comparison) => boolean, isNegated: boolean): boolean {
  const outer = hasBlindSpot;
  hasBlindSpot = false;
  try {
    if (!compare(jestComparison())) return false;
    return isNegated || !hasBlindSpot || habits().verdicts !== 'stricter' || compare(matchers);
  } finally {
    hasBlindSpot ||= outer;
  }
}

let isStrict = false;

/** A tester for the library, which compares errors by their properties. */
export function errorsByMessage(one: unknown, other: unknown): boolean | undefined {
  if (!(one instanceof Error && other instanceof Error && habits().errorsAreEqualBy === 'message')) return undefined;
  return one.message === other.message && (!isStrict || one.constructor === other.constructor);
}

export function withErrorClasses<Result>(compare: () => Result): Result {
  isStrict = true;
  try {
    return compare();
  } finally {
    isStrict = false;
  }
}

/** How Jest compares the sample of an asymmetric matcher: the rules of the matcher around it do not reach in. */
export function equalsSample(sample: unknown, value: unknown): boolean {
  const comparison = jestComparison();
  return comparison.equals(sample, value, [watchForCollections, ...testersFor(comparison)]);
}
