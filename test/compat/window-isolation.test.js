// One file changes all that it can reach from its window, and the next looks. The oracle is a process for each file.
import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CHECKOUT, project } from '../support/project.js';

/** A folder of packages with other versions of the libraries. */
const PACKAGES = process.env.DOM_PACKAGES ?? join(CHECKOUT, 'node_modules');

const WALK = `
const { writeFileSync } = require('node:fs');
const { types } = require('node:util');
const isObject = (value) => Object(value) === value;
const isOfRunner = (key) => /^(?:[xf]?(?:it|test|describe|specify|context)|suite|expect\\w*|jest|vi|vitest|assert|chai)$/.test(key);
const attempt = (run) => { try { return run(); } catch {} };

/** Follows properties and prototypes, and the getters of the first few levels. Gives each object its path. */
function reach(roots) {
  const paths = new Map();
  const add = (value, path, depth) => isObject(value) && !paths.has(value) && paths.set(value, { path, depth });
  for (const [path, value] of Object.entries(roots)) add(value, path, 0);
  for (const [holder, { path, depth }] of paths) {
    if (holder === globalThis || holder === process || holder === console || types.isProxy(holder)) continue;
    if (ArrayBuffer.isView(holder)) continue;
    const isInstance = typeof holder !== 'function' && !Object.hasOwn(holder, 'constructor');
    // Every function that is written with the keyword has a prototype, which means something only for a class.
    const isMethod = typeof holder === 'function' && !/^[A-Z]/.test(holder.name) && Reflect.ownKeys(holder.prototype ?? {}).length < 2;
    for (const key of Reflect.ownKeys(holder)) {
      const value = Reflect.getOwnPropertyDescriptor(holder, key)?.value;
      // Of the private state of an instance, tests patch no more than the class of what jsdom keeps under a symbol.
      if (isInstance && key.description === 'impl') add(value?.constructor, path + '.impl.constructor', Infinity);
      else if (isInstance && (typeof key === 'symbol' || key[0] === '_')) continue;
      else if (key !== 'prototype' || !isMethod) add(value, path + '.' + String(key), depth + 1);
    }
    add(Object.getPrototypeOf(holder), path + '.__proto__', Infinity);
    if (depth > 2 || !isInstance) continue;
    for (let link = holder; link && Object.getPrototypeOf(link); link = Object.getPrototypeOf(link))
      for (const key of Object.getOwnPropertyNames(link).filter((name) => name[0] !== '_')) {
        const value = attempt(() => holder[key]);
        if (types.isPromise(value)) value.catch(() => {});
        else add(value, path + '.' + key, depth + 1);
      }
  }
  return paths;
}

module.exports = (name, ofNode) => {
  document.body.innerHTML = '<style>a { color: red }</style><form><input><select><option></select></form><a href="/">a</a><svg/>';
  const roots = { event: new MouseEvent('click'), range: document.createRange(), request: new XMLHttpRequest() };
  for (const element of document.querySelectorAll('*')) roots[element.localName] = element;
  roots.computed = getComputedStyle(roots.a);
  roots.rule = document.styleSheets[0].cssRules[0];
  for (const key of Object.getOwnPropertyNames(globalThis)) if (key[0] !== '_' && !ofNode.includes(key) && !isOfRunner(key)) roots[key] = attempt(() => globalThis[key]);
  const paths = [...reach(roots)].filter(([value]) => !types.isProxy(value) && !ArrayBuffer.isView(value));
  const isMarked = (value) => Object.hasOwn(value, MARK);
  const found = paths.filter(([value]) => isMarked(value)).map(([, { path }]) => path);
  writeFileSync(name + '.json', JSON.stringify({ pid: process.pid, count: paths.length, found }));
  paths.forEach(([value], index) => {
    // These would show the mark in every object of the runner too.
    if (value === Object.prototype || value === Function.prototype || value === process.env) return;
    if (index % 2 === 0) attempt(() => Reflect.set(value, MARK, 1));
    else Reflect.defineProperty(value, MARK, { value: 1, configurable: true });
  });
};
const MARK = Symbol.for('mark');
`;

const OF_NODE = Object.getOwnPropertyNames(globalThis).filter(
  (name) => !/^(?:navigator|\w*Event|EventTarget|Blob|File|FormData|DOMException)$/.test(name),
);
const NAMES = ['a', 'b'];
const walker = (name) =>
  `import walk from './walk.cjs'; test('walks', () => walk('${name}', ${JSON.stringify(OF_NODE)}), 60_000);`;

const CONFIGS = {
  jest: (library) => ({ 'jest.config.json': { testEnvironment: library } }),
  vitest: (library) => ({
    'vitest.config.mjs': `export default { test: { globals: true, environment: '${library}' } };`,
  }),
};

function projectWith(library, runner, files) {
  const root = project({
    'package.json': {
      scripts: { test: runner },
      devDependencies: { [runner]: runner === 'jest' ? '^30.0.0' : '^4.0.0' },
    },
    'node_modules/.keep': '',
    ...CONFIGS[runner](library),
    ...files,
  });
  symlinkSync(join(PACKAGES, library), root.path(`node_modules/${library}`), 'junction');
  return root;
}

async function assertPasses(root, flags = []) {
  const { report } = await root.report(['--compat', '--workers', '1', ...flags]);
  assert.deepEqual([report.tests.filter(({ status }) => status !== 'passed'), report.errors], [[], []]);
  return report;
}

describe('the next window', { concurrency: true }, () => {
  for (const [library, runner] of [
    ['jsdom', 'jest'],
    ['jsdom', 'vitest'],
    ['happy-dom', 'vitest'],
  ]) {
    test(`of ${library} under ${runner} has nothing of the last`, async () => {
      const files = Object.fromEntries(NAMES.map((name) => [`${name}.test.js`, walker(name)]));
      const root = projectWith(library, runner, { 'walk.cjs': WALK, ...files });
      const seenBy = (name) => JSON.parse(readFileSync(root.path(`${name}.json`), 'utf8'));
      await assertPasses(root, ['--isolate', 'process', 'a.test.js']);
      const oracle = seenBy('a');
      assert.ok(oracle.count > 1000, `Only ${oracle.count} objects were reached.`);

      await assertPasses(root);
      const seen = NAMES.map(seenBy);
      assert.equal(seen[0].pid, seen[1].pid, 'Both files have to run in one process.');
      for (const { found } of seen) assert.deepEqual(found, oracle.found);
    });
  }

  test('of jsdom tells its mutation observers, though the last was left waiting to do so', async () => {
    const observe = `const seen = [];
      new MutationObserver(() => seen.push('told')).observe(document.body, { childList: true });
      await new Promise((resolve) => setTimeout(resolve, 1));`;
    const root = projectWith('jsdom', 'vitest', {
      'a.test.js': `test('a', async () => { ${observe}
        new MutationObserver(() => console.log('left over')).observe(document.body, { childList: true });
        const spy = vi.spyOn(Promise, 'resolve').mockReturnValue({ then() {} });
        document.body.append('text');
        spy.mockRestore();
      });`,
      'b.test.js': `test('b', async () => { ${observe}
        document.body.append('text');
        await null;
        console.log(seen.join());
      });`,
    });
    const { tests, files } = await assertPasses(root, ['--no-cache']);
    assert.deepEqual([tests[1].stdout, files[0].workerReplaced], ['told\n', undefined]);
  });

  test('of happy-dom has the classes that the file imports, and new ones after a change for good', async () => {
    const locks = `import { HTMLElement as Imported } from 'happy-dom';
      test('locks', () => {
        expect([Imported === HTMLElement, document.body.locked]).toEqual([true, undefined]);
        Object.defineProperty(HTMLElement.prototype, 'locked', { value: 1 });
        console.log(process.pid);
      });`;
    const root = projectWith('happy-dom', 'vitest', {
      // Evaluating a constant must not count as a test's use of node:vm, which happy-dom has imported.
      'vitest.config.mjs': `export default { define: { DEV: 'true' }, test: { globals: true, environment: 'happy-dom' } };`,
      'a.test.js': locks,
      'b.test.js': locks,
      'c.test.js': locks,
    });
    const { tests } = await assertPasses(root);
    assert.equal(tests[0].stdout, tests[2].stdout, 'All files have to run in one process.');
  });
});
