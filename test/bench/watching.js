// The time from a save to its result in watch mode, and what many reruns do to memory.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { start } from '../support/project.js';
import { median, processTree } from './measure.js';
import { PEERS, writeProject } from './peers.js';
import { RUNNERS } from './runners.js';
import { WORKLOADS } from './workloads.js';

const SAVES = { 'store-run': 200, vitest: 20 };
const PAUSE_MS = 250;

function nextResult({ child, ended }, runner) {
  let text = '';
  return new Promise((resolve, reject) => {
    const read = (piece) => {
      if (!runner.waiting.test((text += piece))) return;
      child.stdout.off('data', read);
      if (runner.passed.test(text)) resolve();
      else reject(new Error(`The tests did not pass:\n${text}`));
    };
    child.stdout.on('data', read);
    void ended.then(() => reject(new Error(`It stopped watching:\n${text}`)));
  });
}

async function measureWatching(name) {
  const runner = RUNNERS[name];
  const { written, options } = writeProject('watch', name, WORKLOADS.wide());
  const [command, ...args] = runner.watch(PEERS);
  const running = start(command, args, { timeout: 600_000, ...options });
  await nextResult(running, runner);
  const [times, sizes] = [[], []];
  for (let save = 1; save <= SAVES[name]; save++) {
    await sleep(PAUSE_MS);
    if (save % (SAVES[name] / 4) === 0) {
      const tree = processTree(running.child.pid);
      sizes.push(`${Math.round(tree.reduce((sum, { megabytes }) => sum + megabytes, 0))} (${tree.length})`);
    }
    const [result, startedAt] = [nextResult(running, runner), performance.now()];
    appendFileSync(written.path('testing/t7.test.ts'), `// ${save}\n`);
    await result;
    times.push(performance.now() - startedAt);
  }
  running.child.kill();
  await running.ended;
  console.log(`| ${name} | ${SAVES[name]} | ${Math.round(median(times))} | ${sizes.join(', ')} |`);
}

export async function compareWatching(runnerNames) {
  console.log('\n| Watching wide | Saves | Save to result, ms | MB (processes) after each quarter of the saves |');
  console.log(`|${' --- |'.repeat(4)}`);
  for (const name of runnerNames.filter((one) => RUNNERS[one].watch)) await measureWatching(name);
}
