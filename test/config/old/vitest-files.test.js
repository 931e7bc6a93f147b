// Which files are tests to Vitest. VITEST_TREES and VITEST_SEED set the generated trees, which need VITEST_FOLDER.
import assert from 'node:assert/strict';
import { relative } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../support/project.js';
import { createRandom } from '../../support/random.js';
import { HAS_VITEST, runVitest, vitestProject } from '../../support/vitest.js';

const TEST = "it('t', () => {});";
const IN_SOURCE = "if (import.meta.vitest) import.meta.vitest.it('t', () => {});";
const filled = (names, text) => Object.fromEntries(names.map((name) => [name, text]));

async function filesOf(app) {
  const { stdout, stderr } = await app.run(['list', '--compat', '--json']);
  assert.ok(stdout, stderr);
  return JSON.parse(stdout)
    .tests.map(({ id }) => id.split('::')[0])
    .sort();
}

test('each major has its own default files, and neither helpers nor type tests are among them', async () => {
  const files = {
    'vite.config.js': "export default { test: { globals: true, includeSource: ['src/*.js'] } };",
    ...filled(['.hidden/a.test.js', '_b.spec.mjs', 'dist/c.test.js', '__tests__/d.js', 'e.test-d.ts', 'test.js'], TEST),
    'src/with.js': IN_SOURCE,
    'src/without.js': '',
  };
  const always = ['.hidden/a.test.js', '_b.spec.mjs', 'src/with.js'];
  assert.deepEqual(await filesOf(vitestProject(files, { major: 3 })), always);
  assert.deepEqual(await filesOf(vitestProject(files, { major: 4 })), [...always, 'dist/c.test.js'].sort());
});

test('the flags and filters of the test script narrow the files', async () => {
  const names = ['app/lib/Cart.test.js', 'app/lib/cart-old.test.js', 'app/lib/user.test.js', 'app/cart.test.js'];
  const script = 'vitest --run --config conf/unit.js --dir app/lib --exclude **/*-old* --reporter dot cart';
  const app = vitestProject(
    { 'conf/unit.js': 'export default { test: { globals: true } };', ...filled(names, TEST) },
    { script },
  );
  assert.deepEqual(await filesOf(app), ['app/lib/Cart.test.js']);
});

test('an excluded folder does not count if the search starts in it', async () => {
  const config = "export default { test: { globals: true, include: ['test/**/*.js'], exclude: ['**/test'] } };";
  const app = vitestProject({ 'vitest.config.js': config, ...filled(['test/a.js', 'test/test/b.js'], TEST) });
  assert.deepEqual(await filesOf(app), ['test/a.js']);
});

const FOLDERS = ['src', 'test', '.dot', 'dist', '__tests__', '(group)', 'cypress', 'node_modules', 'a.test.js'];
const NAMES = ['a.test.js', 'B.spec.mjs', '.c.test.js', 'test.js', 'plain.js', 'vite.config.test.js', '[id].test.js'];
const INCLUDES = [
  ...[
    '**/*.test.js',
    './src/**/*.js',
    'src',
    'test/*',
    '{src,test}/**/*.{test,spec}.*',
    '**/__tests__/**',
    '*.test.js',
  ],
  ...[
    '**/(*.)+(spec|test).+(js|mjs)',
    '!**/dist/**',
    '!src',
    'test/**/!(plain).js',
    'src/a.test.js',
    '**/node_modules/*.js',
  ],
];
const EXCLUDES = [
  '**/node_modules/**',
  'dist',
  './src/**',
  '**/test',
  'test/',
  '**/*.spec.*',
  '*.js',
  '**/.*/**',
  'src/*',
];

test('generated trees have the files that "vitest list" gives', { skip: !HAS_VITEST }, async () => {
  const { VITEST_TREES = 3, VITEST_SEED = 1 } = process.env;
  for (let seed = Number(VITEST_SEED); seed < Number(VITEST_SEED) + Number(VITEST_TREES); seed++) {
    const { below, pick } = createRandom(seed);
    const some = (items, least, most) => Array.from({ length: least + below(most - least + 1) }, () => pick(items));
    const paths = Array.from({ length: 40 }, () => [...some(FOLDERS, 0, 2), pick(NAMES)].join('/'));
    const files = paths.filter((path) => !paths.some((other) => other.startsWith(`${path}/`)));
    const projects = Array.from({ length: 6 }, (_, index) => ({
      test: {
        name: `p${index}`,
        globals: true,
        include: below(4) ? some(INCLUDES, 1, 3) : undefined,
        exclude: below(2) ? some(EXCLUDES, 0, 2) : undefined,
        dir: below(5) ? undefined : pick(['src', './test']),
      },
    }));
    const filters = below(3) ? [] : some(['SPEC', 'src/', './test', 'a.test'], 1, 2);
    const config = { 'vitest.config.mts': `export default ${JSON.stringify({ test: { projects } })};` };
    const folder = `${temporaryFolder()}/${pick(['app', '.app', 'my (app)', 'dist'])}`;
    const app = vitestProject(
      { ...filled(files, TEST), ...config },
      { script: ['vitest', ...filters].join(' '), folder },
    );
    const { stdout, stderr } = await runVitest(app, ['list', ...filters, '--filesOnly', '--json']);
    assert.ok(stdout, stderr);
    const theirs = JSON.parse(stdout).map(({ file, projectName }) => `[${projectName}] ${relative(app.root, file)}`);
    // store-run never takes the files of installed packages for tests.
    const wanted = theirs.filter((name) => !name.includes('node_modules/')).sort();
    assert.deepEqual(await filesOf(app), wanted, `Seed ${seed}: ${JSON.stringify({ projects, filters, folder })}`);
  }
});
