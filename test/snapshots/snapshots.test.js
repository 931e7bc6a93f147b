import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { HEAD, verdicts } from '../support/authoring.js';
import { project } from '../support/project.js';

const SNAP = 'testing/__snapshots__/a.ts.snap';
const HEADER = '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n';
const snap = (entries) =>
  HEADER +
  Object.entries(entries)
    .map(([key, value]) => `\nexports[\`${key}\`] = \`${value}\`;\n`)
    .join('');
const IN_CI = { env: { CI: 'true' } };

describe('snapshots', { concurrency: 2 }, () => {
  test("are written in Vitest's format, then compared, and never written in CI", async () => {
    const file = (value) => `${HEAD}
      @Store() class S { @Store t() {
        expect({ a: ${value}, at: new Date() }).toMatchSnapshot({ at: expect.any(Date) });
        expect('\`$' + '{\\\\').toMatchSnapshot('hint');
        expect(() => { throw new TypeError('no'); }).toThrowErrorMatchingSnapshot();
      } }`;
    const app = project({ 'testing/a.ts': file(1) });
    assert.match(verdicts(await app.report([], IN_CI)).t, /"S > t 1" is missing/);
    assert.equal(existsSync(app.path(SNAP)), false);
    await app.passes(1);
    const written = snap({
      'S > t > hint 1': '"\\`\\${\\\\"',
      'S > t 1': '\n{\n  "a": 1,\n  "at": Any<Date>,\n}\n',
      'S > t 2': '[TypeError: no]',
    });
    assert.equal(app.read(SNAP), written);
    await app.passes(1, ['--repeat', '2'], IN_CI);
    const { tests } = await app.write({ 'testing/a.ts': file(2) }).report(['--retries', '1']);
    assert.match(tests.t.failure.diff, /- {3}"a": 1,\n\+ {3}"a": 2,/);
    assert.equal(app.read(SNAP), written);
  });

  test('an update stores what the last attempt saw', async () => {
    const stored = '// Vitest Snapshot v1\n\nexports[`t 1`] = `2`;\n';
    const app = project({
      [SNAP]: stored,
      'testing/a.ts': `${HEAD} let n = 0; Store('t', { retries: 1 }, () => { expect(++n).toMatchSnapshot(); assert.equal(n, 2); });`,
    });
    await app.passes(1, ['-u']);
    assert.equal(app.read(SNAP), stored);
  });

  test('an update keeps line endings and what did not run, and removes only what is obsolete', async () => {
    const stored = {
      'changed 1': 0,
      'changed 2': 0,
      'crashes 1': 0,
      'gone 1': 0,
      'later 1': 0,
      'skipped > hint 1': 0,
      'throws 1': 0,
    };
    const crlf = (entries) => snap(entries).replaceAll('\n', '\r\n');
    const app = project({
      [SNAP]: crlf(stored),
      'testing/__snapshots__/deleted.ts.snap': snap({ 'a 1': 0 }),
      'testing/a.ts': `${HEAD}
        Store('changed', () => expect(1).toMatchSnapshot());
        Store.skip('skipped', () => {});
        Store.fails('throws', () => assert.fail());
        Store('crashes', () => process.kill(process.pid, 'SIGKILL'));
        Store('later', () => expect(2).toMatchSnapshot());`,
    });
    await app.passes(1, ['-u', 'later']);
    assert.equal(app.read(SNAP), crlf({ ...stored, 'later 1': 2 }));
    const { stdout } = await app.run([]);
    assert.match(stdout, /has 1 obsolete snapshot: "gone 1"/);
    assert.match(stdout, /deleted.ts.snap is obsolete/);
    await app.run(['-u', '--split', '--workers', '2']);
    assert.equal(
      app.read(SNAP),
      crlf({ 'changed 1': 1, 'crashes 1': 0, 'later 1': 2, 'skipped > hint 1': 0, 'throws 1': 0 }),
    );
    assert.equal(existsSync(app.path('testing/__snapshots__/deleted.ts.snap')), false);
  });

  test('a file with a merge conflict is an error, and is left as it is', async () => {
    const broken = `${HEADER}<<<<<<< ours\n`;
    const app = project({ [SNAP]: broken, 'testing/a.ts': `${HEAD} Store('t', () => expect(1).toMatchSnapshot());` });
    assert.match(verdicts(await app.report(['-u'])).t, /a.ts.snap:2 is not a snapshot/);
    assert.equal(app.read(SNAP), broken);
  });

  test('inline snapshots are written into the source as it was saved', async () => {
    const source = (first, second, third) =>
      `\ufeff${HEAD}\n@Store('é')\nasync function t() {\n\texpect([1]).toMatchInlineSnapshot(${first}); expect('\`').toMatchInlineSnapshot(${second});\n` +
      `\tawait expect(Promise.resolve({ a: 1 }))\n\t\t.resolves.toMatchInlineSnapshot({ a: expect.any(Number) }${third});\n}\n`;
    const crlf = (...parts) => source(...parts).replaceAll('\n', '\r\n');
    const app = project({ 'testing/a.ts': crlf('', '"old"', '') });
    assert.match(verdicts(await app.report([], IN_CI))['é'], /inline snapshot is missing/);
    await app.passes(1, ['-u']);
    assert.equal(
      app.read('testing/a.ts'),
      crlf('`\n\t\t[\n\t\t  1,\n\t\t]\n\t`', '`"\\`"`', ', `\n\t\t\t{\n\t\t\t  "a": Any<Number>,\n\t\t\t}\n\t\t`'),
    );
    await app.passes(1, [], IN_CI);
  });

  test('an inline snapshot that is reached with two values fails', async () => {
    const app = project({
      'testing/a.ts': `${HEAD} Store.each([1, 2])('%d', (t, n) => expect(n).toMatchInlineSnapshot());`,
    });
    assert.deepEqual(verdicts(await app.report()), {
      1: 'passed',
      2: 'The inline snapshot is reached with different values.',
    });
  });
});
