// Makes random edits to generated projects, and compares --reuse and --changed with a full run without a cache. A wrong
// skip is a file that did not run, although its verdict or its output in the full run is not the one that was assumed.
// EDITS_COUNT gives the number of edits, and EDITS_SEED the seed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project, temporaryFolder } from '../support/project.js';
import { createRandom } from '../support/random.js';
import { FILE_INPUTS, OUTSIDE_INPUTS, TYPE_INPUTS } from './random-edits/inputs.js';
import { Island } from './random-edits/island.js';
import { DIRECT, ROUTES, RUN_FIXTURE } from './random-edits/routes.js';
import { SETTING_INPUTS } from './random-edits/settings.js';

const SEED = Number(process.env.EDITS_SEED ?? 1);
const COUNT = Number(process.env.EDITS_COUNT ?? 60);
const MAX_ISLANDS = 250;
const AUTHOR = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];

/** `share` is a project's part of the edits, which is small where they are slow. */
const PROJECTS = {
  'modules, files, packages and variables': { inputs: FILE_INPUTS, routes: ROUTES, share: 0.92, minIslands: 36 },
  'types that decide compiled code': { inputs: TYPE_INPUTS, routes: ROUTES, share: 0.05 },
  'what run fixtures use': { inputs: FILE_INPUTS, routes: RUN_FIXTURE, share: 0.01, minIslands: 2 },
  'processes, threads and what Node loads': { inputs: OUTSIDE_INPUTS, routes: DIRECT, share: 0.01, minIslands: 2 },
  // An edit to a setting reaches every file, so each gets a round of its own.
  settings: { inputs: SETTING_INPUTS, routes: DIRECT, share: 0.01, isOneByOne: true },
};

function shuffled(items, random) {
  const rest = [...items];
  return items.map(() => rest.splice(random.below(rest.length), 1)[0]);
}

/** By test file: the verdicts and output of its tests, and the kinds of its errors. */
function outcomesOf({ tests, errors }) {
  const outcomes = new Map();
  const add = (file, line) => outcomes.set(file, (outcomes.get(file) ?? '') + line);
  for (const { file, status, stdout } of tests) add(file, `${status} ${stdout}`);
  for (const { file, kind, message } of errors) add(file ?? assert.fail(message), `failed ${kind}`);
  return outcomes;
}

const isFailure = (outcome = '') => outcome.startsWith('failed');

function generate({ inputs, routes, minIslands = 4, isOneByOne }, count, random) {
  const app = project({
    '.gitignore': 'node_modules',
    ...(!isOneByOne && { 'store-run.config.js': "export default { include: 'islands/*/*.test.ts' };" }),
  });
  // With CI set, a run writes no snapshot that the next run would find.
  const env = { CI: 'true' };
  const kinds = shuffled(Object.keys(inputs), random);
  const length = isOneByOne ? kinds.length : Math.min(MAX_ISLANDS, Math.max(minIslands, Math.ceil(count / 5)));
  const islands = Array.from({ length }, (_, index) => {
    const [kind, way] = [kinds[index % kinds.length], random.pick(Object.keys(routes))];
    const id = isOneByOne ? kind : index;
    return new Island({ root: app.root, env, id, name: `${kind}, ${way}`, input: inputs[kind], route: routes[way] });
  });

  const gitEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_')));
  const git = (...args) => execFileSync('git', [...AUTHOR, ...args], { cwd: app.root, env: gitEnv, stdio: 'pipe' });
  git('init');
  const commit = () => git('add', '.') && git('commit', '--quiet', '--allow-empty', '--message', 'Edit');

  // Each flag has a cache of its own, so that neither learns from the other's run.
  const caches = new Map();
  mkdirSync(app.path('node_modules'), { recursive: true });
  async function run(flag) {
    if (!caches.has(flag)) caches.set(flag, temporaryFolder());
    renameSync(caches.get(flag), app.path('node_modules/.cache'));
    const { report } = await app.report([flag, '--workers', '1', '--timeout', '60000'], { env });
    renameSync(app.path('node_modules/.cache'), caches.get(flag));
    return report;
  }
  return { islands, commit, run };
}

describe('random edits', { concurrency: 3 }, () => {
  Object.entries(PROJECTS).forEach(([title, plan], index) => {
    test(`no wrong skip after edits to ${title}`, async (t) => {
      const random = createRandom(SEED * 10 + index);
      const count = Math.ceil(COUNT * plan.share);
      const { islands, commit, run } = generate(plan, count, random);
      const islandOf = (file) => islands.find(({ folder }) => file.startsWith(`${folder}/`));
      const totals = { edits: 0, rounds: 0, flipped: 0, differed: 0, reused: 0, unaffected: 0 };
      const wrong = [];

      commit();
      await run('--reuse');
      let before = outcomesOf(await run('--changed'));
      const failing = [...before].filter(([, outcome]) => isFailure(outcome));
      assert.deepEqual(
        failing.map(([file]) => islandOf(file).name),
        [],
      );

      async function compare(unseenByGit) {
        const full = outcomesOf(await run('--no-cache'));
        const withReuse = await run('--reuse');
        const reused = new Set(withReuse.tests.filter((one) => one.reused).map(({ file }) => file));
        const [ofReuse, ofChanged] = [outcomesOf(withReuse), outcomesOf(await run('--changed'))];
        for (const [file, outcome] of full) {
          const island = islandOf(file);
          const check = (what, assumed) => {
            if (assumed === outcome) return;
            const edits = island.log.slice(-3).join('; ');
            wrong.push(`${what} ${file} (${island.name}): ${JSON.stringify([assumed, outcome])} after ${edits}`);
          };
          check(reused.has(file) ? '--reuse skipped' : '--reuse ran', ofReuse.get(file));
          if (ofChanged.has(file)) check('--changed ran', ofChanged.get(file));
          // --changed answers only for what git can see.
          else if (!unseenByGit.has(island)) check('--changed skipped', before.get(file));
          totals.flipped += Number(isFailure(outcome) !== isFailure(before.get(file)));
          totals.differed += Number(outcome !== before.get(file));
        }
        totals.reused += reused.size;
        totals.unaffected += full.size - ofChanged.size;
        before = full;
      }

      for (; totals.edits < count; totals.rounds++) {
        const failed = new Set([...before.keys()].filter((file) => isFailure(before.get(file))).map(islandOf));
        for (const island of islands) island.noteVerdict(failed.has(island));
        const chosen = plan.isOneByOne
          ? [islands[totals.rounds % islands.length]]
          : shuffled(islands, random).slice(0, Math.min(count - totals.edits, Math.floor(islands.length * 0.8)));
        await compare(new Set(chosen.filter((island) => !island.edit(random, ++totals.edits))));
        commit();
      }
      // After an edit to a setting or a link all files run, so a round without an edit shows that any can be skipped.
      if (plan.isOneByOne || (totals.unaffected === 0 && plan.inputs !== OUTSIDE_INPUTS)) await compare(new Set());

      t.diagnostic(JSON.stringify(totals));
      assert.equal(wrong.length, 0, `With EDITS_SEED=${SEED} EDITS_COUNT=${COUNT}:\n${wrong.join('\n')}`);
      assert.ok(totals.differed > 0, 'No edit made a difference.');
      if (plan.inputs === OUTSIDE_INPUTS) return;
      assert.ok(totals.reused > 0, '--reuse skipped nothing.');
      assert.ok(totals.unaffected > 0, '--changed skipped nothing.');
    });
  });
});
