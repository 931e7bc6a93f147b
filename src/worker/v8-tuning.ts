// Suits V8 to a worker that runs many short files. Most test code ends before optimising it pays off, the classes of each
// new file make V8 throw optimised code away, and the optimiser's thread takes a core from another worker.
// A changed flag makes V8 refuse the cached code of Node's own modules, so this waits until the worker has started up.
import type { BytecodeCache } from '../loader/code/bytecode-cache.js';
import { nativeRequire } from '../support/library.js';

interface Flags {
  tuned: string;
  /** V8's own values of the same flags. */
  usual: string;
  /** Whether heavy work would suffer, and not only be optimised a little later. */
  isForQuickTasks?: true;
}

/** A task that takes longer than this is heavy work. */
const QUICK_MS = 1500;

/** By the version of Node, since V8's flags come and go. Any other version is left as it is. */
const FLAGS: Record<number, Flags | undefined> = {
  20: {
    // A file's modules outlive a young generation of any size, so growing it only costs the time to touch more memory.
    tuned: '--interrupt-budget=1500000 --max-bytecode-size-for-early-opt=0 --semi-space-growth-factor=1',
    usual: '--interrupt-budget=67584 --max-bytecode-size-for-early-opt=81 --semi-space-growth-factor=2',
    isForQuickTasks: true,
  },
  22: { tuned: '--invocation-count-for-turbofan=50000', usual: '--invocation-count-for-turbofan=3000' },
  24: {
    tuned: '--invocation-count-for-maglev=5000 --invocation-count-for-turbofan=50000 --no-profile-guided-optimization',
    usual: '--invocation-count-for-maglev=400 --invocation-count-for-turbofan=3000 --profile-guided-optimization',
  },
};

export class V8Tuning {
  readonly #flags = FLAGS[Number.parseInt(process.versions.node)];
  readonly #bytecode: BytecodeCache | undefined;
  /** Taken before a test's calls of it are watched. */
  #setFlags: ((flags: string) => void) | undefined;
  #isTuned = false;

  constructor(bytecode: BytecodeCache | undefined) {
    this.#bytecode = bytecode;
  }

  /** To be called before each task. There is no `lastTaskMs` before the first. */
  beforeTask(lastTaskMs: number | undefined): void {
    const flags = this.#flags;
    if (!flags) return;
    const isWanted = !flags.isForQuickTasks || (lastTaskMs ?? Infinity) < QUICK_MS;
    this.#setFlags ??= (nativeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString;
    if (isWanted === this.#isTuned) return;
    this.#isTuned = isWanted;
    this.#setFlags(isWanted ? flags.tuned : flags.usual);
    this.#bytecode?.acceptFlags();
  }

  /** Runs a function under V8's own flags, so that the modules which Node loads for it come from their cached code. */
  untuned<Result>(run: () => Result): Result {
    if (!this.#isTuned) return run();
    this.#isTuned = false;
    this.#setFlags!(this.#flags!.usual);
    try {
      return run();
    } finally {
      this.#isTuned = true;
      this.#setFlags!(this.#flags!.tuned);
    }
  }
}
