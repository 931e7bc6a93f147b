import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const NEVER = 'const never = () => new Promise(() => {});';
const own = (code) => `import { Store, fixture, mock } from 'store-run'; ${NEVER}\n${code}`;
const using = (setUp) => `const db = fixture('db', ${setUp}); Store('t', { timeout: 50 }, (t) => t.use(db));`;

const CASES = {
  waiting: [own(using('never')), /still setting up the fixture "db"\.\n.*Store\('name', \{ timeout: \d+ \}, fn\)/],
  slow: [own(using('() => { for (const end = Date.now() + 80; Date.now() < end; ); }')), /the fixture "db"/],
  blocked: [own(using('() => { for (;;); }')), /blocked the event loop.*\n.*fixture "db"\.\nTo give it longer/],
  afterFixture: [
    own(`Store('t', { timeout: 300 }, async (t) => { await t.use(fixture('db', () => 1)); await never(); });`),
    /ms\.\nTo give it longer/,
  ],
  hook: [
    own(`class A { @Store.beforeEach({ timeout: 50 }) up() { return never(); } @Store t() {} }`),
    /^The beforeEach hook at .*\n.*@Store\.beforeEach\(\{ timeout: \d+ \}\)/,
  ],
  faked: [
    own(
      `Store('t', { timeout: 50 }, () => { mock.timers.enable(); return new Promise((end) => setTimeout(end, 1)); });`,
    ),
    /Time is faked.*mock\.timers\.tickAsync/,
  ],
  compat: [`import { it } from 'store-run/compat'; ${NEVER} it('t', never, 50);`, /it\('name', fn, \d+\)/],
};

test('a timeout says where the time went, and how to get more', async () => {
  const files = Object.fromEntries(Object.entries(CASES).map(([name, [code]]) => [`testing/${name}.ts`, code]));
  const { report } = await project(files).report();
  for (const [name, [, pattern]] of Object.entries(CASES))
    assert.match(report.tests.find(({ file }) => file === `testing/${name}.ts`).failure.message, pattern, name);
});
