// store-run compare, against small programs that call a reporter as Jest 29 and 30 and Vitest 2 to 5 do.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { project } from '../support/project.js';

const JEST = `
  exports.run = (args) => {
    const fs = require('node:fs');
    fs.writeFileSync('args.json', JSON.stringify(args));
    const Reporter = require(args.find((word) => word.startsWith('--reporters=')).split('=')[1]);
    const { testResults, exitCode } = JSON.parse(fs.readFileSync('recorded.json', 'utf8').replaceAll('<root>', process.cwd()));
    new Reporter().onRunComplete(new Set(), { testResults });
    process.on('exit', () => (process.exitCode = exitCode));
  };`;

const VITEST = `
  import { readFileSync, writeFileSync } from 'node:fs';
  const args = process.argv.slice(2);
  const { default: Reporter } = await import(args.find((word) => word.startsWith('--reporter=')).split('=')[1]);
  const { files, errors } = JSON.parse(readFileSync('recorded.json', 'utf8').replaceAll('<root>', process.cwd()));
  const config = { snapshotOptions: { updateSnapshot: 'new' } };
  const reporter = new Reporter();
  reporter.onInit({ config, projects: [], state: { getFiles: () => files, getUnhandledErrors: () => errors } });
  reporter.onTestRunEnd();
  writeFileSync('args.json', JSON.stringify([...args, config.snapshotOptions.updateSnapshot]));
  process.exitCode = 1;`;

function withJest(recorded, files) {
  return project({
    'package.json': { devDependencies: { jest: '30' } },
    'node_modules/jest/index.js': JEST,
    'node_modules/jest/bin/jest.js': 'require("..").run(process.argv.slice(2));',
    'wrapper.js': 'require("jest").run(process.argv.slice(2));',
    'recorded.json': recorded,
    ...files,
  });
}

const jestTest = (title, status, ...failureMessages) => ({ ancestorTitles: [], title, status, failureMessages });
const argumentsIn = (suite) => JSON.parse(suite.read('args.json')).filter((word) => !word.includes('reporter.'));

test('Jest is found inside a wrapper, and neither runner watches or writes a snapshot or coverage', async () => {
  const testResults = [
    {
      testFilePath: '<root>/a.test.js',
      testResults: [
        jestTest('new', 'failed', 'Snapshot name: `new 1`'),
        jestTest('s', 'pending'),
        jestTest('t', 'todo'),
      ],
    },
    { testFilePath: '<root>/b.test.js', testResults: [], testExecError: { message: 'cannot load' } },
  ];
  const suite = withJest(
    { testResults, exitCode: 1 },
    {
      'a.test.js': `it('new', () => expect(1).toMatchSnapshot()); it.skip('s', () => {}); it.todo('t');`,
      'b.test.js': `throw new Error('cannot load');`,
    },
  );
  const flags = '--watchAll --reporters default jest-junit --coverage -u --outputFile out.json --silent'.split(' ');
  const { code, stdout } = await suite.run(['compare', '--', 'node', 'wrapper.js', ...flags]);
  assert.match(stdout, /^Jest .* 3 tests \(1 failed, 1 skipped, 1 todo\), and 1 error outside tests$/m);
  assert.equal(code, 0, stdout);
  assert.equal(argumentsIn(suite).join(' '), '--silent --ci --watch=false --watchAll=false --coverage=false --bail=0');
  assert.deepEqual(
    ['__snapshots__', 'coverage'].filter((name) => existsSync(suite.path(name))),
    [],
  );
});

test('equal verdicts do not agree when only one runner ends in failure, or when store-run gives no report', async () => {
  const testResults = [{ testFilePath: '<root>/a.test.js', testResults: [jestTest('a', 'passed')] }];
  const suite = withJest({ testResults, exitCode: 1 }, { 'a.test.js': `it('a', () => {});` });
  const compare = () => suite.run(['compare', '--', 'node', 'node_modules/jest/bin/jest.js']);
  const red = await compare();
  assert.match(red.stdout, /Jest: failed. It ended with exit code 1.\n +store-run: passed/);
  assert.equal(red.code, 1);

  suite.write({ 'store-run.config.js': 'throw new Error("a bad config");' });
  const silent = await compare();
  assert.match(silent.stdout, /Missing: only Jest has these tests \(1\).*store-run: not run.*a bad config/s);
  assert.equal(silent.code, 1);
});

test("Vitest's tests are matched within their projects, and its errors outside tests count", async () => {
  const passed = (name) => ({ name, mode: 'run', result: { state: 'pass' } });
  const blocked = {
    name: 'db',
    mode: 'run',
    result: { state: 'fail', errors: [{ message: 'no connection' }], hooks: { beforeAll: 'run' } },
    tasks: [{ name: 'saves', mode: 'skip', result: { state: 'skip' } }],
  };
  const file = (projectName) => ({ filepath: '<root>/a.test.js', projectName, tasks: [passed('a'), blocked] });
  const suite = project({
    'package.json': { type: 'module', devDependencies: { vitest: '4' } },
    'node_modules/vitest/vitest.mjs': VITEST,
    'recorded.json': {
      files: [file('node'), file('edge')],
      errors: [{ message: 'late', VITEST_TEST_PATH: '<root>/a.test.js' }],
    },
    'store-run.config.js': `export default { compatConfig: false, projects: [{ name: 'node', include: '*.test.js' }] };`,
    'a.test.js': `
      import { beforeAll, describe, it } from 'vitest';
      it('a', () => {});
      describe('db', () => {
        beforeAll(() => { throw new Error('no connection'); });
        it('saves', () => {});
      });`,
  });
  const words = 'node node_modules/vitest/vitest.mjs watch --coverage.provider v8 --reporter dot -u'.split(' ');
  const { stdout } = await suite.run(['compare', '--json', '--', ...words]);
  const { missing, extra, different } = JSON.parse(stdout);
  assert.deepEqual(
    missing.map((one) => `${one.project} ${one.name}`),
    ['edge a', 'edge db › saves'],
  );
  assert.deepEqual(extra, []);
  assert.deepEqual(different, [{ file: 'a.test.js', old: 'failed', ours: 'passed', oldMessage: 'late' }]);
  assert.equal(argumentsIn(suite).join(' '), 'run --run --coverage.enabled=false --bail=0 none');
});
