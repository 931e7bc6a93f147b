// The worker's events, one line each. They are on disk before the user's code runs, so no crash can lose them.
import { openSync, writeSync } from 'node:fs';
import { WORKER_FOLDER_VARIABLE, type WorkerEvent } from '../../protocol.js';
import { withRealFiles } from '../../support/originals.js';
import { stringify } from '../../support/real.js';
import { workerFile } from '../../support/worker-files.js';

export const WORKER_FOLDER = process.env[WORKER_FOLDER_VARIABLE]!;

const descriptor = openSync(workerFile(WORKER_FOLDER, 'journal'), 'a');
let unwritten = '';

/** Buffers an event. Use it only if the buffer will be flushed before any of the user's code runs. */
export function queueEvent(event: WorkerEvent): void {
  unwritten += `${stringify(event)}\n`;
}

export function flushEvents(): void {
  if (unwritten) withRealFiles(() => writeSync(descriptor, unwritten));
  unwritten = '';
}

export function writeEvent(event: WorkerEvent): void {
  queueEvent(event);
  flushEvents();
}
