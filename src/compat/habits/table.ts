// The table of habits, with a column for each runner. A version stands for the later ones until the next column.
import type { OldRunner, RunSettings } from '../../protocol.js';
import { OWN_HABITS, type Habits } from '../../store/habits.js';
import { JEST_29, JEST_30 } from './jest.js';
import { MOCHA } from './mocha.js';
import { VITEST, VITEST_2, VITEST_3, VITEST_4, VITEST_5 } from './vitest.js';

export const HABITS: Record<OldRunner | 'store-run', Habits> = {
  'store-run': OWN_HABITS,
  'jest-29': JEST_29,
  'jest-30': JEST_30,
  vitest: VITEST,
  'vitest-2': VITEST_2,
  'vitest-3': VITEST_3,
  'vitest-4': VITEST_4,
  'vitest-5': VITEST_5,
  mocha: MOCHA,
};

export function projectHabits({ compat }: RunSettings): Habits {
  return HABITS[compat?.runner ?? 'store-run'];
}
