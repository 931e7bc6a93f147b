export const METRICS = ['statements', 'branches', 'functions', 'lines'] as const;

/** Rounds down, so that 100 means fully covered. A total of 0 counts as 100. */
export function percentOf({ covered, total }: { covered: number; total: number }): number {
  return total === 0 ? 100 : Math.floor((10_000 * covered) / total) / 100;
}
