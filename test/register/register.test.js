import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { PROGRAMS } from './probes.js';

const made = project(PROGRAMS).link('store-run', 'reflect-metadata');

async function outcomeOf(flag, ...args) {
  const { code, stdout, stderr } = await made.node([flag, 'store-run/register', ...args]);
  return [code, stdout.trim(), stderr];
}

for (const flag of ['--import', '--require']) {
  test(`${flag} runs an ES module and CommonJS as the main module`, async () => {
    assert.deepEqual(await outcomeOf(flag, 'main.ts', 'a', '--b'), [3, '42 true a,--b', '']);
    assert.deepEqual(await outcomeOf(flag, 'legacy/main.ts'), [0, 'String true false', '']);
    assert.ok(readdirSync(made.path('node_modules/.cache/store-run/code')).some((name) => name.startsWith('main.ts')));
  });

  test(`${flag} shows an uncaught error in the source, and an await that never ends`, async () => {
    const [code, , stderr] = await outcomeOf(flag, 'throws.ts');
    assert.equal(code, 1);
    assert.ok(stderr.startsWith(`${made.path('throws.ts')}:4\nthrow new RangeError('too far' as string);\n`), stderr);
    assert.match(stderr, /RangeError: too far\n +at .*throws\.ts:4:7/);
    assert.equal((await outcomeOf(flag, 'stuck.ts'))[0], 13);
  });
}

test("a script gets the config's alias and define", async () => {
  assert.deepEqual(await outcomeOf('--import', 'configured.ts'), [0, '42 test', '']);
});

test('threads may compile one after another while the main thread compiles nothing', async () => {
  made.write({
    ...Object.fromEntries([1, 2, 3].map((turn) => [`turns/${turn}.ts`, `process.exitCode = ${turn} as number;`])),
    'turns.js': `
      import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      for (const turn of [1, 2, 3]) console.log(...(await once(new Worker('./turns/' + turn + '.ts'), 'exit')));`,
  });
  assert.deepEqual(await outcomeOf('--require', 'turns.js'), [0, '1\n2\n3', '']);
});

test('JavaScript and the TypeScript that it imports share their modules', async () => {
  for (const entry of ['mixed.js', 'computed.js', 'mapped.js'])
    assert.deepEqual(await outcomeOf('--import', entry), [0, 'added', '']);
});

test('code given to --eval imports and requires TypeScript', async () => {
  const imports = `import { answer } from './src/index.js'; console.log(answer)`;
  assert.deepEqual(await outcomeOf('--import', '--input-type=module', '--eval', imports), [0, '42', '']);
  assert.deepEqual(await outcomeOf('--require', '--print', `require('./src/answer').answer`), [0, '42', '']);
});

test("Yarn's loader is not taken for a compiler of the user's choice", async () => {
  made.write({
    '.pnp.loader.mjs': '',
    'forks.js': `import { fork } from 'node:child_process'; fork('configured.ts', { execArgv: [] });`,
  });
  const env = { NODE_OPTIONS: '--no-warnings --experimental-loader ./.pnp.loader.mjs' };
  const { stdout, stderr } = await made.node(['--import', 'store-run/register', 'forks.js'], { env });
  assert.deepEqual([stdout, stderr], ['42 test\n', '']);
});
