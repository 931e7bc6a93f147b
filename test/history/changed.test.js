import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';
import { noting } from '../support/watching.js';

const AUTHOR = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];

function repository() {
  const app = project({
    '.gitignore': 'node_modules',
    'src/a.ts': '',
    'src/b.ts': '',
    'data é.txt': '',
    'testing/a.ts': noting('a', "import '../src/a.js';"),
    'testing/b.ts': noting('b', "import '../src/b.js';", "fs.readFileSync('data é.txt');"),
  });
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_')));
  const git = (...args) => execFileSync('git', [...AUTHOR, ...args], { cwd: app.root, env, stdio: 'pipe' });
  const commit = () => git('add', '.') && git('commit', '--message', 'Change');
  git('init', '--initial-branch', 'main');
  commit();
  const runs = async (args, names) =>
    assert.deepEqual(Object.keys((await app.passes(names.length, args)).tests), names);
  return { app, git, commit, runs };
}

describe('runs that earlier ones narrow', { concurrency: 2 }, () => {
  test('--changed runs what uncommitted changes affect, and what it has no data for', async () => {
    const { app, git, runs } = repository();
    await runs(['--changed'], ['a', 'b']);
    const { code, stdout } = await app.run(['--changed']);
    assert.equal(code, 0);
    assert.match(stdout, /Nothing to run: no test is affected by the uncommitted changes/);
    app.write({ 'src/a.ts': '// changed', 'unused.md': '' });
    await runs(['--changed'], ['a']);
    git('checkout', '.');
    app.write({ 'data é.txt': 'changed', 'testing/c.ts': noting('c') });
    await runs(['--changed'], ['b', 'c']);
    app.write({ 'package-lock.json': {} });
    await runs(['--changed'], ['a', 'b', 'c']);
  });

  test('--since sees commits, and an import that was added after the last run', async () => {
    const { app, git, commit, runs } = repository();
    await runs([], ['a', 'b']);
    git('checkout', '-b', 'topic');
    app.write({ 'src/a.ts': "import './b.js';" });
    commit();
    app.write({ 'src/b.ts': '// changed' });
    await runs(['--changed'], ['a', 'b']);
    git('checkout', '.');
    await runs(['--since', 'main'], ['a']);
  });

  test('--changed sees a folder that comes or goes with its only file', async () => {
    const { app, commit, runs } = repository();
    app.write({ 'testing/a.ts': noting('a', "fs.existsSync('plugins');"), 'plugins/one.txt': '' });
    commit();
    await runs([], ['a', 'b']);
    rmSync(app.path('plugins'), { recursive: true });
    await runs([], ['a', 'b']);
    await runs(['--changed'], ['a']);
    commit();
    app.write({ 'plugins/two.txt': '' });
    await runs(['--changed'], ['a']);
  });

  test('--changed looks into an inner repository, and refuses a project that git ignores', async () => {
    const { app, git, runs } = repository();
    app.write({ 'inner/value.ts': '', 'node_modules/app/package.json': {} });
    git('init', 'inner');
    app.write({ 'src/a.ts': "import '../inner/value.js';" });
    git('add', 'src');
    git('commit', '--message', 'Use it');
    await runs([], ['a', 'b']);
    await runs(['--changed'], ['a']);
    const { code, stderr } = await app.run(['--changed', '--root', 'node_modules/app']);
    assert.deepEqual([code, /ignores it/.test(stderr)], [2, true]);
  });

  test('an unknown ref, or no repository, is exit 2', async () => {
    const { app } = repository();
    const unknown = await app.run(['--since', 'mian']);
    assert.deepEqual([unknown.code, /"mian", which is no branch/.test(unknown.stderr)], [2, true]);
    rmSync(app.path('.git'), { recursive: true });
    const none = await app.run(['--changed']);
    assert.deepEqual([none.code, /needs a git repository/.test(none.stderr)], [2, true]);
  });

  test('--last-failed runs a failed test until it has passed, also under a new name', async () => {
    const file = (name, isFine) => `${noting('fine')} Store('${name}', () => assert.ok(${isFine}));`;
    const app = project({ 'testing/a.ts': file('bad', false), 'testing/b.ts': noting('other') });
    const statuses = async (...args) => (await app.report(args)).statuses;
    assert.deepEqual(await statuses('--last-failed'), { fine: 'passed', bad: 'failed', other: 'passed' });
    await statuses('fine');
    assert.deepEqual(await statuses('--last-failed'), { bad: 'failed' });
    app.write({ 'testing/a.ts': file('renamed', true) });
    assert.deepEqual(await statuses('--last-failed'), { fine: 'passed', renamed: 'passed' });
    await app.passes(0, ['--last-failed']);
  });
});
