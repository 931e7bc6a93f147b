import { test } from 'node:test';
import { project } from '../support/project.js';
import { PROGRAMS } from './probes.js';

const REPORTS = `
  import { parentPort, workerData } from 'node:worker_threads';
  const own = Object.keys(process.env).filter((name) => name.includes('HANDOVER'));
  const facts = { answer, flags: process.execArgv, args: process.argv.slice(2), data: workerData, mode: process.env.MODE, own };
  if (parentPort) parentPort.postMessage(facts);
  else process.send(facts, () => process.disconnect());`;

const NESTS = `
  import { fork } from 'node:child_process';
  import { Worker, parentPort } from 'node:worker_threads';
  const inner = parentPort ? fork('job.ts') : new Worker('./job.ts');
  inner.on('message', (facts) => (parentPort ? parentPort.postMessage(facts) : process.send(facts, () => process.disconnect())));`;

const PROBES = `
  import assert from 'node:assert/strict';
  import { execFile, execFileSync, fork, spawnSync } from 'node:child_process';
  import { once } from 'node:events';
  import { promisify } from 'node:util';
  import { SHARE_ENV, Worker } from 'node:worker_threads';
  import { Store } from 'store-run';
  import { Tinypool } from 'tinypool';

  async function factsOf(child) {
    const [[facts]] = await Promise.all([once(child, 'message'), once(child, 'exit')]);
    return facts;
  }

  Store('threads', async () => {
    const plain = { answer: 42, flags: process.execArgv, args: [], data: undefined, mode: undefined, own: [] };
    assert.deepEqual(await factsOf(new Worker('./job.ts', { env: SHARE_ENV })), plain);
    const options = { execArgv: ['--no-deprecation'], argv: ['a'], workerData: 7, env: { MODE: 'own' } };
    assert.deepEqual(await factsOf(new Worker(new URL('../job.js', import.meta.url), options)), {
      ...plain, flags: options.execArgv, args: ['a'], data: 7, mode: 'own',
    });
    const code = "import('./job.ts')";
    assert.equal((await factsOf(new Worker(code, { eval: true }))).answer, 42);
  });

  Store('forks', async () => {
    const options = { cwd: 'src', execArgv: ['--import', './state.js'], env: { MODE: 'own' } };
    const child = fork('../job.ts', ['a'], options);
    assert.deepEqual(child.spawnargs.slice(1), [...options.execArgv, '../job.ts', 'a']);
    assert.deepEqual(await factsOf(child), { answer: 42, flags: options.execArgv, args: ['a'], data: null, mode: 'own', own: [] });
  });

  Store('nested', async () => {
    assert.equal((await factsOf(new Worker('./nests.js'))).answer, 42);
    assert.equal((await factsOf(fork('nests-too.ts'))).answer, 42);
  });

  Store('plain JavaScript is run by Node', async () => {
    assert.equal((await factsOf(new Worker('./plain.js'))).answer, 'undefined');
    assert.equal((await factsOf(fork('plain.js'))).answer, 'undefined');
    await assert.rejects(once(new Worker('./missing.js'), 'exit'), { code: 'MODULE_NOT_FOUND' });
    assert.throws(() => new Worker('job.ts'), { code: 'ERR_WORKER_PATH' });
  });

  Store('pools', async () => {
    for (const runtime of ['worker_threads', 'child_process']) {
      const pool = new Tinypool({ filename: new URL('../task.ts', import.meta.url).href, runtime, minThreads: 1, maxThreads: 1 });
      assert.equal(await pool.run(1), 43);
      await pool.destroy();
    }
  });

  Store('other subprocesses', async () => {
    const { status, stdout, stderr } = spawnSync(process.execPath, ['main.ts', 'x'], { encoding: 'utf8' });
    assert.deepEqual([status, stdout, stderr], [3, '42 true x\\n', '']);
    assert.equal(String(execFileSync(process.execPath, ['--dns-result-order', 'ipv4first', '--no-warnings', 'mixed-entry.ts'])), 'added\\n');
    assert.equal((await promisify(execFile)(process.execPath, ['legacy/main.ts'])).stdout, 'String true false\\n');
  });

  Store('alias and define', async () => {
    const printed = async (child) => (await Promise.all([child.stdout.toArray(), once(child, 'exit')]))[0].join('');
    assert.equal(await printed(new Worker('./configured.ts', { stdout: true })), '42 test\\n');
    assert.equal(await printed(fork('configured-too.js', { silent: true })), '[] test\\n');
  });

  Store('an error in a thread', async () => {
    await assert.rejects(once(new Worker('./throws.ts'), 'exit'), { name: 'RangeError', stack: /throws\\.ts:4:7/ });
  });`;

test("a test's threads and subprocesses run TypeScript with no set-up", async () => {
  const made = project({
    ...PROGRAMS,
    'job.ts': `import { answer } from '@/index';${REPORTS}`,
    'plain.js': `const answer = typeof __dirname;${REPORTS}`,
    'nests.js': NESTS,
    'nests-too.ts': NESTS,
    'mixed-entry.ts': `import './mixed.js';`,
    'task.ts': `import { answer } from '@/index'; export default (more: number) => answer + more;`,
    'testing/probes.ts': PROBES,
  });
  // A child that only inherits this flag is still ours to compile.
  const NODE_OPTIONS = process.features.typescript === undefined ? '' : '--experimental-strip-types';
  await made.link('tinypool', 'reflect-metadata').passes(8, ['--timeout', '30000'], { env: { NODE_OPTIONS } });
});
