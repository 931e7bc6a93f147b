// Which files are tests, on generated trees and configs. Set JEST_BIN to the bin/jest.js of any version to compare with
// "jest --listTests", and CASES for more of them. Without Jest, the oracle is its documented rules, one by one.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import picomatch from 'picomatch';
import { project } from '../support/project.js';

const { JEST_BIN, CASES = 30, SEED = 1 } = process.env;
const version = JEST_BIN ? JSON.parse(readFileSync(join(JEST_BIN, '../../package.json'))).version : '29.0.0';

const FOLDERS = ['', 'src/', 'src/__tests__/', '.tools/', '_old/', 'dist/', 'test/', 'src/(shop)/', 'src/node_modules/x/', 'src/__mocks__/'];
const NAMES = ['a.test.js', 'b.spec.tsx', 'test.js', 'c.js', '.d.test.ts', 'e.test.mjs', 'f.check.js', 'g.test.d.ts', '_h.test.js'];
const GLOBS = ['**/*.test.js', '**/__tests__/**', '<rootDir>/src/**/*.+(js|tsx)', '!**/dist/**', '!**/_*', '**/?(*.)(spec|test).*', 'src/*.js', '**/dist/a.*', '!<rootDir>/src/**', '<rootDir>/*.{js,ts}'];
const DEFAULT_GLOBS = ['**/__tests__/**/*.[jt]s?(x)', '**/?(*.)+(spec|test).[tj]s?(x)'];
const PATTERNS = ['/dist/', '<rootDir>/test/', '\\.check\\.', 'spec\\.tsx?$', '/\\.', '__tests__/.*\\.js$'];
const FILES = FOLDERS.flatMap((folder) => NAMES.map((name) => folder + name));

let state = Number(SEED);
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const some = (list, most) => Array.from({ length: 1 + random() * most }, () => list[Math.floor(random() * list.length)]);
const maybe = (key, value) => (random() < 0.4 ? { [key]: value } : {});

function randomConfig(index) {
  return {
    displayName: `p${index}`,
    ...(random() < 0.6 ? { testMatch: some(GLOBS, 4) } : maybe('testRegex', some(PATTERNS, 2))),
    ...maybe('roots', some(['src', '<rootDir>/test', '<rootDir>', './.tools'], 2)),
    ...maybe('testPathIgnorePatterns', some(PATTERNS, 2)),
    ...maybe('modulePathIgnorePatterns', some(PATTERNS, 1)),
    ...maybe('moduleFileExtensions', ['js', ...some(['ts', 'tsx', 'mjs'], 2)]),
  };
}

function byTheRules({ root }, config) {
  const { testMatch = DEFAULT_GLOBS, testRegex, roots = ['.'], moduleFileExtensions = ['js', 'mjs', 'ts', 'tsx'] } = config;
  const ignored = ['/node_modules/', config.testPathIgnorePatterns ?? [], config.modulePathIgnorePatterns ?? []].flat();
  return FILES.filter((file) => {
    const path = `${root}/${file}`;
    let isKept = testMatch.every((glob) => glob.startsWith('!'));
    for (const glob of testMatch)
      if (picomatch(glob.replace(/^!/, '').replace('<rootDir>', glob[0] === '!' ? '$&' : root), { dot: true })(path))
        isKept = !glob.startsWith('!');
    return (
      (testRegex ? testRegex.some((pattern) => new RegExp(pattern).test(path)) : isKept) &&
      roots.some((folder) => path.startsWith(`${join(root, folder.replace('<rootDir>', ''))}/`)) &&
      moduleFileExtensions.includes(file.split('.').at(-1)) &&
      !ignored.some((pattern) => new RegExp(pattern.replace('<rootDir>', root)).test(path))
    );
  });
}

async function byJest(subject, config) {
  const { stdout } = await subject.node([JEST_BIN, '--listTests', '--json', '--config', JSON.stringify(config)]);
  return JSON.parse(stdout).map((path) => path.slice(subject.root.length + 1));
}

test('the test files are those that Jest would list', async () => {
  const projects = Array.from({ length: Number(CASES) }, (_, index) => randomConfig(index));
  const subject = project({
    'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: version }, jest: { projects } },
    ...Object.fromEntries(FILES.map((file) => [file, ''])),
  });
  const { stdout, stderr } = await subject.run(['list', '--compat', '--files']);
  assert.ok(stdout, stderr);
  for (const config of projects) {
    const prefix = `[${config.displayName}] `;
    const ours = stdout.split('\n').flatMap((line) => (line.startsWith(prefix) ? line.slice(prefix.length) : []));
    const theirs = JEST_BIN ? await byJest(subject, config) : byTheRules(subject, config);
    assert.deepEqual(ours.sort(), theirs.sort(), JSON.stringify(config));
  }
});
