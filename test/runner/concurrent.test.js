import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project, waitFor } from '../support/project.js';

/** `meet(name, count)` ends only when that many tests wait in it at once. */
const HELPERS = `import fs from 'node:fs'; import { Store, expect, fixture, mock } from 'store-run';
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const block = (ms) => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms); };
const waiting = {};
const meet = (name, count) => new Promise((resolve) => {
  if ((waiting[name] ??= []).push(resolve) >= count) for (const release of waiting[name]) release();
});
const note = (text) => fs.appendFileSync('log', text + ' ');
`;
const projectOf = (files) =>
  project(Object.fromEntries(Object.entries(files).map(([name, code]) => [`testing/${name}.ts`, HELPERS + code])));
const verdicts = ({ report }) =>
  Object.fromEntries(report.tests.map(({ name, status, failure }) => [name, failure?.kind ?? status]));

describe('concurrent tests', { concurrency: 2 }, () => {
  test('overlap up to maxConcurrency, inside their hooks, and never with a test that is not concurrent', async () => {
    const limited = projectOf({
      a: `
        let [running, most, setUps] = [0, 0, 0];
        const order = [];
        const shared = fixture('shared', async () => (await sleep(1), ++setUps), { scope: 'file' });
        const own = fixture('own', ({ cleanup }) => (cleanup(() => void running--), (most = Math.max(most, ++running))));
        @Store({ concurrent: true }) class Many {
          @Store.beforeAll static async open() { await sleep(5); order.push('open'); }
          @Store.afterAll static close() { order.push('close with ' + running); }
          @Store.beforeEach named(t) { this.name = t.name; }
          @Store.afterEach check(t) { expect(this.name).toBe(t.name); }
          @Store.each([1, 2, 3, 4, 5, 6, 7, 8])('row %d') async row(t) {
            expect([order, await t.use(shared)]).toEqual([['open'], 1]);
            await t.use(own);
            await meet('full', Number(process.env.MOST));
          }
          @Store({ concurrent: false }) alone() { expect(running).toBe(0); }
        }
        Store('after', () => expect([most, order]).toEqual([Number(process.env.MOST), ['open', 'close with 0']]));`,
    });
    await limited.passes(10, [], { env: { MOST: '5' } });
    await limited.passes(10, ['--max-concurrency', '2'], { env: { MOST: '2' } });
  });

  test('output, assertions, snapshots and failures reach the right test', async () => {
    const mixed = projectOf({
      a: `
        let tries = 0;
        const all = (name, options, body) => Store(name, { concurrent: true, ...options }, async (t) => {
          console.log(name);
          await meet('all', 10);
          await body(t);
          process.stdout.write('end of ' + name);
        });
        all('counts', {}, async () => { expect.assertions(2); expect(1).toBe(1); await sleep(2); expect(2).toBe(2); });
        all('miscounts', {}, async () => { expect.assertions(1); await sleep(2); });
        all('soft', {}, async () => { await sleep(1); expect.soft(1).toBe(2); });
        all('unawaited', {}, async () => { expect(sleep(1)).resolves.toBe(undefined); });
        all('snapshots', {}, async () => { expect('a').toMatchSnapshot(); await sleep(2); expect('b').toMatchSnapshot(); });
        all('flaky', { retries: 1 }, async () => { expect('c').toMatchSnapshot(); await sleep(1); expect(++tries).toBe(2); });
        all('throws', {}, () => new Promise(() => setTimeout(() => { throw new Error('mine'); })));
        all('rejects', {}, async () => { Promise.reject(new Error('mine')); await sleep(2); });
        all('skips', {}, (t) => t.skip(true, 'why'));
        all('passes', {}, () => sleep(10));`,
    });
    const result = await mixed.report(['--max-concurrency', '10']);
    assert.deepEqual(verdicts(result), {
      ...{ counts: 'passed', miscounts: 'assertion', soft: 'assertion', unawaited: 'assertion', snapshots: 'passed' },
      ...{ flaky: 'passed', throws: 'error', rejects: 'error', skips: 'skipped', passes: 'passed' },
    });
    for (const name of ['counts', 'soft', 'passes']) assert.equal(result.tests[name].stdout, `${name}\nend of ${name}`);
    assert.equal(result.tests.flaky.attempts, 2);
    assert.deepEqual(result.report.errors, []);
    assert.deepEqual(mixed.read('testing/__snapshots__/a.ts.snap').match(/^exports.*/gm), [
      'exports[`flaky 1`] = `"c"`;',
      'exports[`snapshots 1`] = `"a"`;',
      'exports[`snapshots 2`] = `"b"`;',
    ]);
  });

  test('each test has its own spy, and a call that cannot be attributed is a failure', async () => {
    const spied = projectOf({
      a: `
        import * as prices from '../prices.ts';
        import { total } from '../total.ts';
        class Cart { size() { return 0; } get label() { return 'real'; } }
        const before = Object.getOwnPropertyDescriptors(Cart.prototype);
        const api = { get: () => 'real' };
        const outer = mock.spyOn(api, 'get').mockReturnValue('outer');
        const seen = () => [total(), new Cart().size(), new Cart().label, api.get(), fs.existsSync('none')];
        for (const n of [1, 2]) Store('spy ' + n, { concurrent: true }, async () => {
          const spies = [[prices, 'price'], [Cart.prototype, 'size'], [Cart.prototype, 'label', 'get'], [api, 'get'], [fs, 'existsSync']]
            .map((args) => mock.spyOn(...args).mockReturnValue(n));
          await meet('all', 3);
          await sleep(n * 5);
          expect(seen()).toEqual([n, n, n, n, n]);
          expect(spies.map((spy) => spy.mock.calls.length)).toEqual([1, 1, 1, 1, 1]);
          expect(api.get).toHaveBeenCalledTimes(1);
          spies[1].mockRestore();
          expect(new Cart().size()).toBe(0);
        });
        Store('no spy', { concurrent: true }, async () => { await meet('all', 3); expect(seen()).toEqual([0, 0, 'real', 'outer', false]); });
        Store('after', () => expect([Object.getOwnPropertyDescriptors(Cart.prototype), api.get, total()]).toEqual([before, outer, 0]));`,
      b: `
        const api = { get: () => 'real' };
        const server = fixture('server', () => ({ answer: meet('asked', 2).then(() => api.get()) }), { scope: 'file' });
        Store('shared', { concurrent: true }, async (t) => {
          const { answer } = await t.use(server);
          const get = mock.spyOn(api, 'get');
          await Promise.all([meet('asked', 2), answer]);
          expect(get).not.toHaveBeenCalled();
        });
        Store('beside', { concurrent: true }, () => {});`,
    }).write({
      'prices.ts': 'export function price() { return 0; }',
      'total.ts': "import { price } from './prices.ts'; export const total = () => price();",
    });
    const { report } = await spied.report();
    const failed = report.tests.filter(({ status }) => status !== 'passed');
    assert.deepEqual(
      failed.map(({ failure }) => failure.message.split(',')[0]),
      ['This concurrent test spies on "get"'],
    );
  });

  const OLD_FILES = {
    'vitest@3': `
      const order = [];
      let callBack;
      beforeEach(({ task }) => void order.push(task.name));
      describe.concurrent('one', () => {
        it('a', ({ expect }) => new Promise((resolve) => {
          expect.assertions(2);
          callBack = () => resolve([expect(1).to.be.a('number'), expect('a').toMatchSnapshot()]);
          meet('ab', 2);
        }));
      });
      describe('two', { concurrent: true }, () => {
        it('b', async ({ expect }) => { expect.assertions(0); await meet('ab', 2); callBack(); await sleep(5); order.push('b ends'); });
        it.sequential('c', () => expect(order).toEqual(['a', 'b', 'b ends', 'c']));
      });
      describe('three', () => it.concurrent('d', async () => { await sleep(5); order.push('d ends'); }));
      describe('four', () => it.concurrent('e', () => expect(order.slice(-2)).toEqual(['d ends', 'e'])));`,
    'jest@30': `
      let hooks = 0;
      beforeEach(() => void hooks++);
      it.concurrent('a', () => meet('all', 4));
      it('b', () => expect(hooks).toBe(1));
      it.concurrent.each([1, 2, 3])('c %d', () => meet('all', 4));`,
    'jest@29': `
      describe('one', () => { it.concurrent('a', () => meet('all', 4)); it('b', () => {}); });
      describe('two', () => it.concurrent.each([1, 2, 3])('c %d', () => meet('all', 4)));`,
  };
  for (const [runner, code] of Object.entries(OLD_FILES)) {
    test(`overlap as in ${runner}`, async () => {
      const [name, major] = runner.split('@');
      const old = project({
        'package.json': { type: 'module', devDependencies: { [name]: '*' } },
        [`node_modules/${name}/package.json`]: { name, version: `${major}.0.0` },
        'vitest.config.js': name === 'vitest' ? 'export default { test: { globals: true } };' : null,
        'a.test.js': HELPERS.replace(/^.*/, '') + code,
      });
      await old.passes(5, ['--compat']);
      if (name === 'vitest') assert.match(old.read('__snapshots__/a.test.js.snap'), /one > a 1/);
    });
  }

  test('a fault fails only the guilty test', async () => {
    const beside = (name, fault, timeout = 60_000) => `
      const shared = fixture('shared', ({ signal }) => signal, { scope: 'file' });
      Store('beside ${name}', { concurrent: true, timeout: 0 }, async (t) => {
        console.log('once');
        const signal = await t.use(shared);
        await sleep(250);
        signal.throwIfAborted();
      });
      Store('${name}', { concurrent: true, timeout: ${timeout} }, async () => { await sleep(1); ${fault} });
      Store('after ${name}', () => {});`;
    const result = await projectOf({
      a: beside('spins', 'for (;;);', 100),
      b: beside('dies', "process.kill(process.pid, 'SIGKILL');"),
      c: beside('exits', 'process.exit(0);'),
      d: beside('hangs', 'await new Promise(() => {});', 50),
      e: beside('stalls', 'await new Promise(() => {});', 0),
    }).report();
    const guilty = { spins: 'timeout', dies: 'crash', exits: 'crash', hangs: 'timeout', stalls: 'timeout' };
    for (const [name, kind] of Object.entries(guilty)) {
      assert.equal(verdicts(result)[name], kind, name);
      const { status, attempts, flaky, stdout } = result.tests[`beside ${name}`];
      assert.deepEqual([name, status, attempts, flaky, stdout], [name, 'passed', 1, false, 'once\n']);
      assert.equal(result.statuses[`after ${name}`], 'passed');
    }
    assert.deepEqual(result.report.errors, []);
  });

  test('the time for which a test blocks the thread counts against that test alone', async () => {
    const blocked = projectOf({
      a: `
        Store('waits', { concurrent: true, timeout: 500 }, async () => { note('ran'); await meet('all', 3); await sleep(5); await sleep(5); });
        Store('may block', { concurrent: true, timeout: 60_000 }, async () => { await meet('all', 3); block(1400); });
        Store('may not', { concurrent: true, timeout: 300 }, async () => { await meet('all', 3); await sleep(1); block(400); });`,
    });
    assert.deepEqual(verdicts(await blocked.report()), {
      waits: 'passed',
      'may block': 'passed',
      'may not': 'timeout',
    });
    assert.equal(blocked.read('log'), 'ran ');
  });

  test('a crash that needs the overlap fails the run', async () => {
    const { report, statuses } = await projectOf({
      a: `
        let running = 0;
        for (const name of 'ab') Store(name, { concurrent: true }, async () => {
          if (++running > 1) process.kill(process.pid, 'SIGKILL');
          await sleep(20);
          running--;
        });`,
    }).report();
    assert.deepEqual(statuses, { a: 'passed', b: 'passed' });
    assert.match(
      report.errors[0].message,
      /SIGKILL\. It did not happen again when the tests ran one at a time: "a", "b"/,
    );
  });

  test('--bail and Ctrl-C abort every running test, and clean up after each', async () => {
    const stopped = projectOf({
      a: `
        for (const name of 'abc') Store(name, { concurrent: true, timeout: 60_000 }, async (t) => {
          t.cleanup(() => note(name + t.signal.aborted));
          await meet('all', 3);
          if (name === 'a' && process.env.FAIL) throw new Error('no');
          fs.writeFileSync('started', '');
          await sleep(60_000);
        });
        Store('d', { concurrent: true }, () => {});`,
    });
    const cleanUps = () => stopped.read('log').trim().split(' ').sort();
    const { child, ended } = stopped.start(['--max-concurrency', '3']);
    await waitFor(() => existsSync(stopped.path('started')));
    child.kill('SIGINT');
    assert.equal((await ended).code, 130);
    assert.deepEqual(cleanUps(), ['atrue', 'btrue', 'ctrue']);

    const { statuses } = await stopped
      .write({ log: '' })
      .report(['--bail', '--max-concurrency', '3'], { env: { FAIL: '1' } });
    assert.deepEqual(statuses, { a: 'failed', b: 'not-run', c: 'not-run', d: 'not-run' });
    assert.deepEqual(cleanUps(), ['afalse', 'btrue', 'ctrue']);
  });

  test('--isolate test still gives each test a process', async () => {
    const isolated = projectOf({
      a: `for (const name of 'ab') Store(name, { concurrent: true }, () => note(process.pid));`,
    });
    await isolated.passes(2, ['--isolate', 'test']);
    assert.equal(new Set(isolated.read('log').trim().split(' ')).size, 2);
  });
});
