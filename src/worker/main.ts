// The entry of a worker process. It gets one task at a time.
import type { Envelope, Task, TaskResult } from '../protocol.js';
import { now } from '../support/real.js';
import { FileRun } from './file/run-file.js';
import { Steps } from './file/steps.js';
import { cleanUpFixtures, setUpRunFixture } from './fixture-tasks.js';
import { collectIfDue } from './garbage-collection.js';
import { setUpGlobally, tearDownGlobally } from './global-setup.js';
import { skipLazyGlobals } from './isolation/watched-keys.js';
import { guardProcess } from './process-guard.js';
import { profiling } from './profile/profiling.js';
import { flushEvents, queueEvent } from './reporting/journal.js';
import { WorkerState } from './worker-state.js';

/** After this long the remaining files of a batch go back to the parent, since another worker may be free for them. */
const BATCH_MS = 50;

let lastTaskMs: number | undefined;
let worker: WorkerState | undefined;
let steps: Steps | undefined;

guardProcess(() => steps);

async function runFiles(state: WorkerState, first: Extract<Task, { kind: 'run' | 'list' }>): Promise<TaskResult> {
  const batch = first.kind === 'run' ? (first.batch ?? []) : [];
  const failedFixtures = first.kind === 'run' ? first.failedFixtures : undefined;
  const endAt = now() + BATCH_MS;
  for (let task = first; ;) {
    const startedAt = now();
    const result = await new FileRun(state, steps!, task.file).run(task);
    state.saveCode();
    if (!result.isReusable || batch.length === 0 || now() > endAt) return result;
    task = { ...batch.shift()!, failedFixtures };
    steps = new Steps(state.settings, task.file, state.isolation.handles);
    queueEvent({ type: 'next-file', durationMs: now() - startedAt });
  }
}

export async function handle({ task, settings }: Envelope): Promise<TaskResult> {
  worker?.isolation.unobserved(() => {
    steps = undefined;
    const startedAt = now();
    collectIfDue();
    profiling.collectingMs = now() - startedAt;
  });
  const startedAt = now();
  const isOnly = task.kind === 'run' && task.isOnly;
  if (isOnly) skipLazyGlobals();
  worker ??= new WorkerState(settings!);
  if (!isOnly) worker.tuning.beforeTask(lastTaskMs);
  if (settings) worker.startRun(settings);
  steps = new Steps(worker.settings, task.file, worker.isolation.handles);
  try {
    if (task.kind === 'run' || task.kind === 'list') return await runFiles(worker, task);
    if (task.kind === 'fixture-setup') await setUpRunFixture(worker, steps, task.file, task.fixture);
    else if (task.kind === 'fixture-cleanup') await cleanUpFixtures(worker, steps, task.file);
    else await (task.kind === 'global-setup' ? setUpGlobally : tearDownGlobally)(worker, steps, task.file);
    return { isReusable: false };
  } finally {
    worker.inputs.send();
    flushEvents();
    lastTaskMs = now() - startedAt;
  }
}
