// The report says why a worker was replaced, and a run that loses time that way says so once.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const file = (body, head = '') =>
  `import { Store } from 'store-run'; ${head}\nStore('works', async () => { ${body} });`;
const reasonsOf = ({ files }) => Object.fromEntries(files.map((one) => [one.file.slice(8, -3), one.workerReplaced]));
const warningsOf = ({ warnings }) => warnings.filter(({ kind }) => kind === 'isolation').map(({ message }) => message);

const PACKAGES = {
  'node_modules/client/package.json': { type: 'module', main: 'index.js' },
  'node_modules/client/index.js': `import '@net/resolver';`,
  'node_modules/@net/resolver/index.js': `require('node:dns').setDefaultResultOrder('ipv4first');`,
};
const REASON = 'it called dns.setDefaultResultOrder() (in the package @net/resolver, through client)';

test('each cause has its reason', async () => {
  const { report } = await project({
    ...PACKAGES,
    'testing/clean.js': file(''),
    'testing/crash.js': file(`process.kill(process.pid, 'SIGKILL');`),
    'testing/data.js': file(`await import('data:text/javascript,1');`),
    'testing/exit.js': file('process.exit(0);'),
    'testing/frozen.js': file('Object.freeze(Math);'),
    'testing/leak.js': file('setInterval(() => {}, 1000);'),
    'testing/package.js': file('', `import 'client';`),
  }).report(['--workers', '1']);
  assert.deepEqual(reasonsOf(report), {
    clean: undefined,
    crash: 'it ended its worker',
    data: 'it imported a data: URL',
    exit: 'it has code that timed out or called process.exit(), and may still be running',
    frozen: 'it changed Math for good',
    leak: 'it left work running',
    package: REASON,
  });
});

test('the warning is given once, also after a merge, and its cure works', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const subject = project({
    ...PACKAGES,
    ...Object.fromEntries(names.map((name) => [`testing/${name}.js`, file('', `import 'client';`)])),
  });
  const shards = [];
  for (const index of [1, 2]) {
    const { report, stdout } = await subject.report(['--workers', '1', '--shard', `${index}/2`]);
    assert.deepEqual(warningsOf(report), []);
    subject.write({ [`${index}.json`]: stdout });
    shards.push(`${index}.json`);
  }
  const merged = JSON.parse((await subject.run(['merge', ...shards, '--json'])).stdout);
  assert.deepEqual(warningsOf(merged), [
    'The worker had to be replaced after 5 of 5 files, which slows the run down.\n' +
      `  testing/a.js and 4 other files: ${REASON}.\n` +
      "    If the package does that as it loads, and test files may share its state, add shared: ['client'] to the config.",
  ]);
  assert.deepEqual(warningsOf((await subject.passes(5, ['--workers', '1'])).report), warningsOf(merged));

  const asked = await subject.passes(1, ['--isolate', 'process', 'testing/a.js']);
  assert.deepEqual(reasonsOf(asked.report), { a: undefined });
  subject.write({ 'store-run.config.js': `export default { shared: ['client'] };` });
  const { report } = await subject.passes(5, ['--workers', '1']);
  assert.deepEqual([...Object.values(reasonsOf(report)).filter(Boolean), ...report.warnings], []);
});
