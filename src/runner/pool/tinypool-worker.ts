// All that we know of tinypool. It hides its child process, pipes the child's output to ours, drops its exit code and
// starts another when it dies. So each worker is a pool of one, whose fork() gives it a process that we started.
import childProcess, { type ChildProcess, type ForkOptions } from 'node:child_process';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Tinypool } from 'tinypool';
import type { Envelope, TaskResult } from '../../protocol.js';
import { nativeRequire } from '../../support/library.js';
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

/** The script that tinypool would start. */
function entryOfTinypool(): string {
  return join(dirname(nativeRequire.resolve('tinypool')), 'entry', 'process.js');
}

function poolAround(child: ChildProcess): Tinypool {
  const tinypool = require('tinypool') as typeof import('tinypool');
  const filename = pathToFileURL(join(OWN_FOLDER, 'worker.js')).href;
  const { fork } = childProcess;
  childProcess.fork = () => child;
  try {
    return new tinypool.Tinypool({ filename, runtime: 'child_process', minThreads: 1, maxThreads: 1 });
  } finally {
    childProcess.fork = fork;
  }
}

export function startTinypoolWorker(options: ForkOptions): TinypoolWorker {
  // The process comes first, so that it starts up while tinypool loads.
  const child = childProcess.fork(entryOfTinypool(), [], withFirstPreload(options));
  // These listeners come before tinypool's own, in time to keep it from starting another process.
  const exited = new Promise<Exit>((resolve) => {
    const end = (exit: Exit): void => {
      pool.options.minThreads = 0;
      resolve(exit);
    };
    child.on('exit', (code, signal) => end({ code, signal }));
    child.on('error', (error) =>
      child.pid === undefined ? end({ code: null, signal: null, error }) : (pool.options.minThreads = 0),
    );
  });
  const pool = poolAround(child);
  // tinypool emits an error when an idle worker dies. `exited` already reports that.
  pool.on('error', () => {});
  // tinypool raises this limit for a pipe that we do not let it make.
  for (const stream of [process.stdout, process.stderr]) stream.setMaxListeners(stream.getMaxListeners() - 1);
  return { child, exited, run: (envelope) => pool.run(envelope) as Promise<TaskResult> };
}
