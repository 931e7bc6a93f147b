import { crc32 } from 'node:zlib';

/** A number that depends on the seed and the key alone, so that a filter does not change the order of what is left. */
function shuffleRank(seed: number, key: string): number {
  // A CRC is linear, so neighbouring seeds would give like orders without the mixing.
  let rank = crc32(key) ^ Math.imul(seed + 1, 0x9e3779b1);
  rank = Math.imul(rank ^ (rank >>> 16), 0x85ebca6b);
  rank = Math.imul(rank ^ (rank >>> 13), 0xc2b2ae35);
  return (rank ^ (rank >>> 16)) >>> 0;
}

/** Shuffles at each level of a path, so that the members of a suite stay together. */
export function shuffled<Item>(items: readonly Item[], seed: number, pathOf: (item: Item) => string[]): Item[] {
  const ranked = items.map((item) => {
    const path = pathOf(item);
    return { item, ranks: path.map((_, depth) => shuffleRank(seed, path.slice(0, depth + 1).join('::'))) };
  });
  ranked.sort((one, other) => {
    const depth = one.ranks.findIndex((rank, index) => rank !== other.ranks[index]);
    return depth < 0 ? one.ranks.length - other.ranks.length : one.ranks[depth]! - (other.ranks[depth] ?? -1);
  });
  return ranked.map(({ item }) => item);
}
