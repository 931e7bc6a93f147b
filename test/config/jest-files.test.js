// Which files are tests, on generated trees and configs. Set JEST_BIN to the bin/jest.js of any version to compare with
// "jest --listTests", and CASES for more of them. Without Jest, the oracle is its documented rules, one by one.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import picomatch from 'picomatch';
import { CHECKOUT, project } from '../support/project.js';
import { createRandom } from '../support/random.js';

const { JEST_BIN, CASES = 100, SEED = 1 } = process.env;
const version = JEST_BIN ? JSON.parse(readFileSync(join(JEST_BIN, '../../package.json'))).version : '29.0.0';

const FOLDERS = [
  '',
  'src/',
  'src/__tests__/',
  '.tools/',
  '_old/',
  'dist/',
  'test/',
  'src/(shop)/',
  'src/node_modules/x/',
  'src/__mocks__/',
];
const NAMES = [
  'a.test.js',
  'b.spec.tsx',
  'test.js',
  'c.js',
  '.d.test.ts',
  'e.test.mjs',
  'f.check.js',
  'g.test.d.ts',
  '_h.test.js',
];
const GLOBS = [
  '**/*.test.js',
  '**/__tests__/**',
  '<rootDir>/src/**/*.+(js|tsx)',
  '!**/dist/**',
  '!**/_*',
  '**/?(*.)(spec|test).*',
  'src/*.js',
  '**/dist/a.*',
  '!<rootDir>/src/**',
  '<rootDir>/*.{js,ts}',
];
const DEFAULT_GLOBS = ['**/__tests__/**/*.[jt]s?(x)', '**/?(*.)+(spec|test).[tj]s?(x)'];
const PATTERNS = ['/dist/', '<rootDir>/test/', '\\.check\\.', 'spec\\.tsx?$', '/\\.', '__tests__/.*\\.js$'];
const FILES = FOLDERS.flatMap((folder) => NAMES.map((name) => folder + name));

const { below, pick } = createRandom(Number(SEED));
const some = (list, most) => Array.from({ length: 1 + below(most) }, () => pick(list));
const maybe = (key, value) => (below(5) < 2 ? { [key]: value } : {});

function randomConfig() {
  return {
    transform: {},
    ...(below(5) < 3 ? { testMatch: some(GLOBS, 4) } : maybe('testRegex', some(PATTERNS, 2))),
    ...maybe('roots', some(['src', '<rootDir>/test', '<rootDir>', './.tools'], 2)),
    ...maybe('testPathIgnorePatterns', some(PATTERNS, 2)),
    ...maybe('modulePathIgnorePatterns', some(PATTERNS, 1)),
    ...maybe('moduleFileExtensions', ['js', ...some(['ts', 'tsx', 'mjs'], 2)]),
  };
}

function byTheRules({ root }, config, patterns) {
  const {
    testMatch = DEFAULT_GLOBS,
    testRegex,
    roots = ['.'],
    moduleFileExtensions = ['js', 'mjs', 'ts', 'tsx', 'json'],
  } = config;
  const ignored = ['/node_modules/', config.testPathIgnorePatterns ?? [], config.modulePathIgnorePatterns ?? []].flat();
  return [...FILES, 'package.json'].filter((file) => {
    const path = `${root}/${file}`;
    let isKept = testMatch.every((glob) => glob.startsWith('!'));
    for (const glob of testMatch)
      if (picomatch(glob.replace(/^!/, '').replace('<rootDir>', glob[0] === '!' ? '$&' : root), { dot: true })(path))
        isKept = !glob.startsWith('!');
    return (
      (testRegex ? testRegex.some((pattern) => new RegExp(pattern).test(path)) : isKept) &&
      new RegExp(patterns.join('|'), 'i').test(path) &&
      roots.some((folder) => path.startsWith(`${join(root, folder.replace('<rootDir>', ''))}/`)) &&
      moduleFileExtensions.includes(file.split('.').at(-1)) &&
      !ignored.some((pattern) => new RegExp(pattern.replace('<rootDir>', root)).test(path))
    );
  });
}

async function byJest(subject, args) {
  const { stdout } = await subject.node([JEST_BIN, ...args, '--listTests', '--json']);
  return JSON.parse(stdout).map((path) => path.slice(subject.root.length + 1));
}

/** The reader and the search on their own, since a run for each config would take long. */
async function loadSearch() {
  const subject = project({}).link('picomatch', 'fast-glob');
  const contents = `export { read } from './config/old/jest/read.js'; export { findByRules } from './plan/discover-by-rules.js';`;
  buildSync({
    stdin: { contents, resolveDir: join(CHECKOUT, 'src') },
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    define: { BUILD_ID: '""' },
    outfile: subject.path('search.js'),
  });
  return import(pathToFileURL(subject.path('search.js')));
}

test('the test files are those that Jest would list', async () => {
  const { read, findByRules } = await loadSearch();
  const subject = project({ 'package.json': {}, ...Object.fromEntries(FILES.map((file) => [file, ''])) });
  const { root } = subject;
  for (let count = 0; count < Number(CASES); count++) {
    const config = randomConfig();
    const patterns = below(4) === 0 ? some(['SRC', 'a.test', '_old/', 'tsx$'], 2) : [];
    const args = [...patterns, '--config', JSON.stringify(config)];
    const { projects } = await read({ root, major: parseInt(version), args, env: {}, dependOn() {} });
    const { files } = findByRules(root, [projects[0].files], { exclude: [] });
    const theirs = JEST_BIN ? await byJest(subject, args) : byTheRules(subject, config, patterns);
    assert.deepEqual(files.sort(), theirs.sort(), args.join(' '));
  }
});
