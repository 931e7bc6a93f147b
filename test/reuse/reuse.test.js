// Which files --reuse runs, and what --explain says of them.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, temporaryFolder } from '../support/project.js';

const STORE = 'node_modules/.cache/store-run/reuse';

const testOf = (name, body = '', imports = '') =>
  `import assert from 'node:assert';\nimport * as fs from 'node:fs';\nimport { Store, expect } from 'store-run';\n` +
  `${imports}\nStore('${name}', async () => { ${body} });\n`;

/** `ran` has the names of the tests that were not reused, and `why` the reason for each file by its short name. */
async function reuse(app, args = [], options) {
  const result = await app.report(['--reuse', '--explain', '--workers', '1', ...args], options);
  const ran = result.report.tests.filter(({ reused }) => !reused).map(({ name }) => name);
  assert.equal(result.report.summary.reused, result.report.tests.length - ran.length);
  const lines = [...result.stderr.matchAll(/^testing\/(\w+)\.ts runs: (.*)\.$/gm)];
  return { ...result, ran, why: Object.fromEntries(lines.map(([, name, reason]) => [name, reason])) };
}

test('a file runs only when an input has changed, in any folder, and earlier results come back', async () => {
  const sum = 'export function sum(a: number, b: number) {\n  return a + b;\n}\n';
  const app = project({
    'src/sum.ts': sum,
    'data.txt': 'one',
    'testing/code.ts': testOf('code', 'assert(sum(1, 2) === 3);', "import { sum } from '../src/sum.js';"),
    'testing/data.ts': testOf('data', "fs.readFileSync('data.txt');"),
    'testing/env.ts': testOf('env', 'assert(process.env.TOKEN);'),
  });
  const env = { TOKEN: 'first-secret', BUILD: '1' };
  assert.equal((await reuse(app, [], { env })).why.code, 'there is no record of it');

  const copy = project({}, temporaryFolder());
  cpSync(app.root, copy.root, { recursive: true });
  copy.write({ 'src/sum.ts': `// Adds.\ntype N = number;\nexport function sum(a: N, b: N): N { return a\n + b }` });
  assert.deepEqual((await reuse(copy, [], { env: { ...env, BUILD: '2' } })).ran, []);

  app.write({ 'src/sum.ts': sum.replace('return ', 'return\n'), 'data.txt': 'two' });
  const changed = await reuse(app, [], { env: { TOKEN: 'second-secret' } });
  assert.equal(changed.statuses.code, 'failed');
  assert.deepEqual(changed.why, {
    code: 'src/sum.ts changed',
    data: 'data.txt changed',
    env: 'the variable TOKEN changed',
  });

  app.write({ 'src/sum.ts': sum, 'data.txt': 'one' });
  assert.deepEqual((await reuse(app, [], { env })).ran, []);
  assert.equal((await app.report(['--last-failed'], { env })).report.summary.total, 0);

  const packs = readdirSync(app.path(STORE)).map((name) => app.path(join(STORE, name)));
  for (const path of packs) assert.doesNotMatch(readFileSync(path, 'latin1'), /-secret/);
  for (const path of packs) writeFileSync(path, readFileSync(path, 'latin1').replaceAll('passed', 'failed'), 'latin1');
  assert.deepEqual((await reuse(app, [], { env })).ran, ['code', 'data', 'env']);
});

test('a type that changes the code of another module runs the file, and a comment beside it does not', async () => {
  const types = 'export const enum Size { Small = 1 }\nexport type Id = string;\nexport const limits = { most: 1 };\n';
  const app = project({
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'src/types.ts': types,
    'src/user.ts': `
      import type { Id } from './types.js';
      const field = (..._: unknown[]) => {};
      export class User { @field id!: Id; }`,
    'testing/size.ts': testOf(
      'size',
      'assert(Size.Small === limits.most);',
      "import { Size, limits } from '../src/types.js';",
    ),
    'testing/user.ts': testOf('user', 'assert(new User());', "import { User } from '../src/user.js';"),
  });
  await reuse(app);
  app.write({ 'src/types.ts': `// The types.\n${types}export interface Unused {}\n` });
  assert.deepEqual((await reuse(app)).ran, []);
  app.write({ 'src/types.ts': types.replace('string', 'number') });
  assert.deepEqual((await reuse(app)).ran, ['user']);
  app.write({ 'src/types.ts': types.replace('Small = 1', 'Small = 2') });
  const { ran, statuses } = await reuse(app);
  assert.deepEqual([ran, statuses.size], [['size'], 'failed']);
});

test('a module that is found but never loaded has to stay there, and a nearer tsconfig.json counts', async () => {
  const app = project({
    'package.json': { scripts: { test: 'jest' } },
    'mocked/value.js': '',
    'found/value.js': '',
    'inner/box.ts': 'export class Box { size?: number }',
    'tsconfig.json': { compilerOptions: { useDefineForClassFields: false } },
    'mock.test.js': `jest.mock('./mocked/value', () => 1); it('mock', () => {});`,
    'resolve.test.js': `it('resolve', () => void require.resolve('./found/value'));`,
    'testing/box.ts': testOf('box', "assert(!('size' in new Box()));", "import { Box } from '../inner/box';"),
  });
  assert.equal((await reuse(app, ['--compat'])).code, 0);
  app.write({ 'mocked/value.js': 'edited', 'found/value.js': 'edited' });
  assert.deepEqual((await reuse(app, ['--compat'])).ran, []);

  for (const folder of ['mocked', 'found']) rmSync(app.path(`${folder}/value.js`));
  app.write({ 'inner/tsconfig.json': { compilerOptions: { useDefineForClassFields: true } } });
  const { statuses, report } = await reuse(app, ['--compat']);
  assert.deepEqual(statuses, { box: 'failed', resolve: 'failed' });
  assert.deepEqual(
    report.errors.map(({ file }) => file),
    ['mock.test.js'],
  );
});

test('only a whole, clean pass is kept', async () => {
  const app = project({
    'edited.txt': '',
    'testing/clean.ts': testOf('clean'),
    'testing/edited.ts': testOf('edited', "fs.writeFileSync('edited.txt', fs.readFileSync('edited.txt') + '.');"),
    'testing/failed.ts': testOf('failed', 'assert(false);'),
    'testing/flaky.ts': testOf('flaky', 'assert(tries++ > 0);', 'let tries = 0;'),
    'testing/leak.ts': testOf('leak', 'setInterval(() => {}, 1000);'),
    'testing/only.ts': testOf('hidden', '', "Store.only('only', () => {});"),
    'testing/process.ts': testOf('process', "(await import('node:child_process')).execSync('exit 0');"),
    'testing/snapshot.ts': testOf('snapshot', 'expect(1).toMatchSnapshot();'),
    'testing/temporary.ts': testOf(
      'temporary',
      "const path = fs.mkdtempSync('tmp-'); fs.writeFileSync(path + '/a', ''); fs.readFileSync(path + '/a'); fs.rmSync(path, { recursive: true });",
    ),
  });
  await reuse(app, ['--retries', '1']);
  const { why } = await reuse(app, ['--retries', '1']);
  const reasons = {
    edited: /edited.txt changed during the run/,
    failed: /it failed/,
    flaky: /it was flaky/,
    leak: /left work running/,
    only: /"only"/,
    process: /process/,
    snapshot: /snapshots to write/,
  };
  assert.deepEqual(Object.keys(why), Object.keys(reasons));
  for (const [name, reason] of Object.entries(reasons)) assert.match(why[name], reason);

  const whyClean = async (...args) => (await reuse(app, ['--retries', '1', 'testing/clean.ts', ...args])).why.clean;
  assert.equal(await whyClean(), undefined);
  assert.match(await whyClean('--grep', 'clean'), /filter/);
  assert.match(await whyClean('--repeat', '2'), /--repeat/);
  assert.match(await whyClean('--timeout', '9000'), /settings/);
});

test('a failure in a run without --reuse, or in a teardown, is not hidden by a kept pass', async () => {
  const app = project({
    'store-run.config.ts': "export default { globalSetup: './setup.ts' };",
    'setup.ts': "export default () => () => { throw new Error('in the teardown'); };",
    'testing/a.ts': testOf('a', 'assert(!process.env.BREAK);'),
  });
  await reuse(app);
  assert.match((await reuse(app)).why.a, /global set-up/);
  app.write({ 'setup.ts': "export default () => console.log('setting up');" });
  assert.match((await reuse(app)).stdout, /setting up/);
  assert.doesNotMatch((await reuse(app)).stdout, /setting up/);
  assert.equal((await app.run([], { env: { BREAK: '1' } })).code, 1);
  assert.match((await reuse(app)).why.a, /last result failed/);
});

test('a reused file is whole in coverage, in the count of obsolete snapshots, in reports and in a merge', async () => {
  const sign = 'export function sign(n) {\n  if (n < 0) return -1;\n  if (n > 0) return 1;\n  return 0;\n}\n';
  const imports = "import { sign } from '../src/sign.js';";
  const app = project({
    // A change to the root folder by one shard would make the other doubt its inputs.
    'out/.keep': '',
    'node_modules/.keep': '',
    'src/sign.js': sign,
    'testing/down.ts': testOf('down', "console.log('going down'); expect(sign(-2)).toMatchSnapshot();", imports),
    'testing/up.ts': testOf('up', 'sign(2);', imports),
    'testing/__snapshots__/down.ts.snap':
      '// Vitest Snapshot v1\n\nexports[`down 1`] = `-1`;\n\nexports[`gone 1`] = `1`;\n',
  });
  const shard = (index, ...args) =>
    app.run(['--reuse', '--shard', `${index}/2`, '--reporter', `json=out/${index}.json`, ...args]);
  await Promise.all([shard(1), shard(2)]);
  // Both shards have left their record.
  const uncovered = 'its last result has no coverage';
  assert.deepEqual((await reuse(app, ['--coverage'])).why, { down: uncovered, up: uncovered });

  app.write({
    'src/sign.js': `/* The sign\n   of a number. */\n${sign.replace('  if (n > 0)', '  // Upward.\n  if (n>0)')}`,
  });
  const formats = ['junit', 'tap', 'ctrf', 'html', 'terminal'];
  const reused = await reuse(app, ['--coverage', ...formats.flatMap((name) => ['--reporter', `${name}=out/${name}`])]);
  const lcov = app.read('coverage/lcov.info');
  assert.deepEqual(reused.ran, []);
  for (const name of formats) assert.match(app.read(`out/${name}`), /reused/, name);
  assert.match(app.read('out/terminal'), /2 passed, 0 failed, 2 reused/);
  assert.equal(reused.tests.down.stdout, 'going down\n');

  const { report } = await app.report(['--coverage']);
  assert.equal(report.coverage.files[0].uncoveredLines, '7');
  assert.equal(lcov, app.read('coverage/lcov.info'));
  assert.match(report.warnings[0].message, /1 obsolete snapshot: "gone 1"/);
  assert.deepEqual(reused.report.warnings, report.warnings);

  await Promise.all([shard(1), shard(2)]);
  assert.equal(JSON.parse((await app.run(['merge', 'out/1.json', 'out/2.json', '--json'])).stdout).summary.reused, 2);
});

test('many packs are joined into one, which still has the results of earlier edits', async () => {
  const app = project({ 'testing/a.ts': testOf('first') });
  await reuse(app);
  const [pack] = readdirSync(app.path(STORE));
  for (let copy = 0; copy < 20; copy++) cpSync(app.path(join(STORE, pack)), app.path(join(STORE, `${copy}-${pack}`)));
  await reuse(app.write({ 'testing/a.ts': testOf('second') }));
  assert.equal(readdirSync(app.path(STORE)).length, 1);
  assert.deepEqual((await reuse(app.write({ 'testing/a.ts': testOf('first') }))).ran, []);
});
