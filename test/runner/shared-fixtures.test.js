// Fixtures that outlast a file: scopes 'worker' and 'run', their time limits, and the context of beforeAll and afterAll.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { project, waitFor } from '../support/project.js';
import { noting, takeNotes, watching } from '../support/watching.js';

const LOG = `
  import { appendFileSync } from 'node:fs';
  export const log = (line: string) => appendFileSync('log.txt', line + '\\n');
  export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));`;
const HEAD = `import assert from 'node:assert/strict'; import { Store, fixture, mock } from 'store-run';
  import { log, sleep } from '../log.ts';`;

/** Each file of `testing/` gets the usual imports, and the test files get the shared fixtures as `shared`. */
function projectOf(shared, tests, others = {}) {
  const files = Object.entries(tests).map(([name, text]) => [
    `testing/${name}.ts`,
    `${HEAD} import * as shared from './_shared.ts';\n${text}`,
  ]);
  const all = { 'log.txt': '', 'log.ts': LOG, 'testing/_shared.ts': `${HEAD}\n${shared}`, ...others };
  return project({ ...all, ...Object.fromEntries(files) });
}

const linesOf = (one) => one.read('log.txt').split('\n').filter(Boolean);
const messagesOf = ({ tests }) =>
  Object.fromEntries(Object.entries(tests).map(([name, { failure }]) => [name, failure?.message]));

test('a worker fixture serves later files, apart from their modules, and a run fixture serves all workers', async () => {
  const use = (name) => `
    import { state } from '../state.ts';
    mock.module('../greeting.ts', () => ({ greeting: 'mocked' }));
    Store.beforeAll(async (f) => { f.cleanup(() => log('after ${name}')); await f.use(shared.app); });
    Store('${name}', async (t) => {
      const app = await t.use(shared.app);
      mock.timers.enable();
      await app.nextTick();
      mock.timers.reset();
      const address = await t.use(shared.address);
      assert.deepEqual(address, { ports: new Map([['db', 1n]]) });
      address.ports.clear();
      assert.equal(await (await fetch(app.url)).text(), 'real lazy 1');
      assert.deepEqual([state.starts, process.env.APP_URL], [0, app.url]);
      await app.connect();
      for (const before = app.ticks(); app.ticks() === before;) await sleep(5);
    });`;
  const one = projectOf(
    `import { once } from 'node:events';
    import { createServer } from 'node:http';
    import { connect } from 'node:net';
    import { greeting } from '../greeting.ts';
    import { state } from '../state.ts';
    let ticks = 0;
    const make = (name: string) => fixture(name, (f) => {
      log('run up'); console.log('starting');
      f.cleanup(() => { log('run down'); console.log('stopping'); });
      return { ports: new Map([['db', 1n]]) };
    }, { scope: 'run' });
    export const address = make('address');
    export const app = fixture('app', async (f) => {
      await f.use(address);
      log('worker up'); state.starts++;
      let timer, onTick;
      const tick = () => { ticks++; onTick?.(); timer = setTimeout(tick, 5); };
      tick();
      const server = createServer(async (_, response) =>
        response.end([greeting, (await import('../lazy.ts')).word, state.starts].join(' '))).listen(0, '127.0.0.1');
      await once(server, 'listening');
      f.cleanup(() => { clearTimeout(timer); server.close(); log('worker down'); });
      const { port } = server.address(), sockets = [];
      const url = process.env.APP_URL = 'http://127.0.0.1:' + port;
      return { url, sockets, ticks: () => ticks, nextTick: () => new Promise((resolve) => (onTick = resolve)),
        connect: () => once(sockets[sockets.push(connect(port, '127.0.0.1')) - 1], 'connect') };
    }, { scope: 'worker' });`,
    { a: use('a'), b: use('b'), c: `Store('c', () => assert.equal(process.env.APP_URL, undefined));` },
    {
      'greeting.ts': `export const greeting = 'real';`,
      'lazy.ts': `export const word = 'lazy';`,
      'state.ts': 'export const state = { starts: 0 };',
    },
  );
  const { report } = await one.passes(3, ['--workers', '1']);
  assert.deepEqual(report.warnings, []);
  assert.equal(report.files.find(({ file }) => file === 'testing/_shared.ts').stdout, 'starting\nstopping\n');
  const lines = linesOf(one).map((line) => line.replace(/ [ab]$/, ''));
  assert.deepEqual(lines, ['run up', 'worker up', 'after', 'after', 'worker down', 'run down']);

  one.write({ 'log.txt': '' });
  await one.passes(3, ['--workers', '2', '--isolate', 'process']);
  const isolated = linesOf(one).filter((line) => !line.startsWith('after'));
  assert.deepEqual(isolated.toSorted(), ['run down', 'run up', 'worker down', 'worker down', 'worker up', 'worker up']);
  assert.equal(isolated.at(-1), 'run down');
});

test("time in a fixture is the fixture's, and a set-up that failed is not tried again", async () => {
  const scopes = ['file', 'worker', 'run'];
  const faults = { throws: 'throw new Error("no database")', waits: 'await sleep(1e6)', spins: 'for (;;);' };
  const cases = scopes.flatMap((scope) => Object.keys(faults).map((fault) => [`${scope}_${fault}`, scope, fault]));
  const one = projectOf(
    [
      ...scopes.map(
        (scope) =>
          `export const ${scope} = fixture('slow ${scope}', () => sleep(600), { scope: '${scope}', timeout: 20_000 });`,
      ),
      `export const stuck = fixture('stuck', () => new Promise(() => {}), { scope: 'file', timeout: 600_000 });`,
      ...cases.map(
        ([name, scope, fault]) => `export const ${name} = fixture('${name}', async (f) => {
        log('${name}'); ${faults[fault]} }, { scope: '${scope}', timeout: ${fault === 'throws' ? 20_000 : 200} });`,
      ),
    ].join('\n'),
    {
      stuck: `Store('stuck', (t) => t.use(shared.stuck));`,
      slow: `Store('slow', { timeout: 500 }, (t) => Promise.all([shared.file, shared.worker, shared.run].map(t.use)));
        Store('late', { timeout: 50 }, async (t) => { await t.use(shared.run); await sleep(1e6); });`,
      ...Object.fromEntries(
        cases.map(([name]) => [name, `for (const n of [1, 2]) Store('${name} ' + n, (t) => t.use(shared.${name}));`]),
      ),
    },
  );
  const result = await one.report(['--workers', '3']);
  const messages = messagesOf(result);
  assert.equal(result.statuses.slow, 'passed');
  assert.match(messages.stuck, /^The set-up of the fixture "stuck" can never end/);
  assert.match(messages.late, /^The test timed out after 50 ms/);
  for (const [name, scope, fault] of cases) {
    const timeout = `fixture "${name}" timed out after 200 ms.*fixture\\('${name}', fn, { scope: '${scope}', timeout: 400 }`;
    for (const n of [1, 2])
      assert.match(messages[`${name} ${n}`], fault === 'throws' ? /^no database$/ : new RegExp(timeout, 's'));
  }
  assert.deepEqual(linesOf(one).sort(), cases.map(([name]) => name).sort());
  assert.deepEqual(result.report.errors, []);
});

test('a misused fixture says what to do, and a clean-up that fails or spins fails the run', async () => {
  const one = projectOf(
    `export const short = fixture('short', () => 1);
    export const perWorker = fixture('perWorker', (f) => f.cleanup(() => { throw new Error('stuck'); }), { scope: 'worker' });
    export const greedy = fixture('greedy', (f) => f.use(perWorker), { scope: 'run' });
    export const live = fixture('live', () => ({ query() {} }), { scope: 'run' });
    export const hen = fixture('hen', (f) => f.use(egg), { scope: 'run' });
    export const egg = fixture('egg', (f) => f.use(hen), { scope: 'run' });`,
    {
      a: `const local = fixture('local', (f) => { f.cleanup(() => { for (;;); }); return 7; }, { scope: 'run', timeout: 1000 });
      Store('local', async (t) => assert.equal(await t.use(local), 7));
      for (const name of ['perWorker', 'greedy', 'live', 'hen']) Store(name, (t) => t.use(shared[name]));
      Store('inside', (t) => t.use(fixture('inside', () => 1, { scope: 'worker' })));
      @Store class Hooked { @Store.beforeAll static open(f) { return f.use(shared.short); } @Store hook() {} }`,
      twins: `for (const n of [1, 2]) fixture('twin', () => n, { scope: 'run' });`,
    },
  );
  const result = await one.report();
  const messages = messagesOf(result);
  assert.deepEqual([result.statuses.local, result.statuses.perWorker], ['passed', 'passed']);
  assert.match(messages.greedy, /run fixture "greedy" cannot use the worker fixture "perWorker", which ends sooner/);
  assert.match(messages.live, /"live" cannot be copied to other processes: query.*Return plain data/s);
  assert.match(messages.hen, /cycle: hen → egg → hen/);
  assert.match(messages.inside, /"inside" was not made by the top-level code/);
  assert.match(messages.hook, /hook cannot use the test fixture "short"/);
  const errors = result.report.errors.map(({ file, message }) => `${file}: ${message}`);
  assert.equal(errors.length, 3, errors.join('\n'));
  assert.match(errors[0], /^testing\/_shared.ts: The clean-up of the fixture "perWorker" failed: stuck/);
  assert.match(errors[1], /^testing\/a.ts: The clean-up of the fixture "local" timed out after 1000 ms/);
  assert.match(errors[2], /^testing\/twins.ts: .*two worker or run fixtures named "twin"/);
});

test('an interruption aborts the set-ups in progress, and runs every clean-up', async () => {
  const one = projectOf(
    `export const ready = fixture('ready', (f) => f.cleanup(() => log('worker down')), { scope: 'worker' });
    export const never = fixture('never', async (f) => {
      f.cleanup(() => log('run down'));
      log('pid ' + process.pid);
      await new Promise((resolve) => f.signal.addEventListener('abort', resolve));
      f.cleanup(() => log('aborted'));
    }, { scope: 'run' });`,
    { a: `Store('a', async (t) => { await t.use(shared.ready); await t.use(shared.never); });` },
  );
  const { child, ended } = one.start();
  const [, pid] = await waitFor(() => /pid (\d+)/.exec(one.read('log.txt')));
  child.kill('SIGINT');
  assert.equal((await ended).code, 130);
  assert.deepEqual(linesOf(one).slice(1), ['worker down', 'aborted', 'run down']);
  assert.throws(() => process.kill(Number(pid), 0), { code: 'ESRCH' });
});

test('watch mode keeps fixtures until their inputs change, and --changed knows those inputs', async (t) => {
  const use = "import { pool } from './_shared.ts';";
  const user = (name) => noting(name, use, 'await t.use(pool);').replace('async ()', 'async (t)');
  const one = project({
    'schema.sql': 'one',
    'driver.ts': '',
    'testing/_shared.ts': `
      import fs from 'node:fs';
      import { fixture } from 'store-run';
      const note = (word: string) => fs.appendFileSync('node_modules/ran', word + ' ');
      const server = fixture('server', (f) => {
        note('+server'); f.cleanup(() => note('-server')); fs.readFileSync('schema.sql');
      }, { scope: 'run' });
      export const pool = fixture('pool', async (f) => {
        await f.use(server); await import('../driver.ts'); note('+pool'); f.cleanup(() => note('-pool'));
      }, { scope: 'worker' });`,
    'testing/a.ts': user('a'),
    'testing/b.ts': user('b'),
    'testing/c.ts': noting('c'),
    'node_modules/ran': '',
  });
  const watch = watching(t, one, ['--workers', '1']);
  await watch.ran(['+pool', '+server', 'a', 'b', 'c']);
  await watch.save({ 'testing/a.ts': `${user('a')} // Edited.` }, ['a']);
  await watch.save({ 'driver.ts': '// Edited.' }, ['+pool', '-pool', 'a', 'b']);
  await watch.save({ 'schema.sql': 'two' }, ['+pool', '+server', '-pool', '-server', 'a', 'b']);
  watch.child.kill('SIGINT');
  await watch.ended;
  assert.deepEqual(takeNotes(one), ['-pool', '-server']);

  one.write({ '.gitignore': 'node_modules' });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...args], { cwd: one.root });
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'Start'],
  ])
    git(...args);
  one.write({ 'schema.sql': 'three' });
  assert.deepEqual((await one.report(['--changed'])).statuses, { a: 'passed', b: 'passed' });
});
