// Collects garbage between tasks, when all modules of the files before are dead. Left alone, V8 lets the heap grow to
// four times what is alive, and then collects in the midst of a file, whose modules it has to keep.
import { library } from '../support/library.js';

const MB = 1024 * 1024;
/** About what a worker holds of its own. */
const FIRST_GUESS = 12 * MB;
const LEAST_GARBAGE = 12 * MB;

const v8 = (): typeof import('node:v8') => library('node:v8');

let collect: (() => void) | undefined;
let alive = FIRST_GUESS;

/** From a context of its own, so that no test finds a `gc` that it did not ask for. */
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
  if (v8().getHeapStatistics().used_heap_size < alive + Math.max(alive, LEAST_GARBAGE)) return;
  (collect ??= findCollector())();
  alive = v8().getHeapStatistics().used_heap_size;
}
