// One file changes all that it can reach from a global or a built-in. The next must find what a new process finds.
// ISOLATION_ROOTS=all takes every built-in module, and SEED another sample.
import assert from 'node:assert/strict';
import { builtinModules } from 'node:module';
import { test } from 'node:test';
import { project } from '../support/project.js';

/** Runs in the test files. Gives each object that can be reached from the root, by its path. */
async function reach(root) {
  const found = new Map();
  const queue = [];
  const add = (value, path) => {
    if (Object(value) !== value || found.has(value) || ArrayBuffer.isView(value)) return;
    found.set(value, path);
    queue.push(value);
  };
  const load = (name) => process.getBuiltinModule(name);
  if (root === 'globals') add(globalThis, 'globalThis');
  else if (root !== 'instances') add(load(root), root);
  else {
    const handle = await load('fs/promises').open('package.json');
    const timer = setTimeout(() => {});
    const instances = {
      handle,
      timer,
      stats: await handle.stat(),
      bigStats: await handle.stat({ bigint: true }),
      key: load('crypto').createSecretKey('key', 'utf8'),
      histogram: load('perf_hooks').createHistogram(),
      generator: function* () {},
      asyncGenerator: async function* () {},
      asyncFunction: async () => {},
      matches: ''.matchAll(/./g),
      parameters: new URLSearchParams().keys(),
      stdin: process.stdin,
    };
    clearTimeout(timer);
    await handle.close();
    for (const [name, instance] of Object.entries(instances)) add(Object.getPrototypeOf(instance), name);
  }
  // These hold the running state of Node, which differs between any two moments, or are tested on their own.
  const running = /^(?:_|(?:moduleLoadList|mainModule|env|argv|execArgv|channel|parsers|std(?:in|out|err))$)/;
  for (const holder of queue) {
    const path = found.get(holder);
    const isPrototype = /(?:prototype|__proto__)$/.test(path) || Object.hasOwn(holder, 'constructor');
    for (const key of Reflect.ownKeys(holder).sort((one, other) => (String(one) < String(other) ? -1 : 1))) {
      const { value, get } = Object.getOwnPropertyDescriptor(holder, key);
      const place = `${path}.${String(key)}`;
      if (typeof value === 'function') add(value, place);
      else if (typeof key === 'symbol' || running.test(key)) continue;
      else if (!get) add(value, place);
      else if (!isPrototype) add(holder[key], place);
    }
    add(Object.getPrototypeOf(holder), `${path}.__proto__`);
  }
  // A function that was written with the keyword has a prototype that nothing uses.
  for (const [value, path] of found)
    if (/\.[^A-Z]\w*\.prototype$|\)\.prototype$/.test(path) && Reflect.ownKeys(value).length < 3) found.delete(value);
  return found;
}

/** Runs in the test files. Gives a line for each object, of all that a change would show in. */
function describeAll(found) {
  const { isProxy } = process.getBuiltinModule('util').types;
  return [...found].map(([holder, path]) => {
    const members = Reflect.ownKeys(holder).flatMap((key) => {
      const { value, writable, enumerable } = Object.getOwnPropertyDescriptor(holder, key);
      if (typeof value !== 'function' && key !== 'added') return [];
      return `${String(key)} ${[writable, enumerable, isProxy(value)].map(Number).join('')}`;
    });
    const size = holder instanceof Array && holder !== Array.prototype ? holder.length : '';
    return `${path}: ${Object.isExtensible(holder)} ${size} ${members.sort()}`;
  });
}

/** Runs in the test files. The changes keep things working, since the worker has yet to report the test. */
function change(found, kind, pick) {
  const all = [...found.keys()];
  const steps = [];
  const methodsOf = (holder) =>
    Reflect.ownKeys(holder).filter((key) => {
      const { value, writable } = Object.getOwnPropertyDescriptor(holder, key);
      return writable && typeof value === 'function' && key !== 'constructor' && !/^[A-Z]/.test(String(key));
    });
  for (const holder of kind === 'freeze' ? [all[pick % all.length]] : all) {
    const isBase = holder === Object.prototype || holder === Function.prototype;
    const methods = isBase ? [] : methodsOf(holder);
    if (kind === 'freeze') steps.push(() => Object.preventExtensions(holder));
    if (kind === 'add' && !isBase) steps.push(() => Reflect.set(holder, 'added', 1));
    if (kind === 'add' && Array.isArray(holder) && holder.length > 0 && !Object.isFrozen(holder))
      steps.push(() => holder.push(holder[0]));
    if (kind === 'setPrototypeOf')
      steps.push(() => Reflect.setPrototypeOf(holder, Object.create(Object.getPrototypeOf(holder))));
    for (const key of methods) {
      const method = holder[key];
      if (kind === 'replace') steps.push(() => (holder[key] = new Proxy(method, {})));
      if (kind === 'redefine') steps.push(() => Reflect.defineProperty(holder, key, { value: new Proxy(method, {}) }));
      if (kind === 'delete' && found.get(holder).split('.').length === 1 && holder !== globalThis && holder !== process)
        steps.push(() => delete holder[key]);
    }
  }
  for (const step of steps) step();
}

const KINDS = ['add', 'replace', 'redefine', 'delete', 'setPrototypeOf', 'freeze', 'nothing'];
let seed = Number(process.env.SEED ?? 1);
const random = (limit) => (seed = (seed * 48271) % 2147483647) % limit;

const modules = builtinModules.filter((name) => !/^node:test|^(?:process|console)$/.test(name));
const sample = Array.from({ length: 3 }, () => modules[random(modules.length)]);
const roots = new Set(['globals', 'instances', ...(process.env.ISOLATION_ROOTS === 'all' ? modules : sample)]);

for (const root of roots) {
  test(`no change to what is reached from ${root} shows in the next file`, async () => {
    const files = KINDS.map((kind, index) => [
      `testing/${index}.js`,
      `import { Store } from 'store-run';
      ${reach}\n${describeAll}\n${change}
      const found = await reach('${root}');
      const lines = describeAll(found).join('\\n');
      Store('${kind}', { meta: { lines } }, () => change(found, '${kind}', ${random(1e6)}));`,
    ]);
    const subject = project(Object.fromEntries(files));
    const [oracle, { report }] = await Promise.all([
      subject.passes(1, ['--isolate', 'process', '--no-cache', files.at(-1)[0]]),
      subject.passes(KINDS.length, ['--workers', '1', '--no-cache']),
    ]);
    const expected = new Set(oracle.tests.nothing.meta.lines.split('\n'));
    assert.ok(expected.size > 10);
    for (const { name, meta } of report.tests) {
      const lines = meta.lines.split('\n');
      assert.deepEqual(lines.filter((line) => !expected.has(line)).slice(0, 10), [], `Before "${name}"`);
      assert.equal(lines.length, expected.size);
    }
  });
}
