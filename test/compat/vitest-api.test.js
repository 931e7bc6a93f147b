import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';
import { HAS_VITEST, MAJOR, passesInBoth, runVitest, vitestProject } from '../support/vitest.js';

const V = `import * as all from 'vitest';
  import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, test, vi } from 'vitest';`;
const SUM = { 'sum.js': "export const sum = (a, b) => a + b; export const unit = 'kg'; export default 1;" };
const snapshotFile = (entries) => `// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\n${entries}\n`;
const failingFiles = ({ tests, errors }) =>
  [...new Set([...tests.filter(({ status }) => status === 'failed'), ...errors].map(({ file }) => file))].sort();

describe("Vitest's API", { concurrency: 2 }, () => {
  test('fixtures, hooks around tests, options and mocks', { skip: MAJOR < 4 }, async () => {
    const app = vitestProject({
      ...SUM,
      'fixtures.test.js': `${V} import { AsyncLocalStorage } from 'node:async_hooks';
        const log = [], storage = new AsyncLocalStorage();
        const base = test.extend({ n: async ({}, use) => use(1), tens: async ({ n }, use) => use(n * 10) });
        base.extend({ n: async ({ n }, use) => use(n + 1) })('builds on its base', ({ tens }) => expect(tens).toBe(20));
        const named = base.extend('db', { scope: 'file' }, () => 'db').extend('row', ({ tens }, { onCleanup }) => {
          onCleanup(() => log.push('dropped'));
          return tens;
        });
        named.describe('suite', () => {
          named.override('n', 3);
          named.beforeAll(({ db }) => void log.push(db + storage.getStore()));
          all.aroundAll((run) => storage.run('all', run));
          beforeEach(() => void log.push('before ' + storage.getStore()));
          named.aroundEach(async (run, { row }) => { await storage.run(row, run); log.push('left'); });
          named.for([{ tens: 0 }])('row', ({ tens }, { n }) => expect([tens, n, storage.getStore()]).toEqual([0, 3, 30]));
        });
        named('outside', ({ n }) => expect([n, log]).toEqual([1, ['dball', 'before 30', 'left', 'dropped']]));
        const runs = [];
        it('repeats', { repeats: 2 }, ({ task }) => void runs.push(task.result.repeatCount));
        it('has repeated', async ({ annotate }) => { await annotate('note'); expect(runs).toEqual([0, 1, 2]); });
        it.each([['a']])('a callback is no done: %s', (name, callback) => expect(callback).toBeUndefined());`,
      'barrel.js':
        "export const zebra = 1; export * from './other.js'; export { unit } from './sum.js'; export const ant = 2;",
      'other.js': 'export const x = 1;',
      'mocks.test.js': `${V} import * as barrel from './barrel.js'; import { unit } from './sum.js';
        import { createRequire } from 'node:module';
        vi.mock('./sum.js', () => ({})); vi.mock('node:os', () => ({ EOL: 'mock' }));
        it('a name that is left out', () => { expect(() => unit).toThrow('No "unit" export'); expect(barrel.unit).toBeUndefined(); });
        it('names as written', () => expect(Object.keys(barrel)).toEqual(['zebra', 'unit', 'ant', 'x']));
        it('require', () => expect(createRequire(import.meta.url)('node:os').EOL).not.toBe('mock'));
        it('doMock', async () => { vi.doMock(import('./other.js'), () => ({ x: 2 })); expect((await import('./other.js')).x).toBe(2); });
        it('exit', () => expect(() => process.exit(2)).toThrow('"2"'));
        it('globals', () => expect(['expect', 'jest'].filter((name) => name in globalThis)).toEqual([]));
        it('waitUntil', () => expect(vi.waitUntil(() => JSON.parse('{'), 60_000)).rejects.toThrow(SyntaxError));
        it('waitFor', () => expect(vi.waitFor(() => new Promise(() => {}), 1)).rejects.toThrow('Timed out'));
        it('tick mode', async () => {
          vi.useFakeTimers({ now: 0 }).setTimerTickMode('nextTimerAsync');
          await new Promise((resolve) => setTimeout(resolve, 60_000));
          expect(Date.now()).toBe(60_000);
          vi.useRealTimers();
        });`,
    });
    await passesInBoth(app, 15);
  });

  const RED = {
    'empty-file.test.js': V,
    'empty-suite.test.js': `${V} it('t', () => {}); describe('rows', () => { it.each([])('row', () => {}); });`,
    'done.test.js': `${V} it('t', (done) => done());`,
    'file-snapshot.test.js': `${V} it('t', async () => { await expect('page').toMatchFileSnapshot('page.txt'); expect('new').toMatchSnapshot(); });`,
    'nameless.test.js': `${V} describe((() => () => {})(), () => describe('', () => it('t', () => expect('new').toMatchSnapshot())));`,
    'repeats.test.js': `${V} let runs = 0; it('t', { repeats: 2 }, () => expect(++runs).not.toBe(2));`,
  };
  /** Each with the versions in which it fails. */
  const BY_VERSION = {
    'arrow.test.js': [[4, 5], "it('t', () => new (vi.fn(() => ({})))());"],
    'cleared.test.js': [[5], "const fn = vi.fn(); fn(); it('t', () => expect(fn).toHaveBeenCalled());"],
    'nested.test.js': [
      [5],
      `import { sum } from './sum.js';
       describe('d', () => {
         const { zero } = vi.hoisted(() => ({ zero: 0 }));
         it('t', () => { expect(sum(1, 2)).toBe(0); vi.mock(import('./sum.js'), () => ({
           sum: vi.fn(() => zero), // The call has several lines.
         })); });
       });`,
    ],
    'only.test.js': [[3], "describe.only('d', () => { it.only('a', () => {}); it('b', () => { throw 1; }); });"],
    'restored.test.js': [
      [3],
      "it('t', () => { const fn = vi.fn().mockReturnValue(1); vi.restoreAllMocks(); expect(fn()).toBe(1); });",
    ],
    'sets.test.js': [[5], "it('t', () => expect({ a: new Set([1]) }).toHaveProperty('a', new Set([2])));"],
    'unawaited.test.js': [[5], "it('t', () => { expect(Promise.resolve(1)).resolves.toBe(1); });"],
    'when.test.js': [
      [3, 4],
      `it('t', () => {
         if (MAJOR < 5) throw new Error('There is no vi.when.');
         const fn = vi.fn(() => 0), answers = vi.when(fn).calledWith(1).thenReturn('a').thenReturnOnce('b');
         expect(answers).not.toHaveBeenExhausted();
         expect([fn(1), fn(1), fn(2)]).toEqual(['b', 'a', 0]);
         expect(answers).toHaveBeenExhausted();
       });`,
    ],
  };
  const TITLES = {
    3: ["'x' { b: [ 1 ] }", '% 1 2', '[ +0, +0, +0, +0, +0, +0, +0, …(23) ]', "{ a: 'x' }"],
    4: ["'x' { b: [ 1 ] }", '% 1 2', '[ +0, +0, +0, +0, +0, +0, +0, …(23) ]', "{ a: 'x' }"],
    5: ['x { b: [ 1 ] }', '% 1 2', '[ 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, …(20) ]', "{ a: 'x' }"],
  };
  for (const major of HAS_VITEST ? [MAJOR] : [3, 4, 5]) {
    test(`the files that Vitest ${major} fails, and its titles`, async () => {
      const sources = Object.entries(BY_VERSION).map(([name, [, code]]) => [
        name,
        `${V} const MAJOR = ${major}; ${code}`,
      ]);
      const files = {
        ...SUM,
        ...RED,
        ...Object.fromEntries(sources),
        'page.txt': 'page',
        '__snapshots__/file-snapshot.test.js.snap': snapshotFile('exports[`t 2`] = `"old"`;'),
        '__snapshots__/nameless.test.js.snap': snapshotFile('exports[`<anonymous> > t 1`] = `"old"`;'),
        'marked.test.js': `${V} describe.todo('later'); describe.skip('empty', () => {});`,
        'titles.test.js': `${V} it.each([{ a: 'x', o: { b: [1] } }])('$a $o', () => {}); it.each([[1, 2]])('%% %s', () => {});
          it.each([{ list: Array(30).fill(0) }])('$list', () => {}); it.for([{ a: 'x' }])('%o', () => {});`,
      };
      const app = vitestProject(files, { major });
      const failing = Object.keys(BY_VERSION).filter((name) => BY_VERSION[name][0].includes(major));
      const expected = [...Object.keys(RED), ...failing].sort();
      const { report } = await app.report(['--compat', '--workers', '1']);
      assert.deepEqual(failingFiles(report), expected);
      assert.deepEqual(
        report.tests.filter(({ file }) => file === 'titles.test.js').map(({ name }) => name),
        TITLES[major],
      );
      if (!HAS_VITEST) return;
      await runVitest(app, ['run', '--reporter=json', '--outputFile=real.json']);
      const results = JSON.parse(app.read('real.json')).testResults;
      const failed = results.filter(({ status }) => status === 'failed');
      assert.deepEqual(failed.map(({ name }) => name.split('/').pop()).sort(), expected);
      const titles = results.find(({ name }) => name.endsWith('titles.test.js')).assertionResults;
      assert.deepEqual(
        titles.map(({ title }) => title),
        TITLES[major],
      );
    });
  }

  test('an obsolete snapshot fails under CI, and passWithNoTests allows empty files and suites', async () => {
    const files = {
      'vitest.config.js': 'export default { test: { passWithNoTests: true } };',
      'a.test.js': `${V} it('t', () => {}); describe('empty', () => {});`,
      'empty.test.js': V,
      '__snapshots__/a.test.js.snap': snapshotFile('exports[`gone 1`] = `1`;'),
    };
    const { report } = await vitestProject(files, { major: 4 }).report(['--compat'], { env: { CI: '1' } });
    assert.equal(report.errors.length, 1);
    assert.match(report.errors[0].message, /1 obsolete snapshot: "gone 1"/);
  });

  test("a project's own set-up keeps the globals, and its helpers need no tests", async () => {
    await vitestProject({
      'vitest.config.js': 'export default { test: {} };',
      'store-run.config.js': "export default { compat: true, include: 'checks/*.js', setup: 'setup.js' };",
      'setup.js': 'beforeEach(() => { globalThis.spy = jest.fn(); });',
      'checks/a.js': "it('t', () => expect(spy).not.toHaveBeenCalled());",
      'checks/helper.js': 'export {};',
    }).passes(1);
  });
});

describe('the settings of an old config', { concurrency: 2 }, () => {
  const serializer = (text) => `{ test: (value) => value?.isMoney, serialize: () => '${text}' }`;
  const checks = (mocker, winner) => `
    const fn = ${mocker}.fn(); fn();
    it('mocks are cleared', () => expect(fn).not.toHaveBeenCalled());
    it('snapshots', () => expect([{ isMoney: true }]).toMatchInlineSnapshot('Array [\\n  ${winner},\\n]'));
    it('timers', () => { ${mocker}.useFakeTimers(); expect(Date.now()).toBe(5); ${mocker}.useRealTimers(); });`;

  test('in Vitest', async () => {
    const app = vitestProject({
      'vitest.config.js': `export default { test: { globals: true, clearMocks: true, unstubEnvs: true, fakeTimers: { now: 5 },
        snapshotSerializers: ['./first.js', './last.js'], snapshotFormat: { printBasicPrototype: true } } };`,
      'first.js': `export default ${serializer('first')};`,
      'last.js': `export default ${serializer('last')};`,
      'a.test.js': `${checks('vi', 'last')} vi.stubEnv('STUBBED', '1');
        it('only its own globals', () => expect([typeof jest, process.env.STUBBED]).toEqual(['undefined', undefined]));`,
    });
    await passesInBoth(app, 4);
  });

  test('in Jest, whose workers have ids of their own', async () => {
    const idCheck = "it('id', () => expect(process.env.JEST_WORKER_ID).toBe(process.env.STORE_RUN_WORKER_ID));";
    const jest = {
      clearMocks: true,
      fakeTimers: { enableGlobally: true, now: 5 },
      snapshotSerializers: ['./first.js', './last.js'],
      snapshotFormat: { printBasicPrototype: true },
    };
    const { report } = await project({
      'package.json': { scripts: { test: 'jest' }, jest },
      'first.js': `module.exports = ${serializer('first')};`,
      'last.js': `module.exports = ${serializer('last')};`,
      'a.test.js': `const start = Date.now(); it('starts fake', () => expect(start).toBe(5)); ${checks('jest', 'first')} ${idCheck}`,
      'b.test.js': `${idCheck} it.each([{ a: 'x' }])('$a %s', () => {}); it.each([{ a: { b: 'x' } }])('$a.b. $c $#', () => {});`,
    }).passes(8, ['--compat', '--workers', '2']);
    assert.deepEqual(
      report.tests.slice(-2).map(({ name }) => name),
      ["$a { a: 'x' }", 'x $c 0'],
    );
  });
});
