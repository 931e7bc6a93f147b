// Coverage as it travels in a shard's report, and the check that the shards measured the same code.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Part } from '../shards/merge.js';
import { readText } from '../support/files.js';
import { getOrCreate } from '../support/maps.js';
import { isFile } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import type { Limits } from './thresholds.js';

interface ShardData extends FileCoverageData {
  source?: { checksum: number };
}

export function forShard(data: FileCoverageData[], root: string): ShardData[] {
  // istanbul changes the data that it is given.
  return structuredClone(data).map((one) => {
    const path = join(root, one.path);
    return isFile(path) ? { ...one, source: { checksum: crc32(readText(path).replaceAll('\r', '')) } } : one;
  });
}

const hasRun = ({ s, f }: FileCoverageData): boolean => [...Object.values(s), ...Object.values(f)].some(Boolean);

export function fromShards(parts: Part[]): { data: FileCoverageData[]; limits: Limits } {
  const without = parts.find((part) => !part.report.shard?.coverage);
  if (without) throw new UsageError(`${without.path} has no coverage to merge. Run every shard with --coverage.`);
  const { thresholds, groups } = parts[0]!.report.shard!.coverage!;
  const mismatchError = (part: Part, other: Part, reason: string): UsageError =>
    new UsageError(`${part.path} is from another run than ${other.path}: ${reason}.`);

  const byFile = new Map<string, FileCoverageData[]>();
  const firstSeen = new Map<string, { checksum: number; part: Part }>();
  for (const part of parts) {
    const coverage = part.report.shard!.coverage!;
    if (!isDeepStrictEqual([coverage.thresholds, coverage.groups], [thresholds, groups]))
      throw mismatchError(part, parts[0]!, 'it had other thresholds');
    for (const { source, ...one } of coverage.data as ShardData[]) {
      getOrCreate(byFile, one.path, () => []).push(one);
      if (!source) continue;
      const first = getOrCreate(firstSeen, one.path, () => ({ ...source, part }));
      if (first.checksum !== source.checksum)
        throw mismatchError(part, first.part, `they had different code in ${one.path}`);
    }
  }
  // A shard that never loaded a file took its positions from the source. They may differ from those of the build that
  // another shard ran, so the data of shards that ran the file wins.
  const data = [...byFile.values()].flatMap((all) => (all.some(hasRun) ? all.filter(hasRun) : all.slice(0, 1)));
  return { data, limits: { thresholds, groups } };
}
