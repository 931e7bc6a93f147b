// One worker process, with the files that it reports through.
import { closeSync, fstatSync, ftruncateSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LaunchSpec } from '../../config/launch.js';
import {
  STOP_MESSAGE,
  WORKER_FOLDER_VARIABLE,
  WORKER_ID_VARIABLE,
  type RunSettings,
  type NotedInputs,
  type ScriptCounts,
  type Task,
  type TaskResult,
  type WorkerEvent,
} from '../../protocol.js';
import { YOUNG_GENERATION_FLAGS } from '../../support/node-flags.js';
import { OUTPUT_LIMIT } from '../../support/output-limit.js';
import { STREAMS, drainOutput, workerFile, type Stream } from '../../support/worker-files.js';
import { INSPECT_PORT_FLAG, inspectStack } from './inspect-stack.js';
import { HAS_GROUPS, killGroup, killMarked, type Reaper } from './reaper.js';
import { startTinypoolWorker, type Exit, type TinypoolWorker } from './tinypool-worker.js';

/**
 * The number of V8's threads for garbage collection and compiling. On a small machine, Node's default of four only
 * competes with the other workers.
 */
const HELPER_THREADS = Math.min(4, Math.ceil(availableParallelism() / 2));

const TRACE_WAIT_MS = 300;

const buffer = Buffer.allocUnsafe(256 * 1024);

function parseEvent(line: string): WorkerEvent[] {
  try {
    return [JSON.parse(line) as WorkerEvent];
  } catch {
    return []; // Cut off by a full disk. The test that it was about is left without a result, and fails for that.
  }
}

export class WorkerProcess {
  readonly launch: LaunchSpec;
  readonly id: number;
  readonly exited: Promise<Exit>;
  hasExited = false;
  /** Whether it has been given a task before. */
  isUsed = false;
  isRetired = false;
  /** Set if it holds fixtures. It is called, and waited for, before the process is ended. */
  beforeEnd: (() => Promise<void>) | undefined;
  readonly #folder: string;
  /** While a task runs, this passes on its events without waiting for the next poll. */
  catchUp: (() => void) | undefined;
  readonly #reaper: Reaper;
  readonly #worker: TinypoolWorker;
  readonly #descriptors: Record<Stream | 'journal', number>;
  readonly #decoder = new StringDecoder();
  readonly #groups: number[] = [];
  readonly #paths: string[] = [];
  readonly #unread: ScriptCounts[] = [];
  /** Settles when no earlier worker with this id is left, nor the ports and locks that it held. */
  #idIsFree: Promise<unknown> | undefined;
  #hasSpawned = false;
  /** It was told that it would run only one file, and has not prepared for another. */
  #isSpent = false;
  #settings: RunSettings | undefined;
  #offset = 0;
  #partialLine = '';

  constructor(folder: string, reaper: Reaper, launch: LaunchSpec, id: number, predecessor?: WorkerProcess) {
    const { isDebugging } = launch;
    this.launch = launch;
    this.id = id;
    if (predecessor && !predecessor.hasExited)
      this.#idIsFree = predecessor.exited.then(() => (this.#idIsFree = undefined));
    this.#folder = folder;
    this.#reaper = reaper;
    mkdirSync(folder);
    const open = (name: Stream | 'journal', flags: string): number => openSync(workerFile(folder, name), flags);
    this.#descriptors = { journal: open('journal', 'w+'), stdout: open('stdout', 'w+'), stderr: open('stderr', 'w+') };
    const [stdout, stderr] = [open('stdout', 'a'), open('stderr', 'a')];
    this.#worker = startTinypoolWorker({
      cwd: launch.cwd,
      env: { ...launch.env, [WORKER_FOLDER_VARIABLE]: folder, [WORKER_ID_VARIABLE]: String(id) },
      execArgv: [
        ...(isDebugging ? ['--inspect-wait'] : ['--trace-sigint', INSPECT_PORT_FLAG]),
        `--v8-pool-size=${HELPER_THREADS}`,
        ...YOUNG_GENERATION_FLAGS,
        ...launch.execArgv,
        '--experimental-vm-modules',
      ],
      // The inspector tells its address on stderr.
      stdio: ['ignore', stdout, isDebugging ? 'inherit' : stderr, 'ipc'],
      detached: HAS_GROUPS,
    });
    closeSync(stdout);
    closeSync(stderr);
    this.exited = this.#worker.exited.finally(() => (this.hasExited = true));
    this.#addGroup(this.#worker.child.pid);
  }

  #addGroup(leader: number | undefined): void {
    if (leader === undefined) return;
    this.#groups.push(leader);
    this.#reaper.add(leader);
  }

  /** A worker keeps the loader of the first project that it serves, so it can serve no other. */
  canServe(project: string | undefined): boolean {
    return !this.#isSpent && (!this.#settings || this.#settings.project === project);
  }

  run(task: Task, settings: RunSettings): Promise<TaskResult> {
    if (this.#offset > OUTPUT_LIMIT) ftruncateSync(this.#descriptors.journal, (this.#offset = 0));
    const envelope = { task, settings: settings === this.#settings ? undefined : settings };
    this.#settings = settings;
    this.isUsed = true;
    this.#isSpent ||= task.kind === 'run' && task.isOnly === true;
    return this.#idIsFree?.then(() => this.#worker.run(envelope)) ?? this.#worker.run(envelope);
  }

  /** The events since the last call. */
  *readEvents(): Generator<WorkerEvent> {
    for (let length = buffer.length; length === buffer.length;) {
      length = readSync(this.#descriptors.journal, buffer, 0, buffer.length, this.#offset);
      this.#offset += length;
      const lines = this.#decoder.write(buffer.subarray(0, length)).split('\n');
      lines[0] = this.#partialLine + lines[0];
      this.#partialLine = lines.pop()!;
      for (const event of lines.flatMap(parseEvent)) {
        if (event.type === 'used') this.#decodePaths(event);
        if (event.type === 'counts') event.scripts = event.scripts.concat(this.#decodeUnread(event.unread));
        if (event.type === 'spawn') {
          this.#hasSpawned = true;
          this.#addGroup(event.group);
        } else yield event;
      }
    }
  }

  #decodeUnread(list: (ScriptCounts | number)[]): ScriptCounts[] {
    return list.map((one) => this.#unread[typeof one === 'number' ? one : this.#unread.push(one) - 1]!);
  }

  #decodePaths(noted: NotedInputs<string | number>): void {
    for (const list of ['paths', 'modules', 'packageFiles'] as const)
      noted[list] &&= noted[list].map((path) => this.#decodePath(path));
  }

  #decodePath(path: string | number): string {
    if (typeof path === 'number') return this.#paths[path] ?? '';
    this.#paths.push(path);
    return path;
  }

  /** Returns the output that the worker wrote to a descriptor but had not yet reported. */
  takeOutput(stream: Stream): string {
    return drainOutput(this.#descriptors[stream]);
  }

  /** Keeps a subprocess that writes without end from filling the disk. */
  trimOutput(): void {
    for (const stream of STREAMS) {
      const descriptor = this.#descriptors[stream];
      if (fstatSync(descriptor).size > 4 * OUTPUT_LIMIT) ftruncateSync(descriptor, 2 * OUTPUT_LIMIT);
    }
  }

  askToStop(): void {
    if (this.#worker.child.connected) this.#worker.child.send(STOP_MESSAGE, () => {});
  }

  /** Ends a blocked process. Node prints where it was, or else the result has the frames, if they can be had. */
  async interrupt(): Promise<string> {
    const { child } = this.#worker;
    child.kill('SIGINT');
    await Promise.race([this.exited, sleep(TRACE_WAIT_MS, undefined, { ref: false })]);
    const frames =
      this.hasExited || !HAS_GROUPS
        ? ''
        : await inspectStack(
            () => child.kill('SIGUSR1'),
            () => this.#endOfStderr(),
          );
    this.kill();
    return frames;
  }

  #endOfStderr(): string {
    if (this.hasExited) return '';
    const { stderr } = this.#descriptors;
    return buffer.toString('utf8', 0, readSync(stderr, buffer, 0, 4096, Math.max(0, fstatSync(stderr).size - 4096)));
  }

  kill(): void {
    this.#worker.child.ref();
    for (const group of this.#groups.splice(0)) {
      killGroup(group);
      this.#reaper.delete(group);
    }
    if (this.#hasSpawned) killMarked(this.#folder);
  }

  async dispose(): Promise<void> {
    this.isRetired = true;
    if (this.beforeEnd) await this.beforeEnd();
    this.kill();
    await this.exited;
    for (const descriptor of Object.values(this.#descriptors)) closeSync(descriptor);
    removeFolder(this.#folder);
  }
}

export function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
  } catch {
    // A test made something in its tmpdir() that we may not remove.
  }
}
