// All that we know of tinypool. It hides its child process, pipes the child's output to ours, drops its exit code and
// starts another when it dies. So each worker is a pool of one, whose fork() we complete with our own options.
import childProcess, { type ChildProcess, type ForkOptions } from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Tinypool } from 'tinypool';
import type { Envelope, TaskResult } from '../../protocol.js';
import { OWN_FOLDER } from '../../support/paths.js';
import { withFirstPreload } from './first-preload.js';

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** Why the process could not be started. */
  error?: Error;
}

export interface TinypoolWorker {
  child: ChildProcess;
  exited: Promise<Exit>;
  /** Rejects if the process ends first, or if our own code in it throws. */
  run(envelope: Envelope): Promise<TaskResult>;
}

function withFork<Result>(replacement: typeof childProcess.fork, create: () => Result): Result {
  const { fork } = childProcess;
  childProcess.fork = replacement;
  syncBuiltinESMExports();
  try {
    return create();
  } finally {
    childProcess.fork = fork;
    syncBuiltinESMExports();
  }
}

export function startTinypoolWorker(options: ForkOptions): TinypoolWorker {
  const { fork } = childProcess;
  let child!: ChildProcess;
  let pool!: Tinypool;
  let exited!: Promise<Exit>;
  const start = (entry: string): ChildProcess => {
    child = fork(entry, [], withFirstPreload(options));
    // These listeners come before tinypool's own, in time to keep it from starting another process.
    exited = new Promise((resolve) => {
      const end = (exit: Exit): void => {
        pool.options.minThreads = 0;
        resolve(exit);
      };
      child.on('exit', (code, signal) => end({ code, signal }));
      child.on('error', (error) =>
        child.pid === undefined ? end({ code: null, signal: null, error }) : (pool.options.minThreads = 0),
      );
    });
    return child;
  };
  const filename = pathToFileURL(join(OWN_FOLDER, 'worker.js')).href;
  pool = withFork(
    start as never,
    () => new Tinypool({ filename, runtime: 'child_process', minThreads: 1, maxThreads: 1 }),
  );
  // tinypool emits an error when an idle worker dies. `exited` already reports that.
  pool.on('error', () => {});
  // tinypool raises this limit for a pipe that we do not let it make.
  for (const stream of [process.stdout, process.stderr]) stream.setMaxListeners(stream.getMaxListeners() - 1);
  return { child, exited, run: (envelope) => pool.run(envelope) as Promise<TaskResult> };
}
