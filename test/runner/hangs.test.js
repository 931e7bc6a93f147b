import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEADER = "import { Store } from 'store-run'; import { execSync } from 'node:child_process';";
const SHORT = '{ timeout: 200 }';

/** One file for each case, with a passing test before and after it. */
async function runBetween(cases, args = [], options) {
  const files = Object.entries(cases).map(([name, code]) => [
    `testing/${name}.ts`,
    `${HEADER}\nStore('before ${name}', () => {});\n${code}\nStore('after ${name}', () => {});`,
  ]);
  const result = await project(Object.fromEntries(files)).report(['--workers', '3', ...args], options);
  for (const name of Object.keys(cases))
    assert.deepEqual([result.statuses[`before ${name}`], result.statuses[`after ${name}`]], ['passed', 'passed'], name);
  return result;
}

test('a test that never ends fails alone, with its output and the line where it spins', async () => {
  const bodies = {
    loop: 'for (;;);',
    microtasks: 'for (;;) await null;',
    regex: "/^(a+)+$/.test('a'.repeat(99) + 'b');",
    blocked: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
    subprocess: "execSync('sleep 60');",
    promise: 'await new Promise(() => {});',
    deaf: "process.on('SIGINT', () => {}); for (;;);",
  };
  const cases = Object.entries(bodies).map(([name, body]) => [
    name,
    `Store('${name}', ${SHORT}, async (): Promise<void> => { console.log('last words');\n${body} });`,
  ]);
  const { tests, report } = await runBetween(Object.fromEntries(cases));
  for (const name of Object.keys(bodies))
    assert.deepEqual([tests[name].failure.kind, tests[name].stdout], ['timeout', 'last words\n'], name);
  for (const name of ['loop', 'regex', 'deaf']) assert.equal(tests[name].failure.location.line, 4, name);
  assert.equal(tests.deaf.stderr ?? '', '');
  assert.deepEqual(report.errors, []);
});

test('a test that ends its process fails alone, with the signal or exit code', async () => {
  const cases = {
    exit: ['\ntry { process.exit(0); } catch {}', /process.exit\(0\)/],
    really: ['process.reallyExit(7);', /exit code 7/],
    term: ["process.kill(process.pid, 'SIGTERM');", /SIGTERM/],
    int: ["process.kill(process.pid, 'SIGINT');", /SIGINT/],
    abort: ['process.abort();', /SIGABRT/],
    memory: ['for (const all = []; ; ) all.push(new Array(1e6).fill(0.5));', /out of memory/],
  };
  const { tests } = await runBetween(
    Object.fromEntries(
      Object.entries(cases).map(([name, [body]]) => [name, `Store('${name}', { timeout: 60000 }, () => { ${body} });`]),
    ),
    [],
    { env: { NODE_OPTIONS: '--max-old-space-size=96' } },
  );
  for (const [name, [, message]] of Object.entries(cases)) {
    assert.equal(tests[name].failure.kind, 'crash', name);
    assert.match(tests[name].failure.message, message);
  }
  assert.equal(tests.exit.failure.location.line, 4);
});

test('the same in a hook fails the tests concerned', async () => {
  const suite = (name, hook) =>
    `@Store(${SHORT}) class C { ${hook} @Store('${name} 1') a() {} @Store('${name} 2') b() {} }`;
  const { tests, report } = await runBetween({
    all: suite('all', '@Store.beforeAll static h() { for (;;); }'),
    never: suite('never', '@Store.beforeAll static h() { return new Promise(() => {}); }'),
    each: suite('each', '@Store.beforeEach h() { process.exit(1); }'),
    after: suite('after', "@Store.afterEach h() { process.kill(process.pid, 'SIGKILL'); }"),
    last: suite('last', "@Store.afterAll static h() { process.kill(process.pid, 'SIGKILL'); }"),
  });
  for (const [name, kind] of Object.entries({
    all: 'timeout',
    never: 'timeout',
    each: 'crash',
    after: 'crash',
    last: undefined,
  })) {
    assert.deepEqual([tests[`${name} 1`].failure?.kind, tests[`${name} 2`].failure?.kind], [kind, kind], name);
  }
  assert.deepEqual(
    report.errors.map(({ kind, file }) => [kind, file]),
    [['hook', 'testing/last.ts']],
  );
});

test('the same at import fails the file', async () => {
  const { report } = await project({
    'testing/a.ts': "console.log('loading');\nfor (;;);",
    'testing/b.ts': 'await new Promise(() => {});',
    'testing/c.ts': `${HEADER} try { process.exit(0); } catch {} Store('unreached', () => {});`,
    'testing/d.ts': "process.kill(process.pid, 'SIGKILL');",
  }).report(['--timeout', '400', '--workers', '2']);
  assert.deepEqual(
    report.errors.map(({ kind, name }) => `${kind} ${name}`),
    ['load TimeoutError', 'load TimeoutError', 'load ProcessExit', 'load WorkerCrash'],
  );
  assert.match(report.errors[0].message, /after 2400 ms/);
  assert.deepEqual([report.errors[0].location.line, report.files[0].stdout, report.tests], [2, 'loading\n', []]);
});

test('a file that is not the same when loaded again still gives every test a result', async () => {
  const { report } = await project({
    'testing/renamed.ts': `${HEADER} Store('dies', () => process.abort()); Store('in ' + process.pid, () => {});`,
    'testing/broken.ts': `${HEADER} import fs from 'node:fs'; fs.mkdirSync('once'); Store('dies', () => process.abort()); Store('next', () => {});`,
  }).report();
  assert.deepEqual(
    report.tests.map(({ status }) => status),
    Array(4).fill('failed'),
  );
  assert.match(report.tests[1].failure.message, /EEXIST/);
  assert.match(report.tests[3].failure.message, /name has to be the same/);
});

test('a fault among many quick files, which a worker gets several at a time, costs one test', async () => {
  const faults = {
    2: "process.kill(process.pid, 'SIGKILL')",
    9: 'for (;;);',
    14: 'process.exit()',
    20: 'Object.freeze(Math); throw 1',
  };
  const numbers = Array.from({ length: 60 }, (_, number) => number);
  const files = numbers.map((number) => [
    `testing/${100 + number}.js`,
    `import { Store } from 'store-run'; console.log(${number});
    Store('${number}', { timeout: ${number === 9 ? 100 : 60_000} }, () => { ${faults[number] ?? ''} }); Store('after', () => {});`,
  ]);
  const { report } = await project(Object.fromEntries(files)).report(['--workers', '1']);
  assert.deepEqual(
    report.tests.map(({ name, status }) => `${name} ${status}`),
    numbers.flatMap((number) => [`${number} ${number in faults ? 'failed' : 'passed'}`, 'after passed']),
  );
  assert.deepEqual([report.errors, report.files.map(({ stdout }) => parseInt(stdout))], [[], numbers]);
});
