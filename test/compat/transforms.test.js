import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, temporaryFolder } from '../support/project.js';
import { commonJsPrograms } from './commonjs-programs.js';

const PROGRAMS = Number(process.env.COMMONJS_PROGRAMS ?? 12);
const ARGS = ['--compat', '--workers', '1'];

/** None of the old tools is installed. */
function jestProject(jest, files) {
  return project({
    'package.json': { scripts: { test: 'jest' }, devDependencies: { jest: '^30.0.0' }, jest },
    ...files,
  });
}

const messagesOf = ({ report }) => report.errors.map(({ message }) => message).join('\n');

test("under ts-jest, modules behave as tsc's own CommonJS does", async () => {
  const compilerOptions = { target: 'es2022', module: 'esnext', esModuleInterop: true };
  const files = {
    ...commonJsPrograms(PROGRAMS, 'ts'),
    'tsconfig.json': { compilerOptions },
    'tsc.cjs': `
      const ts = require('typescript');
      const isMock = (node) => node.getText().startsWith('jest.mock');
      const hoist = () => (file) =>
        ts.factory.updateSourceFile(file, file.statements.toSorted((one, other) => isMock(other) - isMock(one)));
      exports.process = (text, fileName) => {
        const compilerOptions = { ...${JSON.stringify(compilerOptions)}, module: 'commonjs' };
        return { code: ts.transpileModule(text, { fileName, compilerOptions, transformers: { before: [hoist] } }).outputText };
      };`,
  };
  const seenWith = async (transformer) => {
    const SEEN = temporaryFolder();
    const one = jestProject({ transform: { '\\.ts$': transformer }, setupFiles: ['./see.cjs'] }, files).link(
      'typescript',
    );
    await one.passes(PROGRAMS, ARGS, { env: { SEEN } });
    return readdirSync(SEEN).map((name) => [name, ...readFileSync(join(SEEN, name), 'utf8').split('\n')]);
  };
  assert.deepEqual(...(await Promise.all([seenWith('ts-jest'), seenWith('./tsc.cjs')])));
});

test('the options of ts-jest are followed, and the missing type check is named', async () => {
  const one = jestProject(
    { transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.test.json' }] } },
    {
      'tsconfig.json': { compilerOptions: { esModuleInterop: true } },
      'tsconfig.test.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      'hen.ts': `import { Egg } from './egg'; @((x) => x) export class Hen { constructor(egg: Egg) {} }`,
      'egg.ts': `import { Hen } from './hen'; @((x) => x) export class Egg { constructor(hen: Hen) {} }`,
      'kinds.ts': `export interface Shape {} export const one = 1;`,
      'all.ts': `export { Shape, one } from './kinds';`,
      'plain.js': `module.exports = () => 1;`,
      'a.test.ts': `
        import 'reflect-metadata';
        import './hen';
        import { Egg } from './egg';
        import * as all from './all';
        import plain from './plain';
        it('cycle', () => expect(Reflect.getMetadata('design:paramtypes', Egg)).toEqual([undefined]));
        it('types', () => expect(Object.keys(all)).toEqual(['one']));
        it('interop', () => expect(plain).toBeUndefined());`,
    },
  ).link('reflect-metadata');
  const { report } = await one.passes(3, ARGS);
  assert.match(report.warnings.map(({ message }) => message).join(), /does not check types/);
});

test("with Babel's plain presets, imports and mocks are hoisted by Babel's rules", async () => {
  const one = jestProject(
    {},
    {
      'babel.config.js': `module.exports = (api) => ({
        presets: api.env('test') ? ['@babel/preset-env', ['@babel/react', { pragma: 'h' }], '@babel/preset-typescript'] : [],
      });`,
      'limit.js': `export const limit = 1;`,
      'price.ts': `export const rate = (): number => 1; export const total = () => rate() * 10;`,
      'index.js': `export { rate } from './price';`,
      'sloppy.js': `module.exports = (function () { return this; })();`,
      'a.test.js': `
        const early = price.total();
        import * as price from './price';
        import * as index from './index';
        import { limit, late } from './limit';
        import { jest } from '@jest/globals';
        const h = (tag) => tag, LIMIT = 5;
        const mockLate = 1;
        jest.mock('./limit', () => ({ limit: LIMIT, late: mockLate, spy: jest.fn() }));
        it('hoists', () => expect([early, limit, late]).toEqual([10, 5, undefined]));
        it('spies', () => {
          jest.spyOn(price, 'rate').mockReturnValue(2);
          expect([index.rate(), price.total()]).toEqual([2, 10]);
        });
        it('has JSX', () => expect(<b />).toBe('b'));
        it('is strict', () => expect(require('./sloppy')).toBeUndefined());`,
      'b.test.js': `
        const made = Date.now();
        jest.mock('./limit', () => made);
        it('does not run', () => {});`,
    },
  );
  const result = await one.report(ARGS);
  assert.deepEqual(Object.values(result.statuses), Array(4).fill('passed'));
  assert.match(messagesOf(result), /may not read "made"/);
  assert.match(result.report.errors[0].stack, /b\.test\.js:2:28/);

  // These presets make ES5, which is left to Babel if it is there.
  const withBabel = jestProject(
    {},
    {
      '.babelrc': { presets: ['@babel/preset-env'] },
      'node_modules/@babel/core/package.json': { name: '@babel/core', version: '7.0.0' },
      'node_modules/@babel/core/index.js': `throw new Error('Babel was loaded');`,
      'a.test.js': `it('runs', () => {});`,
    },
  );
  assert.match(messagesOf(await withBabel.report(ARGS)), /Babel was loaded/);

  one.write({ '.babelrc': { plugins: ['macros'] } });
  assert.match(messagesOf(await one.report(ARGS)), /Install @babel\/core/);
  one.write({ 'store-run.config.js': 'module.exports = {};' });
  const { report } = await one.report([...ARGS, 'b.test.js']);
  assert.match(report.warnings.map(({ message }) => message).join(), /babel-jest .* is not installed/);
});

test('a transformer of Jest 26 gets the arguments of that version, and may return a string', async () => {
  const one = jestProject(
    { testEnvironment: 'node', transform: { '\\.txt$': './text.js' } },
    {
      'node_modules/jest/package.json': { name: 'jest', version: '26.6.3' },
      'text.js': `module.exports = {
        getCacheKey: (source, file, configText, { rootDir }) => configText + rootDir,
        process: (source, file, config, { instrument }) => 'module.exports = ' + JSON.stringify([source, typeof config.rootDir, instrument]),
      };`,
      'note.txt': 'hello',
      'a.test.js': `it('reads', () => expect(require('./note.txt')).toEqual(['hello', 'string', false]));`,
    },
  );
  await one.passes(1, ARGS);
});

test('under @swc/jest, its options hold and stacks show the source', async () => {
  const one = jestProject(
    { transform: { '\\.tsx$': '@swc/jest' } },
    {
      '.swcrc': { jsc: { parser: { syntax: 'typescript', tsx: true }, transform: { react: { pragma: 'h' } } } },
      'a.test.tsx': `
        import { limit } from './limit';
        jest.mock('./limit', () => ({ limit: 5 }), { virtual: true });
        const h = (tag: string) => tag;
        it('passes', () => expect([<b />, limit]).toEqual(['b', 5]));
        it('fails', () => { throw new Error('here'); });`,
    },
  );
  const { statuses, tests } = await one.report(ARGS);
  assert.deepEqual(statuses, { passes: 'passed', fails: 'failed' });
  assert.match(tests.fails.failure.stack, /a\.test\.tsx:5:27/);
});

test("the project's transformer runs only when something that it read has changed", async () => {
  const one = jestProject(
    { transform: { '\\.svg$': ['./stamp.mjs', { mark: '!' }] } },
    {
      'stamp.mjs': `
        import { appendFileSync, readFileSync } from 'node:fs';
        import { suffix } from './suffix.mjs';
        appendFileSync('loads.log', 'x');
        let word;
        export default {
          createTransformer: ({ mark }) => ({
            async processAsync(text) {
              word ??= readFileSync('word.txt', 'utf8');
              return { code: 'module.exports = ' + JSON.stringify(text + word + process.env.TONE + suffix + mark) };
            },
          }),
        };`,
      'suffix.mjs': `export const suffix = 's';`,
      'word.txt': 'w',
      'a.svg': 'a',
      'b.svg': 'b',
      'a.test.js': `it('t', () => expect(require('./a.svg') + require('./b.svg')).toBe(process.env.WANTED));`,
    },
  );
  const loadsFor = async (rest, TONE = 't') => {
    await one.passes(1, ARGS, { env: { TONE, WANTED: `a${rest}b${rest}` } });
    return one.read('loads.log').length;
  };
  assert.deepEqual([await loadsFor('wts!'), await loadsFor('wts!')], [1, 1]);
  one.write({ 'word.txt': 'W' });
  assert.equal(await loadsFor('Wts!'), 2);
  one.write({ 'suffix.mjs': `export const suffix = 'S';` });
  assert.deepEqual([await loadsFor('WtS!'), await loadsFor('WTS!', 'T')], [3, 4]);
});

test('a transformer that is missing, throws or never answers fails the file and is named', async () => {
  const transformers = {
    throws: `exports.process = () => { throw new Error('no good'); };`,
    text: `exports.process = () => 'text';`,
    stalls: `exports.process = () => new Promise(() => {});`,
    missing: null,
  };
  const names = Object.keys(transformers);
  const files = names.flatMap((name) => [
    [`${name}.cjs`, transformers[name]],
    [`a.${name}`, ''],
    [`${name}.test.js`, `require('./a.${name}'); it('t', () => {});`],
  ]);
  const transform = Object.fromEntries(names.map((name) => [`\\.${name}$`, `./${name}.cjs`]));
  const messages = messagesOf(await jestProject({ transform }, Object.fromEntries(files)).report(ARGS));
  assert.match(messages, /transformer throws\.cjs could not compile a\.throws: no good/);
  assert.match(messages, /text\.cjs .* must return an object/);
  assert.match(messages, /stalls\.cjs .* ended without a result/);
  assert.match(messages, /missing\.cjs .* cannot be found/);
});

test('under Mocha, ts-node and @babel/register keep their meaning', async () => {
  const price = `export const rate = () => 1; export const total = () => rate() * 10;`;
  const check = (name, total) => `
    import assert from 'node:assert';
    import * as price from '../${name}';
    it('${name}', () => assert.equal(Object.assign(price, { rate: () => 5 }).total(), ${total}));`;
  await project({
    'package.json': { scripts: { test: 'mocha -r ts-node/register -r @babel/register --extension ts,js' } },
    'tsconfig.json': { compilerOptions: { esModuleInterop: true } },
    '.babelrc': { presets: ['@babel/env'] },
    'typed.ts': price,
    'plain.js': price,
    'test/a.ts': check('typed', 50),
    'test/b.js': check('plain', 10),
  }).passes(2, ARGS);
});

test("under Mocha, Babel runs once with the options of @babel/register, unless the hook's module does more", async () => {
  const LOG = join(temporaryFolder(), 'log');
  const log = (text) => `require('node:fs').appendFileSync(${JSON.stringify(LOG)}, ${text} + ' ');`;
  const hook = `require('@babel/register')({ extensions: ['.ts'], plugins: [require('path').join('p', 'q')] });`;
  const one = project({
    'package.json': { scripts: { test: 'mocha -r ./hook.js --extension ts --timeout 500' } },
    'node_modules/@babel/register/index.js': `${log("'hook'")} module.exports = () => {};`,
    'node_modules/@babel/core/index.js': `
      exports.transformAsync = async (source, { plugins, caller, extensions }) => {
        ${log("'babel'")}
        // Longer than an import may take.
        await new Promise((resolve) => setTimeout(resolve, 3100));
        return { code: source.replace('PLUGINS', [plugins[0].length, caller.name, extensions]) };
      };`,
    'hook.js': `'use strict';\n${hook}`,
    'plain.js': `module.exports = 'PLUGINS';`,
    'test/a.ts': `
      const assert = require('node:assert');
      it('is compiled', () => assert.equal('PLUGINS', globalThis.isHooked ? require('../plain') : '3,@babel/register,'));
      it('is left alone', () => assert.equal(require('../plain').length, 7));`,
  });
  await one.passes(2, ARGS);
  await one.passes(2, ARGS);
  assert.equal(readFileSync(LOG, 'utf8'), 'babel ');

  one.write({ 'hook.js': `${hook} try { globalThis.isHooked = true; } catch {}` });
  await one.passes(2, ARGS);
  assert.equal(readFileSync(LOG, 'utf8'), 'babel hook ');
});
