// Loader hooks. Node is the oracle: each probe runs as a plain script first, and a test file has to get the same value.
import assert from 'node:assert/strict';
import Module from 'node:module';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const HAS_SYNC_HOOKS = 'registerHooks' in Module;
/** Exports `next()`, which adds one to what `base()` of ./base.mjs returns. */
const WASM = Buffer.from(
  '0061736d01000000' +
    '0105016000017f' +
    '0213010a2e2f626173652e6d6a7304626173650000' +
    '03020100' +
    '070801046e6578740001' +
    '0a09010700100041016a0b',
  'hex',
);

const FILES = {
  'package.json': {},
  'lib/real.js': "module.exports = 'real';",
  'lib/other.js': "module.exports = 'other';",
  'lib/uses-real.js': "module.exports = require('./real.js');",
  'lib/real.mjs': "export default 'real';",
  'lib/other.mjs': "export default 'other';",
  'lib/note.note': 'plain words',
  'lib/a.kind': 'not code',
  'lib/base.mjs': 'export const base = () => 41;',
  'lib/next.wasm': WASM,
  'node_modules/es/package.json': { type: 'module', main: 'index.js' },
  'node_modules/es/index.js': 'export default () => [typeof require, typeof __dirname, typeof module, typeof exports];',
  'hooks/resolve.cjs': `
    const Module = require('node:module');
    const original = Module._resolveFilename;
    Module._resolveFilename = function (request, ...rest) {
      const aliased = request.replace(/^@lib/, require('node:path').join(__dirname, '../lib'));
      return original.call(this, aliased.replace('./real.js', './other.js'), ...rest);
    };`,
  'hooks/extensions.cjs': `
    require.extensions['.note'] = (module, file) =>
      module._compile('module.exports = ' + JSON.stringify(require('node:fs').readFileSync(file, 'utf8')), file);
    const original = require.extensions['.js'];
    require.extensions['.js'] = (module, file) => {
      const compile = module._compile;
      module._compile = (source, ...rest) => compile.call(module, source.replace("= 'other'", "= 'changed'"), ...rest);
      original(module, file);
    };`,
  'hooks/compile.cjs': `
    const { prototype } = require('node:module');
    const original = prototype._compile;
    prototype._compile = function (source, ...rest) {
      return original.call(this, source.replace("= 'real'", "= 'compiled'"), ...rest);
    };`,
  'hooks/context.mjs': `
    import { register } from 'node:module';
    register('data:text/javascript,' + encodeURIComponent(\`
      export const resolve = (specifier, context, next) => next(specifier, { conditions: [...context.conditions, 'dev'] });
      export const load = (url, { importAttributes: { type } }, next) =>
        type ? { format: 'module', source: 'export default ' + JSON.stringify(type), shortCircuit: true } : next(url);\`));`,
  'lib/attributes.mjs': "export { default } from './a.kind' with { type: 'static' };",
  'node_modules/builds/package.json': { exports: { dev: './dev.js', default: './index.js' } },
  'node_modules/builds/dev.js': "module.exports = 'dev';",
  'node_modules/builds/index.js': "module.exports = 'usual';",
  'hooks/async.mjs': `
    let word = 'no data';
    export const initialize = (data) => void (word = data ?? word);
    export const resolve = async (specifier, context, next) =>
      specifier === 'made:up' ? { url: specifier, shortCircuit: true } : next(specifier.replace('real.mjs', 'other.mjs'));
    export async function load(url, context, next) {
      if (url === 'made:up') return { format: 'module', source: 'export default ' + JSON.stringify(word), shortCircuit: true };
      const loaded = await next(url);
      return url.endsWith('other.mjs') ? { ...loaded, source: String(loaded.source).replace('other', 'loaded') } : loaded;
    }`,
  'hooks/register.mjs':
    "import { register } from 'node:module'; register('./async.mjs', import.meta.url, { data: 'given' });",
  'hooks/sync.cjs': `
    require('node:module').registerHooks?.({
      resolve: (specifier, context, next) => next(specifier.replace('/real.', '/other.'), context),
      load(url, context, next) {
        const loaded = next(url, context);
        return url.includes('lib/other.') ? { ...loaded, source: String(loaded.source).replace('other', 'sync') } : loaded;
      },
    });`,
};

const LOOK = `[
  ...['./lib/uses-real.js', './lib/other.js', '@lib/other'].map((name) => attempt(() => require(name))),
  '.note' in require.extensions && require('./lib/note'),
  ...(await Promise.all(['./lib/real.mjs', 'made:up', 'builds', './lib/attributes.mjs'].map((name) => import(name).then((all) => all.default, () => 'fails')))),
  await import('./lib/a.kind?x', { with: { type: 'dynamic' } }).then((all) => all.default, () => 'fails'),
]`;

const probe = (body) => `
  import { createRequire } from 'node:module';
  const attempt = (run) => { try { return run(); } catch { return 'fails'; } };
  export default async (require = createRequire(import.meta.url)) => { ${body} };`;

/** Adds a test file for each probe, which expects what the probe gives in a Node process of its own with these flags. */
async function addProbes(user, bodies, flags = []) {
  const values = [];
  for (const [name, body] of Object.entries(bodies)) {
    user.write({ [`${name}.mjs`]: probe(body) });
    const script = `import('./${name}.mjs').then(async (all) => console.log(JSON.stringify(await all.default())))`;
    user.write({ 'oracle.cjs': script });
    const { stdout, stderr, code } = await user.node([...flags, 'oracle.cjs']);
    assert.equal(code, 0, stderr);
    values.push(stdout);
    user.write({
      [`testing/${name}.mjs`]: `
        import { Store, expect } from 'store-run';
        import probe from '../${name}.mjs';
        Store('${name}', async () => expect(await probe()).toEqual(${stdout}));`,
    });
  }
  return values;
}

describe('loader hooks', { concurrency: 2 }, () => {
  test('a hook that a test sets acts as in Node, and is gone in the next file', async () => {
    const user = project(FILES);
    const hooks = [
      'resolve.cjs',
      'extensions.cjs',
      'compile.cjs',
      'register.mjs',
      'context.mjs',
      ...(HAS_SYNC_HOOKS ? ['sync.cjs'] : []),
    ];
    const bodies = Object.fromEntries(
      hooks.map((hook, index) => [`p${index}`, `await import('./hooks/${hook}'); return ${LOOK};`]),
    );
    const values = await addProbes(user, { ...bodies, plain: `return ${LOOK};` });
    assert.equal(new Set(values).size, values.length, 'Each hook changes something.');
    // Every file looks for the marks of the others first, so the order of the files does not matter.
    for (const name of Object.keys(bodies)) {
      const check = `
        import plain from '../plain.mjs';
        expect(await plain()).toEqual(${values.at(-1)});`;
      user.write({
        [`testing/${name}-after.mjs`]: `import { Store, expect } from 'store-run'; ${check} Store('after ${name}', () => {});`,
      });
    }
    const { report } = await user.passes(hooks.length * 2 + 1, ['--workers', '1']);
    assert.deepEqual(report.warnings ?? [], []);
  });

  test('the hooks of --require, --import and --loader reach every file', async () => {
    const preloads = [
      ['--require', './hooks/resolve.cjs', '--require', './hooks/extensions.cjs', '--import', './hooks/register.mjs'],
      ['--no-warnings', '--loader', './hooks/async.mjs'],
      ...(HAS_SYNC_HOOKS ? [['--import', './hooks/sync.cjs']] : []),
    ];
    for (const flags of preloads) {
      const user = project(FILES);
      await addProbes(user, { first: `return ${LOOK};` }, flags);
      user.write({ 'testing/second.mjs': user.read('testing/first.mjs').replace("'first'", "'second'") });
      await user.passes(2, ['--workers', '1'], { env: { NODE_OPTIONS: flags.join(' ') } });
    }
  });

  test('the hooks of a setup file, or of an earlier import, reach the imports of TypeScript', async () => {
    const file = (name, first = '') => `
      ${first}
      import { Store, expect } from 'store-run';
      import aliased from '@lib/real';
      import note from '../lib/note.note';
      Store('${name}', () => expect([aliased, note]).toEqual(['real', 'plain words']));`;
    const user = project({
      ...FILES,
      'tsconfig.json': { compilerOptions: { module: 'commonjs', esModuleInterop: true } },
      'package.json': { 'store-run': { setup: ['./hooks/extensions.cjs'] } },
      'testing/a.ts': file('a', "import '../hooks/resolve.cjs';"),
      'testing/b.ts': file('b', "import '../hooks/resolve.cjs';"),
    });
    await user.passes(2, ['--workers', '1']);
  });

  test('.wasm files, the globals of an ES package and the heading of a stack are as in Node', async () => {
    const user = project(FILES);
    const body = `
      const { default: typesOfGlobals } = await import('es');
      const before = typesOfGlobals();
      Object.assign(globalThis, { require, __dirname: '.' });
      class Coded extends Error { get code() { return 'ERR_MINE'; } }
      let ofNode;
      try { Buffer.alloc('x'); } catch (error) { ofNode = error; }
      const headings = [new Coded('a'), Object.assign(new Error('b'), { code: 'ERR_MINE' }), ofNode].map(({ stack }) => stack.split('\\n')[0]);
      return [(await import('./lib/next.wasm')).next(), before, typesOfGlobals(), headings];`;
    await addProbes(user, { all: body }, ['--experimental-wasm-modules']);
    const { stderr } = await user.passes(1, [], { env: { NODE_OPTIONS: '--throw-deprecation' } });
    assert.equal(stderr, '');
  });

  test('a hook that is not followed is named, and one that fails or never answers fails its test', async () => {
    const registers = (name) => `
      import { Store } from 'store-run';
      import { register } from 'node:module';
      Store('${name}', async () => {
        register('../hooks/${name}.mjs', import.meta.url);
        await import('../lib/real.mjs');
      });`;
    const { report, tests } = await project({
      ...FILES,
      'hooks/throws.mjs': "export function resolve() { throw new Error('The hook says no.'); }",
      'hooks/waits.mjs': 'export const resolve = () => new Promise(() => {});',
      'testing/throws.mjs': registers('throws'),
      'testing/waits.mjs': registers('waits'),
      'testing/patch.cjs': `
        const Module = require('node:module');
        const original = Module._findPath;
        Module._findPath = (...args) => original(...args);
        require('store-run').Store('patches', () => {});`,
    }).report(['--workers', '1']);
    assert.match(tests.throws.failure.message, /The hook says no/);
    assert.match(tests.waits.failure.message, /never settled/);
    assert.match(report.warnings.map(({ message }) => message).join(), /Module\._findPath is not followed/);
  });

  test("a package's require hook that is lost beside a preloaded compiler is named", async () => {
    const hook = `
      const before = require.extensions['.js'];
      require.extensions['.js'] = (module, file) => before(module, file);`;
    const user = project({
      'node_modules/ts-node/register.js': "require('part');",
      'node_modules/part/index.js': hook,
      'node_modules/tracer/index.js': hook,
      'testing/a.ts': "import { Store } from 'store-run'; Store('runs', () => {});",
    });
    const warningsWith = async (NODE_OPTIONS) => (await user.report([], { env: { NODE_OPTIONS } })).report.warnings;
    assert.deepEqual(await warningsWith('-r ts-node/register'), []);
    const [{ message }] = await warningsWith('-r ts-node/register -r tracer');
    assert.match(message, /the require hook of node_modules\/tracer\/index\.js/);
  });
});
