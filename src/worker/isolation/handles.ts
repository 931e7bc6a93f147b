// Finds the timers, sockets and processes that a file leaves behind.
import { createHook } from 'node:async_hooks';
import { clearImmediate } from 'node:timers';
import { clearTimeout, nextTurn, now, sleep } from '../../support/real.js';
import { plural } from '../../support/values.js';
import { asyncWork } from '../reporting/owner.js';

/** Work that is about to finish may still throw, so it is waited for. */
const TIMER_WAIT_MS = 500;
const CLOSING_WAIT_MS = 100;
const CLOSING_TURNS = 4;
const SWEEP_SIZE = 4096;

const HANDLES: Record<string, string> = {
  TCPSERVERWRAP: 'server',
  PIPESERVERWRAP: 'server',
  TCPWRAP: 'socket',
  UDPWRAP: 'socket',
  PIPEWRAP: 'pipe',
  PROCESSWRAP: 'child process',
  FSEVENTWRAP: 'file watcher',
  STATWATCHER: 'file watcher',
  WORKER: 'worker thread',
  MESSAGEPORT: 'message port',
};

interface Timer extends NodeJS.Timeout {
  _destroyed: boolean;
  _idleTimeout: number;
  _repeat: number | null;
}

interface Handle {
  /** undefined once it is closed. */
  hasRef?(): boolean | undefined;
}

export interface Leftovers {
  /** Describes what would have kept the process alive, such as "2 timers". */
  leaks: string[];
  /** Whether nothing is left that could reach the next file. */
  isClean: boolean;
}

const activeResources = process.getActiveResourcesInfo.bind(process);

function isRequest(name: string): boolean {
  return /Req|Wrap$/.test(name) && !/^(?:Pipe|TCP\w+|UDP|Process|TTY|FSEvent)Wrap$/.test(name);
}

/** `http` keeps the date of its responses with a timer, and `fetch` has one clock for all its time limits. */
function belongsToNode(timer: Timer): boolean {
  const name = timer._onTimeout?.name;
  return (name === 'resetCache' || name === 'onTick') && !timer.hasRef() && timer._repeat === null;
}

export class Handles {
  #timers: Timer[] = [];
  #immediates: (NodeJS.Immediate & { _destroyed: boolean })[] = [];
  #handles: { kind: string; handle: Handle }[] = [];
  #sweepAt = SWEEP_SIZE;

  readonly #closePools: () => void;

  constructor(closePools: () => void) {
    this.#closePools = closePools;
    createHook({
      init: (_id, type, _trigger, resource) => {
        asyncWork.count++;
        if (type === 'PROMISE' || type === 'TickObject') return;
        if (type === 'Timeout') this.#timers.push(resource as Timer);
        else if (type === 'Immediate') this.#immediates.push(resource as never);
        else if (type in HANDLES) this.#handles.push({ kind: HANDLES[type]!, handle: resource });
        if (this.#timers.length + this.#immediates.length > this.#sweepAt) this.#sweep();
      },
    }).enable();
  }

  /** Stops tracking what is open now, so that no file is blamed for it. */
  accept(): void {
    this.#timers = [];
    this.#immediates = [];
    this.#handles = [];
  }

  #sweep(): void {
    this.#timers = this.#timers.filter((timer) => !timer._destroyed && !belongsToNode(timer));
    this.#immediates = this.#immediates.filter((immediate) => !immediate._destroyed);
    this.#sweepAt = SWEEP_SIZE + 2 * (this.#timers.length + this.#immediates.length);
  }

  #openHandles(): { kind: string; handle: Handle }[] {
    // A closed message port looks like an unreferenced one. Both are ignored, since they do nothing unless a thread or
    // timer is left to write to them.
    return this.#handles.filter(({ kind, handle }) =>
      kind === HANDLES.MESSAGEPORT ? handle.hasRef?.() : handle.hasRef?.() !== undefined,
    );
  }

  /** Waits a little for work that is about to end, and closes the connections that are only kept for reuse. */
  async settle(): Promise<void> {
    await this.#waitForWork();
    // A request that is still under way is a leak to report, and would fail if its pool were closed.
    if (this.#openHandles().some(({ handle }) => handle.hasRef!())) return;
    this.#closePools();
    for (let turn = 0; turn < CLOSING_TURNS && this.#openHandles().length > 0; turn++) await nextTurn();
  }

  async #waitForWork(): Promise<void> {
    const startedAt = now();
    await nextTurn();
    for (let waited = 0; waited < TIMER_WAIT_MS; waited = now() - startedAt) {
      this.#sweep();
      const isDue = this.#timers.some(
        (timer) => timer.hasRef() && timer._repeat === null && timer._idleTimeout <= TIMER_WAIT_MS,
      );
      const isClosing = waited < CLOSING_WAIT_MS && this.#openHandles().some(({ handle }) => handle.hasRef!());
      const isBusy = activeResources().some((name) => name === 'Immediate' || isRequest(name));
      if (!isDue && !isClosing && !isBusy) return;
      await sleep(2);
      await nextTurn();
    }
  }

  /** Stops the file's timers, and tells what else is still open. */
  release(): Leftovers {
    this.#sweep();
    const open = this.#openHandles();
    const kinds = [
      ...this.#timers.filter((timer) => timer.hasRef()).map((timer) => (timer._repeat === null ? 'timer' : 'interval')),
      ...open.filter(({ handle }) => handle.hasRef!()).map(({ kind }) => kind),
    ];
    for (const timer of this.#timers) clearTimeout(timer);
    for (const immediate of this.#immediates) clearImmediate(immediate);
    this.accept();
    const leaks = [...new Set(kinds)].map((kind) =>
      plural(kinds.filter((other) => other === kind).length, kind).replace(/sss$/, 'sses'),
    );
    return { leaks, isClean: open.length === 0 && !activeResources().some(isRequest) };
  }
}
