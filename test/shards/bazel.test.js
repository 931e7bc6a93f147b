import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

describe("Bazel's --test_filter", { concurrency: 2 }, () => {
  const app = project({
    'testing/cart.ts': `
      import { Store } from 'store-run';
      class Cart {
        @Store('adds (one') adds() {}
        @Store('empties') empties() {}
      }`,
    'testing/price.ts': `
      import { Store } from 'store-run';
      Store('adds tax', () => {});
      Store('rounds', () => { throw new Error('no'); });`,
  });
  const inShard = (index, filter, args = []) =>
    app.report(['--shard', 'auto', ...args], {
      env: { TEST_SHARD_INDEX: String(index), TEST_TOTAL_SHARDS: '2', TESTBRIDGE_TEST_ONLY: filter },
    });

  test('is a pattern or plain text, in a name or an id, and narrows the other filters', async () => {
    for (const [filter, args, names] of [
      ['^adds|ties$', [], ['adds (one', 'empties', 'adds tax']],
      ['Cart > adds (one', [], ['adds (one']],
      ['testing/cart.ts', ['--grep', 'adds'], ['adds (one']],
      ['', ['testing/cart.ts'], ['adds (one', 'empties']],
    ]) {
      const { statuses } = await app.passes(names.length, args, { env: { TESTBRIDGE_TEST_ONLY: filter } });
      assert.deepEqual(Object.keys(statuses), names);
    }
  });

  test('narrows a file whose result --reuse has kept', async () => {
    const args = ['--reuse', 'testing/cart.ts'];
    await app.passes(2, args);
    await app.passes(1, args, { env: { TESTBRIDGE_TEST_ONLY: 'empties' } });
  });

  test('a shard without a match passes if another shard has one', async () => {
    const [first, second] = [await inShard(0, 'rounds'), await inShard(1, 'rounds')];
    assert.deepEqual([first.code, first.statuses, second.code, second.statuses], [0, {}, 1, { rounds: 'failed' }]);
    assert.equal((await inShard(1, 'empties')).code, 0);
  });

  test('the first shard fails if no shard has a match, unless that is allowed', async () => {
    const { code, report } = await inShard(0, 'mistyped');
    assert.deepEqual([code, report.warnings], [5, []]);
    assert.match(report.errors[0].message, /^No test matches Bazel's --test_filter=mistyped\./);
    assert.equal((await inShard(0, '', ['--grep', 'mistyped'])).code, 5);
    assert.equal((await inShard(0, 'mistyped', ['--allow-empty'])).code, 0);
    assert.equal((await app.run([], { env: { TESTBRIDGE_TEST_ONLY: 'mistyped' } })).code, 5);
  });
});

test('coverage thresholds that no merge can judge are refused', async () => {
  const app = project({
    'package.json': { 'store-run': { coverage: { enabled: true, thresholds: { lines: 100 } } } },
    'testing/a.ts': '',
  });
  const env = { TEST_SHARD_INDEX: '1', TEST_TOTAL_SHARDS: '2' };
  const { code, stderr } = await app.run(['--shard', 'auto'], { env });
  assert.deepEqual([code, stderr.includes('Bazel does not merge shards')], [2, true]);
  await app.passes(0, ['--shard', 'auto'], { env });
});
