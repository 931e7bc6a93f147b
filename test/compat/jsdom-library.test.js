// A worker loads jsdom in its own way. The oracle is jsdom as Node loads it.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { CHECKOUT, project } from '../support/project.js';
import { createRandom } from '../support/random.js';

const JSDOM_FOLDER = join(process.env.DOM_PACKAGES ?? join(CHECKOUT, 'node_modules'), 'jsdom');
const COUNT = Number(process.env.SELECTORS_COUNT ?? 120);

const BODY = `<div class="a B" id="x"><p class="ab" hidden><a href="/" class="a-b">a</a><span class="a"></span></p>
  <ul class="b"><li></li><li class="a b"><input type="text" disabled><button>b</button></li></ul><my-tag class="a"></my-tag>
  <svg class="a" viewBox="0 0 1 1"><linearGradient class="b"/><a xlink:href="/"/></svg><table><tr><td></td></tr></table></div>`;
const TAGS = ['', '', '*', 'div', 'DIV', 'p', 'a', 'li', 'input', 'my-tag', 'svg', 'linearGradient', 'td'];
const PARTS = [
  ...['', '', '', '', '.a', '.b', '.B', '.a.b', '.a-b', '.\\61', '#x', '[hidden]', '[type="text"]', '[class~=a]'],
  ...['[class="a b"]', ':first-child', ':not(.a)', ':not(p, .b)', ':disabled', '::before', ':unknown'],
  ...['[HIDDEN]', '[href].a-b', '[id][class]', '[type*=ul]', '[type=""]', ':not([hidden])', '[viewBox]', '[viewbox]'],
];

/** An older engine makes broken code of some selectors, and then getComputedStyle throws. */
function breaksEngine(element, selector) {
  try {
    element.matches(selector);
    return false;
  } catch (error) {
    return error instanceof SyntaxError;
  }
}

function randomPage(element) {
  const { pick } = createRandom(1);
  const compound = () => pick(TAGS) + pick(PARTS) || '*';
  const selector = () => pick([() => '', () => compound() + pick([' ', '>', ' > ', ' + ', '~'])])() + compound();
  const list = () => pick([() => '', () => selector() + pick([',', ',\n'])])() + selector();
  const rules = Array.from({ length: COUNT }, list)
    .filter((one) => !breaksEngine(element, one))
    .map((one, index) => `${one} { --rule-${index}: 1 }`);
  return `<style>${rules.join('\n')}</style>${BODY}`;
}

function stylesIn(window, page) {
  window.document.body.innerHTML = page;
  return [...window.document.querySelectorAll('*')].map((element) =>
    Array.from(window.getComputedStyle(element)).sort().join(),
  );
}

const wrapper = (word) => `const real = require(${JSON.stringify(JSDOM_FOLDER)});
  module.exports = { ...real, JSDOM: class extends real.JSDOM { word() { return '${word}'; } } };`;

test('jsdom gives the same styles as under Node, and its cached code is never stale', async () => {
  const { JSDOM } = createRequire(import.meta.url)(JSDOM_FOLDER);
  const page = randomPage(new JSDOM().window.document.body);
  const expected = stylesIn(new JSDOM('<!DOCTYPE html>').window, page);
  assert.ok(new Set(expected).size > 10);

  const root = project({
    'package.json': { type: 'module', scripts: { test: 'vitest' }, devDependencies: { vitest: '^4.0.0' } },
    'vitest.config.js': `export default { test: { globals: true, environment: 'jsdom' } };`,
    'node_modules/jsdom/index.js': wrapper('one'),
    'a.test.js': `test('word', () => console.log(jsdom.word()));`,
    'b.test.js': `test('styles', () => expect((${stylesIn})(window, ${JSON.stringify(page)})).toEqual(${JSON.stringify(expected)}), 60_000);`,
  });
  const outcomesOf = async (...paths) =>
    (await root.report(['--compat', '--workers', '1', ...paths])).report.tests.map(
      ({ status, stdout, failure }) => failure?.diff ?? `${status} ${stdout}`.trim(),
    );
  assert.deepEqual(await outcomesOf(), ['passed one', 'passed']);
  root.write({ 'node_modules/jsdom/index.js': wrapper('two') });
  assert.deepEqual(await outcomesOf('a.test.js'), ['passed two']);

  const folder = root.path('node_modules/.cache/store-run');
  const cache = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('library-')),
  );
  const bytes = readFileSync(cache);
  writeFileSync(cache, bytes.fill(7, bytes.length >> 1));
  assert.deepEqual(await outcomesOf('a.test.js'), ['passed two']);
});

test("under Jest, performance is the window's, and jsdom goes on with Node's", async () => {
  await project({
    'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '^30.0.0' } },
    'jest.config.json': { testEnvironment: 'jsdom' },
    'a.test.js': `test('clock', () => {
      expect(performance).toBeInstanceOf(Performance);
      expect(performance.now()).toBeLessThan(require('node:perf_hooks').performance.now());
      const real = performance;
      jest.useFakeTimers();
      jest.advanceTimersByTime(1e9);
      expect([performance.now(), real.now() < 1e9]).toEqual([1e9, true]);
    });`,
  })
    .link('jsdom')
    .passes(1, ['--compat']);
});
