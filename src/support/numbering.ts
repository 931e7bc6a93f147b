/** Hands out each name once; a repeat gets " (2)", " (3)" and so on. */
export function createNumbering(): (name: string) => string {
  const counts = new Map<string, number>();
  return (name) => {
    let count = counts.get(name) ?? 0;
    let unique = name;
    while (counts.has(unique)) unique = `${name} (${++count})`;
    counts.set(name, count).set(unique, 1);
    return unique;
  };
}
