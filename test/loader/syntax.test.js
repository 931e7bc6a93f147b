// Each case is a module that asserts with `same`. Node runs them as well, which proves the expected values.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

const LIB = `import { a, self, tag, Box } from './lib.js';`;
const CASES = {
  parameters: `${LIB} same([((a) => a)(2), (({ a }) => a)({ a: 3 }), ((b = a) => { var a = 5; return b; })()], [2, 3, 1]);`,
  blocks: `${LIB} { let a = 2; same(a, 2); } for (const a of [3]) same(a, 3); try { throw 4; } catch (a) { same(a, 4); }`,
  hoisting: `${LIB} (() => { same(a, undefined); if (false) { var a; } })(); switch (a) { case 1: let a = 2; same(a, 2); }`,
  'own names': `${LIB} same([(function a() { return typeof a; })(), new (class a { b = typeof a; })().b], ['function', 'function']);`,
  shorthand: `${LIB} const { b = a, [a]: c } = { 1: 2 }; same({ a, b, c, d: { a: 3 }.a }, { a: 1, b: 1, c: 2, d: 3 });`,
  'shorthand __proto__': `import { a as __proto__ } from './lib.js'; same(Object.keys({ __proto__ }), ['__proto__']);`,
  'no semicolons': `let n = 1\nimport { self } from './lib.js'\n[n] = [2]\nself()\nif (!n) self()\nelse n++\nexport { n }\n(() => n++)()\nsame(n, 4)`,
  this: `${LIB} same([this, self(), self?.(), (self)(), tag\`\`], Array(5).fill(undefined)); same(new Box().a, 1);`,
  classes: `${LIB} class B extends Box { a = a + 1; [a] = a; #a = a; static a = a; static { var self = 2; same(self, 2); } tag() { return this.#a; } } same([{ ...new B() }, B.a, new B().tag()], [{ 1: 1, a: 2 }, 1, 1]);`,
  labels: `${LIB} a: for (;;) { same(a, 1); break a; }`,
  minified: `import{a as b,self as c}from"./lib.js";import*as d from"./lib.js";export{b as e};export*from"./lib.js";export default[b];if(b)c();else c();same(typeof c()+d.a,"undefined1")`,
  'made-up names': `import { a } from './lib.js'; import * as me from 'SELF'; export const $$i = 2, $$m = 3, $$def = 4, _lib$0 = 5; export default 6; same([a, me.$$i, me.$$m, me.default, typeof import.meta.url], [1, 2, 3, 6, 'string']);`,
  'default function': `import me from 'SELF'; same([me.name, me()], ['default', 1]); export /* default */ default function /* ( */ () { return 1; }`,
  'default generator': `import me from 'SELF'; export default async function*(){}\n[1].map(() => same(me.name, 'default'));`,
  'default class': `import me from 'SELF'; export default class {}\n(() => same(me.name, 'default'))();`,
  'default arrow': `import me from 'SELF'; import { a } from './lib.js'; export default () => a\nsame([me.name, me()], ['default', 1]);`,
  'default in brackets': `import me from 'SELF'; export default (function own() {}); same([me.name, typeof own], ['own', 'undefined']);`,
  'default is a copy': `import me from 'SELF'; let n = 1; export default n; n++; same(me, 1);`,
  'default is live': `import me from 'SELF'; export default function f() {} f = 2; same(me, 2);`,
  'string names': `import { 'a-b' as b, '' as c } from 'SELF'; const n = 1; export { n as 'a-b' }; export { a as '' } from './lib.js'; same([b, c], [1, 1]);`,
  destructuring: `import * as me from 'SELF'; export const { a, b: [c = 2], ...d } = { a: 1, b: [], e: 3 }; same({ ...me }, { a: 1, c: 2, d: { e: 3 } });`,
  live: `import { count, set } from './lib.js'; for (const [index, assign] of set.entries()) { assign(index + 1); same(count, index + 1); }`,
  'read only': `import * as lib from './lib.js'; for (const name of ['a', 'count', 'other']) same(Reflect.set(lib, name, 2), false); same(String(lib[Symbol.toStringTag]), 'Module');`,
  json: `import data from './data.json' with { type: 'json' }; same(data, { a: 1 }); same((await import('./data.json', { with: { type: 'json' } })).default === data, true);`,
  meta: `const { url, dirname, filename, resolve } = import.meta; same([resolve('SELF'), resolve('fs'), resolve('./none.js'), filename.startsWith(dirname)], [url, 'node:fs', new URL('none.js', url).href, true]);`,
  'dynamic import': `import * as lib from './lib.js'; same(await import /* ( */ (new URL('lib.js', import.meta.url)) === lib, true); same(await import('./none.js').catch(({ code }) => code), 'ERR_MODULE_NOT_FOUND');`,
  'await in a key': `class A { [await 'a'] = 1; } same(new A().a, 1);`,
  'own require': `const require = 1, module = 2; let exports = 3; function __dirname() {} same(require + module + exports, 6);`,
  text: `${LIB} same(['import a', /a/.source, \`a\${a}\`], ['import a', 'a', 'a1']); // import b from 'c'`,
  hashbang: `#!/usr/bin/env node\r\nimport {\r\n  a as é\r\n} from './lib.js'\r\nsame(é, 1)`,
};

function projectOfCases(extensions) {
  const cases = extensions.flatMap((extension) =>
    Object.values(CASES).map((source, index) => {
      const file = `case${index}.${extension}`;
      return { name: `${Object.keys(CASES)[index]} in .${extension}`, file, source };
    }),
  );
  const list = JSON.stringify(cases.map(({ name, file }) => [name, `../${file}`]));
  const opening = `import { deepStrictEqual } from 'node:assert'; globalThis.same = deepStrictEqual;`;
  return project({
    ...Object.fromEntries(cases.map(({ file, source }) => [file, source.replaceAll('SELF', `./${file}`)])),
    'data.json': { a: 1 },
    'lib.js': `
      export const a = 1;
      export function self() { return this; }
      export { self as tag };
      export class Box { a = a; }
      export let count = 0;
      export const set = [(n) => (count = n), (n) => ([count] = [n]), (n) => ({ count } = { count: n }), () => count++];
    `,
    'native/all.js': `${opening} for (const [, file] of ${list}) await import(file);`,
    'testing/all.js': `${opening} import { Store } from 'store-run';
      for (const [name, file] of ${list}) Store(name, { timeout: 60_000 }, async () => void (await import(file)));`,
  });
}

test('the cases hold under Node', async () => {
  const { code, stderr } = await projectOfCases(['js']).node(['native/all.js']);
  assert.equal(code, 0, stderr);
});

test('tricky syntax keeps its meaning in JavaScript and TypeScript', async () => {
  await projectOfCases(['js', 'mjs', 'ts']).passes(3 * Object.keys(CASES).length);
});

test('where tsc emits CommonJS, an import runs after an exported initialiser above it', async () => {
  await project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs' } },
    'reader.ts': `export const seen = process.env.MODE_OF_APP;`,
    'testing/order.ts': `
      import { Store } from 'store-run';
      export const mode = (process.env.MODE_OF_APP = 'set');
      import { seen } from '../reader';
      Store('order', () => { if (seen !== 'set') throw new Error('The import ran first.'); });
    `,
  }).passes(1);
});

test('modules that only declare things work through barrels and cycles, and others still run at once', async () => {
  await project({
    'even.js':
      "import { odd } from './odd.js'; export function even(n) { return n === 0 || odd(n - 1); } export default even;",
    'odd.js': "import { even } from './index.js'; export const odd = (n) => n !== 0 && even(n - 1);",
    'count.js':
      "import './effect.js'; export let count = 0; export class Counter { static all = []; add() { count++; } }",
    'effect.js': 'export class Effect { static at = (globalThis.ran = true); }',
    'index.js': "export * from './even.js'; export * from './odd.js'; export * from './count.js';",
    'testing/a.js': `
      import assert from 'node:assert/strict';
      import { Store } from 'store-run';
      import * as all from '../index.js';
      Store('t', () => {
        assert.equal(globalThis.ran, true);
        assert.deepEqual(Object.keys(all), ['Counter', 'count', 'even', 'odd']);
        new all.Counter().add();
        assert.deepEqual([all.count, all.odd(3), all.even(3)], [1, true, false]);
      });`,
  }).passes(1);
});
