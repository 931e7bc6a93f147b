import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const ONE_WORKER = ['--workers', '1'];

const testFile = (name, body) => `
  import assert from 'node:assert/strict';
  import fs from 'node:fs';
  import http from 'node:http';
  import { Store } from 'store-run';
  const serve = async (t) => {
    const server = http.createServer((_request, response) => response.end('served'));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    t.cleanup(() => new Promise((resolve) => server.close(resolve)));
    return 'http://127.0.0.1:' + server.address().port;
  };
  Store(${JSON.stringify(name)}, { meta: { pid: process.pid } }, async (t) => { ${body} });`;

/** Two files for each case. Both check and then pollute, so whichever runs second is the victim. */
function pairs(cases) {
  return Object.fromEntries(
    Object.entries(cases).flatMap(([name, body], index) =>
      [1, 2].map((turn) => [`testing/${100 + index}-${turn}.js`, testFile(`${name} ${turn}`, body)]),
    ),
  );
}

const workersOf = ({ report }) => new Set(report.tests.map(({ meta }) => meta.pid)).size;
const counts = (specifier) => `assert.equal((await import('${specifier}')).next(), 1);`;
/** `place` must be as in a new process, and is then overwritten. */
const overwrites = (place, value = "'polluted'") =>
  `assert.notEqual(String(${place}), String(${value})); ${place} = ${value};`;

const COUNTERS = {
  'counter.ts': 'let count = 0; export const next = () => ++count;',
  'node_modules/common/index.js': 'let count = 0; exports.next = () => ++count;',
  'node_modules/modern/package.json': { type: 'module', exports: './index.js' },
  'node_modules/modern/index.js': 'let count = 0; export const next = () => ++count;',
};

const RESTORED = {
  'project module': counts('../counter.ts'),
  'CommonJS package': counts('common'),
  'ES package': counts('modern'),
  'new global': overwrites('globalThis.added'),
  'deleted global': 'assert.ok(structuredClone); delete globalThis.structuredClone;',
  fetch: overwrites('globalThis.fetch'),
  'lazy class': overwrites('globalThis.Response'),
  'method of a lazy class': overwrites('Headers.prototype.get'),
  crypto: `assert.ok(crypto.subtle); Object.defineProperty(globalThis, 'crypto', { value: {} });`,
  'method of crypto': overwrites('crypto.randomUUID'),
  performance: overwrites('globalThis.performance'),
  'method of performance': overwrites('performance.now'),
  'performance marks': `assert.deepEqual(performance.getEntries(), []); performance.mark('a'); performance.measure('b');`,
  prototype: overwrites('Array.prototype.added') + overwrites('String.prototype.padEnd'),
  clock: overwrites('Date.now', '() => 0') + overwrites('Math.random', '() => 0'),
  'attribute of a property': `assert.ok(Object.getOwnPropertyDescriptor(Math, 'abs').writable); Reflect.defineProperty(Math, 'abs', { writable: false });`,
  'deleted and assigned again': `assert.deepEqual(Object.keys(Math), []); const { sin } = Math; delete Math.sin; Math.sin = sin;`,
  'nested namespace': overwrites('Intl.DateTimeFormat.prototype.formatToParts'),
  'built-in module':
    overwrites('fs.statfsSync') + overwrites('fs.promises.statfs') + overwrites('http.Server.prototype.setTimeout'),
  'setting of a built-in':
    `const { EventEmitter } = await import('node:events');` + overwrites('EventEmitter.defaultMaxListeners', 3),
  'setting of an agent':
    overwrites('http.globalAgent.maxSockets', 3) + overwrites('http.globalAgent.options.family', 4),
  getBuiltinModule: overwrites(`process.getBuiltinModule('node:querystring').escape`),
  'require.extensions':
    `const require = (await import('node:module')).createRequire(import.meta.url);` +
    overwrites(`require.extensions['.text']`),
  environment: overwrites('process.env.ADDED') + 'assert.ok(process.env.PATH); delete process.env.PATH;',
  'replaced environment': `assert.ok(process.env.PATH); process.env = {};`,
  'time zone': `assert.notEqual(new Date(0).getTimezoneOffset(), -390); process.env.TZ = 'Asia/Yangon'; new Date(0).getHours();`,
  folder: `assert.ok(fs.existsSync('counter.ts')); process.chdir('testing');`,
  arguments: `assert.ok(!process.argv.includes('added')); process.argv.push('added');`,
  listeners: `assert.equal(process.listenerCount('SIGHUP'), 0); process.on('SIGHUP', () => {});`,
  timer: `await new Promise((resolve) => setTimeout(resolve, 10)); assert.equal(globalThis.ticked, undefined);
    setInterval(() => (globalThis.ticked = true), 1).unref();`,
  'permanent symbol': `const key = Symbol.for('mark'); assert.ok(!(key in fs)); Object.defineProperty(fs, key, { value: 1 });`,
  'reflect-metadata': `await import('reflect-metadata');
    assert.equal(Reflect.getMetadata('key', Object), undefined); Reflect.defineMetadata('key', 1, Object);`,
  'connection of fetch': `assert.equal(await (await fetch(await serve(t))).text(), 'served');`,
  'dispatcher of fetch': `const key = Symbol.for('undici.globalDispatcher.1'); assert.equal(globalThis[key], undefined);
    Object.defineProperty(globalThis, key, { value: {}, writable: true, configurable: false });`,
  'connection of http': `const url = await serve(t);
    await new Promise((resolve) => http.get(url, (response) => response.resume().on('end', resolve)));`,
  'finished process': `const { execFile } = await import('node:child_process');
    await new Promise((resolve) => execFile(process.execPath, ['--version'], resolve));`,
  'finished thread': `const { Worker } = await import('node:worker_threads');
    await new Promise((resolve) => new Worker('', { eval: true }).on('exit', resolve));`,
  'property of stdin': overwrites('process.stdin.isTTY'),
  'member of a function': overwrites('fs.realpathSync.native'),
  'web crypto': overwrites('crypto.subtle.digest'),
  'corked stdout': `assert.equal(process.stdout.writableCorked, 0); process.stdout.cork(); console.log('held');`,
  'mock of node:test': `const { mock } = await import('node:test');
    assert.notEqual(Date.now(), 0); mock.timers.enable({ apis: ['Date'] });`,
  'nested objects':
    overwrites('process.release.added') + overwrites('process.report.getReport') + overwrites('http.METHODS[0]'),
  'nested setting': overwrites('process.report.compact', true),
  'lazy member of process': `assert.ok(process.allowedNodeEnvironmentFlags.has('--require'));`,
  'member of a method': overwrites('Array.prototype.map.added'),
  'listener of an agent': `assert.equal(http.globalAgent.listenerCount('added'), 0); http.globalAgent.on('added', () => {});`,
  'class of stats': overwrites('fs.Stats.prototype.isDirectory'),
  'limit of stacks': overwrites('Error.stackTraceLimit', 3),
  observer: `performance.mark('a'); await new Promise((resolve) => setTimeout(resolve, 10));
    assert.equal(performance.getEntriesByName('a').length, 1);
    new PerformanceObserver(() => performance.clearMarks()).observe({ entryTypes: ['mark'] });`,
  'our own API':
    `const { mock, expect } = await import('store-run');` +
    ['Store.added', 'Store.skip.added', 'mock.fn', 'mock.timers.tick', 'expect.any']
      .map((place) => overwrites(place))
      .join(''),
  'tests of node:test': `assert.throws(() => process.getBuiltinModule('node:test').it('lost', () => {}), /cannot run here/);`,
  'closed channel': 'new MessageChannel().port1.close();',
  'tracing channel': `const channel = (await import('node:diagnostics_channel')).tracingChannel('traced');
    assert.ok(!channel.start.hasSubscribers); channel.subscribe({ start() {} });`,
};

const REPLACED = {
  'ended stdout': `await new Promise((resolve) => process.stdout.once('finish', resolve).end());`,
  'listener on stdin': `assert.equal(process.stdin.listenerCount('data'), 0); process.stdin.on('data', () => {});`,
  'frozen built-in': 'assert.ok(!Object.isFrozen(Math)); Object.freeze(Math);',
  'frozen Error': `assert.ok(!Object.isFrozen(Error)); Object.freeze(Error);
    new FinalizationRegistry(() => {}); assert.match(new Error('made').stack, /made/);`,
  'permanent global': `assert.ok(!('fixed' in globalThis)); Object.defineProperty(globalThis, 'fixed', { value: 1 });`,
  'hidden setting': `const stream = await import('node:stream');
    assert.notEqual(stream.getDefaultHighWaterMark(), 7); stream.setDefaultHighWaterMark(false, 7);`,
  domain: `assert.ok(!(await import('node:events')).default.usingDomains); await import('node:domain');`,
  'promise hook': `(await import('node:v8')).promiseHooks.onInit(() => {});`,
  'listener on a global': `assert.ok(performance.dispatchEvent(new Event('added', { cancelable: true })));
    performance.addEventListener('added', (event) => event.preventDefault());`,
  'warning that is given once': `const warned = new Promise((resolve) => process.once('warning', resolve));
    (await import('node:util')).deprecate(() => {}, 'Old', 'OLD')(); await warned;`,
  // Later versions of Node have loaded fetch before any file runs.
  ...(parseInt(process.versions.node) < 22 && {
    'fetch after a package made the dispatcher': `globalThis[Symbol.for('undici.globalDispatcher.1')] = {}; new Headers();`,
  }),
  'open server': `assert.ok(!process.getActiveResourcesInfo().includes('TCPServerWrap'));
    await new Promise((resolve) => http.createServer().listen(0, '127.0.0.1', resolve));`,
};

describe('isolation', { concurrency: 2 }, () => {
  test('what a file changes is put back, with no new worker and no warning', async () => {
    const files = pairs(RESTORED);
    const result = await project({ ...COUNTERS, ...files })
      .link('reflect-metadata')
      .passes(Object.keys(files).length, ONE_WORKER);
    const { tests, warnings } = result.report;
    const lastInWorker = tests.filter(({ meta }, index) => meta.pid !== (tests[index + 1]?.meta ?? meta).pid);
    assert.deepEqual([...lastInWorker.map(({ name }) => name), ...warnings], []);
  });

  test('what cannot be put back ends the worker, and an open server is reported', async () => {
    const files = pairs(REPLACED);
    const count = Object.keys(files).length;
    const result = await project(files).passes(count, ONE_WORKER);
    assert.equal(workersOf(result), count);
    assert.deepEqual(
      result.report.warnings.map(({ kind, message }) => (kind === 'leak' ? /leaked (.*?)\./.exec(message)[1] : kind)),
      ['1 server', '1 server', 'isolation'],
    );
  });

  test("a large file's modules are freed before the next, which still finds no gc()", async () => {
    const head =
      "import assert from 'node:assert/strict'; import { Store } from 'store-run'; import { seen } from 'keeper';";
    await project({
      'package.json': { type: 'module', 'store-run': { shared: 'keeper' } },
      'node_modules/keeper/index.js': 'exports.seen = [];',
      'testing/a.ts': `${head}
        const large = new Array(16e6).fill(0.5);
        Store('a', () => void seen.push(new WeakRef(large)));`,
      'testing/b.ts': `${head} import vm from 'node:vm';
        Store('b', () => {
          assert.equal(seen[0].deref()?.length, undefined);
          assert.deepEqual([typeof gc, vm.runInNewContext('typeof gc')], ['undefined', 'undefined']);
        });`,
    }).passes(2, ONE_WORKER);
  });

  test('--isolate process gives each file a process, and --isolate test each test', async () => {
    const print = 'console.log(process.pid);';
    const app = project({
      'testing/a.js': `${testFile('first', print)} Store('second', () => { ${print} });`,
      'testing/b.js': testFile('third', print),
    });
    for (const [mode, processes] of [
      ['process', 2],
      ['test', 3],
    ]) {
      const { report } = await app.passes(3, [...ONE_WORKER, '--isolate', mode]);
      assert.equal(new Set(report.tests.map(({ stdout }) => stdout)).size, processes);
    }
  });

  test('a shared package is loaded once, and setup runs before each file', async () => {
    const body = `${counts('modern')} assert.equal(globalThis.prepared++, 1); console.log((await import('common')).next());`;
    const { report } = await project({
      ...COUNTERS,
      ...pairs({ shared: body }),
      'package.json': { type: 'module', 'store-run': { shared: ['common'], setup: ['./setup.ts'] } },
      'setup.ts': `import { next } from './counter.js'; globalThis.prepared = next();`,
    }).passes(2, ONE_WORKER);
    assert.deepEqual(report.tests.map(({ stdout }) => stdout).sort(), ['1\n', '2\n']);
  });

  const withGlobalSetup = (files) =>
    project({
      'package.json': { type: 'module', 'store-run': { globalSetup: Object.keys(files).map((name) => `./${name}`) } },
      ...pairs({
        env: `assert.equal(process.env.TOKEN, 'set'); process.env.TOKEN = ''; fs.appendFileSync('log', 'test ');`,
      }),
      ...files,
    });
  const LOGGING_SETUP = `
    import { appendFileSync } from 'node:fs';
    export default () => {
      appendFileSync('log', 'up ');
      process.env.TOKEN = 'set';
      return () => appendFileSync('log', 'down');
    };`;

  test('globalSetup runs once, sets the environment, and is torn down last', async () => {
    const app = withGlobalSetup({ 'first.ts': LOGGING_SETUP });
    await app.passes(2, ONE_WORKER);
    assert.equal(app.read('log'), 'up test test down');
  });

  test('after a failed globalSetup no test runs, and earlier ones are torn down', async () => {
    const app = withGlobalSetup({
      'first.ts': LOGGING_SETUP,
      'second.ts': `export default () => { throw new Error('no database'); };`,
    });
    const { code, report } = await app.report();
    assert.equal(code, 1);
    assert.match(report.errors[0].message, /second\.ts failed: no database/);
    assert.equal(app.read('log'), 'up down');
  });

  test('a failed teardown fails the run', async () => {
    const app = withGlobalSetup({
      'first.ts': LOGGING_SETUP,
      'second.ts': `export function teardown() { throw new Error('stuck'); }`,
    });
    const { code, report } = await app.report(ONE_WORKER);
    assert.equal(code, 1);
    assert.match(report.errors[0].message, /teardown of .*second\.ts failed: stuck/);
    assert.equal(app.read('log'), 'up test test down');
  });
});
