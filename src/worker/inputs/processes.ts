import { writeEvent } from '../reporting/journal.js';
import { observeCalls } from './observe.js';

/** Tells the runner of the processes that tests start, so that it can end those that leave the worker's group. */
export function observeProcesses(childProcess: typeof import('node:child_process'), onSpawn: () => void): void {
  const announce = (): void => {
    onSpawn();
    writeEvent({ type: 'spawn' });
  };
  for (const method of ['spawnSync', 'execSync', 'execFileSync']) observeCalls(childProcess, method, announce);
  const prototype = childProcess.ChildProcess.prototype as unknown as {
    spawn(options: { detached?: boolean }): unknown;
  };
  const { spawn } = prototype;
  prototype.spawn = function (this: { pid?: number }, options): unknown {
    const result = spawn.call(this, options);
    onSpawn();
    writeEvent({ type: 'spawn', group: options.detached ? this.pid : undefined });
    return result;
  };
}
