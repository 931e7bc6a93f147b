// Random mixes of faults. CHAOS_SUITES and CHAOS_SEED give a longer or another run.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { isAlive } from '../support/processes.js';
import { project, waitFor } from '../support/project.js';
import { createRandom } from '../support/random.js';

const SUITES = Number(process.env.CHAOS_SUITES ?? 6);
const FIRST_SEED = Number(process.env.CHAOS_SEED ?? 1);
/** A beforeAll hook crashes in two workers that share a file. */
const SPLIT_HOOK_SEED = 413;

/** Code, and the kind of failure that it must give. */
const FAULTS = [
  ['for (;;);', 'timeout'],
  ['for (;;) await null;', 'timeout'],
  ["/^(a+)+$/.test('a'.repeat(99) + 'b');", 'timeout'],
  ['Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);', 'timeout'],
  ['await new Promise(() => {});', 'timeout'],
  ['try { process.exit(0); } catch {}', 'crash'],
  ['process.reallyExit(0);', 'crash'],
  ["process.kill(process.pid, 'SIGKILL');", 'crash'],
  ["process.kill(process.pid, 'SIGTERM');", 'crash'],
  ['process.abort();', 'crash'],
  ['throw undefined;', 'error'],
  ['assert.ok(false, "no");', 'assertion'],
];
const STRAYS = [
  ['Promise.reject(new Error());', 'error'],
  ['setImmediate(() => { throw new Error(); });', 'error'],
];
const HARMLESS = [
  '',
  'await new Promise((resolve) => setTimeout(resolve, 5));',
  'setInterval(() => {}, 50);',
  "note(spawn('sleep', ['60']).pid);",
  "note(spawn('sleep', ['60'], { detached: true, stdio: 'ignore' }).pid);",
  "fs.writeSync(1, '{'); process.send('x');",
  'globalThis.JSON = globalThis.Date = undefined;',
].map((code) => [code, 'passed']);

const HEADER = `import assert from 'node:assert'; import { spawn } from 'node:child_process'; import fs from 'node:fs';
import { Store, fixture } from 'store-run';
const note = (pid) => fs.appendFileSync('pids', pid + ' ');
note(process.pid);
`;

/** `overlap` is a second source of randomness, so that a seed gives the same faults with and without concurrency. */
function generate({ below, pick }, overlap) {
  const files = {};
  const expected = { tests: {}, errors: [] };
  const isConcurrent = () => overlap !== undefined && overlap.below(5) > 0;
  const options = (kind) => `{ timeout: ${kind === 'timeout' ? 100 : 60_000}, concurrent: ${isConcurrent()} }`;
  for (let number = 0, count = 1 + below(3); number < count; number++) {
    const file = `testing/f${number}.ts`;
    if (below(10) === 0) {
      files[file] = HEADER + pick(FAULTS.filter(([, kind]) => kind !== 'timeout'))[0];
      expected.errors.push(`load ${file}`);
      continue;
    }
    const parts = Array.from({ length: 1 + below(4) }, (_, index) => {
      if (below(5) > 0) {
        const [code, kind] = pick(below(2) ? HARMLESS : [...FAULTS, ...STRAYS]);
        expected.tests[`${file}::t${index}`] = kind;
        return `Store('t${index}', ${options(kind)}, async () => { ${code} });`;
      }
      const [code, kind] = pick(FAULTS);
      const hook = pick(['beforeAll', 'beforeEach', 'afterEach']);
      for (const name of 'ab') expected.tests[`${file}::C${index}::${name}`] = kind;
      return `@Store(${options(kind)}) class C${index} { @Store.${hook} static async hook() { ${code} } @Store a() {} @Store b() {} }`;
    });
    files[file] = HEADER + parts.join('\n');
  }
  const args = [
    '--workers',
    String(1 + below(3)),
    ...pick([[], [], ['--seed', String(below(99))], ['--retries', '1'], ['--split']]),
  ];
  return { files, expected, args };
}

/** Adds files whose tests use shared fixtures. A fault is in a test, in a set-up or in a clean-up. */
function addFixtures({ files, expected }, { below, pick }) {
  const fixtures = Array.from({ length: 1 + below(3) }, (_, index) => {
    const [code, kind] = below(2) ? pick(FAULTS) : pick(HARMLESS.filter(([one]) => !one.includes('globalThis')));
    // A worker's clean-ups share a process, and are lost with it, so only a run fixture's has one sure outcome.
    const scope = pick(['file', 'worker', 'run', 'run']);
    const isInCleanup = scope === 'run' && below(2) === 0;
    const body = isInCleanup ? `f.cleanup(async () => { ${code} });` : code;
    const mark = scope === 'run' ? `fs.appendFileSync('set-ups', 's${index} ');` : '';
    const source = `export const s${index} = fixture('s${index}', async (f) => { ${mark} ${body} },
      { scope: '${scope}', timeout: ${kind === 'timeout' ? 100 : 60_000} });`;
    return {
      name: `s${index}`,
      scope,
      source,
      kind: isInCleanup ? 'passed' : kind,
      failsRun: isInCleanup && kind !== 'passed',
    };
  });
  const used = new Set();
  for (const file of ['testing/g0.ts', 'testing/g1.ts']) {
    const tests = Array.from({ length: 1 + below(2) }, (_, index) => {
      const one = pick(fixtures);
      const [code, kind] = below(3) === 0 ? pick(FAULTS) : HARMLESS[0];
      used.add(one);
      expected.tests[`${file}::t${index}`] = one.kind === 'passed' ? kind : one.kind;
      return `Store('t${index}', { timeout: ${kind === 'timeout' ? 100 : 60_000} }, async (t) => { await t.use(shared.${one.name}); ${code} });`;
    });
    files[file] = `${HEADER}import * as shared from '../z.ts';\n${tests.join('\n')}`;
  }
  Object.assign(files, { 'z.ts': HEADER + fixtures.map(({ source }) => source).join('\n'), 'set-ups': '' });
  for (const { failsRun } of used) if (failsRun) expected.errors.push('hook z.ts');
  return [...used].filter(({ scope }) => scope === 'run').map(({ name }) => name);
}

describe('every test gets one result, the right one, and no process is left', { concurrency: 3 }, () => {
  for (const seed of new Set([...Array.from({ length: SUITES }, (_, at) => FIRST_SEED + at), SPLIT_HOOK_SEED])) {
    test(`seed ${seed}`, async () => {
      const { files, expected, args } = generate(
        createRandom(seed),
        seed % 2 === 0 ? createRandom(seed + 1) : undefined,
      );
      const runFixtures = seed % 3 === 0 ? addFixtures({ files, expected }, createRandom(seed + 2)) : undefined;
      const chaotic = project(files);
      const { report } = await chaotic.report(args);
      assert.deepEqual(
        report.tests.map(({ id, status, failure }) => [id, failure?.kind ?? status]),
        Object.entries(expected.tests),
      );
      assert.deepEqual(
        report.errors.map(({ kind, file }) => `${kind} ${file}`),
        expected.errors,
      );
      if (runFixtures) assert.deepEqual(chaotic.read('set-ups').split(' ').filter(Boolean).sort(), runFixtures.sort());
      await waitFor(() => !chaotic.read('pids').trim().split(' ').some(isAlive));
    });
  }
});
