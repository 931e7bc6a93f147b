const known = new WeakMap<object, { names: string[]; order: number[] }>();

/** The indexes of the items in the order of their names, each name once. A barrel asks the same for every test file. */
export function orderOf(asker: object, items: readonly { name: string }[]): number[] {
  const last = known.get(asker);
  if (last?.names.length === items.length && items.every(({ name }, index) => name === last.names[index]))
    return last.order;
  const names = items.map(({ name }) => name);
  const order = [...names.keys()]
    .sort((one, other) => Number(names[one]! > names[other]!) - Number(names[one]! < names[other]!))
    .filter((index, at, sorted) => at === 0 || names[index] !== names[sorted[at - 1]!]);
  known.set(asker, { names, order });
  return order;
}
