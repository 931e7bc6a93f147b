import assert from 'node:assert/strict';
import { rmSync, existsSync, readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/project.js';

const FILES = {
  'value.ts': "class A { field: number; } export const value = 'one ' + ('field' in new A());",
  'testing/a.ts':
    "import { Store } from 'store-run'; import { value } from '../value'; Store('a', () => console.log(value));",
};
const printed = async (cached, args) => (await cached.passes(1, args)).tests.a.stdout.trim();

test('a change of content or compiler options is seen, whatever the size and date of the file', async () => {
  const cached = project(FILES);
  assert.equal(await printed(cached), 'one true');
  const { atime, mtime } = statSync(cached.path('value.ts'));
  cached.write({ 'value.ts': FILES['value.ts'].replace('one', 'two') });
  utimesSync(cached.path('value.ts'), atime, mtime);
  assert.equal(await printed(cached), 'two true');
  cached.write({ 'tsconfig.json': { compilerOptions: { useDefineForClassFields: false } } });
  assert.equal(await printed(cached), 'two false');
});

test('two runs at once, and a damaged cache, change nothing', async () => {
  const cached = project(FILES);
  assert.deepEqual(await Promise.all([printed(cached), printed(cached)]), ['one true', 'one true']);
  const folder = cached.path('node_modules/.cache/store-run');
  const entries = readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());
  assert.ok(entries.length > 0);
  for (const damage of [(text) => text.replace(/one(?![^]*one)/, 'bad'), (text) => text.slice(0, -20)]) {
    for (const path of entries) writeFileSync(path, damage(readFileSync(path, 'latin1')), 'latin1');
    assert.equal(await printed(cached), 'one true');
  }
});

test('a cache that cannot be written, or is turned off, changes nothing', async () => {
  assert.equal(await printed(project({ ...FILES, 'node_modules/.cache': 'a file in the way' })), 'one true');
  const uncached = project(FILES);
  assert.equal(await printed(uncached, ['--no-cache']), 'one true');
  assert.ok(!existsSync(uncached.path('node_modules/.cache/store-run/code')));
});

test('a module that a test writes is imported as it is now', async () => {
  const writer = (value) => `
    import assert from 'node:assert/strict';
    import { writeFileSync } from 'node:fs';
    import { Store } from 'store-run';
    Store('a', async () => {
      writeFileSync('made.ts', 'export default ${value};');
      assert.equal((await import('../made.js')).default, ${value});
    });`;
  await project({ 'testing/a.ts': writer(1), 'testing/b.ts': writer(2) }).passes(2, ['--workers', '1']);
});

test('a test file that is added, in a new folder too, or removed is seen by the next run', async () => {
  const file = "import { Store } from 'store-run'; Store('t', () => {});";
  const app = project({ 'testing/a.ts': file, 'testing/empty/_helper.ts': '' });
  await app.passes(1);
  await app.write({ 'testing/empty/b.ts': file }).passes(2);
  await app.write({ 'testing/new/c.ts': file }).passes(3);
  rmSync(app.path('testing/a.ts'));
  await app.passes(2);
});

test('a second run finds all bytecode, in whatever order its files come', async (t) => {
  if (Number.parseInt(process.versions.node) < 24) return t.skip('Bytecode is kept from Node 24 on.');
  const file = "import { Store } from 'store-run'; Store('t', () => {});";
  const cached = project(Object.fromEntries(['a', 'b', 'c'].map((name) => [`testing/${name}.ts`, file])));
  const folder = cached.path('node_modules/.cache/store-run/bytecode');
  const entries = () => readdirSync(folder).map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);
  await cached.passes(3, ['--workers', '1']);
  const before = entries();
  assert.equal(before.length, 3);
  // The first file of a worker runs before V8 is tuned, and the others after that.
  await cached.passes(2, ['--workers', '1', 'testing/b.ts', 'testing/c.ts']);
  assert.deepEqual(entries(), before);
});

test('brackets that are out of place are an error, even if their numbers match', async () => {
  const { report } = await project({
    'testing/a.cjs': "require('store-run').Store('t', () => {}); }); (function () {",
  }).report();
  assert.deepEqual([report.tests, report.errors.map(({ name }) => name)], [[], ['SyntaxError']]);
});
