import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const PASSING = "import { Store } from 'store-run'; Store('passes', () => {});";

const shop = project({
  'testing/cart.ts': `
    import { Store, around } from 'store-run';
    const logged = around((call) => call());
    @Store('cart', { tags: ['shop'] })
    class Cart {
      /**
       * Adds an item.
       */
      @logged
      @Store('adds', { aliases: ['plus'] })
      async adds(
        t: Context,
      ): Promise<void> {
        await null;
      }
      @Store('removes') removes() {}
    }`,
  'testing/deep/user.ts': "import { Store } from 'store-run';\n/** Logs in. */\nStore('login', ({ name }) => {});",
  'testing/_helper.ts': 'throw new Error("not a test file");',
  'testing/.hidden/a.ts': 'throw new Error("not a test file");',
  'testing/types.d.ts': 'declare const x: number;',
});

describe('filters', { concurrency: 2 }, () => {
  for (const [args, names] of [
    [[], ['adds', 'removes', 'login']],
    [['testing/deep'], ['login']],
    [['testing/cart.ts:13'], ['adds']],
    [['testing/cart.ts:4'], ['adds', 'removes']],
    [
      ['testing/cart.ts::cart::removes', 'login'],
      ['removes', 'login'],
    ],
    [['cart'], ['adds', 'removes']],
    [['plus', '--workers', '1'], ['adds']],
    [
      ['-t', '^(rem|log)'],
      ['removes', 'login'],
    ],
  ]) {
    test(`store-run ${args.join(' ')}`, async () => {
      assert.deepEqual(Object.keys((await shop.passes(names.length, args)).tests), names);
    });
  }
});

test('the root is found from a folder inside it, or given', async () => {
  const inside = await shop.passes(1, ['user.ts'], { cwd: shop.path('testing/deep') });
  assert.equal(inside.tests.login.id, 'testing/deep/user.ts::login');
  await shop.passes(3, ['--root', shop.root], { cwd: project({}).root });
});

test('list shows the place, the signature as written and the doc comment', async () => {
  const { tests } = JSON.parse((await shop.run(['list', '--json'])).stdout);
  assert.deepEqual(
    tests.map(({ line, signature, doc }) => [line, signature, doc]),
    [
      [9, 'async adds(t: Context): Promise<void>', 'Adds an item.'],
      [15, 'removes()', ''],
      [3, '({ name })', 'Logs in.'],
    ],
  );
  const { stdout } = await shop.run(['list', 'adds']);
  assert.match(
    stdout,
    /^testing\/cart.ts::cart::adds\n {2}testing\/cart.ts:9 {2}tags: shop.*\n {2}async adds.*\n {2}Adds an item.\n\n1 test\n$/,
  );
});

test('the config comes from a file or package.json, and flags win over it', async () => {
  const files = { 'checks/a.ts': PASSING, 'checks/b.ts': PASSING, 'checks/old/c.ts': PASSING };
  const config = { include: ['checks/**/*.ts'], exclude: ['checks/old'], repeat: 2 };
  const inFile = project({
    ...files,
    'store-run.config.ts': `import { defineConfig } from 'store-run'; console.log('noise'); export default defineConfig(${JSON.stringify(config)});`,
  });
  assert.equal((await inFile.passes(2)).tests.passes.attempts, 2);
  const inManifest = project({ ...files, 'package.json': { 'store-run': config } });
  assert.equal((await inManifest.passes(2, ['--repeat', '3'])).tests.passes.attempts, 3);
});

describe('bad input', { concurrency: 2 }, () => {
  for (const [args, files, code, message] of [
    [['--wrokers', '2'], {}, 2, /Unknown flag --wrokers. Did you mean "--workers"/],
    [['--workers', '0'], {}, 2, /--workers must be a whole number from 1, not 0/],
    [['--workers'], {}, 2, /--workers needs a value/],
    [['--grep', '('], {}, 2, /--grep must be a regular expression/],
    [['--isolate', 'proces'], {}, 2, /Did you mean "process"/],
    [['--reporter', 'jsno'], {}, 2, /Did you mean "json"/],
    [['--root', 'nowhere'], {}, 2, /nowhere, which is not a folder/],
    [['--config', 'none.ts'], {}, 2, /none.ts, which is not a file/],
    [
      [],
      { 'store-run.config.js': 'export default { timout: 1 };' },
      2,
      /"timout" in store-run.config.js. Did you mean "timeout"/,
    ],
    [[], { 'store-run.config.ts': '\n\nexport default {;' }, 2, /store-run.config.ts:2/],
    [
      [],
      { 'package.json': { 'store-run': { workers: 'two' } } },
      2,
      /"workers" in .*package.json must be a whole number/,
    ],
    [[], { 'testing/a.ts': null }, 5, /there is no testing\/ folder/],
    [['pases'], {}, 5, /No test matches "pases". Did you mean "passes"/],
    [['pases', '--allow-empty'], {}, 0, /0 passed, 0 failed/],
  ]) {
    test(String(message), async () => {
      const result = await project({ 'testing/a.ts': PASSING, ...files }).run(args);
      assert.match(code === 2 ? result.stderr : result.stdout, message);
      assert.equal(result.code, code);
    });
  }
});

test('--help and --version', async () => {
  assert.match((await shop.run(['--help'])).stdout, /--workers N/);
  assert.match((await shop.run(['--version'])).stdout, /^\d+\.\d+\.\d+\n$/);
});

test('collect() and run() work from a plain program', async () => {
  const { stdout, stderr } = await project({
    'testing/a.ts':
      "import { Store } from 'store-run';\n@Store('xyz', { meta: { n: 1 } }) function f(): number { return 7; }",
    'main.js': `
      import * as api from 'store-run';
      const entries = await api.collect('testing');
      await api.collect('testing');
      const { success, summary } = await api.run({ workers: 1 });
      const bad = await api.run({ worker: 1 }).catch((error) => error.message);
      console.log(JSON.stringify([entries === api.Store.registered, entries, entries[0].fn(), success, summary.passed, bad]));`,
  })
    .link('store-run')
    .node(['main.js']);
  assert.equal(stderr, '');
  const entry = {
    id: 'testing/a.ts::xyz',
    name: 'xyz',
    suite: [],
    args: [],
    options: { meta: { n: 1 } },
    file: 'testing/a.ts',
    line: 2,
  };
  assert.deepEqual(JSON.parse(stdout), [
    true,
    [entry],
    7,
    true,
    1,
    'Unknown key "worker" in the options of run(). Did you mean "workers"?',
  ]);
});

test('include takes folders, and a filter for a file outside them says so', async () => {
  const file = "import { Store } from 'store-run'; Store('t', () => {});";
  const app = project({ 'packages/a/testing/deep/a.ts': file, 'packages/b/testing/b.ts': file });
  assert.match((await app.run(['packages/b/testing/b.ts'])).stdout, /That file is not among the test files/);
  await app.write({ 'package.json': { 'store-run': { include: 'packages/*/testing' } } }).passes(2);
  await app
    .write({
      'end.to.end/c.ts': file,
      'package.json': { 'store-run': { include: ['end.to.end', 'packages/b/**/b.{ts,js}'] } },
    })
    .passes(2);
});
