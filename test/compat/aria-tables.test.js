// A worker loads aria-query once. The oracle is a process for each file, in which nothing can be left over.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEAD = `const { queryAllByRole } = require('@testing-library/dom');
  document.body.innerHTML = '<button aria-pressed="true"></button>';
  const countPressed = () => queryAllByRole(document.body, 'button', { pressed: true }).length;
  const propsOf = (tables) => tables.roles.get('button').props;`;

const BODIES = {
  'a-reads': 'console.log(countPressed());',
  'b-changes': `const tables = require('aria-query');
    console.log(tables.roles === require('aria-query/lib/rolesMap').default);
    expect(require.cache[require.resolve('aria-query')].exports).toBe(tables);
    delete propsOf(tables)['aria-pressed'];
    tables.dom.entries().length = 0;
    tables.aria.has = () => 'patched';
    expect(countPressed).toThrow('not supported');`,
  'c-looks': `const { dom, aria } = require('aria-query');
    console.log(countPressed(), dom.keys().length, aria.has('aria-busy'));`,
  'd-resets': `const first = require('aria-query');
    propsOf(first).mark = 1;
    jest.resetModules();
    console.log(propsOf(require('aria-query')).mark);`,
  'e-locks': `Object.freeze(Object.assign(propsOf(require('aria-query')), { mark: 1 }));`,
  'f-looks': `console.log(countPressed(), propsOf(require('aria-query')).mark);`,
};

function projectWith(files) {
  return project({
    'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '^30.0.0' } },
    'jest.config.json': { testEnvironment: 'jsdom' },
    ...files,
  }).link('jsdom', '@testing-library/dom', 'aria-query');
}

test('what a file does to the tables of aria-query does not reach the next', async () => {
  const root = projectWith({
    ...Object.fromEntries(
      Object.entries(BODIES).map(([name, body]) => [`${name}.test.js`, `${HEAD} test('${name}', () => { ${body} });`]),
    ),
    'b-mocks.test.js': `jest.mock('aria-query/lib/domMap', () => 'mock');
      test('b-mocks', () => console.log(require('aria-query').dom));`,
  });
  const printedWith = async (...flags) =>
    (await root.passes(7, ['--compat', '--workers', '1', '--no-cache', ...flags])).report;
  const [oracle, kept] = [await printedWith('--isolate', 'process'), await printedWith()];
  const linesOf = ({ tests }) => tests.map(({ name, stdout }) => `${name} ${stdout ?? ''}`.trim());
  assert.deepEqual(linesOf(kept), linesOf(oracle));
  assert.deepEqual(linesOf(kept), [
    ...['a-reads 1', 'b-changes true', 'b-mocks mock', 'c-looks 1 129 true'],
    ...['d-resets undefined', 'e-locks', 'f-looks 1 undefined'],
  ]);
  assert.ok(kept.files.every(({ workerReplaced }) => !workerReplaced));
});

test('the files of a worker get the same tables', async () => {
  const file = `test('t', () => { const { seen } = require('keeper'); console.log(seen.add(require('aria-query')).size); });`;
  const { report } = await projectWith({
    'store-run.config.js': `module.exports = { shared: 'keeper' };`,
    'node_modules/keeper/index.js': 'exports.seen = new Set();',
    'a.test.js': file,
    'b.test.js': file,
  }).passes(2, ['--compat', '--workers', '1']);
  assert.deepEqual(
    report.tests.map(({ stdout }) => stdout),
    ['1\n', '1\n'],
  );
});
