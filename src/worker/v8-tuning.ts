// Suits V8 to a worker that runs many short files. A changed flag makes V8 refuse cached code, Node's own too, so this
// waits until the worker has started up. The flags are those of Node 20, and later versions are left as they are.
import { nativeRequire } from '../support/library.js';

/** A task that takes longer than this is heavy work, for which V8's own settings are right. */
const QUICK_MS = 1500;

// Most test code ends before optimising it pays off, and the optimiser's thread takes a core from another worker. A
// file's modules outlive a young generation of any size, so growing it only costs the time to touch more memory.
const FOR_QUICK = '--interrupt-budget=1500000 --max-bytecode-size-for-early-opt=0 --semi-space-growth-factor=1';
const FOR_HEAVY = '--interrupt-budget=67584 --max-bytecode-size-for-early-opt=81 --semi-space-growth-factor=2';

let flags = FOR_HEAVY;

export function tuneAfter(lastTaskMs: number): void {
  const wanted = lastTaskMs < QUICK_MS ? FOR_QUICK : FOR_HEAVY;
  if (wanted === flags || !process.versions.node.startsWith('20.')) return;
  (nativeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString((flags = wanted));
}
