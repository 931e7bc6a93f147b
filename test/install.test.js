// Installs the package as a user does. npm works on a copy, because it rebuilds dist/, which other tests are running.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { CHECKOUT, project, start, temporaryFolder } from './support/project.js';

const SOURCES = [
  '.gitignore',
  '.scripts',
  'LICENSE',
  'bin',
  'docs',
  'package-lock.json',
  'package.json',
  'src',
  'tsconfig.json',
];
const QUICK = ['--prefer-offline', '--no-audit', '--no-fund', '--no-update-notifier'];
/** `npm test` and git hooks set these to the checkout, where they would send the commands below. */
const OUTER = /^(?:npm_config_local_prefix|GIT_(?:DIR|INDEX_FILE|WORK_TREE))$/i;
const env = {
  ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (OUTER.test(name) ? [[name, undefined]] : []))),
  // npm may need these to reach its registry.
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
};

async function succeed(cwd, command, ...args) {
  // On Windows npm and npx are batch files, which only a shell can start.
  const shell = process.platform === 'win32' && command !== 'git';
  const quoted = shell ? args.map((arg) => `"${arg}"`) : args;
  const { code, stdout, stderr } = await start(command, quoted, { cwd, env, shell, timeout: 120_000 }).ended;
  assert.equal(code, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

function copyOfCheckout() {
  const copy = temporaryFolder();
  for (const name of SOURCES) cpSync(join(CHECKOUT, name), join(copy, name), { recursive: true });
  return copy;
}

async function assertInstalls(source) {
  const user = project({ 'package.json': {} });
  await succeed(user.root, 'npm', 'install', '--save-dev', ...QUICK, source);
  const installed = Object.keys(JSON.parse(user.read('node_modules/.package-lock.json')).packages);
  assert.ok(installed.length <= 90, `${installed.length} packages were installed.`);
  assert.deepEqual(readdirSync(user.path('node_modules/store-run')).sort(), [
    'LICENSE',
    'bin',
    'dist',
    'docs',
    'package.json',
  ]);
  const manifest = JSON.parse(user.read('node_modules/store-run/package.json'));
  for (const path of [manifest.types, manifest.exports['./report.schema.json']]) {
    assert.notEqual(user.read(join('node_modules/store-run', path)), '');
  }

  const loads = {
    module: "import { Store, collect } from 'store-run';",
    commonjs: "const { Store, collect } = require('store-run');",
  };
  for (const [type, load] of Object.entries(loads)) {
    user.write({
      'package.json': { ...JSON.parse(user.read('package.json')), type },
      'testing/typed.ts': `
        import { Store, type TestContext } from 'store-run';
        @Store('test-xyz')
        function myTestFunction(t: TestContext) {}
        class Cart { @Store saves() {} }`,
      'testing/untyped.js': `${load} Store('plain', () => {});`,
      'main.js': `${load} collect().then(() => console.log(Store.registered.map(({ name }) => name).join()));`,
    });
    assert.match(await succeed(user.root, 'npx', '--no', 'store-run'), /\b3 passed, 0 failed/, type);
    const { code, stdout, stderr } = await user.node(['main.js']);
    assert.deepEqual({ type, code, stdout }, { type, code: 0, stdout: 'test-xyz,saves,plain\n' }, stderr);
  }
}

/** Yarn keeps packages in zip files, which Node 20 cannot require() an ES module from. */
async function assertRunsUnderYarn(tarball) {
  const tools = project({ 'package.json': {} });
  await succeed(tools.root, 'npm', 'install', ...QUICK, '@yarnpkg/cli-dist@4.18.1');
  const registry = (await succeed(tools.root, 'npm', 'config', 'get', 'registry')).trim();
  const user = project({
    'package.json': { devDependencies: { 'store-run': `file:${tarball}`, ms: '2.1.3' } },
    'yarn.lock': '',
    'cli.ts': "import ms from 'ms'; console.log(ms(1000 as number));",
    '.yarnrc.yml': {
      npmRegistryServer: registry,
      unsafeHttpWhitelist: [new URL(registry).hostname],
      globalFolder: tools.path('global'),
      enableTelemetry: false,
      enableImmutableInstalls: false,
      enableScripts: false,
    },
    'testing/a.ts': `
      import { Store, expect } from 'store-run';
      import { execFileSync } from 'node:child_process';
      import ms from 'ms';
      Store('starts TypeScript', { timeout: 60_000 }, () => expect(String(execFileSync(process.execPath, ['cli.ts']))).toBe('1s\\n'));
      Store('finds a dependency', () => expect(ms('1s')).toBe(1000));
      Store('finds no other package', () => expect(() => require('acorn')).toThrow(/acorn/));`,
  });
  const yarn = tools.path('node_modules/@yarnpkg/cli-dist/bin/yarn.js');
  await succeed(user.root, 'node', yarn, 'install');
  assert.match(await succeed(user.root, 'node', yarn, 'store-run'), /\b3 passed, 0 failed/);
}

describe('in an empty folder, for ES modules and for CommonJS', { concurrency: true }, () => {
  test('the tarball of npm pack installs and runs, also under Yarn PnP', async () => {
    const copy = copyOfCheckout();
    symlinkSync(join(CHECKOUT, 'node_modules'), join(copy, 'node_modules'), 'junction');
    await succeed(copy, 'npm', 'pack', ...QUICK);
    const name = readdirSync(copy).find((one) => one.endsWith('.tgz'));
    await assertInstalls(join(copy, name));
    await assertRunsUnderYarn(join(copy, name));
  });

  test('a git URL builds, installs and runs', async () => {
    const copy = copyOfCheckout();
    const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    await succeed(copy, 'git', 'init');
    await succeed(copy, 'git', 'add', '.');
    await succeed(copy, 'git', ...author, 'commit', '--message', 'Add the package');
    await assertInstalls(`git+${pathToFileURL(copy)}`);
  });
});
