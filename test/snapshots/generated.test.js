// Under any name and with any value, a snapshot passes on the second run, and fails once the value changes.
// SNAPSHOTS_SEED and SNAPSHOTS_COUNT choose the names and values.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HEAD } from '../support/authoring.js';
import { project } from '../support/project.js';
import { createRandom } from '../support/random.js';

const SEED = Number(process.env.SNAPSHOTS_SEED ?? 1);
const COUNT = Number(process.env.SNAPSHOTS_COUNT ?? 60);
const IN_CI = { env: { CI: '1' } };
const PIECES = [
  ...['\r', '\r\n', '\n', '\n\n', '\u2028', '\u2029', ' ', '  ', '\t', '\0', '\ufeff', '\ud800', '\udc00', '😀', 'é'],
  ...['`', '\\', '\\r', '\\n', '\\u0041', '${', '$&', '"', "'", '//', '];', '__proto__', 'a', ' 1', ' > ', ': '],
];

function generateCases() {
  const { pick, below } = createRandom(SEED);
  const text = () => Array.from({ length: below(5) }, () => pick(PIECES)).join('');
  return Array.from({ length: COUNT }, () => {
    const [before, after] = [text(), text()];
    const wrap = pick([(one) => one, (one) => one, (one) => [one], (one) => ({ [one]: 1 })]);
    const [old, changed] = pick([
      ['', 'x'],
      ['', ' '],
      [' ', ''],
      ['', '\n\n'],
      ['\ud800x', '\ud801x'],
      ['x\r\n', 'x\n'],
    ]);
    const name = pick([text(), text(), 'a', 'a > b', 'a 1', '__proto__']);
    const values = [old, changed].map((middle) => wrap(before + middle + after));
    return { name: name.trim() ? name : `${name}a`, hint: pick([undefined, 'b', text()]), values };
  });
}

const KINDS = {
  '@Store': { path: 'testing/a.ts', head: HEAD, declare: 'Store', args: [] },
  jest: { path: 'test/a.test.js', head: `import fs from 'node:fs';`, declare: 'it', args: ['--compat'] },
};

for (const [kind, { path, head, declare, args }] of Object.entries(KINDS)) {
  test(`${kind}: generated snapshots are written, pass, and notice a change`, async () => {
    const lossless = (values) =>
      new Set(values.map((value) => JSON.stringify(value).replace(/\\r(\\n)?/g, '\\n'))).size > 1;
    const cases = generateCases().filter(({ values }) => kind !== 'jest' || lossless(values));
    // Two @Store tests cannot share a name.
    const taken = new Set();
    const nameOf = (name) => {
      while (kind === '@Store' && taken.has(name.trim())) name += ' 1';
      taken.add(name.trim());
      return JSON.stringify(name).replace(/[\u2028\u2029]/g, (one) => `\\u${one.charCodeAt(0).toString(16)}`);
    };
    const lines = cases.flatMap(({ name }, index) =>
      [`toMatchSnapshot(cases[${index}].hint)`, 'toMatchInlineSnapshot()', `toMatchFileSnapshot('files/${index}')`].map(
        (call) => `${declare}(${nameOf(name)}, () => { expect(valueOf(${index})).${call}; });`,
      ),
    );
    const app = project({
      'package.json': { type: 'module', scripts: { test: kind } },
      'cases.json': cases,
      [path]: `${head} const cases = JSON.parse(fs.readFileSync('cases.json', 'utf8'));
        const valueOf = (index) => cases[index].values[process.env.CHANGED ?? 0];\n${lines.join('\n')}`,
    });
    await app.passes(lines.length, args);
    const { report } = await app.passes(lines.length, args, IN_CI);
    assert.deepEqual(
      report.warnings.filter(({ kind }) => kind === 'snapshot'),
      [],
    );

    const { tests } = (await app.report(args, { env: { CHANGED: '1' } })).report;
    const unnoticed = tests.flatMap(({ status }, at) => {
      const { values } = cases[Math.floor(at / 3)];
      // Git may turn the line feeds of a file into CRLF.
      const isExcused = at % 3 === 2 && !lossless(values);
      return status === 'failed' || isExcused ? [] : [[lines[at], values]];
    });
    assert.deepEqual(unnoticed, []);
  });
}

test('a retried test writes the snapshots of its last attempt', async () => {
  const app = project({
    'testing/a.ts': `${HEAD} let attempt = 0;
      Store('t', { retries: 1 }, () => {
        const value = process.env.CI ? 2 : ++attempt;
        expect(value).toMatchInlineSnapshot();
        expect(value).toMatchFileSnapshot('value.txt');
        expect(value).toBe(2);
      });`,
  });
  assert.equal((await app.run()).code, 0);
  assert.match(app.read('testing/a.ts'), /toMatchInlineSnapshot\(`2`\)/);
  await app.passes(1, [], IN_CI);
});
