// State that is easy to overlook is put back, and neither that nor everyday work costs a new worker.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

/** Two files for each case. Both check and then pollute, so whichever runs second is the victim. */
function pairs(cases) {
  const source = (name, body) => `
    import assert from 'node:assert/strict';
    import { Store } from 'store-run';
    const mark = (target, key = 'mark') => {
      assert.equal(target[key], undefined);
      target[key] = 1;
    };
    Store('${name}', { meta: { pid: process.pid } }, async () => { ${body} });`;
  return Object.fromEntries(
    Object.entries(cases).flatMap(([name, body], index) =>
      [1, 2].map((turn) => [`testing/${100 + index}-${turn}.js`, source(`${name} ${turn}`, body)]),
    ),
  );
}

async function passesInOneWorker(cases, { packages = [], env } = {}) {
  const files = pairs(cases);
  const subject = project(files);
  for (const name of packages) subject.link(name);
  const { tests } = (await subject.passes(Object.keys(files).length, ['--workers', '1', '--timeout', '60000'], { env }))
    .report;
  const lastInWorker = tests.filter(({ meta }, index) => meta.pid !== (tests[index + 1]?.meta ?? meta).pid);
  assert.deepEqual(
    lastInWorker.map(({ name }) => name),
    [],
  );
}

const HIDDEN = {
  'entries of a set': `const flags = process.allowedNodeEnvironmentFlags;
    assert.ok(!Set.prototype.has.call(flags, 'mark') && flags.has('--require'));
    Set.prototype.add.call(flags, 'mark');`,
  'entries of a map': `assert.ok(!console._times?.has('mark')); console._times?.set('mark', [0, 0]);`,
  'under an underscore': `mark(process._preload_modules); mark((await import('node:https')).globalAgent._sessionCache.map);`,
  'under a symbol': `mark(Array.prototype[Symbol.unscopables]);`,
  channel: `const { channel, tracingChannel } = await import('node:diagnostics_channel');
    mark(channel('mine'));
    mark(tracingChannel('mine').start);`,
  'symbol on a function': `mark(Math.max, Symbol.for('mark')); mark((await import('node:os')).cpus, Symbol.for('mark'));`,
  'last match': `assert.notEqual(RegExp.$9, 'i'); /(a)(b)(c)(d)(e)(f)(g)(h)(i)/.exec('abcdefghi');`,
  navigator: `if (!globalThis.navigator) return;
    for (const key of ['mark', '_mark', Symbol.for('mark')]) mark(navigator, key);
    mark(Object.getPrototypeOf(navigator), 'inherited');
    assert.match(navigator.userAgent, /Node/);
    Object.defineProperty(navigator, 'userAgent', { value: 'mine', configurable: true });`,
  'private key of an instance': `for (const one of [performance, crypto, (await import('node:http')).globalAgent])
    for (const key of ['_mark', Symbol.for('mark')]) mark(one, key);`,
  'class of modules': `const { default: Module } = await import('node:module');
    mark(Module.prototype.constructor);
    mark(Object.getPrototypeOf(Module.prototype).constructor, 'other');`,
};

const BUILTINS = `assert async_hooks buffer child_process cluster console crypto dgram diagnostics_channel dns dns/promises
  events fs fs/promises http http2 https module net os path perf_hooks process querystring readline stream
  stream/promises stream/web string_decoder timers timers/promises tls tty url util v8 vm worker_threads zlib`;

const serves = (request) => `const http = await import('node:http');
  const server = http.createServer((request, response) => request.pipe(response));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = 'http://127.0.0.1:' + server.address().port;
  ${request}
  await new Promise((resolve) => server.close(resolve));`;

const EVERYDAY = {
  'built-ins': `for (const name of ${JSON.stringify(BUILTINS.split(/\s+/))}) await import('node:' + name);`,
  fetch: serves(`assert.equal(await (await fetch(url, { method: 'POST', body: 'echo' })).text(), 'echo');`),
  http: serves(`await new Promise((resolve) => http.get(url, (response) => response.resume().on('end', resolve)));`),
  crypto: `const { createHash, randomBytes, scrypt } = await import('node:crypto');
    createHash('sha256').update(randomBytes(8)).digest();
    await new Promise((resolve) => scrypt('a', 'b', 8, { N: 16 }, resolve));
    await crypto.subtle.digest('SHA-256', new Uint8Array(1));`,
  zlib: `const { gzip, gunzipSync } = await import('node:zlib');
    const { promisify } = await import('node:util');
    assert.equal(String(gunzipSync(await promisify(gzip)('text'))), 'text');`,
  'console.time': `assert.ok(!console._times?.has('mine')); console.time('mine');`,
  jsdom: `const { window } = new (await import('jsdom')).JSDOM('<p>text</p>');
    assert.equal(window.document.body.textContent, 'text');
    window.close();`,
  'happy-dom': `const window = new (await import('happy-dom')).Window();
    window.document.body.innerHTML = '<p>text</p>';
    await window.happyDOM.close();`,
};

test('state that is easy to overlook is put back', () => passesInOneWorker(HIDDEN));

test('a function that has lost its name or been frozen is not handed on', async () => {
  const files = pairs({
    name: `assert.equal(Math.min.name, 'min'); delete Math.min.name;`,
    length: `assert.equal(Math.abs.length, 1); delete Math.abs.length; Object.defineProperty(Math.abs, 'length', { value: 2 });`,
    frozen: `assert.ok(Object.isExtensible(Math.max)); Object.freeze(Math.max);`,
  });
  await project(files).passes(6, ['--workers', '1']);
});

test('everyday work keeps its worker', () => passesInOneWorker(EVERYDAY, { packages: ['jsdom', 'happy-dom'] }));

const hasStorage = process.allowedNodeEnvironmentFlags.has('--experimental-webstorage');

test('sessionStorage is emptied, and localStorage is left to its file', { skip: !hasStorage }, async () => {
  const cases = {
    session: `assert.equal(sessionStorage.length, 0); sessionStorage.setItem('_key', 1); sessionStorage.key2 = 1;`,
    local: `localStorage.count = Number(localStorage.count ?? 0) + 1;`,
    'local later': `assert.equal(localStorage.count, '2');`,
  };
  await passesInOneWorker(cases, { env: { NODE_OPTIONS: '--experimental-webstorage --localstorage-file=storage.db' } });
});
