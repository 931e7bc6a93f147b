import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { project } from '../support/project.js';

const MARKUP = '</script><img src=x onerror="document.title=1"><!--';

function findBrowser() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const found = [process.env.CHROME_BIN ?? '', ...onPath, chromium.executablePath()].find(existsSync);
  return found ?? assert.fail('This test needs Chromium. Install it, or name it in CHROME_BIN.');
}

test('the HTML report of 20,000 tests shows failures first, as text, and works by keyboard', async (t) => {
  const app = project({
    'testing/a.ts': "import { Store } from 'store-run'; for (let n = 0; n < 19_998; n++) Store(`case ${n}`, () => {});",
    'testing/b.ts': `
      import assert from 'node:assert/strict';
      import { Store, fixture } from 'store-run';
      Store(${JSON.stringify(MARKUP)}, () => assert.deepEqual([${JSON.stringify(MARKUP)}], [1]));
      const pause = fixture(${JSON.stringify(MARKUP)}, () => new Promise((resolve) => setTimeout(resolve, 300)));
      Store('slow', async (t) => { console.log('said'); await t.use(pause); });`,
  });
  const [browser] = await Promise.all([
    chromium.launch({ executablePath: findBrowser() }),
    app.run(['--reporter', 'html=report.html', '--workers', '2', '--profile']),
  ]);
  t.after(() => browser.close());
  const page = await browser.newPage();
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error)).on('console', (message) => trouble.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
  await page.goto(pathToFileURL(app.path('report.html')).href);
  const texts = (selector) => page.locator(selector).allTextContents();
  const titles = () => texts('#rows .title');

  assert.equal(await page.title(), '19999 passed, 1 failed · store-run');
  assert.equal((await titles())[0], MARKUP);
  assert.ok((await texts('.received')).join().includes('</script><img'));
  assert.match((await texts('.culprit'))[0], /^> 3 \| Store/);
  assert.equal(await page.locator('img').count(), 0);
  assert.ok((await texts('#slowest .title')).includes('slow'));
  assert.equal(await page.locator('.lane').count(), 2);
  assert.deepEqual(await texts('.file .name'), ['testing/b.ts', 'testing/a.ts']);
  assert.match((await texts('.file .place'))[0], /^2 tests, 1 failed, .* to import$/);
  assert.equal(await page.locator('.group').first().locator('li').count(), 2);
  assert.match((await texts('#profile h2'))[0], /^Where the time went/);
  assert.ok((await texts('#profile td')).some((text) => text.startsWith(`The fixture "${MARKUP}"`)));

  await page.keyboard.press('/');
  await page.keyboard.type('case 19997');
  assert.deepEqual(await titles(), ['case 19997']);
  await page.fill('#search', 'b.ts');
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  assert.deepEqual(await titles(), ['slow']);
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  assert.equal(await page.locator('#rows pre').textContent(), 'said\n');
  await page.fill('#search', '');
  await page.locator('#more').press('Enter');
  assert.deepEqual(await texts('#count'), ['Showing 400 of 19999']);
  assert.equal(await page.locator('.group').count(), 2);
  assert.deepEqual(trouble, []);
});
