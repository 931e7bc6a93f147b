// Node is the reference. For a longer search: DIFFERENTIAL_GRAPHS=5000 DIFFERENTIAL_SEED=7 node --test <this file>
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { generateGraph } from './module-graphs.js';

const COUNT = Number(process.env.DIFFERENTIAL_GRAPHS ?? 200);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);

/** Graphs in which a name that is exported again hides one from `export *`, which few seeds give. */
const RARE_SEEDS = [1226, 2975];

const DRIVER = `
  import { readFileSync, writeFileSync } from 'node:fs';

  let log, actions, timers;
  const describeError = (error) => 'throws ' + (error.code ?? (error.name === 'Error' ? error.message : error.name));
  function describe(read, depth = 0) {
    try {
      const value = read();
      if (typeof value === 'function') return 'function ' + value.name;
      if (typeof value !== 'object') return String(value);
      if (depth > 1) return 'object';
      // Only later versions of Node have the name 'module.exports'.
      const names = Object.getOwnPropertyNames(value).filter((name) => name !== 'module.exports');
      const entries = names.map((name) => name + ': ' + describe(() => value[name], depth + 1));
      // Node guesses the names of a CommonJS module before it runs. We list them when they are there.
      return '{' + entries.filter((entry) => !entry.endsWith(': undefined')).join(', ') + '}';
    } catch (error) {
      return describeError(error);
    }
  }
  globalThis.see = (label, read) => log.push(read ? label + ' = ' + describe(read) : label);
  globalThis.afterwards = (action) => actions.push(action);
  globalThis.later = () => new Promise((resolve) => timers.push(resolve));

  // One step at a time, so that the order does not depend on how fast files are read.
  async function perform(action) {
    let outcome;
    Promise.resolve(action()).then(
      (value) => (outcome = () => describe(() => value)),
      (error) => (outcome = () => describeError(error)),
    );
    do await new Promise(setImmediate);
    while (timers.length > 0 ? (timers.shift()(), true) : !outcome);
    log.push('outcome: ' + outcome());
  }

  export async function runGraphs(output) {
    const logs = {};
    for (const [seed, entries] of Object.entries(JSON.parse(readFileSync('entries.json', 'utf8')))) {
      [log, timers] = [(logs[seed] = []), []];
      actions = entries.map((entry) => () => import('./' + seed + '/' + entry));
      while (actions.length > 0) await perform(actions.shift());
    }
    writeFileSync(output, JSON.stringify(logs));
  }
`;

/** From Node 23 on, require() of a module with `export *` from CommonJS gives the exports of that CommonJS alone. */
function isComparable({ files }) {
  const text = Object.values(files).join('\n');
  return (
    parseInt(process.versions.node) < 23 || !/export \* from '.*\.cjs'/.test(text) || !/require\('.*\.mjs'/.test(text)
  );
}

test('generated module graphs run in the same order, and see the same values, as under Node', async () => {
  const seeds = new Set([...Array.from({ length: COUNT }, (_, at) => FIRST_SEED + at), ...RARE_SEEDS]);
  const graphs = [...seeds].map((seed) => ({ seed, ...generateGraph(seed) })).filter(isComparable);
  const app = project({
    'driver.js': DRIVER,
    'entries.json': Object.fromEntries(graphs.map(({ seed, entries }) => [seed, entries])),
    'native.js': `import { runGraphs } from './driver.js'; await runGraphs('node.json');`,
    'testing/graphs.js': `
      import { Store } from 'store-run';
      import { runGraphs } from '../driver.js';
      Store('graphs', { timeout: 100_000 }, () => runGraphs('ours.json'));
    `,
  });
  for (const { seed, files } of graphs) {
    app.write(Object.fromEntries(Object.entries(files).map(([name, source]) => [`${seed}/${name}`, source])));
  }

  const [native] = await Promise.all([app.node(['native.js']), app.passes(1, ['--no-cache'])]);
  assert.equal(native.code, 0, native.stderr);

  const [expected, actual] = ['node.json', 'ours.json'].map((name) => JSON.parse(app.read(name)));
  assert.equal(Object.keys(expected).length, graphs.length);
  const differences = graphs.flatMap(({ seed }) => {
    const [node, ours] = [expected[seed], actual[seed]];
    const step = [...node, 'end'].findIndex((line, index) => line !== (ours[index] ?? 'end'));
    return step < 0 ? [] : [`seed ${seed}, step ${step}\n  Node: ${node[step]}\n  ours: ${ours[step]}`];
  });
  assert.equal(differences.length, 0, `${differences.length} graphs differ:\n${differences.slice(0, 20).join('\n')}`);
});
