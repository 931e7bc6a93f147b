// The projects that the benchmark runs. A test's body is the same text for every runner.
const range = (count) => Array.from({ length: count }, (_, index) => index);

function moduleSource(index) {
  return `export interface Item${index} { id: number; price: number }
export class Basket${index} {
  private readonly items: Item${index}[] = [];
  add(item: Item${index}): this { this.items.push(item); return this; }
  total(): number { return this.items.reduce((sum, item) => sum + item.price, 0); }
}
export function price${index}(count: number): number {
  return new Basket${index}().add({ id: 1, price: count }).add({ id: 2, price: ${index} }).total();
}
`;
}

function modules(count) {
  return Object.fromEntries(range(count).map((index) => [`src/m${index}.ts`, moduleSource(index)]));
}

const ASSERT = "import assert from 'node:assert/strict';";

function wide(fileCount, moduleCount, usesExpect = false) {
  const files = range(fileCount).map((file) => {
    const used = range(5).map((slot) => (file * 7 + slot * 13) % moduleCount);
    return {
      usesExpect,
      imports: [
        ...(usesExpect ? [] : [ASSERT]),
        ...used.map((index) => `import { price${index} } from '../src/m${index}';`),
      ],
      bodies: range(10).map((count) => {
        const index = used[count % 5];
        const [actual, expected] = [`price${index}(${count})`, count + index];
        return usesExpect ? `expect(${actual}).toBe(${expected});` : `assert.equal(${actual}, ${expected});`;
      }),
    };
  });
  return { sources: modules(moduleCount), files };
}

/** Each gives `{ sources, files, args? }`. A file has `imports` and the `bodies` of its tests. */
export const WORKLOADS = {
  one: () => ({ sources: {}, files: [{ imports: [ASSERT], bodies: ['assert.equal(1 + 1, 2);'] }] }),
  wide: () => wide(200, 100),
};
