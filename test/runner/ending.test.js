import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive } from '../support/processes.js';
import { project, waitFor } from '../support/project.js';

const HEADER = `import { Store } from 'store-run'; import fs from 'node:fs'; import { spawn } from 'node:child_process';
const announce = () => {
  const children = [spawn('sleep', ['60']), spawn('sleep', ['60'], { detached: true, stdio: 'ignore' })];
  fs.writeFileSync('draft', [process.pid, ...children.map(({ pid }) => pid)].join());
  fs.renameSync('draft', 'pids');
};`;

async function announced(running) {
  await waitFor(() => existsSync(running.path('pids')));
  return running.read('pids').split(',');
}

const allGone = (pids) => waitFor(() => !pids.some(isAlive));
const interruptible = (body) =>
  project({
    'testing/a.ts': `${HEADER} Store('done', () => {}); Store('running', { timeout: 0 }, (t) => { ${body} }); Store('waiting', () => {});`,
    'testing/b.ts': `${HEADER} Store('other file', () => {});`,
  });

test('what a file leaves open is named and ended', async () => {
  const leaking = project({
    'testing/a.ts': `${HEADER} import net from 'node:net'; Store('a', () => { announce(); setInterval(() => {}, 9); net.createServer().listen(0, '127.0.0.1'); });`,
  });
  const { report } = await leaking.passes(1);
  assert.match(report.warnings[0].message, /testing\/a.ts leaked 1 interval, .*2 child processes.*1 server/);
  await allGone(await announced(leaking));
});

for (const [signal, code] of [
  ['SIGINT', 130],
  ['SIGTERM', 143],
]) {
  test(`${signal} runs the clean-ups and writes the whole report`, async () => {
    const running = interruptible(
      "t.cleanup(() => fs.writeFileSync('cleaned', String(t.signal.aborted))); announce(); return new Promise(() => {});",
    );
    const { child, ended } = running.start(['--workers', '1', '--reporter', 'json=report.json']);
    const pids = await announced(running);
    child.kill(signal);
    const result = await ended;
    assert.equal(result.code, code);
    assert.match(result.stdout, /1 passed, 0 failed, 3 not run, 1 error\n$/);
    const { success, tests } = JSON.parse(running.read('report.json'));
    assert.deepEqual(
      [success, ...tests.map(({ status }) => status)],
      [false, 'passed', 'not-run', 'not-run', 'not-run'],
    );
    assert.equal(running.read('cleaned'), 'true');
    await allGone(pids);
  });
}

for (const signals of [['SIGINT'], ['SIGINT', 'SIGINT'], ['SIGKILL']]) {
  test(`a spinning worker and its processes are gone after ${signals.join(' and ')}`, async () => {
    const running = interruptible('announce(); for (;;);');
    const { child, ended } = running.start(['--workers', '1']);
    const pids = await announced(running);
    for (const signal of signals) await sleep(300, child.kill(signal));
    const { code, stdout } = await ended;
    assert.equal(code, signals[0] === 'SIGINT' ? 130 : null);
    assert.equal(stdout.includes('3 not run'), signals.join() === 'SIGINT');
    await allGone(pids);
  });
}

test('a closed stdout ends the run', async () => {
  const running = project({
    'testing/a.ts': `${HEADER} Store('a', async () => { while (!fs.existsSync('pids')) await new Promise((resolve) => setTimeout(resolve, 9)); });`,
    'testing/b.ts': `${HEADER} Store('b', { timeout: 0 }, () => { announce(); for (;;); });`,
  });
  const { child, ended } = running.start(['--workers', '2', '--timeout', '0']);
  child.stdout.destroy();
  const { code, stderr } = await ended;
  assert.deepEqual([code, stderr], [1, '']);
  await allGone(await announced(running));
});

test('--bail leaves the rest as not-run', async () => {
  const { statuses } = await project({
    'testing/a.ts': `${HEADER} Store('fails', () => { throw new Error(); }); Store('next', () => {});`,
    'testing/b.ts': `${HEADER} Store('other file', () => {});`,
  }).report(['--bail', '--workers', '1']);
  assert.deepEqual(statuses, { fails: 'failed', next: 'not-run', 'other file': 'not-run' });
});

test('a large report passes whole through a slow pipe', async () => {
  const { child, ended } = project({
    'testing/a.ts': `${HEADER} for (let i = 0; i < 8; i++) Store('t' + i, () => console.log('x'.repeat(1e6)));`,
  }).start(['--json']);
  child.stdout.once('data', () => setTimeout(() => child.stdout.resume(), 500, child.stdout.pause()));
  assert.deepEqual(
    JSON.parse((await ended).stdout).tests.map(({ stdout }) => stdout.length),
    Array(8).fill(1e6 + 1),
  );
});
