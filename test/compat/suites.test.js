import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { verdicts } from '../support/authoring.js';
import { project } from '../support/project.js';

const LOG = "const log = (word) => void process.getBuiltinModule('fs').appendFileSync('log', word + ' ');";
const usedWith = (runner, files) => project({ 'package.json': { devDependencies: { [runner]: '*' } }, ...files });
const COMPAT = ['--compat'];

describe('--compat', { concurrency: 2 }, () => {
  test('finds the old tests beside the new, and numbers repeated titles', async () => {
    const one = "it('t', () => {});";
    const { report } = await usedWith('jest', {
      'testing/new.ts': "import { Store } from 'store-run'; Store('t', () => {});",
      'src/_inner/a.spec.ts': `describe('s', () => { ${one} }); describe('s', () => { ${one} });`,
      '__tests__/b.js': `require('./shared'); ${one}`,
      '__tests__/shared.js': "it('shared', () => {});",
    }).passes(6, COMPAT);
    assert.deepEqual(
      report.tests.map(({ id }) => id),
      [
        '__tests__/b.js::shared',
        '__tests__/b.js::t',
        '__tests__/shared.js::shared',
        'src/_inner/a.spec.ts::s::t',
        'src/_inner/a.spec.ts::s::t (2)',
        'testing/new.ts::t',
      ],
    );
  });

  const ORDER = `${LOG}
    describe('outer', () => {
      afterEach(() => log('after1')); afterEach(() => log('after2'));
      describe('inner', () => { it('deep', () => log('deep')); });
      it('own', () => log('own'));
    });`;
  for (const [runner, order] of Object.entries({
    vitest: 'deep after2 after1 own after2 after1 ',
    jest: 'deep after1 after2 own after1 after2 ',
    mocha: 'own after1 after2 deep after1 after2 ',
  })) {
    test(`tests and hooks run in the order of ${runner}`, async () => {
      const app = usedWith(runner, {
        'a.test.js': ORDER,
        'vitest.config.js': runner === 'vitest' ? 'export default { test: { globals: true } };' : null,
      });
      assert.deepEqual(Object.keys((await app.passes(2, COMPAT)).tests), ['deep', 'own']);
      assert.equal(app.read('log'), order);
    });
  }

  test("Jest's only reaches into suites, and counts for nothing in a skipped one", async () => {
    const { statuses } = await usedWith('jest', {
      'a.test.js': "describe.skip('s', () => { it.only('off', () => {}); }); it('runs', () => { throw 1; });",
      'b.test.js':
        "describe.only('s', () => { it('beside', () => {}); it.only('marked', () => {}); describe('s', () => { it('inner', () => {}); }); });",
    }).report(COMPAT);
    assert.deepEqual(statuses, {
      off: 'skipped',
      runs: 'failed',
      beside: 'skipped',
      marked: 'passed',
      inner: 'passed',
    });
  });

  test("Vitest's chains, context and fixtures", async () => {
    const app = project({
      'a.test.ts': `${LOG}
        import { describe, it, test, expect, expectTypeOf, beforeAll, beforeEach, bench, vi, type Mock } from 'vitest';
        describe('late', async () => {
          await null;
          beforeAll(() => () => log('undone'));
          it(later, ({ task, onTestFinished }) => { onTestFinished(() => log(task.name)); expectTypeOf(1).toEqualTypeOf<number>(); });
        });
        const later = 'declared later';
        it.each([[1, 2]])('each %i %i', (a, b) => expect(a + 1).toBe(b));
        it.for([{ a: 'x' }])('for $a', ({ a }, { expect }) => expect(a).toBe('x'));
        describe.each\`a | b
          \${1} | \${2}\`('table $a', ({ b }) => it('cell', () => expect(b).toBe(2)));
        it.skipIf(true)('skipIf', () => {}); it.runIf(true).concurrent('runIf', () => {}); it.todo('todo');
        describe.skip('off', () => it('in a skipped suite', () => {}));
        it.fails('fails', () => expect(1).toBe(2));
        it('context skip', (context) => context.skip());
        it('slow', () => { for (;;); }, 100);
        it('not awaited', () => { expect(Promise.resolve(1)).resolves.toBe(1); });
        it('hook inside', () => beforeEach(() => {}));
        it('unsupported', () => vi.noSuchThing());
        const extended = test.extend({ base: 1, next: async ({ base }, use) => { await use(base + 1); log('released'); } });
        extended('fixture', ({ next }) => expect(next).toBe(2));`,
      'b.test.ts': "import { bench } from 'vitest'; bench('b', () => {});",
    });
    const result = await app.report(COMPAT);
    const { slow, unsupported, ...others } = verdicts(result);
    const passed = [
      'declared later',
      'each 1 2',
      "for 'x'",
      'cell',
      'runIf',
      'fails',
      'not awaited',
      'hook inside',
      'fixture',
    ];
    assert.deepEqual(others, {
      ...Object.fromEntries(passed.map((name) => [name, 'passed'])),
      skipIf: 'skipped',
      todo: 'todo',
      'in a skipped suite': 'skipped',
      'context skip': 'skipped',
    });
    assert.match(slow, /timed out after 100 ms/);
    assert.match(unsupported, /^vi.noSuchThing is not supported/);
    assert.match(result.report.errors[0].message, /^bench is not supported by store-run. Keep/);
    assert.equal(app.read('log'), 'declared later undone released ');
    const [hook] = result.report.warnings.map(({ message }) => message);
    assert.match(hook, /hook at a.test.ts:\d+ .* never runs/);
  });

  test("done, and Mocha's this", async () => {
    const result = await usedWith('mocha', {
      'test/a.js': `const assert = require('node:assert');
        describe('s', function () {
          this.timeout(100);
          before('named', function (done) { this.shared = 1; setTimeout(done); });
          describe('inner', () => it('shares', function () { assert.equal(this.shared, 1); assert.equal(this.test.fullTitle(), 's inner shares'); }).timeout(9000));
          it('longer', function (done) { this.timeout('9s'); setTimeout(done, 300); });
          it('error', (done) => void setTimeout(done, 1, new Error('given'))).timeout(9000);
          it('throws later', (done) => void setTimeout(() => assert.fail('thrown'))).timeout(9000);
          it('twice', (done) => { done(); done(); }).timeout(9000);
          it('skips later', function (done) { this.timeout(0); setTimeout(() => this.skip()); });
          let tries = 0;
          it('retried', function () { this.retries(2); assert.equal(this.test.currentRetry(), tries); assert.equal(++tries, 3); }).timeout(9000);
          it('pending');
          describe('last', () => it('never done', (done) => {}));
        });`,
    }).report(COMPAT);
    assert.deepEqual(verdicts(result), {
      shares: 'passed',
      longer: 'passed',
      error: 'given',
      'throws later': 'Uncaught exception: thrown',
      twice: 'done() was called more than once.',
      'skips later': 'skipped',
      retried: 'passed',
      pending: 'todo',
      'never done':
        'The test timed out after 100 ms.\n' +
        'To give it longer, call this.timeout(1000) in it, or raise it for all with --timeout or "timeout" in the config.',
    });
  });

  test("testdeck's decorators", async () => {
    const { statuses } = await project({
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
      'a.spec.ts': `import { suite, test, params, skip, timeout } from '@testdeck/mocha';
        @suite class Deck {
          count = 0;
          before() { this.count++; }
          @test fresh() { expect(this.count).toBe(1); }
          @test('named') other(finished) { setTimeout(finished); }
          @params({ n: 1 }, 'one') @params({ n: 2 }, 'two') odd({ n }) { expect(n % 2).toBe(1); }
          @test @skip off() {}
          @test @timeout(50) late() { return new Promise(() => {}); }
        }`,
    }).report(COMPAT);
    assert.deepEqual(statuses, {
      fresh: 'passed',
      named: 'passed',
      one: 'passed',
      two: 'failed',
      off: 'skipped',
      late: 'failed',
    });
  });

  test('store-run/compat works without the flag, and installs no global', async () => {
    const { statuses } = await project({
      'testing/a.ts': `import { describe, it, expect } from 'store-run/compat';
        describe.only('s', () => { it('done', (done) => { expect('test' in globalThis).toBe(false); setTimeout(done); }); });
        it('other', () => {});`,
    }).report();
    assert.deepEqual(statuses, { done: 'passed', other: 'skipped' });
  });

  test('a comment gives a file a DOM, and the next file has none', async () => {
    await project({
      'a.test.ts':
        "// @vitest-environment happy-dom\nit('dom', () => { document.body.innerHTML = '<p>a</p>'; expect(window.document.querySelector('p')).toBeInstanceOf(HTMLElement); });",
      'b.test.ts': "it('none', () => expect(typeof document).toBe('undefined'));",
    })
      .link('happy-dom')
      .passes(2, [...COMPAT, '--workers', '1']);
  });
});
