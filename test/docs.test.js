// Each page is a project: a code block whose first line is a path becomes that file. It has to type-check and to pass.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { CHECKOUT, project } from './support/project.js';

const PAGES = ['README.md', ...readdirSync(join(CHECKOUT, 'docs')).map((name) => `docs/${name}`)];
const ANY_TEST =
  "import { Store } from 'store-run'; import { one } from '../src/one.js'; Store('any', () => void one());";
const textOf = (page) => readFileSync(join(CHECKOUT, page), 'utf8');

function filesOf(page) {
  const blocks = [...textOf(page).matchAll(/^```[jt]sx?\n([^]*?)^```/gm)].map(([, code]) => code);
  return Object.fromEntries(
    blocks.map((code) => [
      /^\/\/ (\S+)\n/.exec(code)?.[1] ?? assert.fail(`A block in ${page} has no path:\n${code}`),
      code,
    ]),
  );
}

describe('the docs', { concurrency: 2 }, () => {
  test('every block type-checks', async () => {
    const files = PAGES.flatMap((page) =>
      Object.entries(filesOf(page)).map(([name, code]) => [`${page}/${name}`, code]),
    );
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', noEmit: true, skipLibCheck: true };
    const all = project({ ...Object.fromEntries(files), 'tsconfig.json': { compilerOptions } }).link(
      'store-run',
      '@types/node',
    );
    const { code, stdout } = await all.node([join(CHECKOUT, 'node_modules/typescript/bin/tsc')]);
    assert.equal(code, 0, stdout);
  });

  for (const page of PAGES.filter((one) => Object.keys(filesOf(one)).length > 0)) {
    test(`the code of ${page} runs`, async () => {
      const files = filesOf(page);
      const names = Object.keys(files);
      const hasTests = names.some((name) => name.startsWith('testing/'));
      const app = project({
        ...files,
        ...(!hasTests && { 'testing/cart.ts': ANY_TEST, 'src/one.ts': 'export const one = () => 1;' }),
      });
      const reporters = names.filter((name) => name.includes('reporter')).flatMap((name) => ['--reporter', name]);
      const { report, code } = await app.report([...reporters, ...(page.endsWith('ci.md') ? ['--coverage'] : [])]);
      assert.deepEqual([code, report.summary.passed > 0], [0, true], JSON.stringify(report, null, 1));
      for (const script of names.filter((name) => name.endsWith('.js'))) {
        const result = await app.link('store-run').node([script]);
        assert.equal(result.code, 0, result.stderr);
      }
    });
  }

  test('every link leads to a file', () => {
    const links = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, path]) => join(CHECKOUT, dirname(page), path)),
    );
    assert.ok(links.length > 0);
    assert.deepEqual(
      links.filter((path) => !existsSync(path)),
      [],
    );
  });
});
