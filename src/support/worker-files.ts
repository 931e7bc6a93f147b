// The files through which a worker reports. Unlike a pipe, a file takes a write at once and keeps it after a kill.
import { fstatSync, ftruncateSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { OUTPUT_LIMIT } from './output-limit.js';

export const STREAMS = ['stdout', 'stderr'] as const;
export type Stream = (typeof STREAMS)[number];

export function workerFile(folder: string, name: Stream | 'journal'): string {
  return join(folder, name);
}

const probe = Buffer.alloc(1);

/** Empties the file behind a descriptor, and gives what it held, up to a little over the limit. */
export function drainOutput(descriptor: number): string {
  // The file is usually empty, and a read finds that out faster than a stat.
  if (readSync(descriptor, probe, 0, 1, 0) === 0) return '';
  const { size } = fstatSync(descriptor);
  const buffer = Buffer.allocUnsafe(Math.min(size, OUTPUT_LIMIT + 8));
  const length = readSync(descriptor, buffer, 0, buffer.length, 0);
  ftruncateSync(descriptor, 0);
  return buffer.toString('utf8', 0, length);
}
