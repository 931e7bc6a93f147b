// Generates graphs of modules that Node can link, and that log all that they see as they run.
const SHARED_NAMES = ['x', 'y', 'default'];
const AWAITS = ['await null;', 'await null; await null;', 'for await (const _ of [1, 2]);', 'await later();'];
/** V8 aborts on some graphs that await and also throw at once or reject in a cycle, so no graph does that. */
const SHARES = [{}, { await: 0.15 }, { await: 0.5 }, { throw: 0.08 }, { await: 0.3, reject: 0.1 }];

function randomSource(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  return { below, chance: (share) => next() < share, pick: (items) => items[below(items.length)] };
}

/** The variables that an export may mean. It can be imported by name if there is exactly one. */
function meanings(module, name, seen = new Set()) {
  if (seen.has(module.file + name)) return [];
  seen.add(module.file + name);
  if (module.own.includes(name)) return [module.file + name];
  if (module.forwards.has(name)) return meanings(...module.forwards.get(name), seen);
  return name === 'default' ? [] : module.stars.flatMap((from) => meanings(from, name, seen));
}

/** These do not await: once such a module has finished we let require() have it, and Node does not. */
function markRequired(module) {
  if (module.isRequired) return;
  module.isRequired = true;
  module.targets.forEach(markRequired);
}

function planModules({ below, chance, pick }, shares) {
  const commonJsShare = pick([0, 0, 0.3, 0.6]);
  const layerShare = shares.reject ? 0.9 : pick([commonJsShare ? 0.4 : 0, 0.2]);
  let layer = 0;
  const modules = Array.from({ length: 2 + below(6) }, (_, id) => {
    const isCommonJs = chance(commonJsShare);
    if (chance(layerShare)) layer++;
    const shared = isCommonJs ? [] : SHARED_NAMES.filter(() => chance(0.3));
    const own = [`value${id}`, `bump${id}`, ...(isCommonJs ? [] : [`count${id}`, `early${id}`]), ...shared];
    const file = `m${id}.${isCommonJs ? 'cjs' : 'mjs'}`;
    return { id, file, isCommonJs, layer, shared, own, forwards: new Map(), stars: [] };
  });
  for (const module of modules) {
    // Node refuses a cycle that passes through require() of an ES module.
    const allowed = modules.filter(
      (to) =>
        to.layer > module.layer ||
        (!shares.reject && to.layer === module.layer && (to.isCommonJs || !module.isCommonJs)),
    );
    module.targets = Array.from({ length: allowed.length > 0 ? below(4) : 0 }, () => pick(allowed));
    if (module.isCommonJs) continue;
    for (const target of module.targets) {
      const name = pick(target.own);
      const alias = pick([name, 'x', `alias${module.id}`]);
      if (chance(0.35)) module.stars.push(target);
      else if (chance(0.4) && !module.own.includes(alias)) module.forwards.set(alias, [target, name]);
    }
  }
  for (const module of modules) if (module.isCommonJs) module.targets.forEach(markRequired);
  return modules;
}

function esmSource(module, modules, { chance, pick }, shares) {
  const { id, file } = module;
  const head = [];
  const reads = [];
  const names = [...new Set(modules.flatMap(({ own, forwards }) => [...own, ...forwards.keys()]))];
  for (const [index, target] of module.targets.entries()) {
    const from = `from './${target.file}';`;
    const name = pick(names.filter((candidate) => meanings(target, candidate).length === 1));
    head.push(`import * as all${index} ${from}`, `import { ${name} as one${index} } ${from}`);
    reads.push(`see('${file} ${name}', () => ${name.startsWith('bump') ? `one${index}()` : `one${index}`});`);
    if (chance(0.5)) reads.push(`see('${file} all of ${target.file}', () => all${index});`);
    if (chance(0.15)) head.push(`export * as space${id}${index} ${from}`);
  }
  for (const target of module.stars) head.push(`export * from './${target.file}';`);
  for (const [alias, [target, name]] of module.forwards) {
    const from = `from './${target.file}';`;
    const inTwoSteps = `import { ${name} as via${alias} } ${from} export { via${alias} as ${alias} };`;
    head.push(chance(0.5) ? `export { ${name} as ${alias} } ${from}` : inTwoSteps);
  }
  const step = () => [
    ...reads.filter(() => chance(0.7)),
    !module.isRequired && chance(shares.await) ? pick(AWAITS) : '',
    chance(shares.throw) ? `throw new Error('from ${file}');` : '',
    !module.isRequired && chance(shares.reject) ? `await Promise.reject(new Error('from ${file}'));` : '',
    `see('${file} goes on');`,
  ];
  const body = [
    ...step(),
    `export const value${id} = '${file}';`,
    `export let count${id} = 0;`,
    `export var early${id} = 1;`,
    ...module.shared.map((name) => `export ${name === 'default' ? name : `const ${name} =`} '${name} of ${file}';`),
    ...step(),
    `early${id}++;`,
    `export function bump${id}() { return ++count${id}; }`,
    `afterwards(() => { ${reads.join(' ')} });`,
    chance(0.2) ? `afterwards(() => import('./${pick(modules).file}'));` : '',
  ];
  return (chance(0.8) ? [...head, ...body] : [...body, ...head]).join('\n');
}

function commonJsSource({ id, file, targets }, modules, { chance, pick }) {
  return [
    `see('${file} starts');`,
    `exports.value${id} = '${file}';`,
    ...targets.map((target) => `see('${file} requires ${target.file}', () => require('./${target.file}'));`),
    `exports.bump${id} = () => ${id};`,
    chance(0.2) ? `afterwards(() => import('./${pick(modules).file}'));` : '',
  ].join('\n');
}

/** Gives the files of one graph, and those of them to import, in turn. */
export function generateGraph(seed) {
  const random = randomSource(seed);
  const shares = { await: 0, throw: 0, reject: 0, ...random.pick(SHARES) };
  const modules = planModules(random, shares);
  const sourceOf = (module) => (module.isCommonJs ? commonJsSource : esmSource)(module, modules, random, shares);
  return {
    files: Object.fromEntries(modules.map((module) => [module.file, sourceOf(module)])),
    entries: [modules[0], random.pick(modules), random.pick(modules)].map(({ file }) => file),
  };
}
