// Suits V8 to a worker whose files end in milliseconds, on Node 22 to 24. Such code is dropped before optimising it pays
// off, and the optimiser's thread takes a core from another worker.
import { nativeRequire } from '../support/library.js';

/** Each change of a flag makes V8 refuse cached code, so there is a wide gap between the two limits. */
const SHORT_MS = 30;
const LONG_MS = 120;
/** How much the latest file counts in the average. */
const WEIGHT = 0.25;

const FOR_SHORT =
  '--invocation-count-for-maglev=10000 --invocation-count-for-turbofan=100000 --semi-space-growth-factor=1';
const DEFAULTS = '--invocation-count-for-maglev=400 --invocation-count-for-turbofan=3000 --semi-space-growth-factor=2';
const HAS_FLAGS = /^2[2-4]\./.test(process.versions.node);

const { cpuUsage } = process;

let averageMs = 2 * SHORT_MS;
let usedMs = 0;
let isTuned = false;

/** Goes by CPU time, which a busy machine or a waiting test does not lengthen. The first file bears the worker's start. */
export function noteEndOfFile(): void {
  const { user, system } = cpuUsage();
  const before = usedMs;
  usedMs = (user + system) / 1000;
  if (before > 0) averageMs += WEIGHT * (usedMs - before - averageMs);
}

export function tuneForShortFiles(): void {
  const areShort = averageMs < (isTuned ? LONG_MS : SHORT_MS);
  if (areShort === isTuned || !HAS_FLAGS) return;
  isTuned = areShort;
  (nativeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString(areShort ? FOR_SHORT : DEFAULTS);
}
