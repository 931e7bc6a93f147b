export const METRICS = ['statements', 'branches', 'functions', 'lines'] as const;

/** Rounded down, so that 100 means all. Of nothing, all is covered. */
export function percentOf({ covered, total }: { covered: number; total: number }): number {
  return total === 0 ? 100 : Math.floor((10_000 * covered) / total) / 100;
}
