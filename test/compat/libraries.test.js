// Libraries that reach below the module system or node:fs, and the DOM packages.
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const MOCHA = { scripts: { test: 'mocha' } };

describe('libraries of existing suites', { concurrency: 2 }, () => {
  test('proxyquire and mockery replace a module, for JavaScript and TypeScript, and for one file only', async () => {
    const head = "const assert = require('node:assert/strict');";
    await project({
      'package.json': { scripts: { test: 'mocha --extension js,ts' } },
      'tsconfig.json': { compilerOptions: { module: 'commonjs' } },
      'db.js': "exports.read = () => 'real';",
      'service.js': "const db = require('./db'); exports.get = () => db.read();",
      'typed.ts': "import { read } from './db'; export const get = (): string => read();",
      'outer.ts': "export { get } from './typed';",
      'test/a.ts': `import assert = require('node:assert/strict'); import proxyquire = require('proxyquire');
        import { get } from '../typed';
        it('proxyquire', () => {
          const stubs = { './db': { read: () => 'stub' } };
          assert.deepEqual([proxyquire('../service', stubs).get(), proxyquire('../typed', stubs).get()], ['stub', 'stub']);
          assert.deepEqual([require('../service').get(), get()], ['real', 'real']);
        });`,
      'test/b.js': `${head} const mockery = require('mockery'); const { get } = require('../service');
        it('mockery', () => {
          mockery.enable({ useCleanCache: true, warnOnUnregistered: false });
          mockery.registerMock('./db', { read: () => 'mock' });
          assert.deepEqual([require('../service').get(), require('../outer').get()], ['mock', 'mock']);
          mockery.disable();
          assert.equal(require('../service').get, get);
          mockery.enable({ useCleanCache: true, warnOnUnregistered: false });
        });`,
      'test/c.js': `${head} it('the next file', () => assert.equal(require('../outer').get(), 'real'));`,
    })
      .link('proxyquire', 'mockery')
      .passes(3, ['--compat']);
  });

  test("a compiler need not be installed, and a patched handler serves require() and Node's own loading", async () => {
    await project({
      'package.json': MOCHA,
      'a.js': "module.exports = 'written';",
      'test/a.js': `require('ts-node/register'); const assert = require('node:assert/strict'); const Module = require('node:module');
        it('hook', () => {
          require.extensions['.js'] = (module, file) => module._compile("module.exports = 'compiled'", file);
          const native = new Module('a');
          native.load(require.resolve('../a'));
          assert.deepEqual([require('../a'), native.exports], ['compiled', 'compiled']);
        });`,
    }).passes(1, ['--compat']);
  });

  test('mock-fs leaves the reports alone, and ends with its file', async () => {
    const file = `const assert = require('node:assert/strict'); const fs = require('node:fs');
      assert.ok(fs.existsSync('package.json'));
      beforeEach(() => require('mock-fs')({ 'a.txt': 'hi' }));
      it('reads', () => { console.log('said'); assert.equal(fs.readFileSync('a.txt', 'utf8'), 'hi'); });`;
    await project({ 'package.json': MOCHA, 'test/a.js': file, 'test/b.js': file })
      .link('mock-fs')
      .passes(2, ['--compat']);
  });

  test("Mocha's files run one at a time", async () => {
    const file = `const fs = require('node:fs');
      it('has the folder', (done) => { fs.mkdirSync('shared'); setTimeout(() => done(fs.rmdirSync('shared')), 400); });`;
    await project({ 'package.json': MOCHA, 'test/a.js': file, 'test/b.js': file }).passes(2, ['--compat']);
  });

  test('jsdom comes with its classes, from the config or a comment', async () => {
    await project({
      'package.json': { 'store-run': { environment: 'jsdom' } },
      'a.test.js': `test('classes, signals and handlers', async () => {
          expect([document.body instanceof HTMLElement, location.href]).toEqual([true, 'http://localhost/']);
          const [controller, listener] = [new AbortController(), jest.fn()];
          document.body.addEventListener('click', listener, { signal: controller.signal });
          document.body.click(); controller.abort(); document.body.click();
          expect(listener).toHaveBeenCalledTimes(1);
          await new Promise((resolve) => { window.onhashchange = resolve; location.hash = 'next'; });
        });`,
      'b.test.js': `/** @jest-environment-options {"url": "https://shop.test/"} */
        test('options', () => expect(location.host).toBe('shop.test'));`,
      'c.test.js': "/** @jest-environment node */ test('none', () => expect(typeof document).toBe('undefined'));",
    })
      .link('jsdom')
      .passes(3, ['--compat', '--workers', '1']);
  });

  test('under Vitest, node:timers stays real and a mock outlasts resetModules', async () => {
    await project({
      'a.test.ts': `import { expect, test, vi } from 'vitest'; import { setImmediate } from 'node:timers'; import { make } from 'maker';
        vi.mock('maker', () => ({ make: vi.fn() }));
        test('timers', () => { vi.useFakeTimers(); return new Promise((resolve) => setImmediate(resolve)); });
        test('reset', async () => { vi.resetModules(); expect((await import('maker')).make).toBe(make); });`,
    }).passes(2, ['--compat']);
  });
});
