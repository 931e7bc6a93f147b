// Our matchers against Jest's own `expect`. MATCHERS_SEED and MATCHERS_COUNT choose the assertions.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { expect as jestExpect } from 'expect';
import { fn } from '@vitest/spy';
import { project } from '../support/project.js';
import { failureOf, generateAssertion } from './generated-assertions.js';

const FIRST_SEED = Number(process.env.MATCHERS_SEED ?? 1);
const COUNT = Number(process.env.MATCHERS_COUNT ?? 2000);
const SEEDS = Array.from({ length: COUNT }, (_, index) => FIRST_SEED + index);

/** Jest's `toThrow` crashes on some values before it has a verdict. The guide names this. */
const CRASH = /^Cannot (?:convert object to primitive value|read properties of undefined \(reading 'name'\))$/;

const jestFailures = [];
for (const seed of SEEDS) jestFailures.push(await failureOf(jestExpect, generateAssertion(seed, jestExpect, fn)));

const source = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const testFile = (head, declare) => `${head}
  import fs from 'node:fs';
  import { failureOf, generateAssertion } from '../lib/generated-assertions.js';
  ${declare}('generated', async () => {
    const failures = [];
    for (let seed = ${FIRST_SEED}; seed < ${FIRST_SEED + COUNT}; seed++)
      failures.push(await failureOf(expect, generateAssertion(seed, expect, mock.fn)));
    fs.writeFileSync('failures.json', JSON.stringify(failures));
  });`;

const KINDS = {
  '@Store': { path: 'testing/a.ts', text: testFile(`import { Store, expect, mock } from 'store-run';`, 'Store') },
  jest: { path: 'test/a.test.js', text: testFile('const mock = jest;', 'it') },
  mocha: { path: 'test/a.test.js', text: testFile(`import { expect, mock } from 'store-run';`, 'it') },
};

for (const [kind, { path, text }] of Object.entries(KINDS)) {
  test(`${kind}: an assertion fails whenever it fails in Jest, and else only where the guide says so`, async () => {
    const app = project({
      'package.json': { type: 'module', scripts: { test: kind } },
      'lib/generated-assertions.js': source('./generated-assertions.js'),
      'support/random.js': source('../support/random.js'),
      [path]: text,
    });
    await app.passes(1, ['--timeout', '600000', ...(kind === '@Store' ? [] : ['--compat'])]);
    const failures = JSON.parse(app.read('failures.json'));
    const differences = SEEDS.flatMap((seed, index) => {
      const [ours, jests] = [failures[index] ?? undefined, jestFailures[index]];
      if ((ours === undefined) === (jests === undefined)) return [];
      const assertion = generateAssertion(seed, jestExpect, fn);
      if (assertion.name === 'toThrow' && CRASH.test(jests)) return [];
      const mayBeStricter = kind !== 'jest' && !assertion.isNegated && assertion.traits.size > 0;
      if (ours !== undefined && mayBeStricter) return [];
      return [inspect({ seed, ours, jests, ...assertion }, { depth: 5, breakLength: Infinity }).slice(0, 900)];
    });
    assert.equal(differences.length, 0, `${differences.length} differ:\n${differences.slice(0, 6).join('\n\n')}`);
    const passed = failures.filter((failure) => failure === null).length;
    assert.ok(passed > COUNT / 4 && passed < (COUNT * 3) / 4, `${passed} of ${COUNT} passed, which proves little.`);
  });
}
