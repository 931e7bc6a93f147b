/** The index of the last item that `isBefore`, or -1, in a list where all such items come first. */
export function lastBefore<Item>(items: readonly Item[], isBefore: (item: Item, index: number) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(items[middle]!, middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export interface Extent {
  start: number;
  end: number;
}

/** For stretches of a text that nest as syntax does. Gives a quick look-up of the innermost one around an offset. */
export function innermostOf<Item extends Extent>(extents: Item[]): (offset: number) => Item | undefined {
  const sorted = extents.toSorted((one, other) => one.start - other.start || other.end - one.end);
  const parents: number[] = [];
  const around = (from: number, offset: number): number => {
    let index = from;
    while (index >= 0 && sorted[index]!.end <= offset) index = parents[index]!;
    return index;
  };
  sorted.forEach(({ start }, index) => parents.push(around(index - 1, start)));
  return (offset) => {
    const nearest = lastBefore(sorted, ({ start }) => start <= offset);
    return sorted[around(nearest, offset)];
  };
}
