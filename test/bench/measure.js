// Runs a command once, for its time or for its memory.
import { readFileSync, readdirSync } from 'node:fs';
import { start } from '../support/project.js';

export function median(values) {
  return values.toSorted((one, other) => one - other)[Math.floor(values.length / 2)];
}

function readProc(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** A process and all below it, with their resident megabytes. Linux only. */
export function processTree(root) {
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      const status = readProc(`${pid}/status`);
      return {
        pid: Number(pid),
        parent: Number(/PPid:\s+(\d+)/.exec(status)?.[1]),
        megabytes: Number(/VmRSS:\s+(\d+)/.exec(status)?.[1] ?? 0) / 1024,
      };
    });
  const tree = all.filter(({ pid }) => pid === root);
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}

/** Sampling takes CPU time, so a run that is sampled is not one that is timed. */
export async function measure([command, ...args], options, samplesMemory = false) {
  const startedAt = performance.now();
  const { child, ended } = start(command, args, { timeout: 600_000, ...options });
  const peak = { total: 0, parent: 0, worker: 0 };
  const sample = () => {
    const [parent = 0, ...workers] = processTree(child.pid).map(({ megabytes }) => megabytes);
    peak.total = Math.max(
      peak.total,
      workers.reduce((sum, megabytes) => sum + megabytes, parent),
    );
    peak.parent = Math.max(peak.parent, parent);
    peak.worker = Math.max(peak.worker, ...workers);
  };
  const timer = samplesMemory && process.platform === 'linux' ? setInterval(sample, 20) : undefined;
  const { code, stdout, stderr } = await ended;
  clearInterval(timer);
  return { seconds: (performance.now() - startedAt) / 1000, code, output: stdout + stderr, peak };
}
