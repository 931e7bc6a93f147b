import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { noting, watchingInTerminal } from '../support/watching.js';

test('the keys choose what runs, and the totals stay those of the whole suite', async (t) => {
  const app = project({
    'testing/cart.ts': `${noting('adds')} Store('breaks', () => { fs.appendFileSync('node_modules/ran', 'breaks '); assert.fail(); });`,
    'testing/user.ts': noting('greets'),
  });
  const all = ['adds', 'breaks', 'greets'];
  const watch = await watchingInTerminal(t, app);
  const press = async (keys, names) => {
    watch.press(keys);
    const text = await watch.ran(names);
    assert.match(text, /2 passed, 1 failed/);
    return text;
  };
  await watch.ran(all);
  await press('f', ['breaks']);
  assert.match(await press('pusex\x7fr\r', ['greets']), /Filtered by path \/user\/: 1 test ran/);
  await press('\r', ['greets']);
  await press('a', all);
  await press('tadd\r', ['adds']);
  await watch.save({ 'testing/user.ts': noting('greets', '//') }, []);
  await press('a', all);
  watch.press('h');
  await watch.until('run the tests that failed');
  watch.press('q');
  assert.equal(await watch.ended, 0);
});

test('u updates a snapshot, and a save of the snapshot reruns its test', async (t) => {
  const snap = 'testing/__snapshots__/a.ts.snap';
  const app = project({
    'testing/a.ts': noting('a', "import { expect } from 'store-run';", 'expect(2).toMatchSnapshot();'),
    [snap]: 'exports[`a 1`] = `1`;',
  });
  const watch = await watchingInTerminal(t, app);
  assert.match(await watch.ran(['a']), /1 failed/);
  watch.press('u');
  assert.match(await watch.ran(['a']), /Wrote 1 snapshot[^]*0 failed/);
  assert.match(await watch.save({ [snap]: 'exports[`a 1`] = `3`;' }, ['a']), /1 failed/);
});

test('Ctrl-C ends a run that spins', async (t) => {
  const app = project({ 'testing/a.ts': noting('spins', '', 'for (;;);') });
  const watch = await watchingInTerminal(t, app, ['--timeout', '0']);
  await watch.until('testing/a.ts');
  watch.press('\x03');
  assert.equal(await watch.ended, 130);
});
