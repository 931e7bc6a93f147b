import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CHECKOUT, project } from './support/project.js';

const EXAMPLES = join(CHECKOUT, 'examples');
const elsewhere = project({});

for (const name of readdirSync(EXAMPLES)) {
  test(`the example ${name} passes`, async () => {
    // With one worker, the service opens its database only once.
    const args = ['--root', join(EXAMPLES, name), '--no-cache', '--workers', '1'];
    const { report } = await elsewhere.report(args, { env: { CI: 'true' } });
    assert.deepEqual(
      [...report.errors, ...report.warnings, ...report.tests.filter(({ status }) => status !== 'passed')],
      [],
    );
    assert.ok(report.summary.passed > 0);
  });
}

test('the smallest example prints its registry', async () => {
  const { stdout } = await elsewhere.node([join(EXAMPLES, 'minimal', 'main.js')]);
  assert.match(stdout, /name: 'test-xyz',[^]*fn: \[Function: myTestFunction\]/);
});
