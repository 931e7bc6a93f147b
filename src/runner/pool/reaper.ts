// Ends workers and all that their tests started, also when the runner itself is killed.
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import type { Socket } from 'node:net';
import { WORKER_FOLDER_VARIABLE } from '../../protocol.js';

/** On Windows a process that is not detached ends with its parent, so no group is needed there. */
export const HAS_GROUPS = process.platform !== 'win32';

// The reaper is a shell script, because a shell starts in a millisecond. When its pipe closes, it kills the process
// groups on the last line that it read.
const SCRIPT = `
while read -r line; do groups=$line; done
[ "$groups" = done ] && exit
for group in $groups; do kill -9 "-$group"; done
for path in $(grep -lsF "${WORKER_FOLDER_VARIABLE}=$1/" /proc/[0-9]*/environ); do path=\${path#/proc/}; kill -9 "\${path%/*}"; done
rm -rf "$1"`;

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

export function killGroup(leader: number): void {
  if (HAS_GROUPS) kill(-leader);
  else spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { stdio: 'ignore' });
}

/**
 * Kills daemons that left their process group. They are found by an inherited environment variable, which only Linux
 * shows.
 */
export function killMarked(workerFolder: string): void {
  if (process.platform !== 'linux') return;
  for (const name of readdirSync('/proc').filter((entry) => /^\d+$/.test(entry))) {
    try {
      if (readFileSync(`/proc/${name}/environ`).includes(`${WORKER_FOLDER_VARIABLE}=${workerFolder}\0`))
        kill(Number(name));
    } catch {
      // It is another user's, or has just ended.
    }
  }
}

export class Reaper {
  readonly #groups = new Set<number>();
  readonly #folder: string;
  #shell: ChildProcess | undefined;
  #starting: NodeJS.Timeout | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  add(group: number): void {
    this.#groups.add(group);
    this.#sendGroups();
  }

  delete(group: number): void {
    this.#groups.delete(group);
    this.#sendGroups();
  }

  #sendGroups(): void {
    if (this.#shell) this.#shell.stdin?.write(`${[...this.#groups].join(' ')}\n`);
    // The shell starts after the workers, so as not to delay them. It is up long before they reach a test, and until
    // then they exit by themselves if the runner dies.
    else if (HAS_GROUPS) this.#starting ??= setTimeout(() => this.#start());
  }

  #start(): void {
    this.#shell = spawn('/bin/sh', ['-c', SCRIPT, 'store-run-reaper', this.#folder], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    // Without a shell all else still works.
    this.#shell.on('error', () => {}).unref();
    (this.#shell.stdin as Socket | null)?.on('error', () => {}).unref();
    this.#sendGroups();
  }

  async close(): Promise<void> {
    clearTimeout(this.#starting);
    const shell = this.#shell;
    if (shell?.pid === undefined || shell.exitCode !== null || shell.signalCode !== null) return;
    shell.ref();
    shell.stdin?.end('done\n');
    await new Promise((resolve) => shell.once('exit', resolve));
  }
}
