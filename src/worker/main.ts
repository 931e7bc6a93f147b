// The entry of a worker process. tinypool calls the default export with one task at a time.
import type { Envelope, TaskResult } from '../protocol.js';
import { Environment } from './environment.js';
import { setUpGlobally, tearDownGlobally } from './global-setup.js';
import { flushEvents } from './journal.js';
import { guardProcess } from './process-guard.js';
import { FileRun } from './run-file.js';
import { Steps } from './steps.js';

let environment: Environment | undefined;
let steps: Steps | undefined;

guardProcess(() => steps);

export default async function handle({ task, settings }: Envelope): Promise<TaskResult> {
  environment ??= new Environment(settings!);
  if (settings) environment.startRun(settings);
  steps = new Steps(environment.settings, task.file);
  try {
    if (task.kind === 'run' || task.kind === 'list') return await new FileRun(environment, steps, task.file).run(task);
    await (task.kind === 'global-setup' ? setUpGlobally : tearDownGlobally)(environment, steps, task.file);
    return { isReusable: false };
  } finally {
    flushEvents();
  }
}
