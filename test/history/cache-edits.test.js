// A cache never changes a verdict: after each random edit, a run with the cache has the results of a run without it.
// CACHE_EDITS sets the number of edits, and CACHE_SEED the first seed.
import assert from 'node:assert/strict';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { CHECKOUT, project, temporaryFolder } from '../support/project.js';
import { createRandom } from '../support/random.js';

const EDITS_PER_PROJECT = 8;
const EDITS = Number(process.env.CACHE_EDITS ?? EDITS_PER_PROJECT);
const FIRST_SEED = Number(process.env.CACHE_SEED ?? 1);

const INCLUDES = [
  undefined,
  'testing/{a,b}.ts',
  ['testing/a.ts', 'testing/*/*.ts'],
  '{testing,more}/**/[a-c].ts',
  'more',
];
const FOLDERS = ['testing', 'testing/deep', 'more', 'more/deep'];
const TESTS = FOLDERS.flatMap((folder) => ['a', 'b', 'c'].map((name) => `${folder}/${name}.ts`));
const VALUES = ['src/value.ts', 'src/value.js', 'src/value/index.ts'];

/** What it prints shows the modules and compiler options that it got, and its mock has to find its caller. */
const testFile = (passes) => `
  import { Store, mock } from 'store-run';
  import { value } from '~/value';
  import { mocked } from '~/mocked';
  import version from 'library';
  mock.module('~/mocked', () => ({ mocked: 'mock' }));
  class Row { field: number; }
  Store('t', () => {
    console.log(value, mocked, version, 'field' in new Row(), import.meta.filename.slice(process.cwd().length));
    if (${Number(passes)} === 0) throw new Error('fails');
  });`;
const tsconfig = (useDefineForClassFields) => ({
  compilerOptions: { useDefineForClassFields, paths: { '~/*': ['./src/*'] } },
});

/** store-run is a copy inside the project, so that it moves with it. */
function createProject(include) {
  const files = {
    'package.json': { type: 'module', 'store-run': { include } },
    'tsconfig.json': tsconfig(true),
    'testing/a.ts': testFile(true),
    'src/value.js': 'export const value = 0;',
    'src/mocked.ts': "export const mocked = 'real';",
    'node_modules/library/package.json': { type: 'module' },
    'node_modules/library/index.js': 'export default 0;',
  };
  const app = project(files, join(temporaryFolder(), 'app'));
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(CHECKOUT, name), app.path(`node_modules/store-run/${name}`), { recursive: true });
  symlinkSync(join(CHECKOUT, 'node_modules'), app.path('node_modules/store-run/node_modules'), 'junction');
  return app;
}

async function resultsOf(app, ...flags) {
  const args = ['node_modules/store-run/bin/store-run.js', '--json', '--workers', '1', ...flags];
  const { code, stdout, stderr } = await app.node(args);
  const { tests, errors } = JSON.parse(stdout || assert.fail(stderr));
  return {
    code,
    tests: tests.map(({ id, line, status, stdout: printed, failure }) => [id, line, status, printed, failure?.stack]),
    errors: errors.map(({ file, message }) => [file, message]),
  };
}

async function assertCacheChangesNothing(app, what) {
  const cached = await resultsOf(app);
  assert.deepEqual(cached, await resultsOf(app, '--no-cache'), what);
  return cached;
}

function move(app, from, to) {
  if (!existsSync(app.path(from)) || `${to}/`.startsWith(`${from}/`) || from.startsWith(`${to}/`)) return;
  rmSync(app.path(to), { recursive: true, force: true });
  mkdirSync(dirname(app.path(to)), { recursive: true });
  renameSync(app.path(from), app.path(to));
}

/** The size and the date stay the same where they can, so that only the content shows the edit. */
function overwrite(app, name, text) {
  const before = statSync(app.path(name), { throwIfNoEntry: false });
  app.write({ [name]: text });
  if (before) utimesSync(app.path(name), before.atime, before.mtime);
}

const EDIT_KINDS = {
  'write a test': (app, { pick }) => overwrite(app, pick(TESTS), testFile(pick([true, false]))),
  'write a module': (app, { pick, below }) => overwrite(app, pick(VALUES), `export const value = ${below(10)};`),
  'remove a path': (app, { pick }) =>
    rmSync(app.path(pick([...TESTS, ...VALUES.slice(0, 1), ...FOLDERS])), { recursive: true, force: true }),
  'move a test': (app, { pick }) => move(app, pick(TESTS), pick(TESTS)),
  'move a folder': (app, { pick }) => move(app, pick(FOLDERS), pick(FOLDERS)),
  'update a package': (app, { below }) =>
    overwrite(app, 'node_modules/library/index.js', `export default ${below(10)};`),
  'change the entry of a package'(app, { pick }) {
    app.write({
      'node_modules/library/package.json': { type: 'module', exports: pick(['./index.js', './other.js']) },
      'node_modules/library/other.js': "export default 'other';",
    });
  },
  'change a compiler option': (app, { pick }) => app.write({ 'tsconfig.json': tsconfig(pick([true, false])) }),
  'put a link in the place of a folder'(app) {
    if (!existsSync(app.path('testing'))) return;
    const target = app.path(`linked${readdirSync(app.root).length}`);
    if (existsSync(target)) return;
    renameSync(app.path('testing'), target);
    symlinkSync(target.slice(app.root.length + 1), app.path('testing'), 'junction');
  },
  'move the project'(app) {
    renameSync(app.root, `${app.root}+`);
    app.root += '+';
  },
};

test('a moved project, a new file of a brace pattern and a new link are all seen through the cache', async () => {
  for (const [include, edit, passed] of [
    [undefined, EDIT_KINDS['move the project'], 1],
    [undefined, EDIT_KINDS['put a link in the place of a folder'], 1],
    ['testing/{a,b}.ts', (app) => app.write({ 'testing/b.ts': testFile(true) }), 2],
    ['{testing,more}/*.ts', (app) => app.write({ 'more/b.ts': testFile(true) }), 2],
  ]) {
    const app = createProject(include);
    await resultsOf(app);
    edit(app);
    const { code, tests } = await assertCacheChangesNothing(app, String(edit));
    assert.deepEqual([code, tests.length], [0, passed]);
  }
});

for (let seed = FIRST_SEED; seed < FIRST_SEED + EDITS / EDITS_PER_PROJECT; seed++) {
  test(`random edits, seed ${seed}`, async () => {
    const random = createRandom(seed);
    const app = createProject(INCLUDES[seed % INCLUDES.length]);
    const done = [];
    await resultsOf(app);
    while (done.length < EDITS_PER_PROJECT) {
      const name = random.pick(['write a test', ...Object.keys(EDIT_KINDS)]);
      EDIT_KINDS[name](app, random);
      done.push(name);
      await assertCacheChangesNothing(app, done.join(', '));
    }
  });
}
