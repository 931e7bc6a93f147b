// An error that an import cycle causes says so, and another error in the same files does not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const RING = 'a → b → a';
const BASE = `import './b.js'; export class A {} export const mark = () => () => {}; export var size = 1;`;
const CJS_BASE = `require('./b.cjs'); exports.A = class {}; exports.help = () => 1;`;

/** For each case: its modules, the body of its test, how sure the hint is, and the chain. The test imports the first. */
const CASES = {
  extends: [{ 'a.ts': BASE, 'b.ts': `import { A } from './a.js';\nexport class B extends A {}` }, '', 'is', RING],
  decorator: [{ 'a.ts': BASE, 'b.ts': `import { mark } from './a.js';\nclass B {\n@mark()\nm() {} }` }, '', '', RING],
  three: [
    { 'a.ts': BASE, 'b.ts': `import './c.js';`, 'c.ts': `import { A } from './a.js'; new A();` },
    '',
    'is',
    'a → b → c → a',
  ],
  barrel: [
    {
      'index.ts': `export * from './b.js'; export * from './a.js';`,
      'a.ts': 'export class A {}',
      'b.ts': `import { A } from './index.js'; export class B extends A {}`,
    },
    '',
    'is',
    'index → b → index',
  ],
  hoisted: [
    {
      'a.ts': `import './b.js'; const n = [1]; export function get() { return n; }`,
      'b.ts': `import { get } from './a.js'; get();`,
    },
    '',
    'is',
    RING,
  ],
  copied: [
    {
      'a.ts': `export { sizes } from './b.js'; export var size = 1;`,
      'b.ts': `import { size } from './a.js'; export const sizes = [size];`,
    },
    'first.sizes[0].toFixed();',
    'may be',
    RING,
  ],
  harmless: [{ 'a.ts': BASE, 'b.ts': `import { A } from './a.js'; export const make = () => new A();` }, 'first.no.x;'],
  ownMistake: [{ 'a.ts': BASE, 'b.ts': `import './a.js'; (() => late)(); const late = 1;` }, ''],
  requireExtends: [
    { 'a.cjs': CJS_BASE, 'b.cjs': `const { A } = require('./a.cjs');\nclass B extends A {}` },
    '',
    'is',
    RING,
  ],
  requireLater: [
    {
      'a.cjs': `exports.b = require('./b.cjs'); exports.help = () => 1;`,
      'b.cjs': `const {\n  help: aid,\n} = require('./a.cjs');\nexports.run = () => aid();`,
    },
    'first.b.run();',
    'is',
    RING,
  ],
  requireReplaced: [
    {
      'a.cjs': `const b = require('./b.cjs'); module.exports = { b, help() {} };`,
      'b.cjs': `const a = require('./a.cjs');\nexports.run = () => a.help();`,
    },
    'first.b.run();',
    'is',
    RING,
  ],
  requireHarmless: [
    {
      'a.cjs': `exports.b = require('./b.cjs'); exports.help = () => 1;`,
      'b.cjs': `const a = require('./a.cjs');\nexports.run = () => a.typo();`,
    },
    'first.b.run();',
  ],
};

const SETTINGS = {
  'ES modules': { 'package.json': { type: 'module' }, 'tsconfig.json': { compilerOptions: { module: 'nodenext' } } },
  CommonJS: {
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022', experimentalDecorators: true } },
  },
};

for (const [title, settings] of Object.entries(SETTINGS)) {
  test(`import cycles in ${title}`, async () => {
    const files = { ...settings };
    for (const [name, [modules, body]] of Object.entries(CASES)) {
      for (const [file, text] of Object.entries(modules)) files[`${name}/${file}`] = text;
      const first = Object.keys(modules)[0].replace('.ts', '.js');
      files[`testing/${name}.ts`] =
        `import { Store } from 'store-run'; import * as first from '../${name}/${first}'; Store('t', () => { first; ${body} });`;
    }
    const { report } = await project(files).report(['--workers', '1']);
    for (const [name, [, , certainty, chain]] of Object.entries(CASES)) {
      const isOwn = ({ file }) => file === `testing/${name}.ts`;
      const { message } = report.errors.find(isOwn) ?? report.tests.find(isOwn).failure;
      const text = message.replaceAll(`${name}/`, '').replace(/\.(?:ts|cjs)\b/g, '');
      if (chain) assert.match(text, new RegExp(`An import cycle ${certainty}.*\n  ${chain}\n`), `${name}: ${message}`);
      else assert.doesNotMatch(text, /cycle/, name);
    }
  });
}
