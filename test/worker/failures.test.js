import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEADER =
  "import { Store } from 'store-run'; import fs from 'node:fs'; import { execSync } from 'node:child_process';";

test('an error that nobody handles fails the test that started it, or else the run', async () => {
  const { statuses, report, tests } = await project({
    'testing/a.ts': `
      ${HEADER}
      let release;
      const released = new Promise((resolve) => (release = resolve));
      Store('starts it', () => void released.then(() => { throw new Error('late'); }));
      Store('bystander', async () => { release(); await new Promise((resolve) => setTimeout(resolve, 10)); });
      Store('in a callback', () => new Promise(() => setTimeout(() => { throw new Error('inside'); })));
      Store('last', () => void Promise.reject(new Error('floating')));`,
    'testing/b.ts': `${HEADER} Store('last timer', () => void setTimeout(() => { throw new Error('timer'); }, 100));`,
    'testing/c.ts': `${HEADER} Promise.reject(new Error('at import')); Store('fine', () => {});`,
    'testing/d.ts': `${HEADER} process.on('unhandledRejection', () => {}); Store('hushed', () => void Promise.reject(1));`,
    'testing/e.ts': `${HEADER} Store('generator', function* () { throw new Error('never reached'); });`,
  }).report();
  assert.deepEqual(
    Object.keys(statuses).filter((name) => statuses[name] === 'passed'),
    ['bystander', 'fine'],
  );
  assert.match(tests['starts it'].failure.message, /Unhandled rejection after the test had ended: late/);
  assert.equal(tests['in a callback'].failure.kind, 'error');
  assert.deepEqual(
    report.errors.map(({ kind, file }) => [kind, file]),
    [['unhandled', 'testing/c.ts']],
  );
});

test('`only` under CI, and a test that comes too late, fail the run and name their line', async () => {
  const { report } = await project({
    'testing/late.ts': `${HEADER}\nStore('outer', () => {\nStore('inner', () => {}); });`,
    'testing/only.ts': `${HEADER}\nStore.only('focused', () => {});`,
  }).report([], { env: { CI: 'true' } });
  assert.deepEqual(
    report.errors.map(({ kind, message }) => [kind, /testing\/\S+/.exec(message)[0]]),
    [
      ['registration', 'testing/late.ts:3'],
      ['only', 'testing/only.ts:2'],
    ],
  );
});

test('output belongs to its test, and nothing that a test does reaches the report', async () => {
  const { tests, report } = await project({
    'testing/a.ts': `
      ${HEADER}
      console.log('import');
      Store('direct', () => { console.log('1'); fs.writeSync(1, '2\\n'); execSync('echo 3; echo e >&2', { stdio: 'inherit' }); console.log('4'); });
      Store('sends', () => { process.send({ __tinypool_worker_message__: true, source: 'port', taskId: 0 }); process.disconnect(); });
      Store('late', () => void setTimeout(() => console.log('mine')));
      Store('waits', () => new Promise((resolve) => setTimeout(resolve, 20)));
      Store('floods', () => { for (let i = 0; i < 3000; i++) console.log('é'.repeat(500)); });
      Store('fakes', () => {
        for (const name of ['setTimeout', 'setImmediate', 'clearTimeout', 'Date', 'JSON', 'performance', 'queueMicrotask']) globalThis[name] = undefined;
        process.hrtime = process.nextTick = fs.writeSync = process.stdout.write = () => { throw new Error('faked'); };
      });
      Store('after fakes', async () => {});`,
    'testing/b.ts': `${HEADER} Store('next file', () => console.log(JSON.stringify([])));`,
  }).passes(8, ['--workers', '1']);
  assert.equal(report.files[0].stdout, 'import\n');
  assert.deepEqual(
    [tests.direct.stdout, tests.direct.stderr, tests.late.stdout, tests.waits.stdout],
    ['1\n2\n3\n4\n', 'e\n', 'mine\n', ''],
  );
  assert.match(tests.floods.stdout, /[é\n]\n\[output truncated at 1 MiB\]\n$/);
  assert.ok(Math.abs(Buffer.byteLength(tests.floods.stdout) - 2 ** 20) < 100);
});

test('an endless writer to descriptor 1 is cut off too', async () => {
  const { tests } = await project({
    'testing/a.ts': `${HEADER} Store('yes', { timeout: 200 }, () => { for (;;) fs.writeSync(1, 'y'.repeat(4096)); });`,
  }).report();
  assert.equal(tests.yes.stdout, `${'y'.repeat(2 ** 20)}\n[output truncated at 1 MiB]\n`);
});

test('anything can be thrown', async () => {
  const { tests, report } = await project({
    'testing/a.ts': `
      ${HEADER}
      const cycle = new Error('cycle'); cycle.cause = cycle;
      const trap = () => { throw new Error('trap'); };
      const revoked = Proxy.revocable({}, {}); revoked.revoke();
      const values = {
        undefined, bigint: 10n, symbol: Symbol('s'), bare: Object.create(null), cycle, revoked: revoked.proxy,
        getters: Object.defineProperties(new Error(), { stack: { get: trap }, message: { get: trap }, name: { get: trap } }),
        chain: new Error('outer', { cause: new TypeError('inner', { cause: 1n }) }),
        aggregate: new AggregateError([new Error('one'), 'two'], 'both'),
        huge: new Error('x'.repeat(1e7)),
      };
      for (const [name, value] of Object.entries(values)) Store(name, () => { throw value; });`,
  }).report();
  assert.deepEqual(
    report.tests.map(({ failure }) => failure.kind),
    Array(10).fill('error'),
  );
  assert.match(tests.undefined.failure.message, /^undefined/);
  assert.deepEqual([tests.chain.failure.cause.name, tests.chain.failure.cause.cause.message], ['TypeError', '1n']);
  assert.deepEqual(
    tests.aggregate.failure.errors.map(({ message }) => message),
    ['one', 'two'],
  );
  assert.ok(tests.huge.failure.message.length < 200_000);
});

test('what was meant as a test and does not run is a warning, and a test of node:test an error', async () => {
  const { report, statuses } = await project({
    'testing/a.ts': `
      ${HEADER}
      Store('no function');
      @Store('no tests') class Empty { adds() {} }
      @Store({ abstract: true }) class Contract { @Store() holds() {} }
      class Forgotten extends Contract { @Store() own() {} }
      @Store() class Kept extends Contract {}
      @Store({ tags: ['db'] }) class Base {}
      @Store() class Derived extends Base { @Store() derived() {} }
      Store.todo('later');`,
    'testing/b.ts': "import { test } from 'node:test'; test('lost', () => { throw new Error(); });",
    'testing/c.ts': `${HEADER} import { mock } from 'node:test'; Store('its mocks', () => void mock.fn()());`,
  }).report();
  assert.deepEqual(statuses, {
    own: 'passed',
    holds: 'passed',
    derived: 'passed',
    later: 'todo',
    'its mocks': 'passed',
  });
  assert.deepEqual(
    report.warnings.map(({ message }) => message.split('. ')[0]),
    ['"no function" at testing/a.ts:2 has no function, so it is no test', 'The class at testing/a.ts:3 has no test'],
  );
  assert.deepEqual(
    report.errors.map(({ file, message }) => [file, message.split(',')[0]]),
    [
      ['testing/a.ts', 'Forgotten does not run the tests of Contract. Put @Store() on the class'],
      ['testing/b.ts', 'The tests of node:test cannot run here'],
    ],
  );
});

test('a name that JavaScript or store-run does not export fails the load, with advice', async () => {
  const { errors } = (
    await project({
      'a.js': 'export const kept = 1;',
      'testing/1.js': "export { kept, gone } from '../a.js';",
      'testing/2.js': "import { gone } from '../a.js'; export default gone;",
      'testing/3.ts': "import { test } from 'store-run'; test('a', () => {});",
      'testing/4.ts': "describe('a', () => {});",
    }).report()
  ).report;
  const advice =
    '\nThe API of Vitest, Jest and Mocha is in "store-run/compat". To run their tests unchanged, add --compat.';
  assert.deepEqual(
    errors.map(({ message }) => message),
    [
      ...Array(2).fill("The module '../a.js' does not provide an export named 'gone'."),
      `The module 'store-run' does not provide an export named 'test'.${advice}`,
      `describe is not defined${advice}`,
    ],
  );
});
