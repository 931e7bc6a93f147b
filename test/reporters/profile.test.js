import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { test } from 'node:test';
import { project } from '../support/project.js';

// Only lower bounds are checked, and sums, so a busy machine changes nothing.
const block = (ms) => `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms});`;
const wait = (ms) => `new Promise((resolve) => setTimeout(resolve, ${ms}))`;
const PARTS = ['startupMs', 'domMs', 'modulesMs', 'fixturesMs', 'testsMs', 'otherMs'];
const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);
const named = (list, name) => list.find((one) => (one.name ?? one.label).includes(name));

const testFile = `
  import { Store, fixture } from 'store-run';
  import { small } from '../src/index.ts'; import 'plugin'; import { one } from '../src/inert/index.ts'; one();
  const server = fixture('server', () => ${wait(120)}, { scope: 'file' });
  const client = fixture('client', async ({ use }) => { await use(server); await ${wait(20)}; });
  for (const n of [1, 2]) Store('uses ' + n, async (t) => { small(); await t.use(client); });
  for (const n of [1, 2]) Store('waits ' + n, () => ${wait(40)});
  Store('imports', async () => void (await import('../src/late.ts')));`;

const FILES = {
  'package.json': { type: 'module', 'store-run': { setup: './set-up.ts' } },
  'set-up.ts': `await ${wait(60)};`,
  'node_modules/outer/package.json': { name: 'outer' },
  'node_modules/outer/index.js': "require('@deep/inner');",
  'node_modules/@deep/inner/package.json': { name: '@deep/inner' },
  'node_modules/@deep/inner/index.js': block(80),
  'node_modules/plugin/package.json': { name: 'plugin', type: 'module' },
  'node_modules/plugin/index.js': `import { Store } from 'store-run'; ${block(5)} Store.beforeEach(() => {});`,
  'src/index.ts': "export * from './small.ts'; export { large } from './large.ts';",
  'src/small.ts': "import 'outer'; export function small() {}",
  'src/large.ts': `${block(50)} export const large = 1;`,
  'src/inert/index.ts': "export * from './one.ts'; export * from './two.ts';",
  'src/inert/one.ts': 'export function one() {}',
  'src/inert/two.ts': 'export function two() {}',
  'src/late.ts': block(30),
  'testing/a.ts': testFile,
  'testing/b.ts': testFile,
};

test('--profile puts each moment of a file to one thing, and leaves the JSON whole', async () => {
  const { report, stderr } = await project(FILES).passes(10, ['--profile', '--workers', '1']);
  for (const { file, durationMs, importMs, profile } of report.files) {
    const { imports, fixtures, savings } = profile;
    assert.ok(Math.abs(sum(PARTS.map((part) => profile[part])) - durationMs) < 1);
    assert.ok(importMs >= 185 && importMs <= durationMs);
    // The time for which it blocks is no waiting.
    assert.ok(profile.idleMs > 50 && profile.idleMs <= durationMs - 80);
    assert.ok(sum(imports.map(({ ms }) => ms)) <= profile.modulesMs + 1);
    assert.deepEqual(named(imports, '@deep/inner').via, ['src/index.ts', 'src/small.ts', 'outer']);
    for (const [name, ms] of Object.entries({ '@deep/inner': 80, 'set-up.ts': 55, 'src/late.ts': 30 }))
      assert.ok(named(imports, name).ms >= ms, name);
    assert.ok(named(fixtures, `"server" at ${file}:3`).ms >= 115);
    assert.equal(named(fixtures, '"client"').count, 2);
    assert.ok(named(savings, 'src/index.ts').ms >= 50);

    // The test that happens to come first does not pay for the file's fixture.
    const inTests = sum(report.tests.filter((one) => one.file === file).map((one) => one.durationMs));
    assert.ok(inTests + importMs + 115 <= durationMs - profile.startupMs + 1);
  }
  const shareable = report.files.map(({ profile }) => profile.savings.filter(({ kind }) => kind === 'shared'));
  assert.deepEqual(
    shareable.flat().map(({ name }) => name),
    ['outer'],
  );
  assert.match(stderr, /@deep\/inner +in 2 files, from src\/index\.ts → src\/small\.ts → outer\n/);
});

test('a DOM that the project sets up itself is not to be shared, but named as the environment', async () => {
  const file = "import { Store } from 'store-run'; import 'outer'; Store('a', () => {});";
  const { report } = await project({
    ...FILES,
    'set-up.ts': "import 'jsdom';",
    'node_modules/jsdom/package.json': { name: 'jsdom' },
    'node_modules/jsdom/index.js': `${block(5)} globalThis.document = {};`,
    'testing/a.ts': file,
    'testing/b.ts': file,
  }).passes(2, ['--profile', '--workers', '1']);
  const savings = report.files.flatMap(({ profile }) => profile.savings.map(({ kind, name }) => `${kind} ${name}`));
  assert.deepEqual(savings, ['environment jsdom']);
});

test('shards keep their import times and profiles through a merge', async () => {
  const app = project(FILES);
  for (const n of [1, 2]) await app.run(['--shard', `${n}/2`, '--profile', '--reporter', `json=out/${n}.json`]);
  const { stdout } = await app.run(['merge', 'out', '--profile', '--reporter', 'json=all.json']);
  assert.match(
    stdout,
    /Where the time went \(.* on 2 workers together[^]*inner +in 2 files[^]*\n10 passed, 0 failed\n$/,
  );
  assert.deepEqual(
    JSON.parse(app.read('all.json')).files.map(({ importMs }) => importMs >= 185),
    [true, true],
  );
});

test('without the flag there is an import time, also of a file that fails to load, and no profile', async () => {
  const app = project({ 'testing/a.ts': `${block(30)} throw new Error('broken');` });
  const { report, stdout, stderr } = await app.report();
  assert.ok(report.files[0].importMs >= 30);
  assert.deepEqual([report.files[0].profile, stderr], [undefined, '']);
  app.write({ 'plain.json': stdout });
  assert.match((await app.run(['merge', 'plain.json', '--profile'])).stdout, /There is no profile in these reports/);
});

test('advice follows from the figures', async () => {
  const app = project({
    'testing/a.ts': "import { Store } from 'store-run'; for (const n of 'abcd') Store(n, () => {});",
  });
  const { report } = await app.passes(4, ['--profile']);
  const nothing = { ...Object.fromEntries(PARTS.map((part) => [part, 0])), compileMs: 0, waitMs: 0, idleMs: 0 };
  const fileOf = (file, startMs, durationMs, profile, rest) => ({
    ...report.files[0],
    file,
    durationMs,
    spans: [{ worker: startMs > 0 ? 2 : 1, startMs, durationMs }],
    profile: { ...nothing, imports: [], fixtures: [], savings: [], ...profile },
    ...rest,
  });
  const profileOf = async (files) => {
    app.write({ 'made.json': { ...report, files } });
    return (await app.run(['merge', 'made.json', '--profile'])).stdout.replaceAll(/\s+/g, ' ');
  };
  const savings = [
    { kind: 'shared', name: 'big/fp', ms: 700 },
    { kind: 'shared', name: 'view', ms: 700 },
    { kind: 'shared', name: 'tiny', ms: 20 },
    { kind: 'barrel', name: 'src/\x1b[2Jindex.ts', ms: 600 },
  ];
  const fixtures = [{ label: 'The fixture "db"', scope: 'test', ms: 1000, count: 4 }];
  const text = await profileOf([
    fileOf('testing/a.ts', 0, 8000, { testsMs: 4000, waitMs: 3000, compileMs: 500, savings, fixtures }),
    fileOf(
      'testing/b.ts',
      1,
      100,
      { domMs: 50, imports: [{ name: 'view', ms: 9, via: [] }] },
      { workerReplaced: 'it froze' },
    ),
    fileOf('testing/c.ts', 101, 100, { startupMs: 90 }),
  ]);
  assert.match(text, /50 ms Setting up the DOM/);
  assert.match(text, /90 ms After testing\/b\.ts it froze/);
  assert.match(
    text,
    /3\.00 s The tests of testing\/a\.ts wait .* 2\.00 s Run with --split.* 750 ms The fixture "db" .* scope: 'file'/,
  );
  assert.match(
    text,
    /700 ms Add 'big\/fp' to "shared".* 600 ms Import from the modules behind src\/\\x1b\[2Jindex.* 500 ms Run again/,
  );
  assert.doesNotMatch(text, /'view'|'tiny'/);
  const cores = availableParallelism();
  const sleepers = (idleMs) =>
    Array.from({ length: 4 * cores }, (_, index) => {
      const spans = [{ worker: 1 + (index % cores), startMs: 0, durationMs: 3000 }];
      return fileOf(`testing/${index}.ts`, 0, 3000, { testsMs: 3000, idleMs }, { spans });
    });
  assert.match(
    await profileOf(sleepers(2000)),
    new RegExp(`waiting for timers .* 8\\.00 s Run with --workers ${3 * cores}\\.`),
  );
  assert.match(await profileOf(sleepers(1000)), /nothing stands out/);
  assert.match(await profileOf([fileOf('testing/a.ts', 0, 8000, { modulesMs: 8000 })]), /nothing stands out/);
});
