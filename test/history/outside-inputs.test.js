// Inputs that a test file never touches itself: those of the resolver, the config, set-ups, fixtures and transformers.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';
import { noting, watching } from '../support/watching.js';

const AUTHOR = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];

const testFile = (name, imports = '', body = '') => `
  import assert from 'node:assert/strict';
  import fs from 'node:fs';
  import { Store } from 'store-run';
  ${imports}
  Store('${name}', async (t) => { ${body} });`;

function commit(app) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_')));
  for (const args of [['init'], ['add', '.'], ['commit', '--message', 'Start']])
    execFileSync('git', [...AUTHOR, ...args], { cwd: app.root, env, stdio: 'pipe' });
  return app;
}

function link(app, path, target) {
  mkdirSync(dirname(app.path(path)), { recursive: true });
  rmSync(app.path(path), { force: true });
  symlinkSync(app.path(target), app.path(path), 'junction');
}

/** The names of the test files' tests that really ran. */
async function ran(app, args = [], options) {
  const { report } = await app.report(args, options);
  assert.deepEqual(report.errors, []);
  return report.tests.flatMap(({ name, reused, status }) => (reused || status === 'skipped' ? [] : name)).sort();
}

const importing = (name, specifier) => ({ [`testing/${name}/a.ts`]: testFile(name, `import '${specifier}';`) });
const workspace = (name, manifest, files) => ({
  [`packages/${name}/package.json`]: { name, ...manifest },
  ...Object.fromEntries(files.map((file) => [`packages/${name}/${file}`, file.endsWith('.json') ? {} : ''])),
});

describe('inputs outside the test file', { concurrency: 2 }, () => {
  for (const flag of ['--changed', '--reuse']) {
    test(`${flag} sees all that decides which module is found, also where git ignores it`, async () => {
      const app = project({
        '.gitignore': '*\n!.gitignore',
        'package.json': { type: 'module', imports: { '#own': './src/own.js' } },
        ...importing('exports', 'exported'),
        ...workspace('exported', { exports: './esm/one.js' }, ['esm/package.json', 'esm/one.js', 'esm/two.js']),
        ...importing('main', 'built'),
        ...workspace('built', { main: 'dist/main.js' }, ['index.js']),
        ...importing('link', 'linked'),
        ...workspace('first', {}, ['index.js']),
        ...workspace('second', { name: 'first' }, ['index.js']),
        ...importing('nearer', 'installed'),
        ...importing('peer', 'plugin'),
        'node_modules/installed/index.js': '',
        'node_modules/plugin/index.js': "require('peer');",
        ...workspace('peer', { main: 'lib/a.js' }, ['lib/package.json', 'lib/a.js', 'lib/b.js']),
        ...importing('imports', '#own'),
        'src/own.ts': '',
        ...importing('folder', '../../src/folder'),
        'src/folder/index.ts': '',
        'src/folder/other.ts': '',
        ...importing('path', '../../current/value.js'),
        'v1/value.ts': '',
        'v2/value.ts': '',
        ...importing('tsconfig', '../../deep/er/class.js'),
        'deep/er/class.ts': 'export class A { field?: number }',
        ...importing('extends', 'short'),
        'testing/extends/tsconfig.json': { extends: 'base' },
        ...workspace('base', { tsconfig: 'a.json' }, []),
        'packages/base/a.json': { compilerOptions: { paths: { short: ['../../v1/value.ts'] } } },
        'packages/base/b.json': { compilerOptions: { paths: { short: ['../../v2/value.ts'] } } },
        'testing/optional.ts': testFile('optional', "await import('absent').catch(() => {});"),
        ...importing('untouched', '../../packages/first/index.js'),
      });
      for (const name of ['exported', 'built', 'peer', 'base']) link(app, `node_modules/${name}`, `packages/${name}`);
      link(app, 'node_modules/linked', 'packages/first');
      link(app, 'current', 'v1');
      const all = await ran(commit(app), [flag]);
      assert.equal(all.length, 12);
      assert.deepEqual(await ran(app, [flag]), []);

      link(app, 'node_modules/linked', 'packages/second');
      link(app, 'current', 'v2');
      app.write({
        'packages/exported/package.json': { name: 'exported', exports: './esm/two.js' },
        'packages/built/dist/main.js': '',
        'packages/peer/package.json': { name: 'peer', main: 'lib/b.js' },
        'packages/base/package.json': { name: 'base', tsconfig: 'b.json' },
        'testing/nearer/node_modules/installed/index.js': '',
        'node_modules/absent/index.js': '',
        'src/own.js': '',
        'src/folder/package.json': { main: 'other.ts' },
        'deep/tsconfig.json': { compilerOptions: { useDefineForClassFields: false } },
      });
      const affected = all.filter((name) => name !== 'untouched');
      assert.deepEqual(await ran(app, [flag]), affected);
    });

    test(`${flag} sees what a config, a preload, a global set-up and shared fixtures read`, async () => {
      const reading = (name) => `import { readFileSync } from 'node:fs'; const text = readFileSync('${name}', 'utf8');`;
      const using = (name, fixture) =>
        testFile(name, `import { ${fixture} } from '../fixtures.js';`, `await t.use(${fixture});`);
      const inline = (name, rest) => `{ name: '${name}', include: 'testing/${name}*', ${rest} }`;
      const app = project({
        '.gitignore': 'node_modules\n*.txt\n.env\nignored',
        'store-run.config.ts': `export default { workers: 1, projects: ['dotenv',
          ${inline('preload', "nodeOptions: '--import ./preload.js'")},
          ${inline('global', "globalSetup: './global.ts'")},
          ${inline('process', "globalSetup: './process.ts'")},
          ${inline('own', '')}] };`,
        'dotenv/store-run.config.ts':
          "process.loadEnvFile('dotenv/.env'); export default { root: '..', include: 'testing/dotenv*' };",
        'dotenv/.env': 'VALUE=1',
        'testing/dotenv.ts': testFile('dotenv', '', 'process.env.VALUE;'),
        'preload.js': "import './ignored/preloaded.js';",
        'ignored/preloaded.js': 'globalThis.value = 1;',
        'testing/preload.ts': testFile('preload'),
        'global.ts': `${reading('global.txt')} export default () => { process.env.VALUE = text; };`,
        'testing/global.ts': testFile('global', '', 'process.env.VALUE;'),
        'process.ts': "import { execSync } from 'node:child_process'; export default () => void execSync('exit');",
        'testing/process.ts': testFile('process'),
        'fixtures.ts': `import { fixture } from 'store-run'; import { readFileSync } from 'node:fs';
          export const ofWorker = fixture('w', () => readFileSync('worker.txt'), { scope: 'worker' });
          export const ofRun = fixture('r', () => readFileSync('run.txt', 'utf8'), { scope: 'run' });
          export const importing = fixture('i', () => import('./ignored/class.js'), { scope: 'worker' });`,
        'ignored/class.ts': 'export class A { field?: number }',
        ...Object.fromEntries(
          [1, 2].flatMap((n) =>
            ['ofWorker', 'ofRun', 'importing'].map((one) => [`testing/own-${one}${n}.ts`, using(one + n, one)]),
          ),
        ),
        'testing/own-plain.ts': testFile('plain'),
        ...{ 'global.txt': '1', 'worker.txt': '1', 'run.txt': '1' },
      });
      const all = await ran(commit(app), [flag]);
      assert.equal(all.length, 11);
      assert.deepEqual(await ran(app, [flag]), ['process']);
      app.write({ 'dotenv/.env': 'VALUE=2', 'ignored/preloaded.js': 'globalThis.value = 2;' });
      app.write({ 'global.txt': '2', 'worker.txt': '2', 'run.txt': '2' });
      app.write({ 'ignored/tsconfig.json': { compilerOptions: { useDefineForClassFields: false } } });
      const affected = all.filter((name) => name !== 'plain');
      assert.deepEqual(await ran(app, [flag]), affected);
    });

    test(`${flag} sees what Jest's config, resolver and transformers read`, async () => {
      const suite = (name, specifier) => `require('${specifier}');
        test('${name}', () => {});`;
      const app = project({
        '.gitignore': 'node_modules\n*.txt',
        'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '29' } },
        'node_modules/suffix/index.js': "module.exports = '';",
        'jest.config.js': `process.loadEnvFile('env.txt');
          module.exports = { resolver: './resolver.js', transform: { '\\\\.tpl$': './transformer.js' } };`,
        'resolver.js': `const { readFileSync } = require('fs');
          module.exports = (name, { defaultResolver, ...rest }) =>
            defaultResolver(name === 'mapped' ? readFileSync(__dirname + '/map.txt', 'utf8') : name, rest);`,
        'transformer.js': `exports.process = () =>
          ({ code: 'exports.n = ' + require('fs').readFileSync('part.txt') + require('suffix') + (process.env.DIGIT ?? '') });`,
        ...{ 'env.txt': 'VALUE=1', 'map.txt': './one.js', 'part.txt': '1', 'one.js': '', 'two.js': '', 'a.tpl': '' },
        'a.test.js': suite('transformed', './a.tpl'),
        'b.test.js': suite('resolved', 'mapped'),
        'c.test.js': `process.env.VALUE; ${suite('configured', 'fs')}`,
      });
      const args = ['--compat', '--workers', '1', flag];
      assert.deepEqual(await ran(commit(app), args), ['configured', 'resolved', 'transformed']);
      app.write({ 'part.txt': '2' });
      assert.deepEqual(await ran(app, args), ['transformed']);
      app.write({ 'env.txt': 'VALUE=2' });
      assert.ok((await ran(app, args)).includes('configured'));
      app.write({ 'map.txt': './two.js' });
      assert.ok((await ran(app, args)).includes('resolved'));
      if (flag === '--changed') return;
      app.write({ 'node_modules/suffix/index.js': "module.exports = '0';" });
      assert.deepEqual(await ran(app, args), ['transformed']);
      assert.deepEqual(await ran(app, args, { env: { DIGIT: '1' } }), ['transformed']);
    });
  }

  test('--changed runs a file whose tests may get further than last time, or that an ignored file has broken', async () => {
    const app = project({
      '.gitignore': 'node_modules\n*.txt',
      'flag.txt': 'fine',
      'testing/skipped.ts': `${testFile('skipped')} Store('more', { skip: !process.env.MORE }, () => {});`,
      'testing/crashed.ts': testFile('crashed', '', "process.kill(process.pid, 'SIGKILL');"),
      'testing/broken.ts': testFile('broken', '', "assert.equal(fs.readFileSync('flag.txt', 'utf8'), 'fine');"),
    });
    await ran(commit(app));
    assert.deepEqual(await ran(app.write({ 'flag.txt': 'bad' }), ['--changed']), ['broken', 'crashed']);
    assert.deepEqual(await ran(app, ['--changed']), ['broken', 'crashed']);
    app.write({ 'flag.txt': 'fine' });
    assert.deepEqual(await ran(app, ['--changed'], { env: { MORE: '1' } }), ['crashed', 'more', 'skipped']);
  });

  test('watch mode reads the config again when its env file changes, or what its process prints', async (t) => {
    const app = project({
      'node_modules/load-env/index.js': "process.loadEnvFile('.env');",
      'store-run.config.ts': `import 'load-env'; import { execSync } from 'node:child_process';
        export default { define: { PRINTED: execSync('cat printed.txt').toString() } };`,
      '.env': 'VALUE=one',
      'printed.txt': '1',
      'testing/a.ts': noting('a', '', "fs.appendFileSync('node_modules/ran', process.env.VALUE + PRINTED + ' ');"),
      'testing/b.ts': noting('b'),
    });
    const watch = watching(t, app);
    await watch.ran(['a', 'b', 'one1']);
    await watch.save({ '.env': 'VALUE=two' }, ['a', 'b', 'two1']);
    await watch.save({ 'testing/b.ts': `${noting('b')};` }, ['b']);
    await watch.save({ 'printed.txt': '2' }, ['a', 'b', 'two2']);
  });

  test("watch mode follows Jest's config and what it reads", async (t) => {
    const app = project({
      'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '29' } },
      'node_modules/.keep': '',
      'jest.config.js': "module.exports = { globals: { NAME: require('fs').readFileSync('name.txt', 'utf8') } };",
      'name.txt': 'one',
      'a.test.js': "test('a', () => require('fs').appendFileSync('node_modules/ran', NAME + ' '));",
    });
    const watch = watching(t, app, ['--compat']);
    await watch.ran(['one']);
    await watch.save({ 'name.txt': 'two' }, ['two']);
    await watch.save({ 'jest.config.js': "module.exports = { globals: { NAME: 'three' } };" }, ['three']);
  });
});
