// The entry of a worker process. It gets one task at a time.
import type { Envelope, Task, TaskResult } from '../protocol.js';
import { Environment } from './environment.js';
import { collectIfDue } from './garbage.js';
import { setUpGlobally, tearDownGlobally } from './global-setup.js';
import { flushEvents, queueEvent } from './journal.js';
import { guardProcess } from './process-guard.js';
import { now } from './real.js';
import { FileRun } from './run-file.js';
import { Steps } from './steps.js';
import { tuneAfter } from './tuning.js';

/** After this long the rest of the followers go back, as another worker may be free for them. */
const BATCH_MS = 50;

let lastTaskMs = 0;
let environment: Environment | undefined;
let steps: Steps | undefined;

guardProcess(() => steps);

async function runFiles(host: Environment, first: Extract<Task, { kind: 'run' | 'list' }>): Promise<TaskResult> {
  const followers = first.kind === 'run' ? (first.followers ?? []) : [];
  const endAt = now() + BATCH_MS;
  for (let task = first; ;) {
    const startedAt = now();
    const result = await new FileRun(host, steps!, task.file).run(task);
    if (!result.isReusable || followers.length === 0 || now() > endAt) return result;
    task = followers.shift()!;
    steps = new Steps(host.settings, task.file);
    queueEvent({ type: 'next-file', durationMs: now() - startedAt });
  }
}

export async function handle({ task, settings }: Envelope): Promise<TaskResult> {
  environment?.isolation.unobserved(() => {
    tuneAfter(lastTaskMs);
    steps = undefined;
    collectIfDue();
  });
  const startedAt = now();
  environment ??= new Environment(settings!);
  if (settings) environment.startRun(settings);
  steps = new Steps(environment.settings, task.file);
  try {
    if (task.kind === 'run' || task.kind === 'list') return await runFiles(environment, task);
    await (task.kind === 'global-setup' ? setUpGlobally : tearDownGlobally)(environment, steps, task.file);
    return { isReusable: false };
  } finally {
    flushEvents();
    lastTaskMs = now() - startedAt;
  }
}
