// Modules that tsc compiled, so that store-run's own loader has no part in how their decorators are applied.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import ts from 'typescript';
import { project } from '../support/project.js';

const SOURCES = {
  'testing/cart.js': `
    import { Store, around } from 'store-run';
    const doubled = around((call) => call() * 2);
    @Store('cart', { tags: ['shop'] })
    class Cart {
      count = 0;
      @Store('adds', { aliases: ['plus'] }) adds() { return ++this.count; }
      @doubled @Store above() { return 2; }
      @Store() @doubled below() { return 3; }
      @(Store.each([1])('row %d')) row() { return 5; }
      @Store() field = () => this.count;
    }
    class Statics { static value = 7; @Store static statics() { return this.value; } }
    export class Exported { value = 8; @Store() exported() { return this.value; } }
    Store('plain', (value) => value);`,
  'other/hidden.js': `
    import { Store } from 'store-run';
    class Hidden { value = 9; @Store() hidden() { return this.value; } }`,
};

const MAIN = `
  import { Store } from 'store-run';
  import './testing/cart.js';
  import './other/hidden.js';
  function outcome(key) {
    try { return Store.call(key, 'argument'); } catch (error) { return error.message; }
  }
  console.log(JSON.stringify({
    results: Object.fromEntries(Store.registered.map(({ name }) => [name, outcome(name)])),
    again: outcome('plus'),
    entry: Store.get('adds'),
    suites: Store.suites.map(({ name, target }) => [name, target.name]),
  }));`;

const ADVICE = /The class of "hidden" \(other\/hidden\.js:\d+\) is not known.*Add @Store\(\) to the class\./;

function compiledProject(type, experimentalDecorators) {
  const compilerOptions = {
    target: 'ES2022',
    module: type === 'module' ? 'ES2022' : 'CommonJS',
    experimentalDecorators,
  };
  const files = Object.entries({ ...SOURCES, 'main.js': MAIN }).map(([name, source]) => [
    name,
    ts.transpile(source, compilerOptions),
  ]);
  return project({ 'package.json': { type }, ...Object.fromEntries(files) }).link('store-run');
}

for (const isLegacy of [false, true]) {
  for (const type of ['module', 'commonjs']) {
    describe(`${isLegacy ? 'experimental' : 'standard'} decorators, type ${type}`, () => {
      test('a plain import fills the registry, and Store.call works or says what to add', async () => {
        const { code, stdout, stderr } = await compiledProject(type, isLegacy).node(['main.js']);
        assert.equal(code, 0, stderr);
        const { results, again, entry, suites } = JSON.parse(stdout);
        const { exported, hidden, ...known } = results;
        assert.deepEqual(known, { adds: 1, above: 4, below: 6, 'row 1': 5, field: 0, statics: 7, plain: 'argument' });
        assert.equal(again, 1, 'Each call gets a new instance.');
        assert.equal(entry.id, 'testing/cart.js::cart::adds');
        assert.deepEqual(entry.options, { tags: ['shop'], aliases: ['plus'] });
        assert.deepEqual(suites, [['cart', 'Cart']]);
        if (isLegacy) return assert.deepEqual({ exported, hidden }, { exported: 8, hidden: 9 });
        assert.match(exported, /Add @Store\(\) to the class/);
        assert.match(hidden, ADVICE);
      });

      test('the runner runs the output, and reports a method whose class it cannot find', async () => {
        const compiled = compiledProject(type, isLegacy);
        compiled.write({ 'package.json': { type, 'store-run': { include: Object.keys(SOURCES) } } });
        const { code, report } = await compiled.report(['--workers', '1']);
        const passed = report.tests
          .filter(({ status }) => status === 'passed')
          .map(({ suite, name }) => [...suite, name].join('::'));
        assert.deepEqual(passed.sort(), [
          'Exported::exported',
          ...(isLegacy ? ['Hidden::hidden'] : []),
          'Statics::statics',
          'cart::above',
          'cart::adds',
          'cart::below',
          'cart::field',
          'cart::row 1',
          'plain',
        ]);
        const problems = [...report.errors, ...report.tests.flatMap(({ failure }) => failure ?? [])];
        assert.deepEqual(
          { code, problems: problems.length },
          isLegacy ? { code: 0, problems: 0 } : { code: 1, problems: 1 },
        );
        if (!isLegacy) assert.match(problems[0].message, ADVICE);
      });
    });
  }
}
