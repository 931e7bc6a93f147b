// Deals files out to shards. It depends on its arguments alone, so every machine comes to the same result.

function median(values: number[]): number | undefined {
  if (values.length === 0) return undefined;
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Gives each file's shard, from 1. The longest file goes first, each to the shard that has the least so far. */
export function assignShards(
  files: string[],
  total: number,
  durations = new Map<string, number>(),
): Map<string, number> {
  const usual = median(files.flatMap((file) => durations.get(file) ?? [])) ?? 1;
  const weightOf = (file: string): number => Math.max(1, Math.round(durations.get(file) ?? usual));
  const loads = Array.from({ length: Math.min(total, files.length) }, () => 0);
  const ordered = files.toSorted((one, other) => weightOf(other) - weightOf(one) || (one < other ? -1 : 1));
  return new Map(
    ordered.map((file) => {
      const lightest = loads.reduce((best, load, index) => (load < loads[best]! ? index : best), 0);
      loads[lightest]! += weightOf(file);
      return [file, lightest + 1];
    }),
  );
}
