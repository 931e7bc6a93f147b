/**
 * Delta debugging: shrinks a list that shows a fault until it stops showing without any one of its items.
 * The items keep their order.
 */
export async function minimize<Item>(items: Item[], showsFault: (items: Item[]) => Promise<boolean>): Promise<Item[]> {
  let parts = 2;
  while (items.length > 1) {
    const size = Math.ceil(items.length / parts);
    const starts = Array.from({ length: Math.ceil(items.length / size) }, (_, index) => index * size);
    const pieces = starts.map((start) => items.slice(start, start + size));
    const complements = starts.length > 2 ? starts.map((start) => items.toSpliced(start, size)) : [];
    let smaller: Item[] | undefined;
    for (const candidate of [...pieces, ...complements]) {
      if (!(await showsFault(candidate))) continue;
      smaller = candidate;
      break;
    }
    if (!smaller && size === 1) break;
    parts = !smaller ? parts * 2 : pieces.includes(smaller) ? 2 : Math.max(2, parts - 1);
    items = smaller ?? items;
  }
  return items;
}
