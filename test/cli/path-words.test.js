// A word that names no test takes the files whose path holds it. Also what such a small run shows of its output.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const file = (name) => `import { Store } from 'store-run'; Store('${name}', () => console.log('from ${name}'));`;
const app = project({
  'store-run.config.ts': `export default { globalSetup: 'up.ts' };`,
  'up.ts': `export default () => { console.log('starting'); return () => console.error('stopping'); };`,
  'testing/api/users.ts': file('lists'),
  'testing/open-API.ts': file('describes'),
  'testing/cart.ts': file('adds'),
  'testing/shop.ts': file('cart'),
});
const namesIn = ({ tests }) => tests.map(({ name }) => name);

test('a word takes files by their path, and globalSetup runs once and is shown', async () => {
  const { stdout, code } = await app.run(['api']);
  assert.equal(code, 0);
  assert.deepEqual(stdout.match(/up\.ts │ .*/g), ['up.ts │ starting', 'up.ts │ stopping']);
  assert.match(stdout, /^2 files in .*\n2 passed/m);
  assert.doesNotMatch(stdout, /from /);
  assert.deepEqual(namesIn(JSON.parse((await app.run(['list', 'api', '--json'])).stdout)), ['lists', 'describes']);
});

test('an exact name comes first, and the output of the only test is shown', async () => {
  const { stdout } = await app.run(['cart']);
  assert.match(stdout, /stdout of cart\n│ from cart\n/);
  assert.doesNotMatch(stdout, /adds/);
});

test('shards agree on what a word means', async () => {
  const shard = (index) => app.run(['api', 'cart', '--shard', `${index}/2`, '--reporter', `json=out/${index}.json`]);
  await Promise.all([shard(1), shard(2)]);
  const { stdout } = await app.run(['merge', 'out', '--reporter', 'json', '--reporter', 'html']);
  const report = JSON.parse(stdout);
  assert.deepEqual([namesIn(report), report.warnings], [['lists', 'describes', 'cart'], []]);
  assert.match(app.read('store-run-report.html'), /<html/);
});

test("in an old runner's suite, a word that ends in .test loads no other file", async () => {
  const suite = project({
    'src/url.test.js': "test('parses', () => {});",
    'src/other.test.js':
      "import { writeFileSync } from 'node:fs'; writeFileSync('loaded', ''); test('other', () => {});",
  });
  await suite.passes(1, ['--compat', 'url.test']);
  assert.throws(() => suite.read('loaded'), { code: 'ENOENT' });
});
