// What tinypool starts in each worker.
import type { Envelope, TaskResult } from '../protocol.js';
import { preloaded } from '../support/preloaded.js';
import { importAhead } from './import-ahead.js';
import { loadSplitBundle } from './split-script.js';
import type * as WorkerBundle from './worker-bundle.js';

// From here on it is our own code that reads.
preloaded()?.takeInputs?.();
await importAhead('worker');
const bundle = loadSplitBundle<typeof WorkerBundle>('worker');

export default async function run(envelope: Envelope): Promise<TaskResult> {
  const result = await bundle.exports.handle(envelope);
  if (result.isReusable) bundle.saveCode(envelope.settings?.cacheFolder);
  return result;
}
