import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEADER = `import { Store } from 'store-run'; import fs from 'node:fs';
const count = (name) => { fs.appendFileSync(name, '.'); return fs.readFileSync(name).length; };`;

test('a pass on retry is flaky, also after a crash, and --repeat needs every round to pass', async () => {
  const { report } = await project({
    'testing/a.ts': `${HEADER}
      Store('steady', () => {});
      Store('throws once', () => { if (count('a') === 1) throw new Error('first'); });
      Store('dies once', () => { if (count('b') === 1) process.kill(process.pid, 'SIGKILL'); });
      Store('hopeless', () => { throw new Error(); });
      Store('second round', { retries: 0 }, () => { if (count('c') === 2) throw new Error(); });`,
  }).report(['--retries', '1', '--repeat', '2']);
  assert.deepEqual(
    report.tests.map(({ status, attempts, flaky }) => [status, attempts, flaky]),
    [
      ['passed', 2, false],
      ['passed', 3, true],
      ['passed', 3, true],
      ['failed', 2, false],
      ['failed', 2, false],
    ],
  );
  assert.deepEqual([report.summary.flaky, report.tests[1].retried[0].message], [2, 'first']);
});

test('a seed gives one order, with or without a filter', async () => {
  const names = [...'abcdefghijkl'];
  const shuffled = project({
    'testing/a.ts': `${HEADER} let order = 0; for (const name of '${names.join('')}') Store(name, () => console.log(order++));`,
  });
  const orderOf = ({ tests }) => Object.keys(tests).sort((one, other) => tests[one].stdout - tests[other].stdout);
  const first = await shuffled.passes(12, ['--shuffle']);
  assert.deepEqual(Object.keys(first.tests), names);
  const again = await shuffled.passes(6, ['--shuffle', '--seed', String(first.report.seed), '-t', '^[a-f]']);
  assert.deepEqual(
    orderOf(again),
    orderOf(first).filter((name) => name < 'g'),
  );
  assert.notDeepEqual(orderOf(await shuffled.passes(12, ['--seed', '1'])), names);
  assert.match((await shuffled.run(['--seed', '1'])).stdout, /--seed 1\n/);
});

test('bisect finds the two tests that together break a third, and a command that shows it', async () => {
  const polluted = project({
    'testing/a.ts': `${HEADER}
      const seen = new Set();
      for (let i = 0; i < 9; i++) Store('t' + i, () => void seen.add(i));
      Store('victim', () => { if (seen.has(2) && seen.has(7)) throw new Error(); });
      Store('broken', () => { throw new Error(); });`,
  });
  const { stdout, code } = await polluted.run(['bisect', 'testing/a.ts::victim']);
  assert.equal(code, 0);
  assert.deepEqual(stdout.match(/^ {2}testing.*/gm), ['  testing/a.ts::t2', '  testing/a.ts::t7']);
  const { statuses } = await polluted.report(/npx store-run (.*)/.exec(stdout)[1].split(' '));
  assert.deepEqual(statuses, { t2: 'passed', t7: 'passed', victim: 'failed' });
  assert.match((await polluted.run(['bisect', 'broken'])).stdout, /fails on its own/);
  assert.match((await polluted.run(['bisect', 'victim', '-t', 'victim|t2'])).stdout, /does not fail/);
  assert.equal((await polluted.run(['bisect', 'victm'])).code, 2);
});
