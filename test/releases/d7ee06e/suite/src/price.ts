export function price(count: number): number {
  if (count > 10) return count * 2;
  return count * 3;
}

export function unused(): string {
  return 'never called';
}
