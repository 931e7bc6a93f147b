import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEADER = "import assert from 'node:assert/strict'; import { Store } from 'store-run';";
const check = (imports, body) => `${HEADER}\n${imports}\nStore('check', async () => { ${body} });`;

test('specifiers resolve as they do for tsc, and TypeScript-only syntax runs', async () => {
  await project({
    'tsconfig.base.json':
      '// A comment.\n{ "compilerOptions": { "paths": { "@app/*": ["./nope/*", "./src/*"], "one": ["./src/one"] }, }, }',
    'tsconfig.json': { extends: './tsconfig.base', include: ['src'] },
    'src/one.ts': 'export const one = 1; export interface Shape {} export type Alias = 1;',
    'src/one.js': 'export const one = "stale output";',
    'src/folder/index.ts':
      "export { one, Shape } from '../one'; import { Alias } from '../one'; export { Alias }; export default Alias;",
    'src/view.tsx': 'export const view = 2;',
    'src/m.mts': 'export const m = 3;',
    'src/c.cts': "import path = require('node:path'); export = { c: path.sep.length };",
    'src/types.d.ts': 'export interface Only {}',
    'src/enums.ts':
      'export enum E { A, B } export const enum C { X = 7 } export namespace N { export const v = 1; } export namespace N { export const w = v + 1; }',
    'testing/paths.ts': check(
      "import { one } from '@app/one'; import * as same from 'one';",
      'assert.deepEqual([one, same.one], [1, 1]);',
    ),
    'testing/endings.ts': check(
      "import { one } from '../src/one.js'; import { view } from '../src/view.js'; import { m } from '../src/m.mjs'; import c from '../src/c.cjs';",
      'assert.deepEqual([one, view, m, c], [1, 2, 3, { c: 1 }]);',
    ),
    'testing/types.ts': check(
      "import { one, Shape } from '../src/folder'; import { Only } from '../src/types'; export * from '../src/types';",
      'const s: Shape | Only = one; assert.equal(s, 1);',
    ),
    'testing/enums.ts': check(
      "import { E, C, N } from '../src/enums';",
      "assert.deepEqual([E[E.B], C.X, N.w], ['B', 7, 2]);",
    ),
    'testing/using.ts': check(
      '',
      'const log = []; { using a = { [Symbol.dispose]: () => log.push(1) }; await using b = { [Symbol.asyncDispose]: async () => log.push(2) }; } assert.deepEqual(log, [2, 1]);',
    ),
    'testing/dirname.ts': check(
      '',
      "assert.equal(__dirname, import.meta.dirname); assert.equal(require('../src/one.ts').one, 1);",
    ),
  }).passes(6);
});

test('each file follows its nearest tsconfig', async () => {
  const fields = (isDefined) => check('class A { x: number; }', `assert.equal('x' in new A(), ${isDefined});`);
  const config = (compilerOptions) => ({ compilerOptions });
  await project({
    'testing/old/tsconfig.json': config({ target: 'ES2020' }),
    'testing/old/a.ts': fields(false),
    'testing/new/tsconfig.json': { extends: ['@company/config/base.json'] },
    'node_modules/@company/config/base.json': config({ target: 'ES2022' }),
    'testing/new/a.ts': fields(true),
    'testing/forced/tsconfig.json': config({ target: 'esnext', useDefineForClassFields: false }),
    'testing/forced/a.ts': fields(false),
    'testing/solution/tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'testing/solution/tsconfig.app.json': { include: ['app'], ...config({ target: 'es2017' }) },
    'testing/solution/app/a.ts': fields(false),
    'testing/classic/tsconfig.json': config({ jsx: 'react', jsxFactory: 'h' }),
    'testing/classic/a.tsx': check(
      "import { h } from './_h';",
      "assert.deepEqual(<a b={1}>c</a>, ['a', { b: 1 }, 'c']);",
    ),
    'testing/classic/_h.ts': 'export const h = (...all) => all;',
    'testing/automatic/tsconfig.json': config({ jsx: 'react-jsx', jsxImportSource: 'tiny' }),
    'node_modules/tiny/jsx-runtime.js': 'exports.jsx = (tag) => tag;',
    'testing/automatic/a.tsx': check('', "assert.equal(<a />, 'a');"),
    'node_modules/callable/index.js': 'module.exports = () => 5;',
    'testing/interop/package.json': {},
    'testing/interop/tsconfig.json': config({ module: 'commonjs' }),
    'testing/interop/a.ts': check(
      "import * as callable from 'callable'; process.env.EARLY = 'set'; import { early } from './_env';",
      "assert.deepEqual([callable(), early], [5, 'set']);",
    ),
    'testing/interop/_env.ts': 'export const early = process.env.EARLY;',
    'testing/metadata/tsconfig.json': config({ experimentalDecorators: true, emitDecoratorMetadata: true }),
    'testing/metadata/_parts.ts': "export class Db {} export interface Port {} export enum Mode { On = 'on' }",
    'testing/metadata/a.ts': check(
      `import { Db, Port, Mode } from './_parts';
      const seen = {}; Reflect.metadata = (key, value) => () => void (seen[key] = value);
      @((() => {}) as any) class Service { constructor(db: Db, port: Port, mode: Mode, n: number) {} }`,
      "assert.deepEqual(seen['design:paramtypes'], [Db, Object, String, Number]);",
    ),
  }).passes(8);
});

test('a load error gives the file, the line, a code frame and the importer', async () => {
  const { report, statuses } = await project({
    'src/bad.ts': 'const ok = "é";\nconst bad: = 1;',
    'src/bad.cjs': '//\n\nlet a; let a;',
    'src/needs.ts': "//\nimport './gone';",
    'src/data.json': '{\n  "a": 1,\n}',
    'src/throws.ts': 'interface A {\n}\nenum B { C }\nthrow new Error("at import");',
    'testing/1.ts': "//\n\nimport '../src/bad';",
    'testing/2.ts': "import '../src/bad.cjs';",
    'testing/3.ts': "import '../src/needs';",
    'testing/4.ts': "import '../src/data.json';",
    'testing/5.ts': "import '../src/throws';",
    'testing/6/tsconfig.json': '{\n "compilerOptions": {]',
    'testing/6/a.ts': '',
    'testing/fine.ts': check('', ''),
  }).report();
  assert.deepEqual(
    report.errors.map(({ location }) => `${location.file}:${location.line}`),
    [
      'src/bad.ts:2',
      'src/bad.cjs:3',
      'src/needs.ts:2',
      'src/data.json:3',
      'src/throws.ts:4',
      'testing/6/tsconfig.json:2',
    ],
  );
  assert.match(report.errors[0].message, /imported by testing\/1.ts:3/);
  assert.match(report.errors[0].frame, /> 2 \| const bad: = 1;/);
  assert.match(report.errors[2].message, /Cannot find module '.\/gone'[^]*imported by testing\/3.ts:1/);
  assert.deepEqual(statuses, { check: 'passed' });
});

test('accessor fields work beside legacy decorators, which get their descriptor', async () => {
  await project({
    'tsconfig.json': { compilerOptions: { target: 'es2022', experimentalDecorators: true } },
    'plain.ts': 'export class Plain { private static accessor count: number = 1; accessor "a b"; }',
    'testing/a.ts': `
      import assert from 'node:assert/strict';
      import { Store } from 'store-run';
      import { Plain } from '../plain.js';
      const doubled = (_target, _key, { get, set }) => ({ get() { return 2 * get.call(this); }, set });
      class Box { @doubled accessor size: number = 2; }
      Store('reads', () => assert.deepEqual([new Box().size, ++Plain.count, Object.keys(new Plain())], [4, 2, []]));`,
  }).passes(1);
});
