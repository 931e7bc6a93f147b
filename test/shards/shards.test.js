import assert from 'node:assert/strict';
import { statSync, utimesSync } from 'node:fs';
import { before, describe, test } from 'node:test';
import { buildSync } from 'esbuild';
import { CHECKOUT, project } from '../support/project.js';
import { createRandom } from '../support/random.js';

const testFile = (body) => `import { Store } from 'store-run'; import { sign } from '../src/sign.js'; ${body}`;
const FILES = {
  'package.json': { type: 'module', 'store-run': { coverage: { include: 'src', thresholds: { lines: 100 } } } },
  'src/sign.ts': 'export function sign(n: number) {\n  if (n < 0)\n    return -1;\n  return 1;\n}',
  'testing/a.ts': testFile("Store('a', () => void sign(1)); Store.skip('skipped', () => {});"),
  'testing/b.ts': testFile("Store('b', () => void sign(-1));"),
  'testing/c.ts': testFile("Store('c', () => { console.log('said'); throw new Error('no'); });"),
  'testing/d.ts': 'const = ;',
};

const withoutTimes = (report) =>
  JSON.parse(
    JSON.stringify(report, (key, value) =>
      ['durationMs', 'importMs', 'startedAt', 'spans'].includes(key) ? undefined : value,
    ),
  );

test('for any files, durations and N, shards are disjoint, complete, balanced and the same in any order', async () => {
  const [{ text }] = buildSync({
    entryPoints: [`${CHECKOUT}/src/shards/assign.ts`],
    format: 'esm',
    write: false,
  }).outputFiles;
  const { assignShards } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  for (let seed = 0; seed < 300; seed++) {
    const { below } = createRandom(seed);
    const files = [...new Set(Array.from({ length: below(40) }, () => `${'aBé'[below(3)]}${below(99)}.ts`))];
    const durations = new Map(files.filter(() => seed % 2).map((file) => [file, 1 + below(500)]));
    const total = 1 + below(50);
    const shards = assignShards(files, total, durations);
    assert.deepEqual([...shards.keys()].sort(), files.toSorted(), `seed ${seed}`);
    assert.deepEqual(assignShards(files.toReversed(), total, durations), shards, `seed ${seed}`);
    const loads = Array.from({ length: total }, () => 0);
    for (const [file, index] of shards) loads[index - 1] += durations.get(file) ?? 1;
    assert.ok(Math.max(...loads) - Math.min(...loads) <= Math.max(1, ...durations.values()), `seed ${seed}`);
  }
});

describe('shards', { concurrency: 2 }, () => {
  const app = project(FILES);
  const filesOf = async (args, env) =>
    (await app.report(args, { env })).report.files.map(({ file }) => file[8]).join('');
  const codes = [];
  before(async () => {
    for (const index of [1, 2, 3]) {
      codes.push((await app.run(['--shard', `${index}/3`, '--coverage', '--reporter', `json=${index}.json`])).code);
    }
  });

  test('the merged report equals the unsharded one, coverage included', async () => {
    const whole = await app.report(['--coverage']);
    const lcov = app.read('coverage/lcov.info');
    const merged = await app.report(['merge', '3.json', '[12].json']);
    assert.deepEqual([codes, merged.code], [[1, 0, 1], 1]);
    assert.deepEqual(withoutTimes(merged.report), withoutTimes(whole.report));
    assert.deepEqual(merged.report.coverage.total.lines, { covered: 3, total: 3 });
    assert.equal(app.read('coverage/lcov.info'), lcov);
    assert.match(
      (await app.run(['merge', '3.json', '1.json', '2.json'])).stdout,
      /✓ testing\/b.ts[^]*2 passed, 1 failed, 1 skipped, 1 error/,
    );
  });

  test('a missing, repeated, truncated or foreign shard is an error that names it', async () => {
    const other = project({ ...FILES, 'testing/d.ts': '' });
    const third = JSON.parse(app.read('3.json'));
    const edited = project({ ...FILES, 'src/sign.ts': `// Edited.\n${FILES['src/sign.ts']}` });
    const env = { GITHUB_SHA: 'a'.repeat(40) };
    app.write({
      'edited.json': (await edited.run(['--shard', '3/3', '--json', '--coverage'])).stdout,
      'commit.json': (await edited.run(['--shard', '3/3', '--json'], { env })).stdout,
      'cut.json': app.read('3.json').slice(0, 500),
      'emptied.json': { ...third, tests: [] },
      'foreign.json': (await other.run(['--shard', '3/3', '--json'])).stdout,
      'of-four.json': { ...third, shard: { ...third.shard, total: 4 } },
    });
    const cases = [
      [[], /shard 3\/3 is missing/],
      [['3.json', '2.json'], /Shard 2\/3 is there twice/],
      [['cut.json'], /cut.json is cut off/],
      [['emptied.json'], /emptied.json is not whole/],
      [['package.json'], /package.json is not one that --reporter json writes/],
      [['foreign.json'], /foreign.json .* another run/],
      [['edited.json'], /another run than edited.json: they had different code in src\/sign.ts/],
      [['commit.json'], /commit.json .* another commit/],
      [['3.json', '-t', 'a'], /Give --grep to the shards/],
      [['of-four.json'], /of-four.json .* 4 shards, not 3/],
    ];
    for (const [paths, message] of cases) {
      const { code, stderr } = await app.run(['merge', ...paths, '1.json', '2.json']);
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
  });

  test('an interrupted shard is named and fails the merge, and what all shards met counts once', async () => {
    for (const index of [1, 2, 3]) {
      const report = JSON.parse(app.read(`${index}.json`));
      report.files.push({ file: 'setup.ts', durationMs: 0, stdout: 'up', stderr: '', spans: [] });
      report.errors.push({ kind: 'hook', file: 'setup.ts', name: 'Error', message: 'no', stack: `/machine${index}` });
      if (index === 2) {
        report.errors.push({ kind: 'interrupted', name: 'Error', message: 'Stopped.', stack: '' });
        delete report.shard.coverage;
      }
      const summary = { ...report.summary, errors: report.errors.length };
      app.write({ [`stopped/${index}.json`]: { ...report, success: false, summary } });
    }
    const { code, report } = await app.report(['merge', 'stopped']);
    assert.deepEqual([code, report.files.length], [1, 5]);
    assert.deepEqual(
      report.errors.map(({ kind }) => kind),
      ['hook', 'load', 'interrupted'],
    );
    assert.equal(report.errors[2].message, 'Shard 2/3: Stopped.');
  });

  test('an empty shard passes, but a run with no test in any shard does not', async () => {
    await app.passes(0, ['--shard', '9/9']);
    for (const index of [1, 2])
      await app.passes(0, [
        'testing/a.ts',
        '-t',
        'nothing',
        '--shard',
        `${index}/2`,
        '--reporter',
        `json=e${index}.json`,
      ]);
    assert.equal((await app.run(['merge', 'e1.json', 'e2.json'])).code, 5);
    assert.equal((await app.run(['merge', 'e1.json', 'e2.json', '--allow-empty'])).code, 0);
    assert.equal((await app.run(['--shard', '0/2'])).code, 2);
  });

  test('the merge warns of a filter that no shard matched, and judges the thresholds of all', async () => {
    const { 'testing/c.ts': _failing, 'testing/d.ts': _broken, ...passing } = FILES;
    const green = project(passing);
    const mergeOf = async (...filters) => {
      for (const index of [1, 2]) {
        const args = [...filters, '--coverage', '--shard', `${index}/2`, '--reporter', `json=${index}.json`];
        assert.equal((await green.run(args)).code, 0);
      }
      const { warnings, errors } = (await green.report(['merge', '1.json', '2.json'])).report;
      return [...warnings, ...errors].map(({ message }) => message);
    };
    assert.deepEqual(await mergeOf('a', 'b', 'mistyped'), ['No test matches "mistyped".']);
    assert.deepEqual(await mergeOf('a'), ['The coverage of lines is 66.66%, below the threshold of 100%.']);
  });

  test('--timings balances by duration, with the median for a new file', async () => {
    const timed = { a: 900, b: 100, c: 200 };
    const files = Object.entries(timed).map(([name, durationMs]) => ({
      file: `testing/${name}.ts`,
      durationMs,
      stdout: '',
      stderr: '',
      spans: [],
    }));
    app.write({ 'timings.json': { ...JSON.parse(app.read('2.json')), files } });
    assert.equal(await filesOf(['--shard', '2/2', '--timings', 'timings.json']), 'bcd');
  });

  test('--shard auto counts as each scheduler does', async () => {
    const bazel = { TEST_SHARD_STATUS_FILE: app.path('status'), XML_OUTPUT_FILE: app.path('bazel.xml') };
    app.write({ status: '' });
    utimesSync(app.path('status'), 0, 0);
    for (const env of [
      { CI_NODE_INDEX: '2', CI_NODE_TOTAL: '3' },
      { CIRCLE_NODE_INDEX: '1', CIRCLE_NODE_TOTAL: '3' },
      { BUILDKITE_PARALLEL_JOB: '1', BUILDKITE_PARALLEL_JOB_COUNT: '3' },
      { TEST_SHARD_INDEX: '1', TEST_TOTAL_SHARDS: '3', ...bazel },
    ]) {
      assert.equal(await filesOf(['--shard', 'auto'], env), 'b');
    }
    assert.ok(statSync(app.path('status')).mtimeMs > 0 && app.read('bazel.xml').includes('<testcase'));
    assert.equal(await filesOf(['--shard', 'auto/3'], { JOB_COMPLETION_INDEX: '1' }), 'b');
    const { code, stderr } = await app.run(['--shard', 'auto'], { env: { JOB_COMPLETION_INDEX: '1' } });
    assert.deepEqual([code, stderr.includes('auto/N')], [2, true]);
  });
});
