// Files that share a worker must see the same modules as files that each have a process of their own.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { project } from '../support/project.js';

const ROUNDS = Number(process.env.ISOLATION_ROUNDS ?? 1);
const FILES = 8;

/** A test file that prints what `body` returns. */
const testFile = (name, body) => `
  import { Store } from 'store-run';
  import fs from 'node:fs';
  import Module, { createRequire } from 'node:module';
  import { execFileSync } from 'node:child_process';
  import { finished } from 'node:stream/promises';
  const root = process.cwd();
  const attempt = async (look) => { try { return await look(); } catch (error) { return error.code ?? error.name; } };
  Store('${name}', async () => {
    const seen = await (async () => { ${body} })();
    console.log(JSON.stringify({ name: '${name}', pid: process.pid, seen }));
  });`;

/** Runs one file for each body, in order, and gives what each saw and how many processes it took. */
async function observe(bodies, files, args = []) {
  const tests = bodies.map((body, index) => [`testing/f${index}.ts`, testFile(`f${index}`, body)]);
  const subject = project({ ...files, ...Object.fromEntries(tests) });
  const { report } = await subject.passes(bodies.length, ['--workers', '1', '--timeout', '60000', ...args]);
  const lines = report.tests.map(({ stdout }) => JSON.parse(stdout));
  return { seen: lines.map(({ seen }) => seen), processes: new Set(lines.map(({ pid }) => pid)).size };
}

function randomFrom(seed) {
  let state = seed * 7919;
  return (list) => list[Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * list.length)];
}

const COUNTERS = {
  'count.cjs': 'let n = 0; exports.next = () => ++n;',
  'count.mjs': 'let n = 0; export const next = () => ++n;',
  'uses.cjs': `module.exports = require('./count.cjs');`,
  'own.cjs': 'module.exports = module;',
};
const OWN = `require('../own.cjs')`;

/** Each gives a value that shows whether an earlier file has done the same. */
const ROUTED = [
  `(await new Function('s', 'return import(s)')('../count.mjs')).next()`,
  `(await eval('imp' + 'ort("../count.mjs")')).next()`,
  `(await (0, eval)('imp' + 'ort("../count.cjs")')).default.next()`,
  `((m) => (m._compile('module.exports = require("./count.cjs")', root + '/x.cjs'), m.exports.next()))(Object.assign(new Module('x'), { filename: root + '/x.cjs' }))`,
  `((m) => (m.load(root + '/uses.cjs'), m.exports.next()))(new Module('x'))`,
  `((m) => (m.load(root + '/uses.cjs'), m.exports.next()))(new (${OWN}.constructor)('x'))`,
  `Module.prototype.require.call(${OWN}, './count.cjs').next()`,
  `process.getBuiltinModule('module').createRequire(root + '/')('./count.mjs').next()`,
  `process.getBuiltinModule('node:module')._load(root + '/count.cjs').next()`,
  `new Module('x').constructor._load(root + '/count.cjs').next()`,
  `require.main.require(root + '/count.cjs').next()`,
  ...[
    'require.main',
    'require.main.exports',
    'require.main.paths',
    'require.extensions',
    'Module',
    'Module.prototype',
    'Module.createRequire',
    'Module._pathCache',
    `Object.getPrototypeOf(${OWN})`,
    `${OWN}.require`,
    'import.meta.env',
  ].map((target, index) => `(${target}.mark${index} = Number(${target}.mark${index} ?? 0) + 1)`),
];

test('what asks for the loader of Node gets fresh modules, and keeps the worker', async () => {
  const body = `return [${ROUTED.map((one) => `await attempt(async () => ${one})`)}];`;
  const [shared, alone] = await Promise.all([
    observe([body, body], COUNTERS),
    observe([body], COUNTERS, ['--isolate', 'process']),
  ]);
  assert.deepEqual(
    alone.seen[0].filter((value) => typeof value !== 'number'),
    [],
  );
  assert.deepEqual(shared, { seen: [alone.seen[0], alone.seen[0]], processes: 1 });
});

test('what only Node can load costs the worker', async () => {
  const bodies = [
    `return (await import('data:text/javascript,let n = 0; export default () => ++n')).default();`,
    `const vm = require('vm');
     const options = { importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER, filename: root + '/x.js' };
     return (await vm.compileFunction('return imp' + 'ort("./count.mjs")', [], options)()).next();`,
    `const m = new Module('x'); m.load(root + '/count.mjs'); return m.exports.next();`,
  ].flatMap((body) => [body, body]);
  assert.deepEqual((await observe(bodies, COUNTERS)).seen, [1, 1, 1, 1, 1, 1]);
});

test('an addon costs the worker, unless its package is shared', async () => {
  const require = createRequire(import.meta.url);
  require('oxc-resolver');
  const addon = Object.keys(require.cache).find((file) => file.endsWith('.node'));
  const wrapper = (config) => {
    const subject = project({
      'package.json': { type: 'module', 'store-run': config },
      'node_modules/wrapper/index.js': `const addon = require('./a.node'); exports.loads = addon.loads = (addon.loads ?? 0) + 1;`,
      'testing/a.ts': testFile('a', `if (require('wrapper').loads !== 1) throw new Error('patched twice');`),
      'testing/b.ts': testFile('b', `if (require('wrapper').loads !== 1) throw new Error('patched twice');`),
    });
    copyFileSync(addon, subject.path('node_modules/wrapper/a.node'));
    return subject.passes(2, ['--workers', '1']);
  };
  const processesOf = ({ stdout }) => new Set(stdout.match(/pid\\":\d+/g)).size;
  assert.deepEqual((await Promise.all([wrapper({}), wrapper({ shared: ['wrapper'] })])).map(processesOf), [2, 1]);
});

const WRITERS = [
  (path, text) => `fs.writeFileSync(${path}, ${text});`,
  (path, text) => `await fs.promises.writeFile(${path}, ${text});`,
  (path, text) => `{ const fd = fs.openSync(${path}, 'w'); fs.writeSync(fd, ${text}); fs.closeSync(fd); }`,
  (path, text) => `await finished(fs.createWriteStream(${path}).end(${text}));`,
  (path, text) => `fs.writeFileSync('draft', ${text}); fs.renameSync('draft', ${path});`,
  (path, text) =>
    `fs.writeFileSync('draft', ${text}); fs.rmSync(${path}, { force: true }); fs.linkSync('draft', ${path}); fs.rmSync('draft');`,
  (path) => `fs.rmSync(${path}, { force: true });`,
  (path, text) =>
    `execFileSync(process.execPath, ['-e', 'fs.writeFileSync(...process.argv.slice(1))', ${path}, ${text}]);`,
];

const exporting = (value) => `module.exports = ${value}`;
const WRITTEN = {
  'lib/m.js': exporting,
  'lib/m/index.js': exporting,
  'lib/package.json': (value) => JSON.stringify({ imports: { '#x': `./${value % 2}.js` } }),
  'lib/tsconfig.json': (value) => JSON.stringify({ compilerOptions: { paths: { alias: [`./${value % 2}.js`] } } }),
  'node_modules/p/index.js': exporting,
  'node_modules/p/package.json': (value) => JSON.stringify({ main: `${value % 2}.js` }),
  'node_modules/q/node_modules/p.js': exporting,
};
const LOOKS = ['../lib/m', '../lib/hash.js', '../lib/aliased.ts', 'p', 'q'];
const TREE = {
  ...Object.fromEntries(
    ['lib', 'node_modules/p'].flatMap((folder) => [0, 1].map((n) => [`${folder}/${n}.js`, exporting(n)])),
  ),
  'lib/package.json': {},
  'lib/m/keep': '',
  'lib/hash.js': exporting(`require('#x')`),
  'lib/aliased.ts': exporting(`require('alias')`),
  'node_modules/q/index.js': exporting(`require('p')`),
  'node_modules/q/node_modules/keep': '',
};

for (let seed = 1; seed <= ROUNDS; seed++) {
  test(`files that write modules see what they would see in a process of their own (seed ${seed})`, async () => {
    const pick = randomFrom(seed);
    let value = 1;
    const write = () => {
      const path = pick(Object.keys(WRITTEN));
      return pick(WRITERS)(JSON.stringify(path), JSON.stringify(WRITTEN[path](++value)));
    };
    const look = `for (const id of ${JSON.stringify(LOOKS)}) seen.push(await attempt(() => require(id)));`;
    const bodies = Array.from({ length: FILES }, () => {
      const [before, after] = [0, 1].map(() => pick([() => '', write, () => write() + write()])());
      return `const seen = []; ${before} ${look} ${after} return seen;`;
    });
    const [shared, alone] = await Promise.all([observe(bodies, TREE), observe(bodies, TREE, ['--isolate', 'process'])]);
    assert.deepEqual(shared, { seen: alone.seen, processes: 1 });
  });
}

test('a module that is never read still fails its file if this Node refuses it', async () => {
  const subject = project({
    'all.js': `export * from './x.js'; export * from './y.js';`,
    'x.js': 'export const x = 1;',
    'y.js': `export const y = ${parseInt(process.versions.node) < 23 ? '/(?<a>x)|(?<a>y)/' : '/(/'};`,
    'testing/a.ts': `import { Store } from 'store-run'; import { x } from '../all.js'; Store('t', () => void x);`,
  });
  for (const cache of ['cold', 'warm']) assert.equal((await subject.report()).report.errors[0]?.kind, 'load', cache);
});
