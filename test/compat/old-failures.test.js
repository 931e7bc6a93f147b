// Code that could run here, and that the old runner fails. The verdicts are those of Vitest 4 and Jest 30.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const ARGS = ['--compat', '--workers', '1'];
const OWN_CONFIG = { 'store-run.config.js': 'module.exports = { compat: true };' };
const PATHS = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
  'src/a.ts': 'export const a = 1;',
};
const OWN_TEST = "import { Store } from 'store-run'; import { a } from '@/a'; Store('own', () => void a);";

const warningsOf = ({ report }) => report.warnings.map(({ message }) => message);
const redFilesOf = ({ report }) =>
  [...new Set([...report.errors, ...report.tests.filter(({ failure }) => failure)].map(({ file }) => file))].sort();

/** Each of `red` is a file's text and its message. They fail, and beside a config of ours each gives a warning. */
async function assertRedThenWarned(files, red, passingCount) {
  const app = project({ ...files, ...Object.fromEntries(Object.entries(red).map(([name, [text]]) => [name, text])) });
  assert.deepEqual(redFilesOf(await app.report(ARGS)), Object.keys(red).sort());
  const warnings = warningsOf(await app.write(OWN_CONFIG).passes(passingCount + Object.keys(red).length, ARGS));
  for (const [, message] of Object.values(red)) assert.match(warnings.join('\n'), message);
  assert.equal(warnings.length, Object.keys(red).length, warnings.join('\n'));
}

describe('what the old runner fails', { concurrency: 2 }, () => {
  test('an option that its version of Vite does not have', async () => {
    const redWith = async (version) =>
      redFilesOf(
        await project({
          'package.json': { scripts: { test: 'vitest' }, devDependencies: { vitest: '^4.1.0' } },
          'vitest.config.mjs': 'export default { resolve: { tsconfigPaths: true }, test: { globals: true } };',
          'node_modules/vite/package.json': { version },
          ...PATHS,
          'a.test.ts': "import { a } from '@/a'; test('paths', () => void a);",
        }).report(ARGS),
      );
    assert.deepEqual([await redWith('7.1.0'), await redWith('8.0.0')], [['a.test.ts'], []]);
  });

  test('under Vitest', async () => {
    const files = {
      'package.json': { scripts: { test: 'vitest' }, devDependencies: { vitest: '^4.1.0' } },
      'vitest.config.mjs': 'export default { test: { globals: true } };',
      ...PATHS,
      'src/c.cjs': 'exports.c = 1;',
      'node_modules/cjs/index.js': 'exports.walk = () => {};',
      'node_modules/esm/package.json': { type: 'module' },
      'node_modules/esm/index.js': 'export function run() {}',
      'testing/own.ts': OWN_TEST,
      'fine.test.ts': `import fs from 'node:fs'; import * as os from 'node:os'; import { a } from '@/a';
        vi.mock('@/a', () => ({ a: 2 })); vi.mock('node:os', { spy: true });
        test.extend({ b: 1 })('fine', { timeout: 900 }, ({ b }) => { vi.spyOn(fs, 'statSync'); vi.spyOn(os, 'arch'); expect(a).toBe(b + 1); });`,
    };
    const red = {
      'paths.test.ts': ["import { a } from '@/a'; test('paths', () => void a);", /'@\/a' from paths.*tsconfig/],
      'ending.test.ts': ["import { c } from './src/c'; test('ending', () => void c);", /does not list \.cjs/],
      'snapshot.test.ts': ["test('snapshot', () => expect({}).toMatchInlineSnapshot('Object {}'));", /"Object \{"/],
      'options.test.ts': ["test('options', () => {}, { timeout: 900 });", /options of "options" after/],
      'fixture.test.ts': ["test.extend({ b: 1 })('fixture', (context) => {});", /fixtures as "context"/],
      'spy.test.ts': ["import * as os from 'os'; test('spy', () => void vi.spyOn(os, 'arch'));", /spies on "arch"/],
      'package.test.ts': [
        "import * as esm from 'esm'; test('spy', () => void vi.spyOn(esm, 'run'));",
        /"run" of an installed/,
      ],
      'plain.test.ts': [
        "import * as cjs from 'cjs'; test('spy', () => void vi.spyOn(cjs, 'walk'));",
        /"walk" of an installed/,
      ],
      'require.test.ts': ["test('require', () => void require('@/c.cjs'));", /import in place of require/],
      'retry.test.ts': [
        `let tries = 0; test('retry', { retry: 1 }, async () => {
          if (tries++ === 0) Promise.reject(new Error('lost'));
          await new Promise((resolve) => setTimeout(resolve));
        });`,
        /passed on a retry.*lost/,
      ],
    };
    await assertRedThenWarned(files, red, 2);
  });

  test('under Jest', async () => {
    const jest = { transformIgnorePatterns: ['node_modules/(?!compiled)'] };
    const files = {
      'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '^30.0.0' }, jest },
      'babel.config.json': {
        presets: [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'],
      },
      ...PATHS,
      'node_modules/modern/index.js': 'export default 1;',
      'node_modules/compiled/index.js': 'export default 1;',
      'testing/own.ts': OWN_TEST,
      'fine.test.ts': `import one from 'compiled';
        jest.mock('./src/a', () => function () { try {} catch (error) { return [error, new.target, module, process]; } });
        class Base { early = (this as any).given; constructor(public given = one) {} }
        class Derived extends Base { own = 2; constructor(readonly other: number) { super() } }
        test.each([['a', 'b']])('fine%c %s', () => {
          expect(Object.entries(new Derived(3))).toEqual([['early', undefined], ['given', 1], ['own', 2], ['other', 3]]);
          expect(expect.getState().currentTestName).toBe('fine b');
        });`,
    };
    const red = {
      'paths.test.ts': ["import { a } from '@/a'; test('paths', () => void a);", /'@\/a' from paths.*tsconfig/],
      'ending.test.ts': ["import { a } from './src/a.js'; test('ending', () => void a);", /Only a TypeScript/],
      'package.test.js': ["require('modern'); test('package', () => {});", /cannot load node_modules\/modern/],
      'meta.test.js': ["test('meta', () => void import.meta.url);", /meta.test.js:1: import.meta works only/],
      'await.test.js': ["await 1; test('await', () => {});", /A top-level await works only/],
      'outer.test.js': ["let v; jest.mock('./src/a', () => () => v); test('outer', () => {});", /not read "v"/],
      'global.test.js': ["jest.mock('./src/a', () => () => document); test('global', () => {});", /read "document"/],
    };
    await assertRedThenWarned(files, red, 2);
  });

  test('Vitest 3 finds a path from the root, and warnings follow their projects', async () => {
    const projects = [
      { test: { name: 'typed', include: ['a.test.ts'], typecheck: { enabled: true } } },
      { test: { name: 'plain', include: ['a.test.ts'] } },
    ];
    const app = project({
      'package.json': { scripts: { test: 'vitest' }, devDependencies: { vitest: '^3.2.0' } },
      'vitest.config.mjs': `export default ${JSON.stringify({ test: { projects, madeUp: 1 } })};`,
      'src/a.ts': 'export const a = 1;',
      'a.test.ts':
        "import { test } from 'vitest'; import { a } from 'src/a'; test('a', () => void a, { timeout: 900 });",
    });
    const warnings = warningsOf(await app.passes(1, [...ARGS, '--project', 'plain']));
    assert.equal(warnings.length, 1, warnings.join('\n'));
    assert.match(warnings[0], /madeUp/);
  });

  test('the thresholds of a coverage tool are named', async () => {
    const app = project({
      'package.json': { scripts: { test: 'nyc mocha' } },
      '.nycrc.yml': 'check-coverage: true',
      'test/a.js': "it('a', () => {});",
    });
    assert.match(warningsOf(await app.passes(1, ARGS)).join(), /that nyc checks in the test script are not checked/);
  });

  test('beside our own include, browser mode is named', async () => {
    const app = project({
      'store-run.config.js': "export default { include: 'a.test.ts' };",
      'vitest.config.js': 'export default { test: { browser: { enabled: true } } };',
      'a.test.ts': "test('a', () => {});",
    });
    assert.match(warningsOf(await app.passes(1, ARGS)).join(), /turns on browser mode/);
  });
});
