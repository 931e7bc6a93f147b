// Work that outlives its test still counts, and never runs inside the next file.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEAD = `import { Store, expect, fixture } from 'store-run';
import crypto from 'node:crypto'; import zlib from 'node:zlib'; import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
const boom = () => { throw new Error('boom'); };
const never = () => new Promise(() => {});
const cell = () => new Int32Array(new SharedArrayBuffer(4));\n`;
const inTest = (body) => `Store('t', async (t) => { ${body} });`;

function projectOf(sources, extra) {
  const files = Object.entries(sources).map(([name, source]) => [`testing/${name}.ts`, HEAD + source]);
  return project({ ...Object.fromEntries(files), ...extra }).link('store-run');
}

function problemsOf({ tests, errors }, name) {
  const failures = tests.flatMap(({ file, failure }) => (failure ? [{ ...failure, file }] : []));
  return messagesOf([...failures, ...errors], name);
}

function messagesOf(problems, name) {
  return problems.flatMap(({ file, message }) => (file === `testing/${name}.ts` ? [message] : [])).join('\n');
}

test('a late failure is reported for the file that caused it', async () => {
  const thrown = {
    scrypt: inTest(`crypto.scrypt('a', 'b', 32, boom);`),
    chain: inTest(`crypto.pbkdf2('a', 'b', 1e4, 8, 'sha256', () => setTimeout(() => zlib.gzip('a', boom), 20));`),
    zlib: inTest(`zlib.gzip(crypto.randomBytes(2e6), boom);`),
    subtle: inTest(`crypto.subtle.digest('SHA-512', Buffer.alloc(2e7)).then(boom);`),
    file: inTest(`fs.promises.readFile('package.json').then(boom);`),
    blob: inTest(`fs.openAsBlob('package.json').then((blob) => blob.text()).then(boom);`),
    wasm: inTest(`WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])).then(boom);`),
    atomics: inTest(`Atomics.waitAsync(cell(), 0, 0, 30).value.then(boom);`),
    unref: inTest(`setTimeout(boom, 30).unref();`),
    signal: inTest(`(globalThis.kept = AbortSignal.timeout(30)).onabort = boom;`),
    listener: inTest(
      `process.removeAllListeners('uncaughtException').on('uncaughtException', () => {}); setTimeout(boom, 5);`,
    ),
    rejection: inTest(
      `process.removeAllListeners('unhandledRejection').on('unhandledRejection', () => {}); sleep(5).then(boom);`,
    ),
    skipped: inTest(`setTimeout(boom, 5); t.skip();`),
    fails: `Store('t', { fails: true }, () => { setTimeout(() => expect.soft('boom').toBe(1), 20); throw 1; });`,
    fixture: `const f = fixture('f', () => void setTimeout(boom, 20), { scope: 'file' }); ${inTest('await t.use(f);')}`,
  };
  const unawaited = {
    late: inTest(`sleep(20).then(() => { expect(Promise.resolve(1)).resolves.toBe(2); });`),
    atImport: `expect.poll(() => 1).toBe(2); ${inTest('')}`,
    inHook: `Store.afterAll(() => { expect(never()).resolves.toBe(2); }); ${inTest('')}`,
  };
  const counted = {
    afterEach: `Store.afterEach(() => expect.hasAssertions()); ${inTest('')}`,
    cleanup: inTest(`t.cleanup(() => expect.assertions(1));`),
    lateCount: inTest(`setTimeout(() => expect.hasAssertions(), 20);`),
  };
  const { report } = await projectOf({ ...thrown, ...unawaited, ...counted }).report(['--workers', '1']);
  for (const name in thrown) assert.match(problemsOf(report, name), /boom/, name);
  for (const name in unawaited) assert.match(problemsOf(report, name), /not awaited/, name);
  for (const name in counted) assert.match(problemsOf(report, name), /should have made/, name);
});

test('work that does not end is a leak, and work that has ended is none', async () => {
  const leaking = {
    handle: [`globalThis.kept = await fs.promises.open('package.json');`, /1 file handle/],
    wait: [`Atomics.waitAsync(cell(), 0, 0);`, /Atomics job/],
    code: [`process.exitCode = 3;`, /process.exitCode at 3/],
  };
  const { report } = await projectOf({
    ...Object.fromEntries(Object.entries(leaking).map(([name, [body]]) => [name, inTest(body)])),
    tidy: inTest(`crypto.randomBytes(4); zlib.gzipSync('a'); zlib.gunzip('bad', () => {}); new MessageChannel();
      await (await fs.promises.open('package.json')).close(); await new Response('a').text(); AbortSignal.timeout(9e4);`),
    channel1: inTest(`const one = new BroadcastChannel('c'); one.onmessage = boom; one.unref();`),
    channel2: inTest(`const one = new BroadcastChannel('c'); one.postMessage(1); await sleep(20); one.close();`),
  }).passes(6, ['--workers', '1']);
  for (const [name, [, pattern]] of Object.entries(leaking)) assert.match(messagesOf(report.warnings, name), pattern);
  assert.equal(messagesOf(report.warnings, 'tidy'), '');
});

test('without a time limit, only what has nothing left to wait for fails', async () => {
  const stalled = {
    body: inTest('await never();'),
    hook: `Store.beforeAll(never); ${inTest('')}`,
    load: `await never(); ${inTest('')}`,
  };
  const waits = inTest(`await sleep(80); await sleep(80, 0, { ref: false });
    await new Promise((resolve) => crypto.scrypt('a', 'b', 8, resolve));`);
  const { report } = await projectOf({ ...stalled, waits }).report(['--timeout', '0']);
  for (const name in stalled) assert.match(problemsOf(report, name), /nothing left to wait for/, name);
  assert.equal(report.tests.find(({ file }) => file === 'testing/waits.ts').status, 'passed');
});

test('a late failure of a global teardown fails the run', async () => {
  const { report } = await projectOf(
    { a: inTest('') },
    {
      'package.json': { type: 'module', 'store-run': { globalSetup: './global.ts' } },
      'global.ts': `export default () => () => void setTimeout(() => { throw new Error('boom'); }, 20);`,
    },
  ).report();
  assert.match(report.errors[0].message, /boom/);
});

test('done(error) after done() fails the run from a hook around many tests', async () => {
  const { report } = await project({
    'package.json': { devDependencies: { mocha: '11' } },
    'test/a.js': `after((done) => { done(); setTimeout(done, 5, new Error('boom')); }); it('a', () => {});`,
  }).report(['--compat']);
  assert.match(report.errors[0].message, /boom/);
});

test('a late failure counts although a later test times out and passes on its retry', async () => {
  const { statuses } = await projectOf({
    a: `let release; Store('early', () => void new Promise((resolve) => (release = resolve)).then(() => sleep(50)).then(boom));
      Store('slow', { timeout: 1000, retries: 1 }, (t) => release && (t.cleanup(release), never()));`,
  }).report();
  assert.deepEqual(statuses, { early: 'failed', slow: 'passed' });
});
