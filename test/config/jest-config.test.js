import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const manifest = (jest, script = 'jest') => ({ 'package.json': { scripts: { test: script }, jest } });
const passing = (name) => `it('${name}', () => {});`;
const exporting = (value) => `module.exports = ${JSON.stringify(value)};`;
const messagesOf = (list) => list.map(({ message }) => message).join('\n');

test("modules are found and mocked as Jest's config says", async () => {
  await project({
    ...manifest({
      moduleNameMapper: {
        '\\.svg$': '<rootDir>/stub.js',
        '^@/(.*)$': ['<rootDir>/absent/$1', '<rootDir>/src/$1'],
        gone: '<rootDir>/absent.js',
      },
      modulePaths: ['<rootDir>/late'],
      moduleDirectories: ['shared', 'node_modules'],
      testEnvironmentOptions: { customExportConditions: ['edge'] },
    }),
    'tsconfig.json': { compilerOptions: { paths: { dual: ['./stub.js'] } } },
    'stub.js': exporting('stub'),
    'src/price.js': exporting('price'),
    'src/tax.js': exporting('tax'),
    'src/both.js': exporting('js'),
    'src/both.ts': `export default 'ts';`,
    'src/single.js': exporting({}),
    'src/fresh.js': exporting({}),
    'src/__mocks__/courier.js': exporting('fake courier'),
    'src/__mocks__/courier/fast.js': exporting('fake fast'),
    'src/__mocks__/price.js': exporting('fake price'),
    'src/__mocks__/os.js': exporting('fake os'),
    'shared/icons.js': exporting('shared icons'),
    'late/dual.js': exporting('late dual'),
    'late/extra.js': exporting('extra'),
    'node_modules/icons/index.js': exporting('installed icons'),
    'node_modules/courier/index.js': exporting('courier'),
    'node_modules/widget/index.js': `module.exports = [require('./logo.svg'), require('courier')];`,
    'node_modules/dual/package.json': { exports: { node: './no.js', import: './no.js', edge: './edge.js' } },
    'node_modules/dual/edge.js': exporting('edge'),
    'src/a.test.ts': `
      import dual from 'dual';
      import both from './both';
      jest.mock('@/tax', () => 'fake tax');
      jest.mock('./single', () => ({}));
      jest.mock('./fresh', () => ({}));
      it('maps', () => {
        expect([require('./deep/logo.svg'), require('@/price'), require('./tax')]).toEqual(['stub', 'price', 'fake tax']);
        expect(() => require('long-gone')).toThrow('moduleNameMapper');
      });
      it('searches', () => expect([dual, both, require('icons'), require('extra')]).toEqual(['edge', 'js', 'shared icons', 'extra']));
      it('mocks by name', () => {
        expect([require('widget'), require('courier/fast')]).toEqual([['stub', 'fake courier'], 'fake fast']);
        expect([jest.requireActual('courier'), typeof require('os')]).toEqual(['courier', 'object']);
        jest.dontMock('courier');
        expect(require('courier')).toBe('courier');
      });
      it('isolates', () => {
        const before = require('./single');
        let inside;
        jest.isolateModules(() => (inside = [require('./single'), require('./fresh')]));
        expect([inside[0] === before, inside[1] === require('./fresh')]).toEqual([true, false]);
      });`,
  }).passes(4, ['--compat']);
});

test('a function with a preset of ts-jest gives projects, set-up in order, and global hooks that run once', async () => {
  const log = (text) => `require('fs').appendFileSync('log', ${text} + '\\n')`;
  const subject = project({
    ...manifest(undefined, 'jest --config config/jest.ts -i --ignoreProjects slow'),
    'config/jest.ts': `
      import { defaults } from 'jest-config';
      import { createDefaultPreset, pathsToModuleNameMapper } from 'ts-jest';
      process.env.FROM_CONFIG = 'yes';
      export default async () => ({
        rootDir: '..',
        globalSetup: './up.js',
        globalTeardown: '<rootDir>/down.js',
        ...createDefaultPreset(),
        projects: ['<rootDir>/packages/*', { displayName: 'slow' }, {
          rootDir: '<rootDir>/..',
          roots: ['app'],
          preset: './config',
          moduleFileExtensions: [...defaults.moduleFileExtensions, 'mine'],
          moduleNameMapper: pathsToModuleNameMapper({ '~/*': ['./app/*'] }, { prefix: '<rootDir>' }),
          setupFiles: ['./early.js'],
          transform: { '\\\\.ts$': require.resolve('ts-jest') },
          globals: { order: [] },
          resolver: '<rootDir>/resolver.js',
        }],
      });`,
    'config/jest-preset.json': { setupFiles: ['<rootDir>/first.js'], setupFilesAfterEnv: ['<rootDir>/late.js'] },
    'first.js': `module.exports = async () => order.push(await 'first');`,
    'early.js': `order.push(typeof afterEach, typeof jest);`,
    'late.js': `order.push(typeof afterEach);`,
    'resolver.js': `module.exports = (name, options) => options.defaultResolver(name.replace('secret:', './'), options);`,
    'up.js': `module.exports = async ({ maxWorkers }, { rootDir }) => { globalThis.db = process.env.DB = 'db' + maxWorkers; ${log('typeof rootDir')}; return () => ${log("'never'")}; };`,
    'down.js': `module.exports = () => ${log('globalThis.db')};`,
    'app/value.js': exporting(7),
    'app/test.js': `it('app', () => {
      expect(order).toEqual(['first', 'undefined', 'object', 'function']);
      expect([require('~/value'), require('secret:value'), process.env.DB, process.env.FROM_CONFIG]).toEqual([7, 7, 'db1', 'yes']);
    });`,
    'packages/README.md': '',
    'packages/auto/package.json': { jest: { automock: true, unmockedModulePathPatterns: ['kept'] } },
    ...Object.fromEntries(
      ['sum', 'kept', 'real'].map((name) => [`packages/auto/${name}.js`, 'exports.one = () => 1;']),
    ),
    'packages/auto/a.test.js': `
      jest.unmock('./real');
      it('auto', () => {
        expect([require('./sum').one(), require('./kept').one(), require('./real').one()]).toEqual([undefined, 1, 1]);
        expect(require('fs').existsSync('packages')).toBe(true);
      });`,
  });
  const { tests } = await subject.passes(2, ['--compat']);
  assert.equal(tests.auto.project, 'packages/auto');
  assert.equal(subject.read('log'), 'string\ndb1\n');
});

test('a file without tests and a missed threshold are red, and what is not followed is named', async () => {
  const { code, report, statuses } = await project({
    ...manifest(
      {
        snapshotResolver: './snapshots.js',
        testTimout: 1,
        coveragePathIgnorePatterns: ['<rootDir>/src/ignored'],
        collectCoverageFrom: ['src/**'],
        coverageThreshold: { global: { functions: 100 }, './src/weak/': { functions: -1 } },
      },
      'jest -t ^CART',
    ),
    'src/good.js': 'exports.one = () => 1;',
    'src/ignored.js': 'exports.one = () => 1;',
    'src/weak/two.js': 'exports.one = () => 1; exports.two = () => 2;',
    'a.test.js': `describe('cart', () => { it('covers', () => { require('./src/good').one(); }); });
      describe('shop', () => { it('cart', () => expect(1).toBe(2)); });`,
    'empty.test.js': `for (const name of []) it(name, () => {});`,
  }).report(['--compat', '--coverage']);
  assert.equal(code, 1);
  assert.deepEqual(statuses, { covers: 'passed', cart: 'skipped' });
  assert.deepEqual(
    report.errors.map(({ kind, file }) => file ?? kind),
    ['empty.test.js', 'coverage'],
  );
  assert.match(messagesOf(report.errors), /uncovered functions in src\/weak\/? is 2/);
  assert.match(messagesOf(report.warnings), /"snapshotResolver" in .* is not followed[^]*Did you mean "testTimeout"/);
});

test('what leaves the tests unknown ends the run with code 2', async () => {
  const files = { ...manifest({ runner: 'eslint', preset: 'absent' }, 'jest --new-flag'), 'a.test.js': passing('a') };
  const { code, stderr } = await project(files).run(['--compat']);
  assert.equal(code, 2);
  for (const name of ['"runner"', '"absent"', '--new-flag']) assert.ok(stderr.includes(name), stderr);
});

test('a config that Jest would refuse is refused with its key and place', async () => {
  const cases = [
    [manifest({ roots: 'src' }), /"roots" in "jest" in package.json must be an array of strings, not 'src'/],
    [manifest({ moduleNameMapper: { '*.css': 'x' } }), /"moduleNameMapper" in .* takes regular expressions/],
    [{ ...manifest({}), 'jest.config.json': {} }, /several configs.*jest.config.json and package.json/],
  ];
  for (const [files, expected] of cases) {
    const { code, stderr } = await project(files).run(['--compat']);
    assert.equal(code, 2);
    assert.match(stderr, expected);
  }
});

test('the relative rootDir of an inline project starts from the working folder', () =>
  project({
    ...manifest(undefined, 'jest --config config/jest.json'),
    'config/jest.json': { projects: [{ rootDir: '.', roots: ['<rootDir>/src'] }] },
    'src/a.test.js': `it('is found', () => expect(1).toBe(1));`,
  }).passes(1, ['--compat']));
