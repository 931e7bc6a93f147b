import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from './support/project.js';

test('a failed assertion on a large value is that assertion, and shows the first difference', async () => {
  const { tests } = await project({
    'testing/a.ts': `
      import assert from 'node:assert';
      import { Store, expect, mock } from 'store-run';
      const list = (length, from = 0) => Array.from({ length }, (_, index) => index + from);
      const nest = (depth, leaf, wrap) => list(depth).reduce(wrap, leaf);
      const shared = (leaf) => nest(40, leaf, (inner) => ({ a: inner, b: inner }));
      const deep = (leaf) => nest(200, leaf, (inner) => ({ inner }));
      const long = 'x'.repeat(200_000);
      Store('buffer')(() => expect(Buffer.alloc(1e5, 1)).toEqual(Buffer.alloc(1e5, 2)));
      Store('line')(() => expect(long + 'a').toBe(long + 'b'));
      Store('lines')(() => expect(list(6e4).join('\\n')).toBe(list(6e4, 1e6).join('\\n')));
      Store('map')(() => expect(new Map(list(3e4).entries())).toEqual(new Map(list(3e4).with(7, -1).entries())));
      Store('shared')(() => expect(shared(1)).toEqual(shared(2)));
      Store('subset')(() => expect({ extra: 1, ...shared(1) }).toMatchObject(shared(2)));
      Store('late', { timeout: 1 })(() => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
        assert.strictEqual(long + 'a', long + 'b');
      });
      Store('deep')(() => expect(deep(1)).toEqual(deep(2)));
      Store('assert')(() => assert.strictEqual(long + 'a', long + 'b'));
      Store('mock')(() => {
        const send = mock.fn();
        send(Buffer.alloc(1e5, 1));
        expect(send).toHaveBeenCalledWith(Buffer.alloc(1e5, 2));
      });`,
  }).report();
  const places = {
    buffer: /at \[0\] @@\n- 2\n\+ 1$/,
    line: /at line 1, column 200001 @@\n- …"x+b"\n\+ …"x+a"$/,
    lines: /at line 1, column 1 @@/,
    map: /at \.get\(7\) @@\n- -1\n\+ 7$/,
    shared: /20 more levels.*\n- 2\n\+ 1$/,
    subset: /20 more levels.*\n- 2\n\+ 1$/,
    late: /column 200001/,
    deep: /180 more levels.*\n- 2\n\+ 1$/,
    assert: /column 200001/,
    mock: /at \[0\]\[0\] @@\n- 2\n\+ 1/,
  };
  for (const [name, place] of Object.entries(places)) {
    const { kind, diff, message } = tests[name].failure;
    assert.equal(kind, 'assertion', name);
    assert.match(diff ?? message, place);
  }
});

test('once passing tests have used up their share of output, a failed test still keeps its own', async () => {
  const { tests } = await project({
    'testing/a.ts': `
      import { Store } from 'store-run';
      const print = () => void process.stdout.write('\\n'.repeat(800_000));
      for (const name of ['first', 'second', 'third']) Store(name)(print);
      Store('failed')(() => { print(); throw new Error('no'); });`,
  }).report();
  assert.equal(tests.first.stdout.length, 800_000);
  assert.match(tests.third.stdout, /^\n{1,300}\[output truncated: the run has reached its limit\]\n$/);
  assert.equal(tests.failed.stdout.length, 800_000);
});

test('a source that nests too deeply is refused by name, and brackets in a string do not count', async () => {
  const { report, statuses } = await project({
    'testing/deep.ts': `export const value = ${'['.repeat(20_000)}${']'.repeat(20_000)};`,
    'testing/text.ts': `
      import { Store } from 'store-run';
      // é 😀 ${'('.repeat(2000)}
      @Store('runs') function runs() {}`,
  }).report();
  assert.deepEqual(statuses, { runs: 'passed' });
  assert.match(report.errors[0].message, /deep\.ts is nested too deeply to compile/);
});
