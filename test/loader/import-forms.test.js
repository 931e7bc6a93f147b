// The defaults of TypeScript's versions, and the places where we accept more than tsc. tsc-differential has the rest.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEADER = "import assert from 'node:assert/strict'; import { Store, mock } from 'store-run';";

/** A folder with a package.json, a tsconfig.json and one test. */
const folder = (name, tsconfig, imports, body, files = {}) =>
  Object.fromEntries(
    Object.entries({
      'package.json': {},
      'tsconfig.json': tsconfig,
      'a.ts': `${HEADER}\n${imports}\nStore('${name}', async () => { ${body} });`,
      ...files,
    }).map(([file, content]) => [`testing/${name}/${file}`, content]),
  );
const typescript = (version) => ({ 'node_modules/typescript/package.json': { version } });

test("options that are left out have the defaults of the project's TypeScript", async () => {
  const tsconfig = { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } };
  const source = `
    let type; Reflect.metadata = (_key, value) => () => void (type = value);
    process.env.ORDER = 'in place';
    import { order } from './_order';
    class Row { @((() => {}) as any) note: string | null; }`;
  const version = (number, expected) =>
    folder(`v${number}`, tsconfig, source, `assert.deepEqual([type, Object.keys(new Row()), order], ${expected});`, {
      ...typescript(number),
      '_order.ts': "export const order = process.env.ORDER ?? 'hoisted';",
    });
  await project({
    ...version('5.9.3', "[String, [], 'in place']"),
    ...version('6.0.3', "[Object, ['note'], 'hoisted']"),
    ...version('7.0.2', "[Object, ['note'], 'hoisted']"),
    ...folder(
      'interop',
      { compilerOptions: { module: 'commonjs' } },
      "import data from './data.json';",
      'assert.deepEqual(data, { default: 2 });',
      { ...typescript('6.0.3'), 'data.json': { default: 2 } },
    ),
    ...folder(
      'namespace',
      { compilerOptions: { jsx: 'react', reactNamespace: 'Tiny' } },
      "import { view } from './_view';",
      "assert.equal(view, 'fragment');",
      { '_view.tsx': "const Tiny = { createElement: (tag) => tag, Fragment: 'fragment' }; export const view = <></>;" },
    ),
  }).passes(5);
});

test('extends follows the fields of a package, and still finds a file that they hide', async () => {
  const [old, modern] = ['es2020', 'es2022'].map((target) => ({ compilerOptions: { target } }));
  const extending = (name, base) =>
    folder(name, { extends: base }, 'class Row { id: number; }', 'assert.deepEqual(Object.keys(new Row()), []);');
  await project({
    'node_modules/mapped/package.json': { exports: { '.': './old.json', './modern.json': { require: './old.json' } } },
    'node_modules/mapped/old.json': old,
    'node_modules/mapped/modern.json': modern,
    'node_modules/mapped/tsconfig.json': modern,
    'node_modules/field/package.json': { tsconfig: 'old.json' },
    'node_modules/field/old.json': old,
    'node_modules/field/tsconfig.json': modern,
    'node_modules/code/package.json': { exports: './index.js' },
    'node_modules/code/index.js': '',
    'node_modules/code/tsconfig.json': old,
    ...extending('root', 'mapped'),
    ...extending('subpath', 'mapped/modern.json'),
    ...extending('hidden', 'mapped/old.json'),
    ...extending('field', 'field'),
    ...extending('code', 'code'),
  }).passes(5);
});

test('a default import that tsc would leave undefined still gives the exports, and spies and mocks work', async () => {
  await project({
    'node_modules/dual/package.json': { exports: { import: './index.mjs', require: './index.cjs' } },
    'node_modules/dual/index.mjs': "export const kind = 'import';",
    'node_modules/dual/index.cjs': "exports.kind = 'require';",
    ...folder(
      'bare',
      { compilerOptions: { module: 'commonjs' } },
      "import list from './list.json'; import * as both from './list.json'; import module = require('node:module');",
      `assert.deepEqual([list, both.default, both.length, (await import('./list.json')).default], [[1], [1], 1, [1]]);
       assert.equal(module.isBuiltin('fs'), true);`,
      { 'list.json': [1] },
    ),
    ...folder(
      'real',
      { compilerOptions: { module: 'node16' } },
      "import { named } from './_named.js';",
      `assert.equal((await import('./_own.js')).default, 'own');
       mock.spyOn(await import('./_named.js'), 'named').mockReturnValue(2);
       assert.equal(named(), 2);
       mock.module('dual', () => ({ kind: 'mock' }));
       assert.equal((await import('dual')).kind, 'mock');`,
      { '_own.ts': "export default 'own';", '_named.ts': 'export const named = () => 1;' },
    ),
  }).passes(2);
});

test('an option that changes the emitted code and is not followed is named once', async () => {
  const { report } = await project({
    ...folder('old', { compilerOptions: { target: 'ES5' } }, '', ''),
    'testing/old/b.ts': `${HEADER} Store('second', () => {});`,
    ...folder('checked', { compilerOptions: { target: 'ES5', noEmit: true } }, '', ''),
  }).report();
  assert.equal(report.success, true);
  assert.deepEqual(
    report.warnings.map(({ message }) => message),
    [
      'testing/old/tsconfig.json has "target": "es5", which is not followed: classes, let and for-of keep their modern meaning.',
    ],
  );
});
