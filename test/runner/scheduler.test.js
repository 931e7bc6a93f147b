import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

test('a worker runs all slow files of its project before it makes way for another project', async () => {
  const taking = (ms) => `
    import { appendFileSync } from 'node:fs';
    import { Store } from 'store-run';
    Store('waits', async () => {
      appendFileSync('pids.log', process.pid + '\\n');
      await new Promise((resolve) => setTimeout(resolve, ${ms}));
    });`;
  const app = project({
    'store-run.config.ts': `export default { projects: [{ name: 'one' }, { name: 'two' }] };`,
    'testing/long.ts': taking(400),
    'testing/medium.ts': taking(210),
    'testing/quick.ts': taking(0),
  });
  await app.passes(6, ['--workers', '1']);
  app.write({ 'pids.log': '' });
  await app.passes(6, ['--workers', '1']);
  assert.equal(new Set(app.read('pids.log').trim().split('\n')).size, 2);
});
