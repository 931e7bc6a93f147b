// Runs the commands of a comparison, one at a time, and sees to it that none of their processes outlives it.
import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { HAS_GROUPS, Reaper, killGroup } from '../runner/pool/reaper.js';

/** Long enough for store-run to end its own workers. */
const GRACE_MS = 5000;

export class Interrupted extends Error {}

export interface Command {
  words: string[];
  /** How it is shown to the user. */
  title?: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** The words are one line for the shell. */
  isScript?: boolean;
}

export interface Ending {
  exitCode: number;
  durationMs: number;
  /** Both streams, or why the command did not start. */
  output: string;
}

export class Processes {
  /** For temporary files. It goes when this is closed. */
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'store-run-compare-')));
  readonly #reaper = new Reaper(this.folder);
  #child: ChildProcess | undefined;
  #isInterrupted = false;

  async run({ words: [program, ...args], cwd, env, isScript = false }: Command): Promise<Ending> {
    if (this.#isInterrupted) throw new Interrupted();
    // A pipe would stay open for as long as any process that the command has left behind.
    const log = join(this.folder, 'output.log');
    const descriptor = openSync(log, 'w');
    const startedAt = performance.now();
    // On Windows, npm and the like are batch files, which only a shell can start.
    const needsShell = !HAS_GROUPS && !isScript && program !== process.execPath;
    const child = spawn(
      needsShell ? [program!, ...args].map(quoteForWindows).join(' ') : program!,
      needsShell ? [] : args,
      {
        cwd,
        env,
        stdio: ['ignore', descriptor, descriptor],
        detached: HAS_GROUPS,
        shell: isScript || needsShell,
      },
    );
    closeSync(descriptor);
    this.#child = child;
    if (child.pid) this.#reaper.add(child.pid);
    const { exitCode, failure } = await new Promise<{ exitCode: number; failure?: string }>((resolve) => {
      child.on('error', ({ message }) => resolve({ exitCode: 127, failure: `It could not be started: ${message}` }));
      child.on('exit', (code, signal) => resolve({ exitCode: code ?? 128 + constants.signals[signal!] }));
    });
    const durationMs = performance.now() - startedAt;
    this.kill();
    if (this.#isInterrupted) throw new Interrupted();
    return { exitCode, durationMs, output: failure ?? readFileSync(log, 'utf8') };
  }

  /** Passes a Ctrl-C on, since the command is not in the terminal's process group. */
  interrupt(): void {
    this.#isInterrupted = true;
    const pid = this.#child?.pid;
    if (!pid || !HAS_GROUPS) return this.kill();
    setTimeout(() => this.kill(), GRACE_MS).unref();
    try {
      process.kill(-pid, 'SIGINT');
    } catch {
      // It has just ended.
    }
  }

  kill(): void {
    const pid = this.#child?.pid;
    this.#child = undefined;
    if (!pid) return;
    killGroup(pid);
    this.#reaper.delete(pid);
  }

  async close(): Promise<void> {
    await this.#reaper.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

function quoteForWindows(word: string): string {
  return /^[\w./:=\\-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
}
