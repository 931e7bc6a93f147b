import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const FLAVOURS = { standard: {}, legacy: { experimentalDecorators: true } };
const HEADER = "import assert from 'node:assert/strict'; import { Store, around, createStore } from 'store-run';";

for (const [flavour, options] of Object.entries(FLAVOURS)) {
  const projectOf = (files) =>
    project({ 'tsconfig.json': { compilerOptions: { target: 'es2022', ...options } }, ...files });

  test(`${flavour}: every form registers one test, at its decorator's line`, async () => {
    const { report } = await projectOf({
      'testing/forms.ts': `
        ${HEADER}
        @Store('plain') function plain() {}
        @Store('async') async function later() {}
        @Store('exported') export function exported() {}
        export @Store('after export') function afterExport() {}
        @Store('default') export default function () {}
        (() => { @Store('nested') function nested() {} })();
        @Store() function unnamed() {}
        @Store function bare() {}
        @Store({ tags: ['t'] }) function withOptions() {}
        class Hidden {
          count = 0;
          @Store('method') method() { assert.equal(++this.count, 1); }
          @Store('field') field = () => assert.equal(++this.count, 1);
          @Store static alone() { assert.equal(this, Hidden); }
        }
        @Store('named') class Named { @Store() one() {} }
        @Store class Bare { @Store two() {} }
        Store('called', () => {});
        Store('curried', { timeout: 100 })(() => {});
        const text = "@Store('in a string') function f() {}"; // @Store('in a comment') function g() {}
        /* é
        @Store('in a block') function h() {} */`,
    }).passes(16);
    assert.deepEqual(
      report.tests.map(({ id, line }) => `${line} ${id.replace('testing/forms.ts::', '')}`),
      [
        '2 plain',
        '3 async',
        '4 exported',
        '5 after export',
        '6 default',
        '7 nested',
        '8 unnamed',
        '9 bare',
        '10 withOptions',
        '13 Hidden::method',
        '14 Hidden::field',
        '15 Hidden::alone',
        '17 named::one',
        '18 Bare::two',
        '19 called',
        '20 curried',
      ],
    );
  });

  test(`${flavour}: the fully decorated function runs, and targets stay as they were`, async () => {
    await projectOf({
      'testing/stacks.ts': `
        ${HEADER}
        const passing = around((call, { name }) => call(name));
        @Store() @passing function above(got) { assert.equal(got, 'above'); }
        @passing @Store() function below(got) { assert.equal(got, 'below'); }
        const extended = (Base) => class extends Base { isExtended = true; };
        @extended class Stacked {
          @Store() @passing over(got) { assert.equal(got, 'over'); }
          @passing @Store() under(got) { assert.equal(got, 'under'); assert.ok(this.isExtended); }
        }
        const original = Object.assign(function two(a, b) {}, { own: 1 });
        const before = Reflect.ownKeys(original);
        const returned = Store('returns its function', original);
        Store('identity', () => {
          assert.equal(returned, original);
          assert.deepEqual(Reflect.ownKeys(original), before);
          const wrapped = passing(original);
          assert.deepEqual([wrapped.name, wrapped.length, wrapped.own], ['two', 2, 1]);
          assert.equal(Store.get('under').fn, Stacked.prototype.under);
          assert.equal(Store.get('below').fn, below);
        });`,
    }).passes(6);
  });

  test(`${flavour}: a registry finds, calls and removes its entries`, async () => {
    await projectOf({
      'testing/table.ts': `
        ${HEADER}
        const table = createStore();
        @table('sums') class Sums {
          calls = 0;
          @table('add', { aliases: ['+'] }) add(a, b) { return [a + b, ++this.calls]; }
          @table twin() {}
        }
        table('twin', () => 'function');
        Store('look-ups', () => {
          assert.deepEqual(table.suites, [{ name: 'sums', target: Sums }]);
          assert.equal(table.get('+'), table.get('testing/table.ts::sums::add'));
          assert.equal(table.get('missing'), undefined);
          assert.deepEqual([table.call('+', 1, 2), table.call('add', 2, 2)], [[3, 1], [4, 1]]);
          assert.throws(() => table.call('ad'), /Did you mean "add"/);
          assert.throws(() => table.get('twin'), /table.ts::sums::twin[^]*table.ts::twin/);
          assert.equal(table.unregister('testing/table.ts::sums::twin'), true);
          assert.equal(table.call('twin'), 'function');
          assert.deepEqual(Store.registered.map(({ name }) => name), ['look-ups']);
        });`,
    }).passes(1);
  });

  test(`${flavour}: @Store on what cannot be a test is an error at that line`, async () => {
    const { report, code } = await projectOf({
      'testing/a-variable.ts': `${HEADER}\n@Store('x') const x = () => {};`,
      'testing/b-getter.ts': `${HEADER}\nclass A { @Store('x') get x() { return 1; } }`,
      'testing/c-option.ts': `${HEADER}\nStore('x', { timout: 1 }, () => {});`,
      'testing/d-value.ts': `${HEADER}\nStore('x', {}, 42);`,
      'testing/e-field.ts': `${HEADER}\nclass A { @Store() field = 42; }`,
      'testing/fine.ts': `${HEADER}\nStore('fine', () => {});`,
    }).report();
    assert.equal(code, 1);
    assert.deepEqual(
      report.errors.map(({ kind, location }) => [kind, location.line]),
      Array(4).fill(['load', 2]),
    );
    [/on a variable/, /on the (getter|accessor) "x"/, /Did you mean "timeout"/, /on 42/].forEach((pattern, index) =>
      assert.match(report.errors[index].message, pattern),
    );
    assert.match(report.tests[0].failure.message, /"field" holds 42/);
    assert.equal(report.tests[1].status, 'passed');
  });
}

test('skip, todo and only decide what runs', async () => {
  const { statuses, tests, code } = await project({
    'testing/marks.ts': `
      ${HEADER}
      Store.skip('skipped', () => assert.fail());
      Store('reasoned', { skip: 'not today' }, () => assert.fail());
      Store.todo('planned');
      @Store.todo('drafted') function drafted() { assert.fail(); }
      @Store.skip class Off { @Store off() { assert.fail(); } }`,
    'testing/only.ts': `${HEADER} Store.only('focused', () => {}); Store('other', () => assert.fail());`,
  }).report();
  assert.deepEqual(statuses, {
    skipped: 'skipped',
    reasoned: 'skipped',
    planned: 'todo',
    drafted: 'todo',
    off: 'skipped',
    focused: 'passed',
    other: 'skipped',
  });
  assert.equal(tests.reasoned.skipReason, 'not today');
  assert.equal(code, 0);
});

test('a test runs once, with the discovered module that registered it', async () => {
  const { report } = await project({
    'testing/index.ts': "import './a.js'; import './b.js';",
    'testing/a.ts': `${HEADER} import './b.js'; import { define } from './_define.js'; Store('a', () => {}); define('made');`,
    'testing/b.ts': `${HEADER} await null; Store('b', () => {});`,
    'testing/_define.ts': `${HEADER} export const define = (name) => Store(name, () => {});`,
  }).passes(3);
  assert.deepEqual(
    report.tests.map(({ id }) => id),
    ['testing/a.ts::a', 'testing/a.ts::made', 'testing/b.ts::b'],
  );
});

test('two tests with one id are an error that names both lines', async () => {
  const { report, code } = await project({
    'testing/a.ts': `${HEADER}\nStore('x', () => {});\nStore('x', () => {});`,
  }).report();
  assert.equal(code, 1);
  assert.match(report.errors[0].message, /testing\/a.ts:2 and testing\/a.ts:3/);
});
