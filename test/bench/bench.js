// npm run bench -- [workload…] [--runners a,b] [--runs N] [--cold-runs N] [--memory]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { measure, median } from './measure.js';
import { PEERS, installPeers, writeProject } from './peers.js';
import { compareReuse } from './reusing.js';
import { RUNNERS } from './runners.js';
import { compareWatching } from './watching.js';
import { WORKLOADS } from './workloads.js';

/** A slow runner gets no more warm runs once they add up to this. */
const ENOUGH_SECONDS = 4;

const runsHere = (name) => parseInt(process.versions.node) >= (RUNNERS[name].needsNode ?? 0);
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runners: { type: 'string', default: Object.keys(RUNNERS).filter(runsHere).join() },
    runs: { type: 'string', default: '5' },
    'cold-runs': { type: 'string', default: '3' },
    memory: { type: 'boolean' },
  },
});

function contestant(name, runnerName, workload) {
  const runner = RUNNERS[runnerName];
  const { emptyCaches, options } = writeProject(name, runnerName, workload);
  const total = workload.files.reduce((sum, { bodies }) => sum + bodies.length, 0);
  async function run(samplesMemory) {
    const result = await measure(runner.command(PEERS, workload.args ?? []), options, samplesMemory);
    if (result.code === 0 && Number(runner.passed.exec(result.output)?.[1]) === total) return result;
    throw new Error(`${runnerName} did not pass the ${total} tests of ${name}:\n${result.output.slice(-2000)}`);
  }
  return { runnerName, run, emptyCaches, warm: [], cold: [] };
}

async function compare(name) {
  const workload = WORKLOADS[name]();
  const contestants = values.runners
    .split(',')
    .filter((one) => (workload.isOursAlone ? one === 'store-run' : !workload.leavesOut?.includes(one)))
    .map((runnerName) => contestant(name, runnerName, workload));
  // The runners take turns, so that a change in the machine's speed hits all of them alike.
  for (let round = 0; round < Math.max(1, Number(values['cold-runs'])); round++) {
    for (const one of contestants) {
      one.emptyCaches();
      one.cold.push((await one.run()).seconds);
    }
  }
  for (let round = 0; round < Number(values.runs); round++) {
    for (const one of contestants) {
      if (one.warm.reduce((sum, seconds) => sum + seconds, 0) < ENOUGH_SECONDS)
        one.warm.push((await one.run()).seconds);
    }
  }
  for (const { runnerName, run, warm, cold } of contestants) {
    const megabytes = values.memory ? Object.values((await run(true)).peak).map(Math.round) : ['', '', ''];
    const times = [median(warm), median(cold), median(warm) / median(contestants[0].warm)].map((value) =>
      value.toFixed(2),
    );
    console.log(`| ${[name, runnerName, ...times, ...megabytes].join(' | ')} |`);
  }
}

installPeers();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);
console.log('| Workload | Runner | Warm s | Cold s | Warm ÷ first runner | Peak MB | Parent MB | Worker MB |');
console.log(`|${' --- |'.repeat(8)}`);
const names = positionals.length > 0 ? positionals : [...Object.keys(WORKLOADS), 'watch', 'reuse'];
for (const name of names.filter((one) => one !== 'watch' && one !== 'reuse')) await compare(name);
if (names.includes('watch')) await compareWatching(values.runners.split(','));
if (names.includes('reuse')) await compareReuse(values.runners.split(','), Number(values.runs));
