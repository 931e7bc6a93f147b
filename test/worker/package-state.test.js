// What much-used packages do to the process is undone, so that they neither cost the worker nor reach the next file.
import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { project } from '../support/project.js';

/** Each is the source of a package. It checks that it finds the process as new, and then leaves its mark. */
const KINDS = {
  // It comes first, since on Node 20 it matters only before Node has loaded its fetch.
  'own-pool': `const key = Symbol.for('undici.globalDispatcher.1');
    assert.equal(globalThis[key], undefined);
    const dispatch = () => { throw new Error('mine'); };
    Object.defineProperty(globalThis, key, { value: { dispatch }, writable: true, configurable: false });
    await assert.rejects(fetch('http://127.0.0.1:' + process.env.PORT), ({ cause }) => cause.message === 'mine');`,
  'permanent-property': `assert.ok(!('HALF' in Math));
    Object.defineProperty(Math, 'HALF', { value: 0.5 });
    Object.defineProperty(Math, 'HALF', { value: 0.5 });
    assert.throws(() => Object.defineProperty(Math, 'HALF', { value: 1 }), /Cannot redefine property: HALF/);
    assert.throws(() => (Math.HALF = 1), TypeError);`,
  subscriber: `const { channel, subscribe, tracingChannel } = await import('node:diagnostics_channel');
    const { AsyncLocalStorage } = await import('node:async_hooks');
    let count = 0;
    assert.equal(process.env.HEARD, undefined);
    for (const name of ['early', 'tracing:net.server.listen:asyncStart'])
      subscribe(name, () => (process.env.HEARD = (process.env.HEARD ?? '') + ++count));
    channel('early').publish({});
    channel('tracing:net.server.listen:asyncStart').publish({ server: {} });
    assert.equal(process.env.HEARD, '12');
    const { start, end } = tracingChannel('traced');
    assert.ok(!start.hasSubscribers && !end.hasSubscribers);
    start.bindStore(new AsyncLocalStorage());
    for (const one of [() => {}, () => {}]) end.subscribe(one);`,
  'async-hook': `const { createHook } = await import('node:async_hooks');
    await new Promise(setImmediate);
    assert.equal(globalThis.hooked, undefined);
    createHook({ init: () => (globalThis.hooked = true) }).enable();`,
  'patched-then': `const { then } = Promise.prototype;
    assert.match(String(then), /native code/);
    globalThis.schedule = (callback, value) => callback(value);
    Promise.prototype.then = function (onValue, onError) {
      return then.call(this, onValue && ((value) => schedule(onValue, value)), onError);
    };`,
  'idle-channel': `const channel = new BroadcastChannel('clients');
    channel.onmessage = fail;
    channel.unref();
    channel.postMessage(structuredClone('hello'));
    new MessageChannel().port1.on('close', fail).unref();`,
  'idle-socket': `const socket = (await import('node:net')).connect(process.env.PORT, '127.0.0.1');
    await new Promise((resolve) => socket.on('connect', resolve));
    socket.on('close', fail).setTimeout(5000, fail).unref();`,
  'idle-process': `const child = (await import('node:child_process')).spawn('cat', { stdio: ['pipe', 'pipe', 'inherit'] });
    await new Promise((resolve) => child.stdout.once('data', resolve) && child.stdin.write('ready'));
    for (const one of [child, child.stdin, child.stdout]) one.on('close', fail).unref();`,
};

const twoFilesFor = ([name, source], index) => [
  [
    `node_modules/${name}/index.mjs`,
    `import assert from 'node:assert/strict';\nconst fail = () => assert.fail('${name} was heard');\n${source}`,
  ],
  ...[1, 2].map((turn) => [
    `testing/${index}-${turn}.js`,
    `import { Store } from 'store-run'; Store('${name} ${turn}', () => import('${name}/index.mjs'));`,
  ]),
];

test('packages keep their worker, and work as new in the next file', async (t) => {
  const server = createServer((socket) => socket.on('error', () => {}).resume());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => server.close());
  const kinds = Object.entries(KINDS);
  const { report } = await project(Object.fromEntries(kinds.flatMap(twoFilesFor))).passes(
    2 * kinds.length,
    ['--workers', '1'],
    { env: { PORT: server.address().port } },
  );
  assert.deepEqual(
    report.files.flatMap(({ file, workerReplaced }) => (workerReplaced ? `${file}: ${workerReplaced}` : [])),
    [],
  );
});

test('what cannot be undone names its package', async () => {
  const kinds = {
    freezer: 'Object.freeze(JSON);',
    poller: 'setInterval(() => {}, 1000);',
    domains: `await import('node:domain');`,
  };
  const files = Object.entries(kinds).flatMap((kind, index) => twoFilesFor(kind, index).slice(0, 2));
  const { report } = await project(Object.fromEntries(files)).passes(3, ['--workers', '1']);
  assert.deepEqual(
    report.files.map(({ workerReplaced }) => workerReplaced),
    [
      'it changed JSON for good (in the package freezer)',
      'it left work running (in the package poller)',
      'it loaded node:domain (in the package domains)',
    ],
  );
});
