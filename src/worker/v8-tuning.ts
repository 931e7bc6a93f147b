// Suits V8 to a worker that runs many short files. Most test code ends before optimising it pays off, the classes of each
// new file make V8 throw optimised code away, and the optimiser's thread takes a core from another worker.
// A changed flag makes V8 refuse cached code, Node's own too, so this waits until the worker has started up.
import type { BytecodeCache } from '../loader/code/bytecode-cache.js';
import { nativeRequire } from '../support/library.js';

/** A task that takes longer than this is heavy work. */
const QUICK_MS = 1500;

/** By the version of Node, since V8's flags come and go. Any other version is left as it is. */
const FLAGS: Record<string, { quick: string; heavy?: string } | undefined> = {
  20: {
    // A file's modules outlive a young generation of any size, so growing it only costs the time to touch more memory.
    quick: '--interrupt-budget=1500000 --max-bytecode-size-for-early-opt=0 --semi-space-growth-factor=1',
    heavy: '--interrupt-budget=67584 --max-bytecode-size-for-early-opt=81 --semi-space-growth-factor=2',
  },
  22: { quick: '--invocation-count-for-turbofan=50000' },
  24: {
    quick: '--invocation-count-for-maglev=5000 --invocation-count-for-turbofan=50000 --no-profile-guided-optimization',
  },
};

const { quick, heavy } = FLAGS[Number.parseInt(process.versions.node)] ?? {};
let flags = heavy;

export function tuneAfter(lastTaskMs: number, bytecode: BytecodeCache | undefined): void {
  const wanted = lastTaskMs < QUICK_MS ? quick : (heavy ?? quick);
  if (!wanted || wanted === flags) return;
  (nativeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString((flags = wanted));
  bytecode?.acceptFlags();
}
