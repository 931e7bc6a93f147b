// The rules of docs/architecture.md about which code may know of which.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { test } from 'node:test';

const SOURCE = join(import.meta.dirname, '..', 'src');
const TEXTS = new Map(
  readdirSync(SOURCE, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => [name.replaceAll(sep, '/'), readFileSync(join(SOURCE, name), 'utf8')]),
);

/** Pairs of an importer and what it imports, with types, `import()` and `require()` included. */
const IMPORTS = [...TEXTS].flatMap(([file, text]) =>
  [...text.matchAll(/\b(?:from |import |import\(|require\()'(\.[^']*)\.js'/g)]
    .map(([, path]) => [file, posix.join(posix.dirname(file), `${path}.ts`)])
    .filter(([, imported]) => TEXTS.has(imported)),
);

/** The folder of a file, cut to this depth. A file at the top stands for itself. */
function folderOf(file, depth) {
  return file.split('/').slice(0, -1).slice(0, depth).join('/') || file;
}

/** Gives the imports that make a circle, or nothing. */
function findCircle(imports, groupOf) {
  const cleared = new Set();
  const visit = (group, path) => {
    const start = path.findIndex(([from]) => groupOf(from) === group);
    if (start >= 0) return path.slice(start).map((pair) => pair.join(' imports '));
    if (cleared.has(group)) return undefined;
    for (const pair of imports.filter(([from, to]) => groupOf(from) === group && groupOf(to) !== group)) {
      const circle = visit(groupOf(pair[1]), [...path, pair]);
      if (circle) return circle;
    }
    cleared.add(group);
    return undefined;
  };
  return imports.reduce((circle, [from]) => circle ?? visit(groupOf(from), []), undefined);
}

const importsOf = (start) => IMPORTS.filter(([from]) => from.startsWith(start)).map(([, to]) => folderOf(to, 1));

test('no folders import each other, at any depth', () => {
  for (const depth of [1, 2, Infinity]) {
    assert.equal(findCircle(IMPORTS, (file) => folderOf(file, depth))?.join('\n'), undefined);
  }
});

test('an import against the direction of the stages would be found', () => {
  const withBackward = [...IMPORTS, ['config/options.ts', 'runner/run.ts']];
  assert.ok(findCircle(withBackward, (file) => folderOf(file, 1)));
});

test('each stage knows only what it has to', () => {
  const among = (start, folders) => importsOf(start).filter((folder) => folders.includes(folder));
  assert.deepEqual(importsOf('report.ts'), []);
  assert.deepEqual(importsOf('protocol.ts'), ['report.ts']);
  assert.deepEqual(among('runner/', ['reporters', 'shards', 'coverage']), []);
  assert.deepEqual(among('reporters/', ['runner', 'plan']), []);
});

test("outside config/, no code compares a runner's name", () => {
  const name = String.raw`'(?:@jest/globals|(?:@testdeck/)?(?:jest|vitest|mocha)(?:-\d+)?)'`;
  const comparison = new RegExp(String.raw`(?:[=!]==|\bcase|(?:includes|startsWith)\() ?${name}|${name} [=!]==`);
  const comparing = [...TEXTS].filter(([, text]) => comparison.test(text)).map(([file]) => folderOf(file, 1));
  assert.deepEqual([...new Set(comparing)], ['config']);
});
