// The reference is a full tsc build, run under Node. For a longer search, with every difference written to a folder:
// TSC_PROGRAMS=5000 TSC_SEED=120 TSC_DIFFERENCES=differences node --test <this file>
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { buildBatch } from './tsc-programs/build.js';
import { BATCH_SIZE } from './tsc-programs/options.js';

const COUNT = Number(process.env.TSC_PROGRAMS ?? 110);
const FIRST_SEED = Number(process.env.TSC_SEED ?? 0);
const PROGRAMS_IN_A_RUN = 500;

/** Builds programs from this seed on, until tsc has accepted enough of them. */
function buildPrograms(app, firstSeed, count) {
  const [accepted, refused] = [[], []];
  for (let batch = Math.floor(firstSeed / BATCH_SIZE); accepted.length < count; batch++) {
    for (const program of buildBatch(app, batch)) {
      if (program.seed >= firstSeed) (program.errors.length > 0 ? refused : accepted).push(program);
    }
    const reasons = refused.map(({ seed, errors }) => `seed ${seed}: ${errors[0]}`).join('\n');
    assert.ok(refused.length < 10 + accepted.length / 4, `tsc refuses too many of the programs:\n${reasons}`);
  }
  return accepted.slice(0, count);
}

async function runBothWays(firstSeed, count) {
  const app = project({
    'driver.js': readFileSync(join(import.meta.dirname, 'tsc-programs/driver.js')),
    'native.js': `
      import { createRequire } from 'node:module';
      import { runPrograms } from './driver.js';
      const require = createRequire(import.meta.url);
      await runPrograms('programs.json', 'tsc.json', (folder, isCommonJs) =>
        isCommonJs ? require('./out/' + folder + '/main.js') : import('./out/' + folder + '/main.js'));
    `,
    'testing/programs.js': `
      import { Store } from 'store-run';
      import { runPrograms } from '../driver.js';
      Store('programs', { timeout: 110_000 }, () =>
        runPrograms('programs.json', 'ours.json', (folder) => import('../src/' + folder + '/main.ts')));
    `,
  }).link('typescript', 'tslib');
  const programs = buildPrograms(app, firstSeed, count);
  app.write({ 'programs.json': programs.map(({ seed, folder, isCommonJs }) => ({ seed, folder, isCommonJs })) });
  const [native] = await Promise.all([app.node(['native.js']), app.passes(1, ['--no-cache'])]);
  assert.equal(native.code, 0, native.stderr);
  const [expected, actual] = ['tsc.json', 'ours.json'].map((name) => JSON.parse(app.read(name)));
  return programs.map((program) => ({ ...program, tsc: expected[program.seed], ours: actual[program.seed] }));
}

/** The first step at which the logs differ, or -1. */
function firstDifference({ tsc, ours, options }) {
  const comparable = (line = 'end') => line.replace(/ \/\/ .*/, '');
  const step = [...tsc, 'end'].findIndex((line, index) => comparable(line) !== comparable(ours[index]));
  // As docs/modules.md says, under a bundler's rules a binding that a cycle has not yet set reads as undefined.
  const readsTooEarly = /^main throws ReferenceError \/\/ Cannot access 'Main\w*' before/.test(tsc[step]);
  return options.compilerOptions.module === 'esnext' && readsTooEarly ? -1 : step;
}

const summarize = ({ seed, step, tsc, ours }) =>
  `seed ${seed}, step ${step}\n  tsc:  ${tsc[step]}\n  ours: ${ours[step]}`;

function explain(difference) {
  const { options, files, tsc, ours } = difference;
  const sources = Object.entries(files).map(([name, text]) => `--- ${name}\n${text}`);
  const logs = [`--- tsc's log\n${tsc.join('\n')}`, `--- our log\n${ours.join('\n')}`];
  return [summarize(difference), JSON.stringify(options), ...sources, ...logs].join('\n');
}

test('generated programs run in the same order, with the same names, metadata and values, as after tsc', async () => {
  const differences = [];
  for (let done = 0, seed = FIRST_SEED; done < COUNT;) {
    const programs = await runBothWays(seed, Math.min(PROGRAMS_IN_A_RUN, COUNT - done));
    const finished = programs.filter(({ tsc }) => tsc.includes('main = undefined'));
    assert.ok(finished.length >= Math.floor(programs.length / 2), 'Most programs should run to their end after tsc.');
    // At times tsc keeps an import of a const enum that is only declared. A build that cannot load is no reference.
    const loaded = programs.filter(({ tsc }) => !tsc.some((line) => /(?:find|requested) module '.*ambient/.test(line)));
    done += loaded.length;
    const compared = loaded.map((program) => ({ ...program, step: firstDifference(program) }));
    differences.push(...compared.filter(({ step }) => step >= 0));
    seed = programs.at(-1).seed + 1;
  }
  if (differences.length === 0) return;
  const list = differences.map(summarize);
  if (process.env.TSC_DIFFERENCES) {
    const files = Object.fromEntries(differences.map((one) => [`${one.seed}.txt`, explain(one)]));
    project({ ...files, 'all.txt': list.join('\n'), 'package.json': null }, resolve(process.env.TSC_DIFFERENCES));
  }
  assert.fail(
    `${differences.length} of ${COUNT} programs differ:\n${list.slice(0, 20).join('\n')}\n\n${explain(differences[0])}`,
  );
});
