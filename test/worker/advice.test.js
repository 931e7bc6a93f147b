// The usual mistakes of a newcomer, each with the advice that it gets.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const ROW_HINT = /first parameter of a row's function is the test context/;
const inTest = (body) => `Store('t', async (t) => { ${body} });`;

/** The code of a file, and what its failure says. `false` is for a failure that must get no advice. */
const MISTAKES = {
  await: [inTest('expect(Promise.resolve(1)).toEqual({ a: 1 });'), /Is an "await" missing\?$/],
  use: [inTest("t.use(fixture('db', () => [])).push(1);"), /await t\.use\(fixture\)/],
  misspeltPath: ["import '../src/carts.js';", /Did you mean '\.\.\/src\/cart\.js'\?/],
  wrongFolder: ["import './src/cart.js';", /Did you mean '\.\.\/src\/cart\.js'\?/],
  noSuchFile: ["import '../src/warehouse.js';", false],
  package: ["import '@no/such/part';", /The package @no\/such is not installed/],
  alias: ["import '@/cart';", /"paths" in tsconfig\.json/],
  default: ["import cart from '../src/cart.js'; cart();", /It exports \{ total \}/],
  notImported: [inTest('mock.fn();'), /import \{ mock \} from 'store-run'/],
  dom: [inTest('document.title;'), /"environment"/],
  spy: [inTest('expect(() => {}).toHaveBeenCalled();'), /mock\.spyOn/],
  group: ["Store.describe('cart', () => {});", /methods of a class/],
  row: ["Store.each([[1, 2]])('t', (a, b) => expect(a + 1).toBe(b));", /Write \(t, a, b\)\./],
  rowObject: ["Store.each([{ a: 1 }])('t', ({ a }) => expect(a).toBe(1));", ROW_HINT],
  rowMethod: ["class A { @(Store.each(['a'])('t')) m(text) { text.trim(); } }", ROW_HINT],
  rowWithContext: ["Store.each([[1, 2]])('t', (t, a) => { throw new Error('no'); });", false],
  rowTakenApart: ["Store.each([{ a: 1 }])('t', ({ use }) => { throw new Error('no'); });", false],
};

test('a usual mistake is told what to do', async () => {
  const files = { 'package.json': { type: 'module' }, 'src/cart.ts': 'export const total = () => 1;' };
  for (const [name, [code]] of Object.entries(MISTAKES))
    files[`testing/${name}.ts`] = `import { Store, expect, fixture } from 'store-run';\n${code}`;
  const { report } = await project(files).report(['--workers', '1']);
  for (const [name, [, advice]] of Object.entries(MISTAKES)) {
    const isOwn = ({ file }) => file === `testing/${name}.ts`;
    const { message, diff = '' } = report.errors.find(isOwn) ?? report.tests.find(isOwn).failure;
    assert.match(message, advice || /^.*$/, name);
    assert.doesNotMatch(diff, /async_id/, name);
  }
});
