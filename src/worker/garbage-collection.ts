// Collects garbage between tasks, when all modules of the files before are dead. Left alone, V8 lets the heap grow to
// four times what is alive, and then collects in the midst of a file, whose modules it has to keep.
import { library } from '../support/library.js';
import { now } from '../support/real.js';

const MB = 1024 * 1024;
/** Roughly the heap that a worker uses before it has run any file. */
const INITIAL_LIVE_BYTES = 12 * MB;
const MIN_GARBAGE_BYTES = 12 * MB;
/** Collecting takes no more than this share of the time, until there is this much garbage. */
const MAX_TIME_SHARE = 0.05;
const MAX_GARBAGE_BYTES = 64 * MB;

const v8 = (): typeof import('node:v8') => library('node:v8');

let collect: (() => void) | undefined;
let alive = INITIAL_LIVE_BYTES;
let affordableAt = 0;

/** Takes `gc` from a separate context, so that tests do not see a global `gc` that they did not ask for. */
function findCollector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  v8().setFlagsFromString('--expose-gc');
  try {
    return library<typeof import('node:vm')>('node:vm').runInNewContext('gc') as () => void;
  } finally {
    v8().setFlagsFromString('--no-expose-gc');
  }
}

export function collectIfDue(): void {
  const startedAt = now();
  const allowed = Math.max(alive, startedAt < affordableAt ? MAX_GARBAGE_BYTES : MIN_GARBAGE_BYTES);
  if (v8().getHeapStatistics().used_heap_size < alive + allowed) return;
  (collect ??= findCollector())();
  affordableAt = startedAt + (now() - startedAt) / MAX_TIME_SHARE;
  alive = v8().getHeapStatistics().used_heap_size;
}
