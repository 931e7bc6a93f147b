// The asymmetric matchers, as Jest's comparison needs them. The library's comparison shows itself by handing them testers.
import type { Tester } from '@vitest/expect';
import { habits } from '../store/session.js';
import { equalsSample, isEqual, jestUtils } from './equality.js';
import { chai, matchers } from './library.js';

interface Asymmetric {
  sample: unknown;
  inverse?: boolean;
  asymmetricMatch(actual: unknown, testers?: Tester[]): boolean;
}

/** Gives undefined where the library's answer, or its complaint about the sample, is Jest's too. */
type Match = (sample: unknown, actual: unknown, isInverse: boolean) => boolean | undefined;

const isForJest = (testers: Tester[] | undefined): boolean => !testers && habits().verdicts !== 'library';

const arrayContaining: Match = (sample, actual, isInverse) => {
  if (!Array.isArray(sample)) return undefined;
  const isThere = (wanted: unknown): boolean => (actual as unknown[]).some((item) => equalsSample(wanted, item));
  return (sample.length === 0 || (Array.isArray(actual) && sample.every(isThere))) !== isInverse;
};

const objectContaining: Match = (sample, actual, isInverse) => {
  if (typeof sample !== 'object') return undefined;
  if (typeof actual !== 'object' || Array.isArray(actual)) return false;
  const isThere = (key: string | symbol): boolean =>
    actual !== null && key in actual && equalsSample(Reflect.get(sample!, key), Reflect.get(actual, key));
  return jestUtils().getObjectKeys(sample!).every(isThere) !== isInverse;
};

const any: Match = (sample, actual) => {
  if (sample === Array) return Array.isArray(actual);
  return sample === Function && actual instanceof Function ? true : undefined;
};

function override(prototype: Asymmetric, match: Match): void {
  const { asymmetricMatch } = prototype;
  prototype.asymmetricMatch = function (actual, testers) {
    const verdict = isForJest(testers) ? match(this.sample, actual, Boolean(this.inverse)) : undefined;
    return verdict ?? asymmetricMatch.call(this, actual, testers);
  };
}

export function adaptAsymmetricMatchers(): void {
  override(matchers.ArrayContaining.prototype as unknown as Asymmetric, arrayContaining);
  override(matchers.ObjectContaining.prototype as unknown as Asymmetric, objectContaining);
  override(matchers.Any.prototype as unknown as Asymmetric, any);
}

/** Jest's `expect.arrayOf`, which the library lacks. */
export function arrayOf(sample: unknown, isInverse = false): object {
  const name = isInverse ? 'NotArrayOf' : 'ArrayOf';
  return {
    $$typeof: Symbol.for('jest.asymmetricMatcher'),
    asymmetricMatch(actual: unknown, testers?: Tester[]) {
      const fits = (item: unknown): boolean =>
        isForJest(testers) ? equalsSample(sample, item) : isEqual(matchers, item, sample);
      return (Array.isArray(actual) && actual.every(fits)) !== isInverse;
    },
    toString: () => name,
    toAsymmetricMatcher: () => `${name} ${chai.util.inspect(sample)}`,
  };
}
