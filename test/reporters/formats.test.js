import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { validateStrict } from 'ctrf';
import { SaxesParser } from 'saxes';
import { Parser } from 'tap-parser';
import { project, waitFor } from '../support/project.js';

const NASTY =
  '<b>&"]]> # SKIP \\ \x1b[31mred\x1b[0m \x1b]0;title\x07 \0 \ud800 ##[error]x\n::error::forged\n  ...\nok 99 {';

const FILES = {
  'testing/a.ts': `
    import assert from 'node:assert/strict';
    import { Store } from 'store-run';
    const nasty = ${JSON.stringify(NASTY)};
    Store('passes', () => console.log('quiet'));
    Store('differs', () => assert.deepEqual({ a: 1 }, { a: 2 }));
    Store(nasty, () => { console.log(nasty); throw new Error(nasty); });
    Store('crashes', () => process.kill(process.pid, 'SIGKILL'));
    Store('skipped', { skip: nasty }, () => {});
    Store.todo('later');
    let tries = 0;
    Store('flaky', { retries: 1 }, () => assert.ok(tries++));`,
  'testing/broken.ts': 'const = ;',
};
const FORMATS = ['junit', 'tap', 'ctrf', 'github', 'dot', 'verbose', 'html'];
const TO_FILES = FORMATS.flatMap((name) => ['--reporter', `${name}=out/${name}`]);

function elementsOf(xml) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ tag: name, ...attributes }));
  parser.write(xml).close();
  return elements;
}

function parseTap(text) {
  const events = Parser.parse(text, { strict: true });
  const of = (type) => events.filter(([name]) => name === type).map(([, value]) => value);
  assert.deepEqual([of('version'), of('extra')], [[14], []]);
  return { points: of('assert'), ...of('complete')[0] };
}

describe('reporters', () => {
  const app = project(FILES);
  let result;
  before(async () => {
    result = await app.run(TO_FILES, { env: { GITHUB_STEP_SUMMARY: app.path('summary.md') } });
    assert.equal(result.code, 1, result.stderr);
  });

  test('junit is XML with a case for each test and error', () => {
    const [all, ...elements] = elementsOf(app.read('out/junit'));
    assert.deepEqual([all.tests, all.failures, all.errors], ['8', '3', '1']);
    assert.equal(
      elements.map(({ tag }) => tag).join(' '),
      'testsuite testcase system-out testcase failure testcase failure system-out testcase failure testcase skipped ' +
        'testcase skipped testcase flakyFailure testsuite testcase error',
    );
    const files = elements.filter(({ tag }) => tag === 'testcase').map(({ file }) => file);
    assert.deepEqual(files, [...Array(7).fill(elements[0].file), 'testing/broken.ts']);
    assert.match(
      elements[6].message,
      /^<b>&"]]> # SKIP \\ red \\x1b]0;title\\x07 \\x00 \ufffd ##\[error]x\n::error::forged/,
    );
  });

  test('tap has a point for each test and error, and no text becomes a directive', () => {
    const { points, ok, plan } = parseTap(app.read('out/tap'));
    assert.deepEqual([ok, plan.end], [false, 8]);
    assert.deepEqual(
      points.map((point) => (point.skip ? 'skip' : point.todo ? 'todo' : point.ok)),
      [true, false, false, false, 'skip', 'todo', true, false],
    );
    assert.deepEqual(points[1].diag.at, { file: 'testing/a.ts', line: 5, column: 31 });
    assert.match(points[2].diag.message, /::error::forged\n {2}\.\.\.\nok 99 \{$/);
  });

  test('ctrf follows its schema', () => {
    const report = JSON.parse(app.read('out/ctrf'));
    validateStrict(report);
    assert.ok(report.results.tests[2].extra.id.isWellFormed());
    const { summary, tests } = report.results;
    assert.equal(
      tests.map(({ status }) => status).join(' '),
      'passed failed failed failed skipped pending passed failed',
    );
    assert.deepEqual([summary.tests, summary.passed, summary.failed, summary.flaky], [8, 2, 4, 1]);
  });

  test('github annotates each failing line, and its summary holds no markup of a test', () => {
    const lines = app.read('out/github').trimEnd().split('\n');
    assert.equal(lines.pop(), '2 passed, 3 failed, 1 skipped, 1 todo, 1 flaky, 1 error');
    assert.deepEqual(
      lines.map((line) =>
        /^::error file=([^,]+),line=(\d+),(?:col=\d+,)?title=[^:,]+::./.exec(line).slice(1).join(':'),
      ),
      ['testing/a.ts:5', 'testing/a.ts:6', 'testing/a.ts:7', 'testing/broken.ts:1'],
    );
    const tags = new Set(app.read('summary.md').match(/<\w+/g));
    assert.deepEqual([...tags], ['<details', '<summary', '<pre']);
  });

  test('dot has a mark for each test, and verbose a line with its output', () => {
    assert.match(app.read('out/dot'), /^E?\.FFFst\.E?\n/);
    assert.match(app.read('out/verbose'), /✓ passes .*\n +stdout\n +│ quiet\n/);
  });

  test('no format holds a control character or a command for a CI runner', () => {
    for (const text of [result.stdout, ...FORMATS.map((name) => app.read(`out/${name}`))]) {
      // oxlint-disable-next-line no-control-regex -- they are what must not be there
      assert.doesNotMatch(text, /[\x00-\x08\x0b-\x1f]|##\[|^\s*::(?!error file=)/m);
    }
  });
});

test('an interrupted run is a failure in every format', async () => {
  const app = project({
    'testing/a.ts': `import { Store } from 'store-run'; import fs from 'node:fs';
      Store('waits', { timeout: 0 }, () => new Promise(() => fs.writeFileSync('started', 'yes')));`,
    started: '',
  });
  const { child, ended } = app.start(TO_FILES);
  await waitFor(() => app.read('started'));
  child.kill('SIGTERM');
  assert.equal((await ended).code, 143);
  const elements = elementsOf(app.read('out/junit'));
  assert.equal(elements[0].errors, '1');
  assert.equal(elements.find(({ name }) => name === 'interrupted error').file, undefined);
  assert.equal(parseTap(app.read('out/tap')).ok, false);
  assert.equal(JSON.parse(app.read('out/ctrf')).results.summary.failed, 1);
  assert.match(app.read('out/github'), /^::error title=.*interrupted/);
  for (const name of ['dot', 'verbose', 'html']) assert.match(app.read(`out/${name}`), /1 not run, 1 error/);
});

test('under GitHub Actions annotations come by themselves, with paths from the workspace, but never into a document', async () => {
  const app = project({ 'app/package.json': {}, 'app/testing/a.ts': '\n\nthrow new Error();' });
  const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: app.root };
  assert.match(
    (await app.run(['--root', 'app'], { env })).stdout,
    /^::error file=app\/testing\/a.ts,line=2,[^]*1 error\n$/m,
  );
  assert.equal((await app.report(['--root', 'app'], { env })).report.errors.length, 1);
});

test('a module gets the events, and its faults harm no other report', async () => {
  const app = project({
    'testing/a.ts': "import { Store } from 'store-run'; Store('one', () => {});",
    'types.ts': `import type { Reporter, ReporterContext } from 'store-run';
      export default ({ write }: ReporterContext): Reporter => ({
        async onEvent(event) { await null; write(event.type + ' '); console.log('noise'); if ('report' in event) event.report.tests = []; },
      });`,
    'exits.js': 'export default { onEvent() { process.exit(0); } };',
    'throws.js': "export default class { onEvent() { throw new Error('broken'); } }",
  });
  assert.match((await app.run(['--reporter', 'tap=-'])).stdout, /^TAP version 14\n1..1\nok 1 .*\n$/);
  await app.passes(1, ['--reporter', './types.ts=events.txt']);
  assert.equal(app.read('events.txt'), 'run-started file-started test-finished file-finished run-finished ');
  const { code, stderr } = await app.run(['--reporter', 'throws.js', '--reporter', 'json=report.json']);
  assert.deepEqual([code, JSON.parse(app.read('report.json')).success], [2, true]);
  assert.match(stderr, /The reporter throws.js failed on "run-started": Error: broken/);
  assert.equal((await app.run(['--reporter', 'exits.js'])).code, 2);
});

test("a rejection that a reporter leaves unhandled is its own fault, not the runner's", async () => {
  const app = project({
    'testing/a.ts': '',
    'stray.js': "export const onEvent = () => void Promise.reject(new Error('lost'));",
  });
  const { code, stderr } = await app.run(['--reporter', 'stray.js']);
  assert.deepEqual([code, stderr.split('\n')[0]], [2, 'store-run: stray.js:1 has an error that nothing handled: lost']);
});

test('a path that cannot be written is exit 2 before any test runs', async () => {
  const app = project({
    'testing/a.ts': "(await import('node:fs')).writeFileSync('ran', 'yes');",
    ran: '',
    coverage: '',
  });
  for (const args of [
    ['--reporter', 'junit=ran/out.xml'],
    ['--reporter', 'html=testing'],
    ['--reporter', 'tap=new/'],
    ['--coverage'],
  ]) {
    const { code, stderr } = await app.run(args);
    assert.deepEqual([code, /Cannot write the report to/.test(stderr), app.read('ran')], [2, true, ''], stderr);
  }
});
