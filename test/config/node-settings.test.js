import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { BIN, project } from '../support/project.js';
import { noting, takeNotes, watching } from '../support/watching.js';

const HEAD = `import assert from 'node:assert/strict'; import { Store, mock } from 'store-run';`;
const configOf = (config) => ({ 'package.json': { type: 'module', 'store-run': config } });
const builds = (...conditions) => ({
  'node_modules/builds/package.json': {
    exports: Object.fromEntries(conditions.map((name) => [`./${name}`, { [name]: './yes.js', default: './no.js' }])),
  },
  'node_modules/builds/yes.js': 'module.exports = true;',
  'node_modules/builds/no.js': 'module.exports = false;',
});

test('variables and flags from every source reach the tests', async () => {
  const app = project({
    ...configOf({
      env: { KEY: 1, LEFT: undefined },
      envFile: ['first.env', 'second.env'],
      nodeOptions: ['-C config', '--expose-gc', '--require=./preload.cjs', '--env-file-if-exists=absent.env'],
      globalSetup: 'global.ts',
    }),
    ...builds('config', 'own', 'variable', 'other'),
    'first.env': 'FIRST=first\nSECOND=first\nSHELL_SET=file\nKEY=file',
    'second.env': 'SECOND="second one"',
    'preload.cjs': 'globalThis.preloaded = process.env.KEY;',
    'global.ts': `export default () => { Object.assign(process.env, { TZ: 'Asia/Tokyo', LC_ALL: 'de_DE.UTF-8' }); };`,
    'searched/far.js': 'exports.far = true;',
    'searched/package.json': {},
    'elsewhere/index.js': 'exports.folder = __dirname;',
    'elsewhere/package.json': {},
    'testing/settings.ts': `${HEAD}
      Store('variables', () => {
        const { FIRST, SECOND, SHELL_SET, KEY, NODE_ENV } = process.env;
        assert.deepEqual([FIRST, SECOND, SHELL_SET, KEY, NODE_ENV], ['first', 'second one', 'shell', '1', 'test']);
      });
      Store('the locale and zone of globalSetup', () => {
        assert.deepEqual([(1.5).toLocaleString(), new Date(0).getHours()], ['1,5', 9]);
      });
      Store('flags', () => assert.deepEqual([typeof gc, preloaded], ['function', '1']));
      Store('conditions', async () => {
        for (const name of ['config', 'own', 'variable', 'other']) {
          assert.equal(require('builds/' + name), name !== 'other', name);
          assert.equal((await import('builds/' + name)).default, name !== 'other', name);
        }
      });
      Store('NODE_PATH', () => assert.equal(require('far').far, true));
      Store('links', () => assert.match(require('linked').folder, /node_modules.linked$/));`,
  });
  symlinkSync(app.path('elsewhere'), app.path('node_modules/linked'), 'junction');
  const env = { SHELL_SET: 'shell', KEY: 'shell', NODE_OPTIONS: '--conditions=variable', NODE_PATH: '../searched' };
  const flags = ['--conditions', 'own', '--preserve-symlinks'];
  const { code, stdout, stderr } = await app.node([...flags, BIN], { env, cwd: app.path('testing') });
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /6 passed/);
});

test('alias and define apply afresh to each file, and the cache does not keep them', async () => {
  const checks = (name) => `${HEAD}
    import { which } from '~/which';
    import numbered from 'number-7';
    Store('${name}', async () => {
      assert.deepEqual([which, require('~/which').which, numbered], [WHICH, WHICH, 7]);
      assert.deepEqual([app.limits, process.env.API, import.meta.env.PORT], [{ rows: 2 }, 'here', 80]);
      app.limits.rows++;
      await assert.rejects(import('~which'), /~which/);
      mock.module('~/mocked', () => ({ isMock: true }));
      assert.equal((await import('../' + WHICH + '/mocked')).isMock, true);
    });`;
  const config = (which) => ({
    'store-run.config.ts': `export default {
      alias: [{ find: '~', replacement: './${which}' }, { find: /^number-(\\d)$/, replacement: './numbers/$1.ts' }],
      define: { WHICH: '"${which}"', 'app.limits': { rows: 2 }, 'process.env.API': '"here"', 'import.meta.env.PORT': 80 },
    };`,
  });
  const app = project({
    'numbers/7.ts': 'export default 7;',
    'testing/a.ts': checks('a'),
    'testing/b.ts': checks('b'),
  });
  for (const which of ['one', 'two']) {
    const sources = { [`${which}/which.ts`]: `export const which = '${which}';`, [`${which}/mocked.ts`]: 'export {};' };
    await app.write({ ...config(which), ...sources }).passes(2, ['--workers', '1']);
  }
});

test('no two workers have the same id at once, also when workers are replaced', async () => {
  const holdsId = (name) => `${HEAD}
    import fs from 'node:fs';
    Store('${name}', async () => {
      const id = process.env.STORE_RUN_WORKER_ID;
      assert.match(id, /^[12]$/);
      fs.mkdirSync('lock-' + id);
      await new Promise((resolve) => setTimeout(resolve, 100));
      fs.rmdirSync('lock-' + id);
    });`;
  const files = Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`testing/${name}.ts`, holdsId(name)]));
  const app = project({ ...files, ...configOf({ globalSetup: 'global.js' }), 'global.js': 'export default () => {};' });
  await app.passes(4, ['--workers', '2', '--isolate', 'process']);
});

test('a flag that is not followed is named', async () => {
  const nodeOptions = [
    '--no-addons',
    '--frozen-intrinsics',
    '--no-experimental-require-module',
    '--no-experimental-detect-module',
  ];
  const app = project({
    ...configOf({ nodeOptions }),
    'testing/a.ts': `${HEAD} Store('a', () => assert.ok(1 as number));`,
  });
  const { report } = await app.passes(1);
  assert.deepEqual(
    report.warnings.map(({ message }) => /^Node's flag (\S+) is not followed/.exec(message)?.[1]),
    nodeOptions,
  );
  const { code, stderr } = await app.run([], { env: { NODE_OPTIONS: '--no-experimental-require-module' } });
  assert.equal(code, 2);
  assert.match(stderr, /^store-run: Node was started with --no-experimental-require-module/);
});

test('a bad setting is refused with its cause', async () => {
  const app = project({ 'testing/a.ts': '' });
  for (const [config, cause] of [
    [{ envFile: 'absent.env' }, /"envFile".*absent\.env, which is not a file/],
    [{ nodeOptions: '--no-such-flag' }, /does not accept "nodeOptions".*--no-such-flag/],
    [{ nodeOptions: '--inspect' }, /use store-run --inspect-brk/],
    [{ alias: { '~': 1 } }, /alias.*array of \{ find, replacement \}/],
    [{ define: { NAME: 'two words' } }, /NAME.*JSON\.stringify/],
  ]) {
    const { code, stderr } = await app.write(configOf(config)).run();
    assert.match(stderr, cause);
    assert.equal(code, 2);
  }
});

test('watch mode follows edits of the env files and the config', async (t) => {
  const config = (which) =>
    configOf({ envFile: '.env', alias: { which: `./${which}.ts` }, define: { WHICH: `'${which}'` } });
  const note = `fs.appendFileSync('node_modules/ran', [process.env.FILE, which, WHICH].join() + ' ');`;
  const app = project({
    ...config('one'),
    '.env': 'FILE=old',
    'one.ts': 'export default 1;',
    'two.ts': 'export default 2;',
    'testing/a.ts': noting('z', `import which from 'which';`, note),
  });
  const session = watching(t, app);
  await session.ran(['old,1,one', 'z']);
  await session.save({ '.env': 'FILE=new' }, ['new,1,one', 'z']);
  await session.save(config('two'), ['new,2,two', 'z']);
  await session.save({ '.env': '' }, [',2,two', 'z']);
});

test('--changed does not trust what a file imported under other conditions', async () => {
  const app = project({
    'package.json': { type: 'module', imports: { '#build': { development: './dev.js', default: './prod.js' } } },
    '.gitignore': 'node_modules',
    'dev.js': '',
    'prod.js': '',
    'testing/a.ts': noting('a', `import '#build';`),
  });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...args], { cwd: app.root });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Start');
  await app.passes(1);
  takeNotes(app);
  await app.write({ 'dev.js': '// edited' }).run(['--changed']);
  assert.deepEqual(takeNotes(app), []);
  await app.run(['--changed'], { env: { NODE_OPTIONS: '--conditions=development' } });
  assert.deepEqual(takeNotes(app), ['a']);
});
