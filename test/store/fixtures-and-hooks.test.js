import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { HEAD, verdicts } from '../support/authoring.js';
import { project } from '../support/project.js';

const withFile = (code, more) => project({ 'testing/a.ts': HEAD + code, log: '', ...more });

describe('fixtures, hooks, rows and marks', { concurrency: 2 }, () => {
  test('fixtures are lazy, set up once, and cleaned up in reverse after any outcome', async () => {
    const app = withFile(`
      const make = (name, uses, scope) => fixture(name, async (f) => {
        if (uses) await f.use(uses);
        log('+' + name); f.cleanup(() => log('-' + name)); return {};
      }, { scope });
      const server = make('server', undefined, 'file'), db = make('db', server), user = make('user', db), unused = make('unused');
      Store('shares', async (t) => { const [a, , b] = await Promise.all([t.use(db), t.use(user), t.use(db)]); assert.equal(a, b); });
      Store('fails', async (t) => { await t.use(db); t.cleanup(() => { throw new Error('second'); }); throw new Error('first'); });
      Store('skips', async (t) => { await t.use(db); console.log(t.tmpdir()); t.skip('why'); });
      Store('hangs', { timeout: 200 }, async (t) => { await t.use(db); t.signal.onabort = () => log('abort'); await never; });`);
    const { tests } = await app.report();
    assert.equal(app.read('log'), '+server +db +user -user -db +db -db +db -db +db abort -db -server ');
    assert.deepEqual([tests.fails.failure.message, tests.fails.failure.also[0].message], ['first', 'second']);
    assert.deepEqual(
      [tests.shares.status, tests.skips.skipReason, tests.hangs.failure.kind],
      ['passed', 'why', 'timeout'],
    );
    assert.match(tests.skips.stdout, /tmp-/);
    assert.equal(existsSync(tests.skips.stdout.trim()), false);
  });

  test('a cycle, and a file fixture that uses a test fixture, show their chain', async () => {
    const { cycle, scope } = verdicts(
      await withFile(`
        const a = fixture('a', (f) => f.use(b)), b = fixture('b', (f) => f.use(a));
        const short = fixture('short', () => 1), long = fixture('long', (f) => f.use(short), { scope: 'file' });
        Store('cycle', (t) => Promise.all([t.use(a), t.use(b)]));
        Store('scope', (t) => t.use(fixture('outer', (f) => f.use(long))));`).report(),
    );
    assert.match(cycle, /cycle: (a → b → a|b → a → b)$/);
    assert.match(scope, /: outer → long → short$/);
  });

  for (const experimentalDecorators of [false, true]) {
    test(`hooks run base first and unwind, and subclasses inherit or override (legacy: ${experimentalDecorators})`, async () => {
      const app = withFile(
        `
        Store.beforeAll(() => log('file(')); Store.afterAll(() => log(')file'));
        Store.beforeEach(() => log('f<')); Store.afterEach(() => log('>f'));
        @Store({ abstract: true }) abstract class Base {
          @Store.beforeAll static open() { log(this.name + '('); }
          @Store.afterAll static close() { log(')' + this.name); }
          @Store.beforeEach up() { log('b<'); }
          @Store.afterEach down() { log('>b'); }
          @Store() works() { log('base'); }
        }
        @Store() class One extends Base { @Store.beforeEach more() { log('o<'); } @Store.afterEach less() { log('>o'); } }
        @Store() class Two extends Base { @Store('anew') works() { log('own'); } }`,
        { 'tsconfig.json': { compilerOptions: { target: 'es2022', experimentalDecorators } } },
      );
      const { report } = await app.passes(2);
      assert.deepEqual(
        report.tests.map(({ id }) => id),
        ['testing/a.ts::One::works', 'testing/a.ts::Two::anew'],
      );
      assert.equal(app.read('log'), 'file( One( f< b< o< base >o >b >f )One Two( f< b< own >b >f )Two )file ');
    });
  }

  test('each row is an entry of its own, and an empty table is an error', async () => {
    const app = withFile(
      `
      /** Adds. */
      @Store.each([[1, 2], [1, 2], [3, 3]])('%d < %d') function less(t, a, b) { assert.ok(a < b); }
      Store.each([{ a: { b: 'x' } }])('$a.b %#', (t, row) => assert.equal(row.a.b, 'x'));`,
      { 'testing/b.ts': `${HEAD} Store.each([])('none', () => {});` },
    );
    const { statuses, report } = await app.report();
    assert.deepEqual(statuses, { '1 < 2': 'passed', '1 < 2 (2)': 'passed', '3 < 3': 'failed', 'x 0': 'passed' });
    assert.match(report.errors[0].message, /empty table/);
    assert.match((await app.run(['list', '3 < 3'])).stdout, /row: 3, 3\n {2}Adds\./);
  });

  test('fails turns the verdict round, and --tag takes an expression', async () => {
    const app = withFile(`
      Store.fails('broken', { tags: ['db'] }, async () => assert.fail());
      Store.fails('mended', { tags: ['db', 'slow'] }, () => {});
      Store.fails('exits', { tags: ['flaky', 'db'] }, () => process.exit());
      Store('other', () => {});`);
    assert.deepEqual((await app.report()).statuses, {
      broken: 'passed',
      mended: 'failed',
      exits: 'failed',
      other: 'passed',
    });
    assert.deepEqual((await app.report(['--tag', 'db and not (slow or flaky)'])).statuses, { broken: 'passed' });
    const { code, stderr } = await app.run(['--tag', 'db and or']);
    assert.deepEqual([code, /^( *)db and or\n\1 {7}\^/m.test(stderr)], [2, true], stderr);
  });

  test('--split spreads a file over workers, with hooks and file fixtures once in each', async () => {
    const app = withFile(`
      const once = fixture('once', () => log('fixture'), { scope: 'file' });
      Store.beforeAll(() => log('hook'));
      const arrived = () => fs.readFileSync('log', 'utf8').split('fixture').length - 1;
      for (const name of 'abcd') Store(name, { timeout: 30_000 }, async (t) => {
        await t.use(once);
        while (arrived() < 2) await new Promise((resolve) => setTimeout(resolve, 5));
      });`);
    await app.passes(4, ['--split', '--workers', '2']);
    assert.equal(app.read('log').split(' ').sort().join(' '), ' fixture fixture hook hook');
  });
});
