import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { readLcov } from '../support/lcov.js';
import { project } from '../support/project.js';

const messagesOf = (list) => list.map(({ message }) => message);
const filesOf = ({ coverage }) => coverage.files.map(({ file }) => file);
const TWO_FUNCTIONS = 'exports.one = () => 1;\nexports.two = () => 2;';

describe("an old config's coverage", { concurrency: 2 }, () => {
  test("Jest's globs apply in order and within its roots, and its thresholds reach the merge of shards", async () => {
    const jest = {
      roots: ['src'],
      collectCoverageFrom: ['**/*.js', '!src/vendor/**', 'src/vendor/ours.js', '!**/last.js'],
      coveragePathIgnorePatterns: ['<rootDir>/src/ignored'],
      coverageDirectory: 'out',
      coverageThreshold: { global: { functions: 60 }, './src/vendor/*.js': { functions: -1 } },
    };
    const sources = ['src/a', 'src/ignored', 'src/last', 'src/vendor/ours', 'src/vendor/theirs', 'scripts/build'];
    const app = project({
      'package.json': { scripts: { test: 'jest' }, jest },
      ...Object.fromEntries(sources.map((name) => [`${name}.js`, TWO_FUNCTIONS])),
      'src/a.test.js': "it('a', () => { require('./a').one(); });",
      'src/b.test.js': "it('b', () => {});",
    });
    for (const index of [1, 2]) {
      const args = ['--compat', '--coverage', '--shard', `${index}/2`, '--reporter', `json=${index}.json`];
      const { code, stdout, stderr } = await app.run(args);
      assert.equal(code, 0, stdout + stderr);
    }
    assert.match(app.read('out/lcov.info'), /^SF:src\/a.js/m);
    const { report } = await app.report(['merge', '1.json', '2.json']);
    assert.deepEqual(filesOf(report), ['src/a.js', 'src/vendor/ours.js']);
    assert.deepEqual(messagesOf(report.errors), [
      'The number of uncovered functions in src/vendor/ours.js is 2, above the threshold of 1.',
      'The coverage of functions is 50%, below the threshold of 60%.',
    ]);
  });

  test("Vitest 4's globs match anywhere, and its thresholds hold for each file and glob", async () => {
    const thresholds = { perFile: true, functions: 50, 'src/lib/**': { functions: -1 }, 'absent/**': { 100: true } };
    const coverage = { include: ['src/**'], exclude: ['generated.js'], thresholds };
    const sources = ['src/a', 'src/lib/b', 'src/lib/generated', 'other/src/loaded', 'other/src/unloaded'];
    const { report } = await project({
      'package.json': { scripts: { test: 'vitest run' } },
      'node_modules/vitest/package.json': { name: 'vitest', version: '4.0.0' },
      'vitest.config.mjs': `export default ${JSON.stringify({ test: { globals: true, coverage } })};`,
      ...Object.fromEntries(sources.map((name) => [`${name}.js`, TWO_FUNCTIONS])),
      'a.test.js': "it('a', () => { require('./src/a').one(); require('./other/src/loaded').one(); });",
    }).report(['--compat', '--coverage']);
    assert.deepEqual(filesOf(report), ['other/src/loaded.js', 'src/a.js', 'src/lib/b.js']);
    assert.deepEqual(messagesOf(report.errors), [
      'The number of uncovered functions in src/lib/b.js is 2, above the threshold of 1.',
      'The coverage of functions in src/lib/b.js is 0%, below the threshold of 50%.',
    ]);
  });

  test("a transformer's CommonJS is counted as the source, and a package's thresholds are named", async () => {
    const jest = { transform: { '\\.ts$': './transformer.js' }, coverageThreshold: { global: { lines: 100 } } };
    const app = project({
      'package.json': { 'store-run': { projects: ['one'] } },
      'one/package.json': { name: 'one', scripts: { test: 'jest' }, jest },
      'one/transformer.js': `
        const { transformSync } = require('@swc/core');
        const { transpileModule } = require('typescript');
        exports.process = (source, fileName) =>
          fileName.endsWith('swc.ts')
            ? transformSync(source, { filename: fileName, module: { type: 'commonjs' }, sourceMaps: true })
            : { code: transpileModule(source, { fileName, compilerOptions: { inlineSourceMap: true } }).outputText };`,
      ...Object.fromEntries(
        ['swc', 'tsc'].map((name) => [
          `one/${name}.ts`,
          `import { sep } from 'node:path';
          export { join } from 'node:path';
          export function used(n: number) {
            return n ? sep : '';
          }
          export function unused() {
            return 1;
          }
          export const size = 1;`,
        ]),
      ),
      'one/a.test.js': "it('a', () => { require('./swc').used(1); require('./tsc').used(1); });",
    });
    app.link('@swc/core', 'typescript');
    const { report } = await app.passes(1, ['--compat', '--coverage']);
    for (const { file, statements } of report.coverage.files) {
      const expected = { lines: { 4: 1, 7: 0, 9: 1 }, branches: ['4:1', '4:0'], functions: [1, 0] };
      assert.deepEqual([readLcov(app, file), statements], [expected, { covered: 2, total: 3 }], file);
    }
    assert.deepEqual(filesOf(report), ['one/swc.ts', 'one/tsc.ts']);
    assert.match(messagesOf(report.warnings).join(), /thresholds of the old config in one are not checked/);
  });
});
