// One buffer is reused for every entry of the cache, because allocating memory costs more than reading the file.
import { closeSync, openSync, readSync } from 'node:fs';

const { allocUnsafeSlow } = Buffer;

let scratch = allocUnsafeSlow(1024 * 1024);

/**
 * Reads a file into the start of a buffer, which is good until the next call. At least as many bytes stay free after it.
 * Unlike `readFileSync`, this calls nothing of node:fs that a test may have patched, or that counts as its input.
 */
export function readIntoScratch(path: string): { scratch: Buffer; end: number } {
  const descriptor = openSync(path, 'r');
  try {
    for (;;) {
      const end = readSync(descriptor, scratch, 0, scratch.length / 2, 0);
      if (end < scratch.length / 2) return { scratch, end };
      scratch = allocUnsafeSlow(scratch.length * 4);
    }
  } finally {
    closeSync(descriptor);
  }
}
