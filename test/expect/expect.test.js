import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { HEAD, verdicts } from '../support/authoring.js';
import { project } from '../support/project.js';

describe('expect', { concurrency: 2 }, () => {
  test('a failure has the line of the test, and the diff that assert and chai get', async () => {
    const { tests } = await project({
      'testing/a.ts': `${HEAD} import * as chai from 'chai';
        Store('expect', () => expect({ a: 1, b: 2 }).toEqual({ a: expect.any(Number), b: 3 }));
        Store('resolves', () => expect(Promise.resolve({ a: 1, b: 2 })).resolves.toEqual({ a: 1, b: 3 }));
        Store('assert', () => assert.deepEqual({ a: 1, b: 2 }, { a: 1, b: 3 }));
        Store('chai', () => chai.expect({ a: 1, b: 2 }).to.eql({ a: 1, b: 3 }));
        Store('spy', () => { const spy = mock.fn(); spy(1); expect(spy).toHaveBeenCalledWith(2); });`,
    })
      .link('chai')
      .report([], { env: { CI: 'true' } });
    ['expect', 'resolves', 'assert', 'chai'].forEach((name, index) => {
      const { kind, diff, location } = tests[name].failure;
      assert.deepEqual([kind, location.line], ['assertion', index + 2], name);
      assert.equal(diff, '- Expected\n+ Received\n\n  {\n    "a": 1,\n-   "b": 3,\n+   "b": 2,\n  }', name);
    });
    assert.equal(tests.spy.failure.message.includes('\x1b'), false);
  });

  test('what is not awaited or not counted fails, and soft and poll do their part', async () => {
    const result = await project({
      'testing/a.ts': `${HEAD}
        expect.extend({ toBeLate: async () => ({ pass: true, message: () => '' }) });
        Store('forgotten', () => { expect(Promise.resolve(1)).resolves.toBe(1); });
        Store('forgotten and wrong', async () => { expect(Promise.resolve(1)).rejects.not.toThrow(); await null; });
        Store('forgotten matcher', () => { expect(1).toBeLate(); });
        Store('awaited later', async () => { const all = [expect(Promise.reject(1)).rejects.toBe(1), expect(1).toBeLate()]; await Promise.all(all); });
        Store('too few', () => { expect.assertions(2); expect(1).toBe(1); });
        Store('enough', async () => { expect.assertions(1); await null; expect(1).toBe(1); });
        Store('none', () => expect.hasAssertions());
        Store('strict', async () => {
          const [one, two] = [new Set([1]), new Set([2])], spy = mock.fn(() => one);
          spy();
          expect([one]).not.toContainEqual(two); expect({ one }).not.toHaveProperty('one', two); expect(spy).not.toHaveReturnedWith(two);
          assert.throws(() => expect(spy).toHaveBeenCalled(2), /needs no argument, not 2/);
          assert.throws(() => expect(null).toBeCloseTo(0), /needs a number/);
          assert.throws(() => expect(undefined).not.toMatchObject({ a: 1 }), /needs an object/);
          await assert.rejects(expect(Promise.reject()).rejects.toThrow('sold out'), /but got undefined, which is no error/);
        });
        Store('misspelt', () => expect(1).toBeTruthi());
        Store('soft', () => { expect.soft(1).toBe(2); expect.soft(1).not.toBe(1); });
        Store('poll', async () => { let n = 0; await expect.poll(() => n++, { interval: 1 }).not.toBeLessThan(3); });`,
    }).report();
    const got = verdicts(result);
    assert.equal(got.strict, 'passed');
    for (const name of ['forgotten', 'forgotten and wrong', 'forgotten matcher'])
      assert.match(got[name], /was not awaited/);
    assert.equal(result.tests.forgotten.failure.location.line, 3);
    assert.deepEqual(
      [got['awaited later'], got.enough, got.poll, result.report.errors],
      ['passed', 'passed', 'passed', []],
    );
    assert.match(got['too few'], /should have made 2 assertions, and made 1/);
    assert.match(got.none, /made 0/);
    assert.match(got.misspelt, /toBeTruthy/);
    assert.equal(result.tests.soft.failure.also.length, 1);
  });

  test('an argument that would be ignored is refused', async () => {
    await project({
      'testing/a.ts': `${HEAD} Store('t', async () => {
        assert.throws(() => expect(1).toBe(1, 2), /toBe takes at most 1 argument, and would ignore 2/);
        assert.throws(() => expect(() => assert.fail()).toThrow(Error, 'why'), /would ignore 'why'/);
        assert.throws(() => expect(1).not.toBeTypeOf('strng'), /needs one of/);
        assert.throws(() => expect(1).toMatchSnapshot(7), /needs a string/);
        assert.throws(() => expect(1, 1), /nothing but a message/);
        assert.throws(() => expect.not.arrayContaining([1], [2]), /would ignore/);
        assert.throws(() => expect.extend(function toBeOdd() {}), /an object of matchers/);
        assert.throws(() => expect.poll(() => 1, { timeuot: 1 }), /not 'timeuot'/);
        assert.throws(() => expect.poll(() => 1, 500), /an object of options/);
        await assert.rejects(expect(Promise.resolve(1)).resolves.toEqual(1, 2), /would ignore 2/);
        expect(['a', 'b']).toEqual(['a', 'b'].map(expect.stringContaining));
      });`,
    }).passes(1);
  });

  test('a matcher looks where Jest is blind, and keeps the rules of toMatchObject out of a sample', async () => {
    await project({
      'testing/a.ts': `${HEAD} Store('t', () => {
        const fails = (check) => assert.throws(check, { name: 'AssertionError' });
        const rows = expect.arrayContaining([{ id: 1 }]);
        fails(() => expect({ rows: [{ id: 1, paid: true }] }).toMatchObject({ rows }));
        fails(() => expect({ rows: [{}] }).toMatchSnapshot({ rows }));
        fails(() => expect(new TypeError('a')).toEqual(new Error('a')));
        fails(() => expect([1, undefined]).toEqual([1]));
        fails(() => expect([new Set([1])]).toEqual(expect.arrayContaining([new Set([2])])));
        fails(() => expect('abc').toHaveProperty('length', 2));
        fails(() => expect(() => assert.fail('a')).toThrow(''));
      });`,
    }).passes(1);
  });

  test('what a file adds or replaces is gone in the next, which runs in the same worker', async () => {
    const file = `${HEAD}
      Store('t', { meta: process.pid }, () => {
        assert.deepEqual([expect.toBeOdd, expect.not.toBeOdd, expect.added, 'toBeOdd' in expect(1)], [undefined, undefined, undefined, false]);
        assert.throws(() => expect(1).toBe(2));
        assert.throws(() => expect(1).toEqual(2));
        expect(1).toMatchInlineSnapshot('1');
        expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1, message: () => 'even' }), toBe: () => ({ pass: true }) });
        expect([1, 2]).toEqual([expect.toBeOdd(), expect.not.toBeOdd()]);
        expect.addEqualityTesters([() => true]);
        expect.addSnapshotSerializer({ test: () => true, serialize: () => 'same' });
        expect.added = true;
      });`;
    const { report } = await project({ 'testing/a.ts': file, 'testing/b.ts': file, 'testing/c.ts': file }).passes(3, [
      '--workers',
      '1',
    ]);
    assert.equal(new Set(report.tests.map(({ meta }) => meta)).size, 1);
  });

  test('a file that uses none of it loads none of it', async () => {
    const app = project({
      'spy.cjs': `const fs = require('node:fs'), Module = require('node:module'), { _load } = Module;
        const { openSync } = fs, descriptor = openSync('loaded', 'a');
        const note = (name) => fs.writeSync(descriptor, name + '\\n');
        Module._load = (...args) => (args[0].startsWith('node:') || note(args[0]), _load(...args));
        fs.openSync = (...args) => (/-bundle/.test(args[0]) && note(args[0]), openSync(...args));`,
      'testing/a.ts': `${HEAD} Store('t', () => { if (process.env.USE) expect(mock.fn()).toBeDefined(); });`,
    });
    const loads = async (USE) => {
      await app.write({ loaded: '' }).passes(1, [], { env: { USE, NODE_OPTIONS: '--require ./spy.cjs' } });
      return /vitest|sinon|expect|mock|istanbul|libraries/.test(app.read('loaded'));
    };
    assert.deepEqual([await loads(''), await loads('yes')], [false, true]);
  });
});
