// Collects garbage between tasks, when all modules of the files before are dead. Left alone, V8 lets the heap grow to
// four times what is alive, and then collects in the midst of a file, whose modules it has to keep.
import { memoryUsage } from 'node:process';
import { library } from '../support/library.js';

const MB = 1024 * 1024;
/** Roughly the heap that a worker uses before it has run any file. */
const INITIAL_LIVE_BYTES = 12 * MB;
/** A collection costs the same however little it frees, so it waits for this much. */
const MIN_GARBAGE_BYTES = 96 * MB;

let collect: (() => void) | undefined;
let alive = INITIAL_LIVE_BYTES;

/** Takes `gc` from a separate context, so that tests do not see a global `gc` that they did not ask for. */
function findCollector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  const v8 = library<typeof import('node:v8')>('node:v8');
  v8.setFlagsFromString('--expose-gc');
  try {
    return library<typeof import('node:vm')>('node:vm').runInNewContext('gc') as () => void;
  } finally {
    v8.setFlagsFromString('--no-expose-gc');
  }
}

export function collectIfDue(): void {
  if (memoryUsage().heapUsed < alive + Math.max(alive, MIN_GARBAGE_BYTES)) return;
  (collect ??= findCollector())();
  alive = memoryUsage().heapUsed;
}
