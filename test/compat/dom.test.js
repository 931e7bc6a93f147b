// The expected values are what jest-environment-jsdom and Vitest's environments give.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CHECKOUT, project } from '../support/project.js';

const ONE_WORKER = ['--compat', '--workers', '1'];
const jestPackage = (jest) => ({ scripts: { test: 'jest' }, devDependencies: { jest: '^30.0.0' }, jest });

const THROWS = {
  listener: `const button = document.body.appendChild(document.createElement('button'));
    button.addEventListener('click', () => expect('listener').toBe(0)); button.click();`,
  frame: `await new Promise((resolve) => requestAnimationFrame(() => { resolve(); expect('frame').toBe(0); }));`,
  timer: `await new Promise((resolve) => window.setTimeout(() => { resolve(); expect('timer').toBe(0); }));`,
};
const POLL = `const poll = () => { document.title; window.setTimeout(poll); }; poll(); setInterval(() => document.title, 1);`;

function assertOnlyThrowsFail({ report }, failedCount, total) {
  const failed = report.tests.filter(({ status }) => status === 'failed');
  assert.deepEqual(
    failed.filter(({ name, failure }) => !(name in THROWS && failure.message.includes(name))),
    [],
  );
  assert.deepEqual([failed.length, report.summary.total, report.errors, report.warnings], [failedCount, total, [], []]);
}

const throwingTests = Object.entries(THROWS)
  .map(([name, body]) => `test('${name}', async () => { ${body} });`)
  .join('\n');

describe('the DOM', { concurrency: true }, () => {
  test("is Jest's under Jest, and nothing passes from one window to the next", async () => {
    const untouched = `test('untouched', () => {
      const { style } = document.body;
      const holders = [window, document, navigator, HTMLElement.prototype, Storage.prototype, CSSStyleSheet, CSSStyleSheet.prototype,
        Object.getPrototypeOf(style), Object.getPrototypeOf(document.body[Object.getOwnPropertySymbols(document.body)[0]])];
      expect(holders.map((holder) => holder.mark)).toEqual(holders.map(() => undefined));
      expect([localStorage.length, document.cookie, location.hash, customElements.get('x-y'), typeof declared, document.body.innerHTML])
        .toEqual([0, '', '', undefined, 'undefined', '']);
      for (const holder of holders) holder.mark = 1;
      localStorage.key = 1; document.cookie = 'a=1'; location.hash = 'a'; customElements.define('x-y', class extends HTMLElement {});
      document.body.append(Object.assign(document.createElement('script'), { text: 'var declared = typeof test; let once;' }));
      expect(declared).toBe('function');
      console.log(process.pid);
    });`;
    const node = `/** @jest-environment node */ test('node', async () => {
      expect([typeof document, typeof setImmediate, typeof setTimeout(() => {}), String(globalThis)]).toEqual(['undefined', 'function', 'object', '[object global]']);
      expect([typeof console.createTask, typeof console.timeStamp]).toEqual(['function', 'function']);
      expect(new Request('http://localhost/').signal).toBeInstanceOf(EventTarget);
    });`;
    const root = project({
      'package.json': jestPackage({
        testEnvironment: 'jsdom',
        testEnvironmentOptions: { url: 'https://shop.test/', userAgent: 'Agent' },
      }),
      'node_modules/jest-environment-jsdom/package.json': { name: 'jest-environment-jsdom' },
      'node_modules/jest-environment-jsdom/node_modules/.keep': '',
      'a.test.js': untouched,
      'b.test.js': untouched,
      'c.test.js': `// @jest-environment node
        ${throwingTests}
        test('own listener', () => {
          const listener = jest.fn((event) => event.preventDefault());
          window.addEventListener('error', listener);
          document.body.addEventListener('click', () => { throw new Error('heard'); }, { once: true });
          document.body.click();
          window.removeEventListener('error', listener);
          expect(listener.mock.calls[0][0].error.message).toBe('heard');
        });
        test('globals', () => {
          expect([typeof setImmediate, typeof MessageChannel, typeof TextEncoder, 'fetch' in window, typeof setTimeout(() => {})])
            .toEqual(['undefined', 'undefined', 'undefined', false, 'number']);
          expect(Object.keys(console).filter((name) => !(name in new console.Console(process.stdout)))).toEqual(['Console']);
          global.document = global.localStorage = {};
          expect([document.nodeType, localStorage.length, location.host, navigator.userAgent]).toEqual([9, 0, 'shop.test', 'Agent']);
        });
        test('window', () => {
          let target;
          window.addEventListener('ping', (event) => (target = event.target));
          window.dispatchEvent(new MouseEvent('ping', { view: window }));
          expect([target === globalThis, window instanceof Window, new DOMException() instanceof Error]).toEqual([true, true, true]);
        });
        test('jsdom keeps real time', async () => {
          jest.useFakeTimers();
          await new Promise((onload) => Object.assign(new FileReader(), { onload }).readAsText(new Blob(['tea'])));
          jest.useRealTimers();
          const spy = jest.spyOn(window, 'setTimeout');
          await new Promise((resolve) => setTimeout(resolve));
          expect(spy).toHaveBeenCalledTimes(1);
        });
        test('leftovers', () => { ${POLL} setTimeout(() => { throw new Error('late'); }, 300); });`,
      'd.test.js': `/**
         * @jest-environment jest-fixed-jsdom
         * @jest-environment-options {"html": "<p>tea</p>",
         *   "url": "https://other.test/"}
         */
        test('fixed', async () => {
          expect([document.body.textContent, location.host, navigator.userAgent]).toEqual(['tea', 'other.test', 'Agent']);
          const body = new FormData();
          body.append('file', new Blob(['tea']));
          expect(await new Request('http://localhost/', { method: 'POST', body }).text()).toContain('tea');
          expect(await (await fetch('data:,tea')).text()).toBe('tea');
        });`,
      'e.test.js': node,
    });
    const wrapped = root.path('node_modules/jest-environment-jsdom/node_modules/jsdom');
    symlinkSync(join(CHECKOUT, 'node_modules', 'jsdom'), wrapped, 'junction');
    const result = await root.report(ONE_WORKER);
    assertOnlyThrowsFail(result, 3, 12);
    const outputs = result.report.tests.filter(({ name }) => name === 'untouched').map(({ stdout }) => stdout);
    assert.ok(outputs[0]);
    assert.deepEqual(outputs[0], outputs[1], 'Both files have to run in one process.');
  });

  test("is Vitest's under Vitest", async () => {
    const common = `${throwingTests}
      test('bodies', async () => {
        expect(await new Request('http://localhost/', { method: 'POST', body: new Blob(['tea']) }).text()).toBe('tea');
        expect(await new Response(new Blob(['tea'])).text()).toBe('tea');
        expect(URL.createObjectURL(new Blob([]))).toMatch(/^blob:/);
        globalThis.localStorage = 1;
        expect([localStorage, typeof setImmediate, typeof setTimeout(() => {})]).toEqual([1, 'function', 'object']);
      });
      test('leftovers', () => { ${POLL} setTimeout(() => { throw new Error('late'); }, 400); });`;
    const result = await project({
      'package.json': { type: 'module', scripts: { test: 'vitest' }, devDependencies: { vitest: '^4.0.0' } },
      'vitest.config.js': `export default { test: { globals: true, environment: 'jsdom',
        environmentOptions: { jsdom: { html: '<p>tea</p>' }, happyDOM: { width: 300 } } } };`,
      'a.test.js': `test('jsdom', () => {
          jsdom.reconfigure({ url: 'https://shop.test/' });
          expect([location.host, document.body.textContent]).toEqual(['shop.test', 'tea']);
        });
        ${common}`,
      'b.test.js': `import 'node:fs';
        // @vitest-environment happy-dom
        /** @vitest-environment-options { "url": "https://shop.test/" } */
        test('happy-dom', () => {
          expect([new Request('/cart').url, innerWidth, typeof happyDOM.setURL]).toEqual(['https://shop.test/cart', 300, 'function']);
        });
        ${common}`,
    })
      .link('jsdom', 'happy-dom')
      .report(ONE_WORKER);
    assertOnlyThrowsFail(result, 6, 12);
  });

  test('fails @Store tests for what the window catches', async () => {
    const file = `import { Store, expect } from 'store-run';
      class Dom {
        ${Object.entries(THROWS)
          .map(([name, body]) => `@Store() async ${name}() { ${body} }`)
          .join('\n')}
        @Store() async body() { expect(await new Response(new Blob(['tea'])).text()).toBe('tea'); }
        @Store() leftovers() { ${POLL} }
      }`;
    const result = await project({
      'package.json': { type: 'module', 'store-run': { environment: 'jsdom' } },
      'testing/a.ts': file,
      'testing/b.ts': `// @vitest-environment happy-dom\n${file}`,
    })
      .link('jsdom', 'happy-dom')
      .report(['--workers', '1']);
    assertOnlyThrowsFail(result, 6, 10);
  });

  test('refuses a custom environment, and names a missing package', async () => {
    const { report } = await project({
      'package.json': jestPackage({ testEnvironment: './mine.js' }),
      'mine.js': '',
      'a.test.js': `test('a', () => {});`,
      'b.test.js': `/** @jest-environment jsdom */ test('b', () => {});`,
    }).report(ONE_WORKER);
    const messages = Object.fromEntries(report.errors.map(({ file, message }) => [file, message]));
    assert.match(messages['a.test.js'], /mine\.js", which the config asks for, is not supported.*"setup" module/);
    assert.match(messages['b.test.js'], /needs a DOM from "jsdom", which is not installed/);
  });
});
