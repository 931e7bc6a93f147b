import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { crc32 } from 'node:zlib';
import { project, waitFor } from '../support/project.js';

const HEAD = "import { Store, expect } from 'store-run';";
const [API, LIB, BOTH] = ['packages/api/testing/a.ts', 'packages/lib/testing/a.ts', 'shared/both.ts'];
const IDS = [`[@shop/api] ${API}::own`, `[lib] ${LIB}::bare`, `[one] ${BOTH}::both`, `[two] ${BOTH}::both`];
const idsOf = ({ report }) => report.tests.map(({ id }) => id);
const messagesOf = ({ report }) => report.warnings.map(({ message }) => message).join('\n');

function workspace(more) {
  const app = project({
    '.gitignore': 'node_modules\n*.log',
    'store-run.config.ts': `export default { include: 'shared', define: { TOP: 1 }, globalSetup: 'up.ts',
      projects: ['packages/*', { name: 'one' }, { name: 'two', retries: 1 }] };`,
    'up.ts': `import { appendFileSync } from 'node:fs'; export default () => appendFileSync('up.log', 'up;');`,
    [BOTH]: `${HEAD} Store('both', (t) => { expect(TOP).toBe(1); expect(t.id).not.toContain(process.env.FAIL ?? '?'); });`,
    'packages/api/package.json': { name: '@shop/api', type: 'module' },
    'packages/api/.env': 'FILE=file',
    'packages/api/store-run.config.ts': `process.env.LOADED = 'config';
      export default { setup: 'setup.ts', globalSetup: 'up.ts', envFile: '.env', alias: { '~': './src' }, define: { OWN: 2 } };`,
    'packages/api/setup.ts': `globalThis.isSetUp = true;`,
    'packages/api/up.ts': `export default () => { process.env.FOLDER = process.cwd(); };`,
    'packages/api/src/total.ts': `import { one } from 'lib'; export const total = () => one + 1;`,
    [API]: `${HEAD} import { total } from '~/total.js';
      Store('own', () => {
        const { FILE, LOADED, FOLDER } = process.env;
        expect([FILE, LOADED, FOLDER, isSetUp, typeof TOP, total()]).toEqual(['file', 'config', process.cwd(), true, 'undefined', OWN]);
        expect(process.cwd()).toMatch(/api$/);
      });`,
    'packages/lib/package.json': { type: 'module', exports: './index.ts' },
    'packages/lib/index.ts': 'export const one = 1;',
    [LIB]: `${HEAD} Store('bare', () => {
      const { FILE, LOADED, FOLDER } = process.env;
      expect([FILE, LOADED, FOLDER, globalThis.isSetUp, globalThis.OWN].filter(Boolean)).toEqual([]);
      expect(process.cwd()).toMatch(/lib$/);
    });`,
    'node_modules/.keep': '',
    ...more,
  });
  symlinkSync(app.path('packages/lib'), app.path('node_modules/lib'), 'junction');
  return app;
}

describe('projects', { concurrency: 2 }, () => {
  test('each has its own settings, and history knows a file by its project', async () => {
    const app = workspace();
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b', ...args], { cwd: app.root });
    for (const args of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'all'],
    ])
      git(...args);
    const reporters = ['terminal', 'junit', 'tap'].flatMap((name) => ['--reporter', `${name}=${name}.log`]);
    const first = await app.report(['--workers', '1', ...reporters], { env: { FAIL: '[two]' } });
    assert.deepEqual(idsOf(first), IDS);
    assert.deepEqual(
      first.report.tests.map((one) => [one.project, one.status, one.attempts]),
      [
        ['@shop/api', 'passed', 1],
        ['lib', 'passed', 1],
        ['one', 'passed', 1],
        ['two', 'failed', 2],
      ],
    );
    assert.deepEqual([messagesOf(first), app.read('up.log')], ['', 'up;']);
    assert.ok(app.read('terminal.log').includes(`npx store-run '${IDS[3]}'`));
    assert.match(
      app.read('junit.log'),
      /<testsuite name="\[two\] shared\/both.ts" file="shared\/both.ts" tests="1" failures="1"/,
    );
    assert.match(app.read('tap.log'), /not ok 4 - \[two\] shared/);

    // The global set-up appends to this log, so a longer log would count as a changed input.
    app.write({ 'up.log': '' });
    assert.deepEqual(idsOf(await app.passes(1, ['--last-failed'])), [IDS[3]]);
    app.write({ 'packages/lib/index.ts': 'export const one = 2;' });
    const changed = await app.report(['--changed']);
    assert.deepEqual(idsOf(changed), [IDS[0]]);
    assert.equal(changed.tests.own.failure.location.file, API);
  });

  test('filters and --project pick tests', async () => {
    const app = workspace();
    const listed = async (...args) =>
      idsOf({ report: JSON.parse((await app.run(['list', '--json', ...args])).stdout) });
    assert.deepEqual(await listed(IDS[3], `[lib] ${LIB}:1`), [IDS[1], IDS[3]]);
    assert.deepEqual(await listed(`${BOTH}::both`, 'packages/lib', '--project', 'one', '--project', 'lib'), [
      IDS[1],
      IDS[2],
    ]);
  });

  test('shards merge into one report, with one coverage', async () => {
    const app = workspace();
    for (const index of [1, 2])
      await app.passes(2, ['--shard', `${index}/2`, '--coverage', '--reporter', `json=out/${index}.json`]);
    const merged = await app.passes(4, ['merge', 'out']);
    assert.deepEqual([idsOf(merged), merged.report.files.length], [IDS, 4]);
    assert.deepEqual(
      merged.report.coverage.files.map(({ file }) => file),
      ['packages/api/src/total.ts', 'packages/lib/index.ts'],
    );
  });

  test('projects that run one file share its snapshots', async () => {
    const body = (hint) => `${HEAD} Store('a', () => expect(process.env.N).toMatchSnapshot(${hint}));`;
    const app = project({
      'store-run.config.ts': `export default { projects: ['1', '2'].map((N) => ({ name: N, env: { N } })) };`,
      'testing/a.ts': body('process.env.N'),
      'testing/b.ts': body(''),
    });
    const { report } = await app.report();
    assert.deepEqual(
      report.errors.map(({ file }) => file),
      ['testing/b.ts'],
    );
    assert.match(report.errors[0].message, /"1" and "2" have different values/);
    await app.passes(1, ['-u', '--project', '1', 'testing/a.ts']);
    assert.equal(app.read('testing/__snapshots__/a.ts.snap').match(/^exports/gm).length, 2);
  });

  test('a worker stays with its project unless a far longer file waits', async () => {
    const file = `${HEAD} import { appendFileSync } from 'node:fs';
      Store('a', (t) => appendFileSync('order.log', t.id.replace(/testing.|\\.ts.*/g, '')));`;
    const app = project({
      'store-run.config.ts': `export default { projects: [{ name: 'a' }, { name: 'b' }, { name: 'c' },
        { name: 'z', include: 'other', timeout: 60_000 }] };`,
      'testing/1.ts': file,
      'testing/2.ts': file,
      // This keeps one of the two workers busy, so that the other has all the choices.
      'other/1.ts': `${HEAD} import { readFileSync } from 'node:fs';
        Store('a', async () => { while (readFileSync('order.log').length < 30) await new Promise((go) => setTimeout(go, 20)); });`,
      'order.log': '',
    });
    await app.passes(7, ['--workers', '2']);
    const durations = { a: [9000, 700], b: [8000, 600], c: [650, 500], z: [20_000] };
    const history = 'node_modules/.cache/store-run/projects';
    for (const folder of readdirSync(app.path(history))) {
      const [name] = folder;
      const path = `${history}/${folder}/results`;
      const start = `[${name}] ${name === 'z' ? 'other' : 'testing'}`;
      const results = durations[name].map((ms, at) => [`${start}/${at + 1}.ts`, { durationMs: ms, failed: [] }]);
      const json = JSON.stringify(results);
      app.write({ [path]: `${app.read(path).split(':')[0]}:${crc32(json)}\n${json}`, 'order.log': '' });
    }
    await app.passes(7, ['--workers', '2']);
    assert.equal(app.read('order.log'), '[a] 1[b] 1[b] 2[a] 2[c] 1[c] 2');
  });

  test('watch mode follows a config and a new package', async () => {
    const app = workspace();
    const { child, output, ended } = app.start(['--watch']);
    const sees = async (text) => {
      await waitFor(
        () => output.stdout.includes(`${text}\n\nWatching`),
        () => `${text} in ${output.stdout}${output.stderr}`,
      );
      output.stdout = '';
    };
    try {
      await sees('4 passed, 0 failed');
      app.write({ 'packages/new/testing/a.ts': `${HEAD} Store('new', () => expect(process.env.NEW).toBe('1'));` });
      await sees('4 passed, 1 failed');
      app.write({ 'packages/new/store-run.config.ts': 'export default { env: { NEW: 1 } };' });
      await sees('5 passed, 0 failed');
      rmSync(app.path('packages/new'), { recursive: true });
      await sees('4 passed, 0 failed');
    } finally {
      child.kill();
      await ended;
    }
  });

  test('what is not followed is named, and a failed set-up stops only its own project', async () => {
    const app = project({
      'store-run.config.ts': `export default { setup: 'setup.ts', projects: ['a', 'b', { root: 'c' }, { name: 'none' }] };`,
      'setup.ts': 'globalThis.isSetUp = true;',
      'a/package.json': { 'store-run': { bail: true, globalSetup: 'up.ts' } },
      'a/up.ts': `throw new Error('down');`,
      'a/testing/a.ts': `${HEAD} Store('a', () => {});`,
      'b/testing/deep/store-run.config.ts': 'export default {};',
      'b/testing/deep/b.ts': `// @vitest-environment happy-dom\n${HEAD} Store('b', () => expect(window.kind).toBe('fake'));`,
      'b/node_modules/happy-dom/index.js': `exports.Window = class extends EventTarget { kind = 'fake'; document = {}; happyDOM = { abort() {} }; };`,
      'c/testing/c.ts': `${HEAD} Store('c', () => expect(isSetUp).toBe(true));`,
    });
    const result = await app.report();
    assert.deepEqual(result.statuses, { b: 'passed', c: 'passed' });
    assert.deepEqual(
      result.report.errors.map((error) => [error.project, error.file]),
      [['a', 'a/up.ts']],
    );
    assert.match(messagesOf(result), /a\/package.json has "bail"/);
    assert.match(messagesOf(result), /b\/testing\/deep\/store-run.config.ts is not followed by the project "b"/);
    assert.match(messagesOf(result), /"none" has no tests/);
  });

  test('a config below the root that no project follows is named', async () => {
    const app = project({
      'a/store-run.config.ts': 'export default {};',
      'a/testing/a.ts': `${HEAD} Store('a', () => {});`,
    });
    assert.match(messagesOf(await app.report()), /^a\/store-run.config.ts is not followed/);
    app.write({ 'store-run.config.ts': `export default { include: 'a/testing' };` });
    assert.match(messagesOf(await app.passes(1)), /^a\/store-run.config.ts is not followed/);
    app.write({ 'store-run.config.ts': `export default { include: 'a/testing', projects: ['.', 'a'] };` });
    assert.match(messagesOf(await app.passes(2)), /"a" is nested in/);
  });

  test('a bad list of projects is refused', async () => {
    const app = project({ 'a/package.json': { name: 'api' }, 'b/package.json': { 'store-run': { projects: ['.'] } } });
    for (const [projects, message, args] of [
      [['a'], /"apo", which is not a project. Did you mean "api"\?/, ['--project', 'apo']],
      [[{ name: '@s/api' }, { name: 'app' }], /Did you mean "@s\/api"\?/, ['--watch', '--project', 'api']],
      [['a', { name: 'api' }], /Two projects are named "api": a and projects\[1\]/],
      [['c/*'], /"c\/\*", which matches no folder/],
      [['b'], /Projects cannot be nested/],
      [[{ name: 'x', workers: 1 }], /"workers", which can only be set for the whole run/],
      [[{ nmae: 'x' }], /Did you mean "name"\?/],
    ]) {
      const { code, stderr } = await app.write({ 'package.json': { 'store-run': { projects } } }).run(args);
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
  });
});
