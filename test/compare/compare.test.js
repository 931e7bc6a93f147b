// store-run compare, against the real Mocha.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project, waitFor } from '../support/project.js';

const IS_OURS = 'const isOurs = "STORE_RUN_WORKER_ID" in process.env;';

function withMocha(script, files) {
  const made = project({ 'package.json': { scripts: { test: script }, devDependencies: { mocha: '*' } }, ...files });
  made.link('mocha');
  mkdirSync(made.path('node_modules/.bin'));
  symlinkSync('../mocha/bin/mocha.js', made.path('node_modules/.bin/mocha'));
  return made;
}

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('compare', { concurrency: 2 }, () => {
  test("agrees on a suite with repeated titles, skips and failures, under the test script's flags and variables", async () => {
    const suite = withMocha('no-such-linter && COLOUR=red mocha --watch --bail --reporter dot checks', {
      'checks/a.js': `
        const assert = require('node:assert');
        describe('cart', () => {
          it('adds', () => assert.equal(process.env.COLOUR, 'red'));
          it('adds', () => assert.fail('the second one'));
          it('sees no probe', () => assert.doesNotMatch(process.env.PATH + process.env.NODE_OPTIONS, /compare-/));
          it.skip('later', () => {});
          it('has no body');
        });
        describe('database', () => {
          before(() => assert.fail('no connection'));
          it('saves', () => {});
        });`,
    });
    const { code, stdout } = await suite.run(['compare']);
    assert.match(stdout, /^Mocha +[\d.]+ m?s {2}6 tests \(2 passed, 1 failed, 2 skipped, 1 stopped by a hook\)$/m);
    assert.match(stdout, /^store-run +[\d.]+ m?s {2}6 tests \(2 passed, /m);
    assert.match(stdout, /They agree.*\nBoth runs have failures.*\nTo switch, run "store-run --compat"/);
    assert.equal(code, 0);
  });

  test('lists what is missing, extra and different, also through a script that sets NODE_OPTIONS', async () => {
    const suite = withMocha('mocha', {
      'test/a.js': `${IS_OURS}
        it(isOurs ? 'new' : 'old', () => {});
        it('twice', () => { if (isOurs) throw new Error('first line\\nsecond line'); });
        it('twice', () => { if (!isOurs) throw new Error('theirs'); });
        it('is filtered out', () => { if (isOurs) throw new Error(); });`,
      'test/b.js': `${IS_OURS}
        describe('b', () => {
          after(() => { if (!isOurs) throw new Error('in a hook'); });
          it('passes', () => {});
        });`,
    });
    const line = 'NODE_OPTIONS=--no-warnings mocha --grep filtered --invert';
    const { code, stdout } = await suite.run(['compare', '--json', '--', 'sh', '-c', line]);
    const { old, ours, ...lists } = JSON.parse(stdout);
    const file = 'test/a.js';
    assert.deepEqual(lists, {
      version: 1,
      agrees: false,
      missing: [{ file, name: 'old', old: 'passed' }],
      extra: [{ file, name: 'new', ours: 'passed' }],
      different: [
        { file, name: 'twice', old: 'passed', ours: 'failed', message: 'first line' },
        { file, name: 'twice', old: 'failed', ours: 'passed', oldMessage: 'theirs' },
        { file: 'test/b.js', old: 'failed', ours: 'passed', oldMessage: 'in a hook' },
      ],
    });
    assert.deepEqual({ ...old, durationMs: old.durationMs > 0 }, { runner: 'mocha', durationMs: true, total: 4 });
    assert.deepEqual(Object.keys(ours), ['durationMs', 'total']);
    assert.equal(code, 1);
  });

  test('does not agree when no test ran', async () => {
    const { code, stdout } = await withMocha('mocha', { 'test/a.js': 'it.skip("a", () => {});' }).run(['compare']);
    assert.match(stdout, /Nothing to compare: neither runner ran a test/);
    assert.equal(code, 1);
  });

  test('exits with 2 when the old runner gives no report, and shows why', async () => {
    const suite = withMocha('mocha', { 'test/a.js': 'throw new Error("cannot load");' });
    const broken = await suite.run(['compare', '--json']);
    assert.match(broken.stderr, /Mocha gave no report.*cannot load/s);
    assert.deepEqual([broken.code, broken.stdout], [2, '']);
    const absent = await suite.run(['compare', '--', 'no-such-command']);
    assert.match(absent.stderr, /"no-such-command" did not start Jest, Vitest or Mocha.*ENOENT/s);
    assert.equal(absent.code, 2);
  });

  test('refuses what would choose tests for one side only', async () => {
    for (const args of [['cart'], ['--grep', 'cart']]) {
      const { code, stderr } = await project({}).run(['compare', ...args]);
      assert.match(stderr, /store-run compare -- OLD COMMAND/);
      assert.equal(code, 2);
    }
  });

  for (const side of ['old', 'ours']) {
    test(`Ctrl-C leaves no process behind (${side})`, async () => {
      const suite = withMocha('mocha --timeout 0', {
        'test/a.js': `${IS_OURS}
          const { renameSync, writeFileSync } = require('node:fs');
          it('waits', (done) => {
            if (isOurs !== ${side === 'ours'}) return done();
            const { pid } = require('node:child_process').spawn('sh', ['-c', 'trap "" INT; exec sleep 100']);
            writeFileSync('draft', JSON.stringify([process.pid, pid]));
            renameSync('draft', 'pids');
            process.once('SIGINT', () => process.exit(1));
          });`,
      });
      const { child, ended } = suite.start(['compare']);
      await waitFor(() => existsSync(suite.path('pids')));
      child.kill('SIGINT');
      const { code, stdout } = await ended;
      assert.deepEqual([code, stdout], [130, '']);
      await waitFor(() => !JSON.parse(suite.read('pids')).some(isAlive));
    });
  }
});
