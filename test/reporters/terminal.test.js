import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { assertValidReport } from '../support/schema.js';

const failing = project({
  'testing/a.ts': `
    import assert from 'node:assert/strict';
    import { Store } from 'store-run';
    Store('quiet', () => console.log('unseen'));
    Store("it's off", () => {
      console.log('seen \\x1b[2J');
      assert.deepEqual({ total: 1 as number }, { total: 2 });
    });`,
  'testing/broken.ts': 'const x: = 1;',
});

test('a failure shows its diff, source line, output and rerun command, and the totals come last', async () => {
  const { stdout, code } = await failing.run(['--reporter', 'json=out/report.json']);
  assert.equal(code, 1);
  assert.match(stdout, /- {3}"total": 2,\n {2}\+ {3}"total": 1,/);
  assert.match(stdout, /> 6 \| {3}assert.deepEqual\(\{ total: 1 as number/);
  assert.match(stdout, /│ seen \\x1b\[2J/);
  assert.match(stdout, /Rerun: npx store-run 'testing\/a.ts::it'\\''s off'/);
  assert.match(stdout, /testing\/broken.ts failed to load[^]*> 1 \| const x: = 1;/);
  assert.match(stdout, /\n1 passed, 1 failed, 1 error\n$/);
  assert.doesNotMatch(stdout, /│ unseen|dist\/|node:internal/);
  assert.ok(!stdout.includes('\x1b'));

  const report = JSON.parse(failing.read('out/report.json'));
  assertValidReport(report);
  assert.throws(() => assertValidReport({ ...report, tests: [{ ...report.tests[1], failure: undefined }] }));
  assert.deepEqual([report.tests[1].failure.kind, report.tests[0].stdout], ['assertion', 'unseen\n']);
});

test('FORCE_COLOR turns colours on, and NO_COLOR off', async () => {
  assert.ok((await failing.run(['quiet'], { env: { FORCE_COLOR: '1' } })).stdout.includes('\x1b[32m'));
  assert.ok(!(await failing.run(['quiet'], { env: { FORCE_COLOR: '1', NO_COLOR: '1' } })).stdout.includes('\x1b'));
});
