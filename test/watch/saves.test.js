import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { project, waitFor } from '../support/project.js';
import { noting, takeNotes, watching } from '../support/watching.js';

describe('watch mode', { concurrency: 3 }, () => {
  test('a save reruns the files that used it, and no others', async (t) => {
    const linked = project({ 'package.json': { name: 'linked', type: 'module', main: 'main.ts' }, 'main.ts': '' });
    const app = project({
      'src/deep.ts': 'export const deep = 1;',
      'src/index.ts': "export * from './deep.js';",
      'src/lazy.ts': '',
      'data/one.txt': 'a',
      '.env': '',
      'cases/first.txt': '',
      'setup.ts': '',
      'store-run.config.ts': "export default { setup: 'setup.ts' };",
      'testing/barrel.ts': noting('barrel', "import { deep } from '../src';", 'assert.equal(deep, 1);'),
      'testing/lazy.ts': noting('lazy', '', "await import('../src/lazy.js');"),
      'testing/data.ts': noting(
        'data',
        '',
        "await fs.promises.readFile('data/one.txt'); fs.existsSync('optional'); process.loadEnvFile();",
      ),
      'testing/folder.ts': noting('folder', "fs.readdirSync('cases');"),
      'testing/linked.ts': noting('linked', "import 'linked';"),
    });
    mkdirSync(app.path('node_modules'));
    symlinkSync(linked.root, app.path('node_modules/linked'), 'junction');
    const all = ['barrel', 'data', 'folder', 'lazy', 'linked'];
    const watch = watching(t, app, ['--reporter', 'json=out/report.json']);
    await watch.ran(all);

    assert.match(await watch.save({ 'src/deep.ts': 'export const deep = 2;' }, ['barrel']), /4 passed, 1 failed/);
    const green = await watch.save({ 'notes.md': 'unused', 'src/lazy.ts': '// changed' }, ['lazy']);
    assert.match(green, /FAIL {2}testing\/barrel.ts[^]*4 passed, 1 failed/);
    assert.deepEqual(
      JSON.parse(app.read('out/report.json')).tests.map(({ status }) => status),
      ['failed', 'passed', 'passed', 'passed', 'passed'],
    );
    await watch.save({ 'data/one.txt': 'b' }, ['data']);
    await watch.save({ optional: 'b' }, ['data']);
    await watch.save({ '.env': 'A=1' }, ['data']);
    await watch.save({ 'cases/second.txt': 'b' }, ['folder']);
    linked.write({ 'main.ts': '// changed' });
    await watch.ran(['linked']);
    for (const name of ['setup.ts', 'tsconfig.json', 'package-lock.json']) await watch.save({ [name]: '{}' }, all);
    await watch.save({ 'store-run.config.ts': "export default { grep: 'lazy' };" }, ['lazy']);
  });

  test('it recovers from a broken config, a syntax error, a missing import and moved files', async (t) => {
    const app = project({
      'store-run.config.ts': 'export default { timeuot: 1 };',
      'testing/a.ts': noting('a', "import '../src/later.js';"),
      'testing/deep/b.ts': noting('b'),
    });
    const watch = watching(t, app);
    assert.match(await watch.ran([]), /Unknown key "timeuot"/);
    assert.match(await watch.save({ 'store-run.config.ts': 'export default {};' }, ['b']), /Cannot find module/);
    assert.match(await watch.save({ 'src/later.ts': 'const = ;' }, []), /SyntaxError[^]*1 passed, 0 failed, 1 error/);
    assert.match(await watch.save({ 'src/later.ts': '//' }, ['a']), /2 passed, 0 failed\n/);
    assert.match(await watch.save({ 'testing/new/c.ts': noting('c') }, ['c']), /3 passed/);
    renameSync(app.path('testing/deep'), app.path('testing/moved'));
    assert.match(await watch.ran(['b']), /testing\/moved\/b.ts[^]*3 passed/);
    rmSync(app.path('testing/new'), { recursive: true });
    assert.match(await watch.ran([]), /2 passed/);

    // The two ways in which editors save without writing in place.
    writeFileSync(app.path('src/later.ts.tmp.1'), '// one');
    renameSync(app.path('src/later.ts.tmp.1'), app.path('src/later.ts'));
    await watch.ran(['a']);
    renameSync(app.path('src/later.ts'), app.path('src/later.ts~'));
    await watch.save({ 'src/later.ts': '// two' }, ['a']);
    await watch.save({ 'testing/moved/b.ts': noting('last') }, ['last']);
  });

  test('a save replaces a run that spins, and the file that failed runs first', async (t) => {
    const app = project({
      'value.ts': 'export const value = 1;',
      'testing/a.ts': noting('a', "import { value } from '../value.js';", 'while (value === 2);'),
      'testing/b.ts': noting('b', "import { value } from '../value.js';", 'assert.notEqual(value, 1);'),
    });
    const watch = watching(t, app, ['--workers', '1', '--timeout', '0']);
    await watch.ran(['a', 'b']);
    app.write({ 'value.ts': 'export const value = 2;' });
    const order = [];
    await waitFor(() => order.push(...takeNotes(app)) === 2);
    assert.deepEqual(order, ['b', 'a']);
    assert.match(await watch.save({ 'value.ts': 'export const value = 3;' }, ['a', 'b']), /2 passed, 0 failed\n/);
  });

  test('what tests write starts no run, and the global set-up runs once', async (t) => {
    const write = "fs.writeFileSync('own.json', String(Math.random())); fs.readFileSync('own.json');";
    const spawn =
      "(await import('node:child_process')).execSync(`echo x >> other.log && echo x > ${Math.random()}.js`);";
    const app = project({
      'package.json': { type: 'module', 'store-run': { globalSetup: 'once.ts' } },
      'once.ts': `import fs from 'node:fs';
        export default () => { fs.appendFileSync('setups', 'up '); return () => fs.appendFileSync('setups', 'down'); };`,
      'testing/writes.ts': noting('writes', '', write),
      'testing/spawns.ts': noting('spawns', '', spawn),
      'testing/plain.ts': noting('plain'),
    });
    const watch = watching(t, app);
    await watch.ran(['plain', 'spawns', 'writes']);
    await sleep(500);
    assert.equal(watch.unread.trim(), '');
    // Nothing shows what a process reads, so its file runs on every save.
    await watch.save({ 'testing/plain.ts': noting('again') }, ['again', 'spawns']);
    watch.child.kill('SIGINT');
    assert.equal((await watch.ended).code, 130);
    assert.equal(app.read('setups'), 'up down');
  });

  test('it follows a linked package that is built late and anew, and links that move', async (t) => {
    const linked = project({ 'package.json': { name: 'linked', main: 'dist/main.js' } });
    const app = project({
      'one/value.ts': '',
      'two/value.ts': '',
      'testing/a.ts': noting('a', "import 'linked';"),
      'testing/b.ts': noting('b', "import '../current/value.js';"),
    });
    mkdirSync(app.path('node_modules'));
    symlinkSync(linked.root, app.path('node_modules/linked'), 'junction');
    symlinkSync(app.path('one'), app.path('current'), 'junction');
    const watch = watching(t, app);
    await watch.ran(['b']);
    linked.write({ 'dist/main.js': '// built' });
    await watch.ran(['a']);
    renameSync(linked.path('dist'), linked.path('old'));
    assert.match(await watch.ran([]), /1 error/);
    linked.write({ 'dist/main.js': '// built again' });
    await watch.ran(['a']);
    symlinkSync(app.path('two'), app.path('next~'), 'junction');
    if (process.platform === 'win32') rmSync(app.path('current'));
    renameSync(app.path('next~'), app.path('current'));
    await watch.ran(['a', 'b']);
  });

  test('what one test writes reruns another that reads it, once', async (t) => {
    const app = project({
      'made.tmp': '',
      'testing/reads.ts': noting('reads', '', "assert.equal(fs.readFileSync('made.tmp', 'utf8'), '');"),
    });
    const watch = watching(t, app);
    await watch.ran(['reads']);
    app.write({ 'testing/writes.ts': noting('writes', '', "fs.writeFileSync('made.tmp', 'x');") });
    await watch.until('1 passed, 1 failed');
    await watch.ran(['reads', 'writes']);
  });

  test('a write is not taken for a save, however soon it is seen', async (t) => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'].map((name) => `${name}.txt`);
    const forEach = (body) => `for (const name of ${JSON.stringify(names)}) { ${body} }`;
    const app = project({
      ...Object.fromEntries(names.map((name) => [name, ''])),
      'testing/reads.ts': noting('reads', '', forEach("assert.equal(fs.readFileSync(name, 'utf8'), '');")),
    });
    const watch = watching(t, app);
    await watch.ran(['reads']);
    // The pauses spread the writes over the time between two of the runner's looks at the worker.
    const write = "fs.writeFileSync(name, 'x'); await new Promise((end) => setTimeout(end, 40));";
    app.write({ 'testing/writes.ts': noting('writes', '', forEach(write)) });
    await watch.until('1 passed, 1 failed');
    await watch.ran(['reads', 'writes']);
  });

  test('the last of many saves wins over a test that starts a process', async (t) => {
    const spawn = "(await import('node:child_process')).execSync('echo');";
    const app = project({
      'value.ts': 'export const value = 0;',
      'testing/a.ts': noting(
        'a',
        `import { value } from '../value.js'; ${spawn}`,
        'if (value < 5) await new Promise((end) => setTimeout(end, 60_000));',
      ),
    });
    const watch = watching(t, app, ['--timeout', '0']);
    for (let value = 1; value <= 5; value++) {
      await waitFor(() => takeNotes(app).length > 0);
      app.write({ 'value.ts': `export const value = ${value};` });
    }
    await watch.until('1 passed');
  });

  test("the system's limit on watches ends it with advice", async (t) => {
    const app = project({
      'testing/a.ts': noting('a'),
      'limit.cjs': `require('node:fs').watch = () => { throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC' }); };`,
    });
    const { ended } = watching(t, app, [], { env: { NODE_OPTIONS: '--require ./limit.cjs' } });
    const { code, stderr } = await ended;
    assert.equal(code, 2);
    assert.match(stderr, /limit on watched files[^]*max_user_watches/);
  });
});

test('a save that lands while the watcher looks at what a run wrote is one rerun', async (t) => {
  const snap = 'testing/__snapshots__/a.ts.snap';
  // Saves right after the runner's n-th look at the file, or a little later if it takes fewer.
  const interferer = `
    const fs = require('node:fs');
    const [{ statSync }, { write }] = [fs, process.stdout];
    let [looksLeft, isArmed] = [Number(process.env.LOOKS), false];
    const save = () => ((looksLeft = -1), fs.writeFileSync('${snap}', 'exports[\`a 1\`] = \`3\`;'));
    fs.statSync = (path, options) => {
      const stats = statSync(path, options);
      if (isArmed && String(path).endsWith('.snap') && --looksLeft === 0) save();
      return stats;
    };
    process.stdout.write = (text) => {
      if (!isArmed && (isArmed = text.includes('Watching'))) setTimeout(() => looksLeft > 0 && save(), 300);
      return write.call(process.stdout, text);
    };`;
  for (const looks of [1, 2, 3, 4, 5]) {
    const app = project({
      'node_modules/interferer.cjs': `if (!process.send) { ${interferer} }`,
      'testing/a.ts': noting('a', "import { expect } from 'store-run';", 'expect(2).toMatchSnapshot();'),
      'testing/b.ts': noting('b'),
      [snap]: '',
    });
    const env = { LOOKS: looks, NODE_OPTIONS: '--require ./node_modules/interferer.cjs' };
    const watch = watching(t, app, ['--workers', '1'], { env });
    await watch.until('Wrote 1 snapshot');
    const rerun = await watch.until('1 failed');
    app.write({ 'testing/b.ts': noting('b', '//') });
    const reasons = (rerun + (await watch.until('b.ts changed'))).match(/(?<= RUN {2})\S+/g);
    assert.deepEqual(reasons, [snap, 'testing/b.ts'], `after look ${looks}`);
  }
});
