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
