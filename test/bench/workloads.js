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

function graph() {
  const barrel = range(300).map((index) => `export * from './m${index}';\n`);
  const files = range(100).map((file) => {
    const used = range(5).map((slot) => (file * 7 + slot * 13) % 300);
    return {
      imports: [ASSERT, `import { ${used.map((index) => `price${index}`).join(', ')} } from '../src';`],
      bodies: used.map((index) => `assert.equal(price${index}(1), ${index + 1});`),
    };
  });
  return { sources: { ...modules(300), 'src/index.ts': barrel.join('') }, files };
}

function deps() {
  const imports = [ASSERT, "import _ from 'lodash';", "import { map, of } from 'rxjs';", "import { z } from 'zod';"];
  const bodyFor = (count) => `let seen = 0;
  of(${count}).pipe(map((n) => n + 1)).subscribe((n) => (seen = n));
  assert.equal(z.object({ n: z.number() }).parse({ n: _.sum([seen, 1]) }).n, ${count + 2});`;
  return { sources: {}, files: range(60).map(() => ({ imports, bodies: range(5).map(bodyFor) })) };
}

/** A fixed amount of work, which takes about 0.3 s. Bun has another crypto library, so its time says nothing. */
function lump() {
  const body = "assert.equal(pbkdf2Sync('secret', 'salt', 1_500_000, 32, 'sha256').length, 32);";
  const imports = [ASSERT, "import { pbkdf2Sync } from 'node:crypto';"];
  return { sources: {}, files: [{ imports, bodies: range(8).map(() => body) }], args: ['--split'], leavesOut: ['bun'] };
}

function many() {
  const bodies = range(100).map((count) => `assert.equal(${count} + 1, ${count + 1});`);
  return { sources: {}, files: range(1000).map(() => ({ imports: [ASSERT], bodies })) };
}

const COUNTER = `import { useState } from 'react';
export function Counter({ start }: { start: number }) {
  const [count, setCount] = useState(start);
  return <button onClick={() => setCount(count + 1)}>Count: {count}</button>;
}
`;

function dom() {
  const imports = [
    ASSERT,
    "import { cleanup, fireEvent, render, screen } from '@testing-library/react';",
    "import { Counter } from '../src/counter';",
  ];
  const bodyFor = (count) => `render(<Counter start={${count}} />);
  fireEvent.click(screen.getByText('Count: ${count}'));
  assert.equal(screen.getByText(/^Count/).textContent, 'Count: ${count + 1}');
  cleanup();`;
  const files = range(40).map(() => ({ imports, bodies: range(5).map(bodyFor) }));
  // Without isolation, Mocha would have one window for all files.
  return { sources: { 'src/counter.tsx': COUNTER }, files, needsDom: true, leavesOut: ['mocha'] };
}

function serviceSource(index) {
  return `import { Injectable, Module } from '@nestjs/common';
import { Prices } from './prices';
@Injectable()
export class Orders${index} {
  constructor(private readonly prices: Prices) {}
  total(count: number): number { return this.prices.of(count) + ${index}; }
}
@Module({ providers: [Prices, Orders${index}] })
export class Shop${index} {}
`;
}

function nest() {
  const prices = `import { Injectable } from '@nestjs/common';
@Injectable()
export class Prices { of(count: number): number { return 2 * count; } }
`;
  const files = range(40).map((index) => ({
    imports: [
      ASSERT,
      "import 'reflect-metadata';",
      "import { Test } from '@nestjs/testing';",
      `import { Orders${index}, Shop${index} } from '../src/shop${index}';`,
    ],
    bodies: range(5).map(
      (count) => `const shop = await Test.createTestingModule({ imports: [Shop${index}] }).compile();
  assert.equal(shop.get(Orders${index}).total(${count}), ${2 * count + index});`,
    ),
  }));
  const shops = range(40).map((index) => [`src/shop${index}.ts`, serviceSource(index)]);
  // tsx emits no decorator metadata.
  return {
    sources: { 'src/prices.ts': prices, ...Object.fromEntries(shops) },
    files,
    usesMetadata: true,
    leavesOut: ['mocha'],
  };
}

const OURS_ALONE = { isOursAlone: true };

/** Each gives `sources` and `files`, and may say what it needs of a runner. A file has `imports` and the `bodies` of its tests. */
export const WORKLOADS = {
  one: () => ({ sources: {}, files: [{ imports: [ASSERT], bodies: ['assert.equal(1 + 1, 2);'] }] }),
  wide: () => wide(200, 100),
  expect: () => wide(200, 100, true),
  graph,
  deps,
  dom,
  nest,
  'graph-coverage': () => ({ ...graph(), args: ['--coverage'], ...OURS_ALONE }),
  lump,
  'wide-x10': () => ({ ...wide(2000, 1000), ...OURS_ALONE }),
  '100k-tests': () => ({ ...many(), ...OURS_ALONE }),
};
