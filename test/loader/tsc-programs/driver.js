// Runs generated programs and logs what they do. The same file runs under Node and under store-run.
import { readFileSync, writeFileSync } from 'node:fs';

let log, actions;
Symbol.metadata ??= Symbol('Symbol.metadata');

function describe(value, depth = 0) {
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > 2) return 'object';
  if (Array.isArray(value)) return `[${value.map((item) => describe(item, depth + 1)).join(', ')}]`;
  const isInstance = typeof value.constructor === 'function' && value.constructor !== Object;
  // The names of a namespace are in alphabetical order here, and not in tsc's CommonJS.
  const names = isInstance ? Object.keys(value) : Object.keys(value).sort();
  const entries = names.map((name) => `${name}: ${describe(value[name], depth + 1)}`);
  return `${isInstance ? value.constructor.name : ''}{${entries.join(', ')}}`;
}

const describeError = (error) => `throws ${error.name}`;
const describeTarget = (target) =>
  typeof target === 'function' ? `class ${target.name}` : `prototype of ${target.constructor.name}`;

function see(label, read) {
  try {
    log.push(read ? `${label} = ${describe(read())}` : label);
  } catch (error) {
    log.push(`${label} ${describeError(error)}`);
  }
}

function step(label, value) {
  see(label, () => value);
  return value;
}

const subclassOf = (Base) => class Replaced extends Base {};
const wrap = (label, original) =>
  function wrapper(...args) {
    see(`${label} wrapper`);
    return original.apply(this, args);
  };

function applyLegacy(label, replaces, target, key, detail) {
  see(`${label} on ${describeTarget(target)}`, () => [key, detail]);
  if (!replaces) return undefined;
  if (key === undefined) return subclassOf(target);
  if (!detail) return undefined;
  const part = ['value', 'get', 'set'].find((name) => detail[name]);
  return { ...detail, [part]: wrap(label, detail[part]) };
}

function applyStandard(label, replaces, value, context) {
  const { kind, name, metadata, access } = context;
  see(`${label} on ${kind}`, () => [name, context.static, context.private, value, Object.keys(access ?? {}).sort()]);
  metadata[label] = name;
  context.addInitializer(function () {
    see(`${label} initializer`, () => this);
  });
  if (!replaces) return undefined;
  const init = (initial) => step(`${label} init`, [initial]);
  if (kind === 'class') return subclassOf(value);
  if (kind === 'field') return init;
  return kind === 'accessor' ? { get: wrap(label, value.get), init } : wrap(label, value);
}

function decorator(label, replaces) {
  return (...args) => (args[1]?.kind ? applyStandard : applyLegacy)(label, replaces, ...args);
}

function seeClass(Class) {
  see(`class ${Class.name}`, () => [Object.keys(Class), Object.getOwnPropertyNames(Class.prototype)]);
  const chain = [];
  for (let link = Class[Symbol.metadata]; link; link = Object.getPrototypeOf(link)) chain.push({ ...link });
  see(`Symbol.metadata of ${Class.name}`, () => chain);
}

const kit = {
  note: (label) => (see(`${label} evaluated`), decorator(label, false)),
  swap: (label) => (see(`${label} evaluated`), decorator(label, true)),
};
Object.assign(globalThis, kit, {
  kit,
  see,
  seeClass,
  step,
  bare: decorator('bare', false),
  // Node lists these two for CommonJS, depending on its version.
  namesOf: (namespace) =>
    Object.keys(namespace)
      .filter((name) => !/^(?:__esModule|module\.exports)$/.test(name))
      .sort(),
  afterwards: (label, action) => actions.push([label, action]),
});
Reflect.metadata = (key, value) => (target, member) =>
  see(`${key} of ${describeTarget(target)} ${String(member)}`, () => value);

/** `load` is given the folder of a program, and whether that is CommonJS. */
export async function runPrograms(list, output, load) {
  const logs = {};
  for (const { seed, folder, isCommonJs } of JSON.parse(readFileSync(list, 'utf8'))) {
    log = logs[seed] = [];
    actions = [['main', async () => void (await load(folder, isCommonJs))]];
    for (const [label, action] of actions) {
      try {
        step(label, await action());
      } catch (error) {
        // The message is for the reader, and is not compared.
        log.push(`${label} ${describeError(error)} // ${error.message.split('\n')[0]}`);
      }
    }
  }
  writeFileSync(output, JSON.stringify(logs));
}
