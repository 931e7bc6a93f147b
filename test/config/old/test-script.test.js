import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';

const NAMED = `it('has ' + process.env.KIND, () => {});`;

test('every start of a runner that the test script leads to is run', async () => {
  const { statuses } = await project({
    'package.json': {
      workspaces: ['packages/*'],
      scripts: {
        test: 'eslint . && run-s "unit:*" && npm test --workspaces',
        'unit:a': 'cross-env KIND=a npm run base -- "checks/*.js"',
        'unit:b': 'KIND=b node --no-warnings node_modules/mocha/bin/mocha.js checks/*.js 2>&1',
        base: 'nyc --reporter lcov mocha',
      },
    },
    'checks/one.js': NAMED,
    'packages/inner/package.json': { scripts: { test: 'KIND=inner jest' } },
    'packages/inner/one.test.js': NAMED,
    'testing/own.ts': `import { Store } from 'store-run';\nStore('own', () => {});`,
  }).passes(4, ['--compat']);
  assert.deepEqual(Object.keys(statuses).sort(), ['has a', 'has b', 'has inner', 'own']);
});

test('a selection that cannot be known ends the run, unless "include" or a config is given', async () => {
  const suite = project({
    'package.json': { scripts: { test: 'mocha $(cat list.txt)' } },
    'other.mocharc.json': { spec: 'src/__tests__' },
    'src/__tests__/one.js': NAMED,
    'src/_helper.js': `throw new Error('no test');`,
  });
  const { code, stderr } = await suite.run(['--compat']);
  assert.equal(code, 2);
  assert.match(stderr, /takes arguments from another command[^]*"include"/);

  suite.write({ 'package.json': {} });
  await suite.passes(1, ['--compat-config', 'other.mocharc.json']);

  suite.write({
    'jest.config.js': `require('gone');`,
    'store-run.config.mjs': `export default { compat: true, include: 'src' };`,
  });
  const { report } = await suite.passes(1);
  assert.match(report.warnings[0].message, /old config is not followed[^]*gone/);
});
