import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { HEAD } from '../support/authoring.js';
import { project } from '../support/project.js';

const MODULES = {
  'src/price.ts': "import './report.js'; export const price = () => 1; export const tax = 2; export default 'real';",
  'src/index.ts': "export * from './price.js';",
  'src/report.ts': `import { price } from './index.js'; import { hostname } from 'os'; import { greet } from 'greeter';
    export const report = () => [price(), hostname(), greet()];`,
  'node_modules/greeter/index.js': "exports.greet = () => 'hello'; exports.host = () => require('node:os').hostname();",
};
const UNTOUCHED = `${HEAD} import { report } from '../src/report.js'; import os from 'node:os';
  Store('next file', () => assert.deepEqual([report(), os.hostname() === 'fake', Date.now() > 1e12], [[1, os.hostname(), 'hello'], false, true]));`;
const ONE_WORKER = ['--workers', '1'];

describe('mock', { concurrency: 2 }, () => {
  for (const [type, module] of [
    ['module', 'nodenext'],
    ['commonjs', 'commonjs'],
  ]) {
    test(`mock.module comes before the imports, for modules, packages and built-ins (${type})`, async () => {
      const { report } = await project({
        ...MODULES,
        'package.json': { type },
        'tsconfig.json': { compilerOptions: { module, esModuleInterop: true } },
        'testing/a.ts': `${HEAD}
          import { report } from '../src/report.js';
          import name, { price, tax } from '../src/price.js';
          import { absent } from 'not-installed';
          mock.module('../src/price', async (original) => ({ ...(await original()), price: mock.fn(() => 9), default: 'fake' }));
          mock.module('node:os', () => ({ hostname: () => 'fake' }))
          mock.module('greeter', async (original) => ({ greet: (await original()).host }));
          mock.module('not-installed', () => ({ absent: true }));
          Store('mocked', () => {
            assert.deepEqual([report(), tax, name, absent], [[9, 'fake', 'fake'], 2, 'fake', true]);
            expect(price).toHaveBeenCalledOnce();
          });`,
        'testing/b.ts': UNTOUCHED,
      }).passes(2, ONE_WORKER);
      assert.equal(report.tests[0].line, 9);
    });
  }

  test('mock.module works in CommonJS and inside a test, and explains its misuse', async () => {
    const { statuses, report } = await project({
      ...MODULES,
      'testing/a.cjs': `const { greet } = require('greeter'); const { Store, expect, mock } = require('store-run');
        mock.module('greeter', () => ({ greet: () => 'mocked' }));
        Store('required', () => expect(greet()).toBe('mocked'));`,
      'testing/b.ts': `${HEAD} Store('inside', async () => {
        mock.module('../src/price.js', () => ({ price: () => 5 }));
        assert.equal((await import('../src/index.js')).price(), 5);
      });`,
      'testing/c.ts': `${HEAD} import '../src/price.js'; const early = 1; mock.module('../src/price.js', () => ({ early }));`,
      'testing/d.ts': `${HEAD}\nmock.module('../src/pirce.js', () => ({}));`,
    }).report();
    assert.deepEqual(statuses, { required: 'passed', inside: 'passed' });
    assert.match(
      report.errors[0].message,
      /'early' before initialization\nThe factory .* runs before the rest of the file/,
    );
    assert.deepEqual(
      [report.errors[1].message.includes("Cannot find module '../src/pirce.js'"), report.errors[1].location.line],
      [true, 2],
    );
  });

  test('spies reach importers, and they and fake time end with the test', async () => {
    await project({
      ...MODULES,
      'testing/a.ts': `${HEAD}
        import * as prices from '../src/price.js'; import * as os from 'node:os'; import * as greeter from 'greeter';
        import { report } from '../src/report.js';
        import { setTimeout as sleep } from 'node:timers/promises';
        const forFile = mock.spyOn(Math, 'random').mockReturnValue(4);
        Store.fails('spies', async () => {
          mock.spyOn(prices, 'price').mockReturnValue(7);
          mock.spyOn(os, 'hostname').mockReturnValue('fake');
          mock.spyOn(greeter, 'greet').mockImplementation(() => 'hi');
          mock.timers.enable({ now: 0 });
          const slept = sleep(1e6);
          await mock.timers.tickAsync(1e6);
          await slept;
          log(JSON.stringify([report(), greeter.host(), Date.now(), new (mock.fn(() => ({ a: 1 })))()]));
          throw new Error('They also end after a failure.');
        });
        Store('next test', async () => {
          assert.deepEqual([report()[0], report()[2], os.hostname() === 'fake', Math.random()], [1, 'hello', false, 4]);
          await sleep(1);
          assert.equal(fs.readFileSync('log', 'utf8'), '[[7,"fake","hi"],"fake",1000000,{"a":1}] ');
        });
        Store.afterAll(() => mock.timers.enable({ now: 0 }));`,
      'testing/b.ts': UNTOUCHED,
    }).passes(3, ONE_WORKER);
  });

  test('what a test tells a spy or the clock of the file ends with the test', async () => {
    await project({
      'testing/a.ts': `${HEAD}
        const auth = { role: () => 'real', level: () => 1 };
        const role = mock.spyOn(auth, 'role');
        mock.spyOn(auth, 'level').mockReturnValue(2);
        mock.timers.enable({ now: 5 });
        Store('stubs', () => {
          mock.spyOn(auth, 'role').mockReturnValue('admin').mockReturnValueOnce('unused');
          mock.spyOn(auth, 'level').mockReturnValue(3);
          mock.timers.enable({ now: 9 });
          assert.deepEqual([auth.level(), Date.now()], [3, 9]);
        });
        Store('next', () => assert.deepEqual([auth.role(), auth.level(), Date.now(), role.mock.calls.length], ['real', 2, 5, 1]));
        Store('a spy on a class', () => {
          const api = { Client: class { get() { return 1; } } };
          const { Client } = api;
          const spy = mock.spyOn(api, 'Client');
          assert.deepEqual([new api.Client().get(), new api.Client() instanceof Client, new Client() instanceof spy], [1, true, true]);
          spy.mockImplementationOnce(class { get() { return 2; } }).mockImplementationOnce(function () {});
          const fake = new api.Client();
          assert.deepEqual([fake.get(), fake instanceof spy, new api.Client().get], [2, true, undefined]);
          assert.equal(new (spy.mockReset())().get(), 1);
        });`,
    }).passes(3);
  });

  test("a spread mock of a built-in reaches default imports and a package's require", async () => {
    await project({
      'node_modules/early/index.js': "exports.name = require('os').hostname();",
      'testing/a.ts': `${HEAD} import { name } from 'early'; import os from 'node:os';
        mock.module('node:os', async (original) => ({ ...(await original()), hostname: () => 'fake' }));
        Store('t', () => assert.deepEqual([name, os.hostname(), os.EOL.length > 0], ['fake', 'fake', true]));`,
    }).passes(1);
  });

  test('a module that sets a mock passes on what it imports, mocked or not', async () => {
    await project({
      ...MODULES,
      'testing/_tools.ts': `${HEAD} import { tax } from '../src/price.js';
        mock.module('greeter', () => ({ greet: () => 'ours' }));
        export { tax }; export * from '../src/report.js'; export { greet } from 'greeter';`,
      'testing/a.ts': `${HEAD} import { tax, report, greet } from './_tools.js';
        Store('t', () => assert.deepEqual([tax, report()[2], greet()], [2, 'ours', 'ours']));`,
    }).passes(1);
  });

  test("a helper's mocks reach the imports after it, also under --compat and in collect()", async () => {
    const uses = "import { report } from '../src/report.js';";
    const app = project({
      ...MODULES,
      'testing/_mocks.ts': `${HEAD} mock.module('greeter', () => ({ greet: () => 'ours' }));`,
      'testing/a.ts': `${HEAD} import './_mocks.js'; ${uses} Store('a', () => assert.equal(report()[2], 'ours'));`,
      'testing/b.ts': `${HEAD} ${uses} Store('b', () => assert.equal(report()[2], 'hello'));`,
      'mocks.ts': "jest.mock('greeter', () => ({ greet: () => 'jest' })); export {};",
      'old/c.test.ts': `import '../mocks.js'; ${uses} test('c', () => expect(report()[2]).toBe('jest'));`,
      'main.js':
        "import { collect } from 'store-run'; for (const { fn, name } of await collect()) console.log(name, fn());",
    }).link('store-run');
    await app.passes(3, ['--compat', ...ONE_WORKER]);
    const { stdout, stderr } = await app.node(['main.js']);
    assert.equal(stdout, 'a undefined\nb undefined\n', stderr);
  });

  test('a timeout comes in real time under a fake clock', async () => {
    const { tests } = await project({
      'testing/a.ts': `${HEAD} Store('t', { timeout: 300 }, () => { mock.timers.enable(); return new Promise((resolve) => setTimeout(resolve, 1)); });`,
    }).report();
    assert.equal(tests.t.failure.kind, 'timeout');
  });
});
