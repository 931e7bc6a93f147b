// Times --reuse. Most of its rows run no test, so they compare a cache with a run, and have a table of their own.
import { rmSync } from 'node:fs';
import { measure, median } from './measure.js';
import { PEERS, writeProject } from './peers.js';
import { RUNNERS } from './runners.js';
import { WORKLOADS } from './workloads.js';

const MODULE = 'src/m0.ts';

function rowsOf(name, withBun) {
  const workload = WORKLOADS[name]();
  const total = workload.files.reduce((sum, { bodies }) => sum + bodies.length, 0);
  const row = (label, runnerName, args, reused, prepare = () => {}) => {
    const runner = RUNNERS[runnerName];
    const { written, options } = writeProject(`reuse-${name}-${label.replace(/\W+/g, '-')}`, runnerName, workload);
    const run = async (isFirst) => {
      if (!isFirst) prepare(written);
      const { code, output, seconds } = await measure(runner.command(PEERS, args), options);
      const counts = [runner.passed, /(\d+) reused/].map((pattern) => Number(pattern.exec(output)?.[1] ?? 0));
      if (code === 0 && counts[0] === total && (isFirst || counts[1] === reused)) return seconds;
      throw new Error(`"${label}" did not pass ${total} tests of ${name} and reuse ${reused}:\n${output.slice(-2000)}`);
    };
    return { label, run, seconds: [] };
  };
  const forget = (written) => rmSync(written.path('node_modules/.cache/store-run/reuse'), { recursive: true });
  const comment = (written) => written.write({ [MODULE]: `// An edit.\n${written.read(MODULE)}` });
  return [
    row('A run without --reuse', 'store-run', [], 0),
    row('A run that records every file', 'store-run', ['--reuse'], 0, forget),
    row('Nothing has changed', 'store-run', ['--reuse'], total),
    row('A comment has changed', 'store-run', ['--reuse'], total, comment),
    ...(withBun ? [row('A run of Bun', 'bun', [], 0)] : []),
  ];
}

export async function compareReuse(runners, runs) {
  console.log('\n| Workload | What is timed | Seconds | ÷ a run without --reuse |');
  console.log(`|${' --- |'.repeat(4)}`);
  for (const name of ['wide', 'wide-x10']) {
    const rows = rowsOf(name, name === 'wide' && runners.includes('bun'));
    for (const { run } of rows) await run(true);
    // The rows take turns, so that a change in the machine's speed hits all of them alike.
    for (let round = 0; round < runs; round++) for (const { run, seconds } of rows) seconds.push(await run(false));
    for (const { label, seconds } of rows) {
      const ratio = median(seconds) / median(rows[0].seconds);
      console.log(`| ${name} | ${label} | ${median(seconds).toFixed(3)} | ${ratio.toFixed(2)} |`);
    }
  }
}
