import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const COUNT = Number(process.env.ASSERT_CASES ?? 60);

/** Conditions in which every step leaves a trace in `log`. */
function conditions(seed) {
  const pick = (items) => items[Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * items.length)];
  const leaves =
    `0|1|''|null|undefined|n|n++|(n += 2)|box|box.zero|box.none|box.self|this|arguments.length|typeof undeclared
    |(() => {}).name|(class {}).name|delete box.gone|box.nope()|box.none?.a.b|box.self?.is()|(box?.is)()|new.target`.split(
      /\s*\|/,
    );
  const forms =
    `(@ && @);(@ || @);(@ ?? @);@ === @;(@ == @);(@ < @);(@ + @);(!@);(@ ? @ : @);(@, @);note(@);note(@, ...[@]);box.is(@)
    ;box.self.is(@);box.none?.is(@);box.none?.(@);box.is?.(@);(@)?.self.zero;(@).zero;box[@];box?.[@]?.is(@);(await @);(yield @);[@, , @]
    ;\`\${@}\`;box.is\`\${@}\`;new Box(@).made;({ n, a: @ }).a;('zero' in Object(@));(n = @);(\n@\n);(() => n) === @;eval('n')`.split(
      /\s*;/,
    );
  const build = (depth) =>
    depth === 0 ? pick(leaves) : pick(forms).replaceAll('@', () => build(pick([0, depth - 1, depth - 1])));
  return Array.from({ length: COUNT }, () => build(3));
}

const HARNESS = `
  let log, n;
  const note = (...values) => (log.push(values.map((value) => typeof value === 'object' ? 'object' : String(value))), values[0]);
  class Box { constructor(made) { this.made = note(made); } }
  const box = new Proxy({ zero: 0, get self() { return box; }, is(value) { return note(value, this === box); } }, {
    get: (target, key) => (log.push(String(key)), target[key]),
  });
  const plain = (value) => { if (!value) throw Object.assign(new Error(), { code: 'ERR_ASSERTION' }); };
  async function outcome(steps) {
    [log, n] = [[], 0];
    try {
      for await (const value of steps.call(box)) note(value);
      return [log, 'passed'];
    } catch (error) {
      if (error.code !== 'ERR_ASSERTION') return [log, error.name, /[$]/.test(error.message.replaceAll('\${', ''))];
      return [log, 'failed'];
    }
  }
  const compare = (ours, theirs) => async () => assert.deepStrictEqual(await outcome(ours), await outcome(theirs));`;

const IMPORTS = `import { Store } from 'store-run'; import assert from 'node:assert';`;
/** By the way in which each is compiled. */
const HEADS = {
  'swc.ts': IMPORTS,
  'tsc.ts': `${IMPORTS} import { Far } from '../far.js'; void Far.One;`,
  'module.js': IMPORTS,
  'script.cjs': `'use strict'; const { Store } = require('store-run'); const assert = require('assert');`,
};

test('a rewritten condition has the verdict and the side effects of the plain one, also from the cache', async () => {
  const files = Object.entries(HEADS).map(([name, head], index) => {
    const tests = conditions(index + 1).map((one, at) => {
      const steps = (check) => `async function* () { if (n === 0) ${check}(${one}, note('message')); else note(); }`;
      return `Store('${name} ${at}', compare(${steps('assert')}, ${steps('plain')}));`;
    });
    const explained = `Store('${name}', () => assert.throws(() => assert(note.length > 0), /note.length is 0/));`;
    return [`testing/${name}`, [head, HARNESS, explained, ...tests].join('\n')];
  });
  const app = project({ ...Object.fromEntries(files), 'far.ts': 'export const enum Far { One }' });
  await app.passes(4 * (COUNT + 1));
  await app.passes(4 * (COUNT + 1));
});

test('failures explain themselves, in the names that the user wrote', async () => {
  const app = project({
    'lib.ts': `
      import assert from 'node:assert';
      export const api: any = {}, count: any = 1, mocked = 1;
      export const check = (value: number) => assert(value > 1);
      export default function () { throw new Error('x'); }`,
    'other.ts': 'export {};',
    'testing/a.ts': `
      import { Store, expect, mock } from 'store-run';
      import assert, { ok as yes, strict } from 'node:assert/strict';
      import * as whole from 'assert';
      import fail, { api, check, count as amount } from '../lib.js';
      const list = [1, 2], long = 'The quick brown fox jumps over the lazy dog';
      Store('parts', () => { yes(list.at(0)! + 1 === (list as any).none?.x || !list.length); });
      Store('own', () => strict.ok(list.includes(3), 'mine'));
      Store('strings', () => whole.ok(long === long.replace('over', 'ovar')));
      Store('twins', () => (assert(list === [1, 2])));
      Store('shadowed', () => ((assert: any) => assert(list.length > 2))((value: boolean) => whole.equal(value, true)));
      Store('elsewhere', () => check(1));
      Store('quoted', () => assert(api.nope()));
      Store('destructured', () => { const { a } = api.none; });
      Store('frame', () => fail());
      Store('caught', () => {
        expect(() => amount()).toThrow(/^amount is not a function/);
        expect(() => api.a.b).toThrow(TypeError);
        expect(() => api.nope()).toThrow(/^api.nope is not a function/);
        expect(() => new amount()).toThrow(/^amount is not a constructor/);
        expect(() => assert(list.length > 2)).toThrow(assert.AssertionError);
      });
      Store('poll', async () => {
        await expect.poll(() => 1, { timeout: 1, interval: 1 }).toBe(2);
      });
      Store('properties', () => {
        const inner = (code: string) => Object.assign(new Error('inner'), { code });
        const error = new AggregateError([inner('MEMBER')], 'outer', { cause: inner('CAUSE') });
        throw Object.assign(error, { status: 400 + 22, body: 'x'.repeat(1e6) });
      });`,
    'testing/c.ts': `
      import { mock } from 'store-run';
      import { api as early } from '../lib.js';
      mock.module('../lib.js', () => ({ api: early }));`,
    'testing/d.cjs': `
      require('store-run').Store('inner', () => {
        const { ok } = require('assert');
        ok([1,2].some(n => n > 2));
      });`,
    'testing/b.ts': `
      import { mock } from 'store-run';
      mock.module((import.meta as any).nope(), () => ({}));`,
  });
  const { tests, report } = await app.report([
    '--reporter',
    'junit=j.xml',
    '--reporter',
    'tap=t.tap',
    '--reporter',
    'html=h.html',
  ]);
  const failure = (name) => tests[name].failure;
  assert.deepEqual(failure('parts').message.split('\n'), [
    'yes(list.at(0)! + 1 === (list as any).none?.x || !list.length) failed',
    '  list.at(0) + 1 is 2',
    '    list.at(0) is 1',
    '      list is [ 1, 2 ]',
    '  list.none?.x is undefined',
    '    list.none is undefined',
    '  list.length is 2',
  ]);
  assert.deepEqual(failure('parts').location, { file: 'testing/a.ts', line: 6, column: 24 });
  assert.equal(failure('own').message, 'mine');
  assert.match(failure('own').explanation, /list.includes\(3\) is false/);
  assert.match(failure('strings').diff, /^- .* ovar /m);
  assert.match(failure('twins').message, /same contents/);
  assert.equal(failure('shadowed').message, 'false == true');
  assert.doesNotMatch(failure('elsewhere').message, /value is/);
  assert.equal(failure('quoted').message, 'api.nope is not a function');
  assert.match(failure('destructured').message, /of 'api.none' as/);
  assert.equal(tests.caught.status, 'passed');
  assert.equal(failure('poll').location.line, 23);
  assert.equal(report.errors[0].message.endsWith('.nope is not a function'), true);
  assert.match(report.errors[1].message, /^Cannot access 'early' before initialization/);
  assert.match(failure('inner').message, /^ {2}\[1,2\].some\(n => n > 2\) is false/m);
  assert.doesNotMatch(JSON.stringify(report), /\$\$|\$\d/);

  const { properties, cause, errors } = failure('properties');
  assert.deepEqual(
    [properties.status, cause.properties, errors[0].properties],
    ['422', { code: "'CAUSE'" }, { code: "'MEMBER'" }],
  );
  assert.ok(properties.body.length < 400);
  for (const name of ['j.xml', 't.tap', 'h.html']) assert.match(app.read(name), /status\W+422[^]*code: \S*CAUSE/, name);
  assert.match(app.read('j.xml'), /^\+ The quick brown fox jumps over the lazy dog\n {30}\^$/m);
});
