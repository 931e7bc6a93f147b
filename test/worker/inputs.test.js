// What a worker records of a file's inputs, as --reuse shows it.
import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { build } from 'esbuild';
import { CHECKOUT, project, temporaryFolder } from '../support/project.js';

const MAJOR = Number.parseInt(process.versions.node);
const HEAD = `
  import assert from 'node:assert/strict';
  import fs from 'node:fs';
  import os from 'node:os';
  import { createRequire } from 'node:module';
  import { Store } from 'store-run';
  const load = createRequire(import.meta.url);
`;

const testFiles = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [
      `testing/${name}.ts`,
      `${HEAD}Store('${name}', async (t) => { ${body} });`,
    ]),
  );

/** Gives the reason for each file that ran. All must pass. */
async function reasons(app, env, args = []) {
  const { report, stderr } = await app.report(['--reuse', '--explain', '--workers', '1', ...args], { env });
  assert.deepEqual(
    [...report.errors, ...report.tests.flatMap(({ id, failure }) => (failure ? { id, failure } : []))],
    [],
  );
  const lines = [...stderr.matchAll(/^testing\/(\w+)\.ts runs: (?:its last result was not kept: )?(.*)\.$/gm)];
  return Object.fromEntries(lines.map(([, name, reason]) => [name, reason]));
}

const namesOf = (object) => Object.keys(object).sort();

test('each way to read the outside is recorded or unknown, and what a file makes itself is neither', async (t) => {
  const server = createServer((_request, response) => response.end('hello')).listen(0, '127.0.0.1');
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await Promise.all([once(server, 'listening'), once(socket, 'listening')]);
  t.after(() => (server.closeAllConnections(), server.close(), socket.close()));
  const [port, udpPort] = [server.address().port, socket.address().port];
  const outside = project({ 'note.txt': '1' });

  const recorded = {
    descriptor: `const fd = fs.openSync('data/descriptor'); fs.readSync(fd, Buffer.alloc(1)); fs.closeSync(fd);`,
    stream: `await fs.createReadStream('data/stream').toArray();`,
    handle: `const file = await fs.promises.open('data/handle'); await file.readFile(); await file.close();`,
    size: `fs.statSync(new TextEncoder().encode('data/size'));`,
    native: `try { fs.realpathSync.native('data/native'); } catch {}`,
    walk: `fs.readdirSync('tree', { recursive: true });`,
    copy: `const to = fs.mkdtempSync(os.tmpdir() + '/c'); fs.cpSync('data/copy', to + '/a'); fs.rmSync(to, { recursive: true });`,
    link: `const to = fs.mkdtempSync(os.tmpdir() + '/l'); fs.symlinkSync(process.cwd() + '/data/link', to + '/a');
      fs.readFileSync(to + '/a'); fs.rmSync(to, { recursive: true });`,
    tmpdirLink: `const path = t.tmpdir() + '/a'; fs.symlinkSync(process.cwd() + '/data/tmpdirLink', path); fs.readFileSync(path);`,
    noFormatter: `delete Error.prepareStackTrace; (await import('../lib.js')).make().stack;`,
    failedWrite: `assert.throws(() => fs.writeFileSync('data/failedWrite', 1)); fs.readFileSync('data/failedWrite');`,
    fakeFolder: `process.cwd = () => '/nowhere'; fs.readFileSync('data/fakeFolder');`,
    outside: `fs.readFileSync(${JSON.stringify(outside.path('note.txt'))});`,
    envFile: `process.loadEnvFile('data/envFile');`,
    packageData: `fs.readFileSync('node_modules/plain/data.txt');`,
    packageCode: `load('plain');`,
    packageAgain: `load('plain');`,
    variable: `process.env.ONE;`,
    variableIn: `'ADDED' in process.env;`,
    variableOwn: `Object.hasOwn(process.env, 'ADDED');`,
    variableNames: `Object.keys(process.env);`,
    spread: `({ ...process.env });`,
    descriptors: `Object.getOwnPropertyDescriptors(process.env);`,
    inspected: `assert.match(load('util').inspect(process.env), /ONE: '\\d'/);`,
    cloned: `assert(structuredClone({ env: process.env }).env.ONE); load('v8').serialize(process.env);`,
    stack: `(await import('../lib.js')).make().stack;`,
    sites: `const { make } = await import('../lib.js'); Error.prepareStackTrace = (_, sites) => sites; make().stack;`,
    text: `String((await import('../lib.js')).make);`,
    source: `await import('../lib.js'); fs.readFileSync('lib.ts');`,
    ...(MAJOR >= 22 && { glob: `fs.globSync('tree/**/*.txt');` }),
  };
  const untouched = {
    module: `const { make } = await import('../lib.js'); make(); fs.existsSync('none'); String(Math.max); String(() => {});
      new Error().stack; console.log({ a: 1 }); assert.match(String(Function.prototype.toString), /native code/);`,
    temporary: `const folder = await fs.promises.mkdtemp(os.tmpdir() + '/t');
      fs.writeFileSync(folder + '/a.cjs', 'module.exports = ' + Math.random()); load(folder + '/a.cjs');
      fs.readdirSync(folder); await fs.promises.rm(folder, { recursive: true });`,
    tmpdir: `const path = t.tmpdir() + '/a.cjs'; fs.writeFileSync(path, ''); load(path);`,
    output: `fs.mkdirSync('out', { recursive: true }); fs.writeFileSync('out/a', String(Math.random())); fs.readFileSync('out/a');`,
    cleared: `fs.rmSync('built', { recursive: true, force: true }); fs.mkdirSync('built');
      fs.appendFileSync('built/' + Math.random(), ''); fs.readdirSync('built');`,
    ownServer: `const server = load('http').createServer((_, response) => response.end()).listen(0, '127.0.0.1');
      await load('events').once(server, 'listening'); await (await fetch('http://127.0.0.1:' + server.address().port)).text();
      server.closeAllConnections(); server.close();`,
    machine: `os.hostname(); os.cpus(); process.getuid?.();`,
    setVariable: `process.env.MINE = 1; assert.equal(process.env.MINE, '1'); delete process.env.MINE;
      assert.equal('MINE' in process.env, false); assert.throws(() => Object.freeze(process.env));
      Object.create(process.env).MINE = 2; assert.equal(process.env.MINE, undefined);`,
    ...(MAJOR >= 24 && { memory: `new (load('node:sqlite').DatabaseSync)(':memory:').exec('select 1');` }),
  };
  const unknown = {
    fetches: [`await (await fetch('http://127.0.0.1:${port}')).text();`, `connected to 127.0.0.1:${port}`],
    connects: [`load('net').connect(${port}, '127.0.0.1').destroy();`, 'a server that it did not start'],
    sends: [
      `const one = load('dgram').createSocket('udp4'); await new Promise((done) => one.send('a', ${udpPort}, '127.0.0.1', done)); one.close();`,
      'sent to',
    ],
    resolves: [
      `const one = new (load('dns').Resolver)(); one.setServers(['127.0.0.1:${udpPort}']);
      await new Promise((done) => (one.resolve4('a.test', done), one.cancel()));`,
      'name server',
    ],
    spawns: [`load('child_process').spawnSync('./none');`, 'started a process'],
    addon: [`assert.throws(() => load('../broken.node'));`, 'addon'],
    binding: [`process.binding('os');`, 'process.binding'],
    system: [`fs.existsSync('/proc/none');`, 'read /proc/none'],
    watches: [`fs.watch('tree').close();`, 'watched'],
    load: [`process.getBuiltinModule('os').loadavg();`, 'os.loadavg'],
    ...(MAJOR >= 24 && { database: [`new (load('node:sqlite').DatabaseSync)('a.db').exec('select 1');`, 'sqlite'] }),
  };
  const data = (text) => ({
    ...Object.fromEntries(Object.keys(recorded).map((name) => [`data/${name}`, `A=${text}`])),
    [`tree/deep/${text}.txt`]: '',
    'node_modules/plain/data.txt': text,
    'node_modules/plain/index.js': `// ${text}`,
    'lib.ts': `// ${text}\nexport const make = (): Error => new Error('made');`,
  });
  const app = project({
    ...testFiles({ ...recorded, ...untouched }),
    ...testFiles(Object.fromEntries(Object.entries(unknown).map(([name, [body]]) => [name, body]))),
    ...data('1'),
    'broken.node': '',
    'node_modules/plain/package.json': {},
  });
  await reasons(app, { ONE: '1', BUILD: '1' });

  const again = await reasons(app, { ONE: '1', BUILD: '2' });
  // A file that may have written its input is kept once a second run has left that input as it was.
  const others = ['failedWrite', 'spread', 'descriptors', 'inspected', 'cloned'];
  assert.deepEqual(namesOf(again), [...namesOf(unknown), ...others].sort(), JSON.stringify(again));
  for (const [name, [, reason]] of Object.entries(unknown)) assert.ok(again[name].includes(reason), again[name]);

  app.write(data('2'));
  outside.write({ 'note.txt': '2' });
  const edited = await reasons(app, { ONE: '2', BUILD: '2', ADDED: '' });
  assert.deepEqual(namesOf(edited), namesOf({ ...recorded, ...unknown }), JSON.stringify(edited));
});

test('what a shared package or a worker fixture has read once counts for each file that uses it', async () => {
  const usesFixture = (name) => `
    import { Store } from 'store-run';
    import { table } from '../table.js';
    Store('${name}', async (t) => void (await t.use(table)).read());`;
  const app = project({
    'store-run.config.ts': `export default { shared: ['once'] };`,
    'node_modules/once/package.json': {},
    'node_modules/once/index.js': `
      let text;
      exports.early = process.env.EARLY;
      exports.read = () => (text ??= require('fs').readFileSync('late.txt') + require('./late.js') + process.env.LATE);`,
    'node_modules/once/late.js': '',
    'late.txt': '',
    'table.txt': '',
    'table.ts': `
      import { readFileSync } from 'node:fs';
      import { fixture } from 'store-run';
      export const table = fixture('table', () => { let text; return { read: () => (text ??= readFileSync('table.txt')) }; }, { scope: 'worker' });`,
    ...testFiles({ a: `load('once').read();`, b: `load('once').read();` }),
    'testing/c.ts': usesFixture('c'),
    'testing/d.ts': usesFixture('d'),
  });
  const env = {};
  await reasons(app, env);
  assert.deepEqual(await reasons(app, env), {});
  const runs = async (...names) => {
    const ran = await reasons(app, env);
    for (const name of names) assert.ok(name in ran, `${name} did not run: ${JSON.stringify(ran)}`);
  };
  app.write({ 'table.txt': 'new' });
  await runs('c', 'd');
  for (const file of ['late.txt', 'node_modules/once/late.js']) {
    app.write({ [file]: '// new' });
    await runs('a', 'b');
  }
  for (const name of ['EARLY', 'LATE']) {
    env[name] = 'new';
    await runs('a', 'b');
  }
});

test('a manual mock that is added, and the files of a DOM library, count for each file', async () => {
  const body = (name) => `
    // @vitest-environment jsdom
    import { test, vi } from 'vitest';
    import '../lib.js';
    vi.mock('../lib.js');
    test('${name}', () => {});`;
  const app = project({
    'package.json': {
      type: 'module',
      devDependencies: { vitest: '4' },
      'store-run': { compat: true, include: 'testing/*.ts' },
    },
    'lib.ts': 'export const one = 1;',
    'node_modules/jsdom/package.json': {},
    'node_modules/jsdom/index.js': `require('./part.js'); module.exports = require(${JSON.stringify(join(CHECKOUT, 'node_modules/jsdom'))});`,
    'node_modules/jsdom/part.js': '',
    'testing/a.ts': body('a'),
    'testing/b.ts': body('b'),
  });
  await reasons(app);
  app.write({ '__mocks__/lib.ts': '', 'node_modules/jsdom/part.js': '// new' });
  const ran = await reasons(app);
  for (const name of ['a', 'b']) {
    assert.match(ran[name], /__mocks__\/lib\.ts was added/);
    assert.match(ran[name], /jsdom\/part\.js changed/);
  }
});

test('every module, function and global of this Node has been classed', async () => {
  const outfile = join(temporaryFolder(), 'classes.mjs');
  await build({
    entryPoints: [join(CHECKOUT, 'src/worker/inputs/builtin-classes.ts')],
    bundle: true,
    format: 'esm',
    outfile,
  });
  const { isClassed, unclassedIn } = await import(outfile);
  const names = [...builtinModules, 'node:test', 'node:test/reporters', 'node:sea'];
  const unclassed = names.flatMap((id) => {
    const name = id.replace(/^node:/, '');
    return isClassed(name) ? unclassedIn(name, process.getBuiltinModule(id)).map((key) => `${name}.${key}`) : id;
  });
  assert.deepEqual([...unclassed, ...unclassedIn('globalThis', globalThis)], []);
  assert.equal(isClassed('newer'), false);
  assert.deepEqual(unclassedIn('os', { newer() {}, cpus() {} }), ['newer']);
});
