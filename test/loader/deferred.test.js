// A worker defers modules only from its second file on, so each check is in two files that one worker runs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { project } from '../support/project.js';

const HEAD = `import assert from 'node:assert/strict'; import { createRequire } from 'node:module';
  import { Store, mock } from 'store-run'; const need = createRequire(import.meta.url);`;

function twice(checks) {
  const files = Object.entries(checks).flatMap(([name, [imports, body]]) =>
    [1, 2].map((turn) => [
      `testing/${turn}-${name}.ts`,
      `${HEAD}\n${imports}\nStore('${name} ${turn}', async () => { ${body} });`,
    ]),
  );
  return Object.fromEntries(files);
}

test('modules behind an index file behave as if they were linked for each file', async () => {
  const files = twice({
    fresh: [
      "import { list } from '../src/index.js'; import { list as direct } from '../src/list.js';",
      'assert.equal(list, direct); assert.equal(list.push(1), 1);',
    ],
    later: [
      "import { list } from '../src/index.js';",
      "assert.equal((await import('../src/list.js')).list, list); assert.equal(list.push(1), 1);",
    ],
    whole: [
      "import * as all from '../src/index.js';",
      "assert.deepEqual(Object.keys(all), ['deep', 'greet', 'list']); assert.equal(all.deep.greet(), 'real');",
    ],
    mocked: [
      "import { greet } from '../src/index.js';",
      `mock.module('../src/word.js', () => ({ word: () => 'mock' }));
       assert.equal((await import('../src/greet.js')).greet(), 'real'); assert.equal(greet(), 'real');`,
    ],
    cache: [
      "import { list } from '../src/index.js';",
      `const path = need.resolve('../src/list.js'); assert.ok(path in need.cache);
       delete need.cache[path]; assert.notEqual(need(path).list, list);`,
    ],
    order: [
      "import { loud } from '../src/mixed.js'; import '../src/second.js'; import '../src/first.js';",
      "assert.deepEqual(globalThis.order, ['first', 'second']); assert.equal(loud(), 1);",
    ],
    linkedEarlier: ["import '../src/cycle.js';", "assert.deepEqual(globalThis.order, ['first', 'cycle']);"],
  });
  const workspace = project({
    ...files,
    'src/index.ts': "export * from './list.js'; export { greet } from './greet.js'; export * as deep from './deep.js';",
    'src/deep.ts': "export * from './greet.js';",
    'src/list.ts': 'export const list = [];',
    'src/greet.ts': "import { word } from './word.js'; export const greet = () => word();",
    'src/word.ts': "export const word = () => 'real';",
    'src/mixed.ts': "export * from './loud.js';",
    'src/loud.ts': "import { one } from './first.js'; export const loud = () => one;",
    'src/first.ts': "(globalThis.order ??= []).push('first'); export const one = 1;",
    'src/second.ts': "(globalThis.order ??= []).push('second');",
    'src/cycle.ts': "import './mixed.js'; import './cycle.js'; globalThis.order.push('cycle');",
  });
  await workspace.passes(14, ['--workers', '1']);
});

test('a change to a module that was never linked affects every file that imports its index', async () => {
  const workspace = project({
    ...twice({ a: ["import { a } from '../src/index.js';", 'assert.equal(a, 1);'] }),
    'src/index.ts': "export * from './a.js'; export * from './b.js';",
    '.gitignore': 'node_modules',
    'src/a.ts': 'export const a = 1;',
    'src/b.ts': 'export const b = 1;',
  });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: workspace.root });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'start');
  await workspace.passes(2, ['--workers', '1']);
  workspace.write({ 'src/b.ts': 'export const b = 2;' });
  await workspace.passes(2, ['--workers', '1', '--changed']);
});

const INDEXES = {
  commonjs: [
    'Object.defineProperty(exports, "__esModule", { value: true });',
    ...['a', 'b'].flatMap((name) => [
      `var ${name}_1 = require("./${name}");`,
      `Object.defineProperty(exports, "${name}", { enumerable: true, get: function () { return ${name}_1.${name}; } });`,
    ]),
  ].join('\n'),
  module: "export { a } from './a.js'; export * from './inner.js';",
};

for (const [type, index] of Object.entries(INDEXES)) {
  test(`a package without side effects runs the files that are imported, at the time of the import (${type})`, async () => {
    const source = (name) =>
      `(globalThis.ran ??= []).push('${name}'); ${type === 'module' ? 'export const ' : 'exports.'}${name} = globalThis.phase ?? 'import';`;
    const packageOf = (name, sideEffects) => ({
      [`node_modules/${name}/package.json`]: { type, sideEffects },
      [`node_modules/${name}/index.js`]: index,
      [`node_modules/${name}/inner.js`]: "export { b } from './b.js';",
      [`node_modules/${name}/a.js`]: source('a'),
      [`node_modules/${name}/b.js`]: source('b'),
    });
    const late = "globalThis.phase = 'test';";
    const workspace = project({
      ...packageOf('pure', false),
      ...packageOf('plain', undefined),
      'src/inert.ts': "import { b } from 'pure'; export const read = () => b;",
      'src/starred.ts': "export * from 'pure';",
      'src/passed.ts': "export { b } from 'pure';",
      ...twice({
        named: ["import { a } from 'pure';", `${late} assert.equal(a, 'import'); console.log('ran', ran.join());`],
        plain: ["import { a } from 'plain';", "assert.equal(a, 'import'); assert.deepEqual(ran, ['a', 'b']);"],
        whole: [
          "import * as all from 'pure';",
          `${late} assert.deepEqual([{ ...all }.a, all.b], ['import', 'import']);`,
        ],
        inert: ["import { read } from '../src/inert.js';", `${late} assert.equal(read(), 'import');`],
        passed: ["import { b } from '../src/passed.js';", `${late} assert.equal(b, 'import');`],
        required: ["import { a } from 'pure'; const { b } = need('pure');", 'assert.equal(a, b);'],
        starred: ["import { b } from '../src/starred.js';", `${late} assert.equal(b, 'import');`],
        dynamic: [
          "import { a } from 'pure';",
          "assert.equal((await import('pure/b')).b, a); assert.equal((await import('pure')).b, a); assert.deepEqual(ran, ['a', 'b']);",
        ],
        cache: ["import { a } from 'pure';", "assert.ok(a && need.resolve('pure/b') in need.cache);"],
        mocked: [
          "import { a } from 'pure';",
          "mock.module('pure/b', () => ({ b: 'mock' })); assert.equal(need('pure').b, a);",
        ],
      }),
    });
    const { tests } = await workspace.passes(20, ['--workers', '1']);
    assert.match(JSON.stringify([tests['named 1'], tests['named 2']]), /ran a\\n/);
  });
}

test("V8's saved code for a package follows an edit, and keeps positions and an import() inside eval", async () => {
  const sourceOf = (value) =>
    `exports.fail = () => new Error();\nexports.value = ${value};\nexports.load = new Function("return import('node:os')");\n//${'-'.repeat(5000)}`;
  const workspace = project({
    'node_modules/large/index.js': sourceOf(1),
    'testing/a.ts': `${HEAD} import { fail, value, load } from 'large';
      Store('large', async () => {
        assert.equal(value, Number(process.env.VALUE));
        assert.match(fail().stack, /index\\.js:1:22/);
        assert.ok((await load()).EOL);
      });`,
  });
  await workspace.passes(1, [], { env: { VALUE: '1' } });
  await workspace.passes(1, [], { env: { VALUE: '1' } });
  workspace.write({ 'node_modules/large/index.js': sourceOf(2) });
  await workspace.passes(1, [], { env: { VALUE: '2' } });
});
