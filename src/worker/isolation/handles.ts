// Finds the timers, sockets, processes and jobs that a file leaves behind.
import { createHook, type HookCallbacks } from 'node:async_hooks';
import { clearImmediate } from 'node:timers';
import { ownResources } from '../../support/own-resources.js';
import { RealPromise, clearTimeout, nextTurn, now, setTimeout, sleep } from '../../support/real.js';
import { plural } from '../../support/values.js';
import { asyncWork } from '../reporting/owner.js';
import { whenLoopIsEmpty } from './event-loop.js';
import { areAllIdle, closeSilently } from './idle-handles.js';
import { Jobs } from './jobs.js';
import { Lasting } from './lasting.js';
import { Origins, filesOf, type Leak, type Origin } from './origins.js';

/** Work that is about to finish may still throw, so it is waited for. */
const TIMER_WAIT_MS = 500;
/** A job or a request is sure to end, so it gets longer. */
const JOB_WAIT_MS = 1500;
const POLL_MS = 2;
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
  FILEHANDLE: 'file handle',
};

interface Timer extends NodeJS.Timeout {
  _destroyed: boolean;
  _idleTimeout: number;
  _repeat: number | null;
}

interface Handle {
  close(): void;
  /** undefined once it is closed. */
  hasRef?(): boolean | undefined;
  ref?(): void;
  unref?(): void;
  /** That of a file handle. It is negative once the file is closed. */
  fd?: number;
}

interface Tracked {
  type: string;
  kind: string;
  handle: Handle;
  origin: Origin;
}

export interface Leftovers {
  /** Describes what would have kept the process alive, such as "2 timers". */
  leaks: string[];
  /** Who opened the timers and handles among them. */
  opened: Leak[];
  /** Whether nothing is left that could reach the next file. */
  isClean: boolean;
  /** The files whose code opened the first of what is left, innermost first. */
  files?: string[];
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

function isOpen({ kind, handle }: Tracked): boolean {
  if (kind === HANDLES.FILEHANDLE) return handle.fd! >= 0;
  if (kind !== HANDLES.MESSAGEPORT) return handle.hasRef?.() !== undefined;
  if (handle.hasRef?.()) return true;
  // A closed port looks like an unreferenced one, but it cannot be referenced again.
  handle.ref?.();
  const isAlive = handle.hasRef?.() === true;
  handle.unref?.();
  return isAlive;
}

function isReferenced({ handle }: Tracked): boolean {
  return handle.hasRef?.() === true;
}

export class Handles {
  readonly #jobs = new Jobs();
  readonly #lasting = new Lasting();
  readonly #origins = new Origins();
  #isSettling = false;
  #timers: Timer[] = [];
  #timerOrigins = new Map<Timer, Origin>();
  #immediates: (NodeJS.Immediate & { _destroyed: boolean })[] = [];
  #handles: Tracked[] = [];
  #sweepAt = SWEEP_SIZE;

  readonly #closePools: () => void;

  constructor(closePools: () => void) {
    this.#closePools = closePools;
    createHook({
      // A hook slows every promise down. Versions of Node that do not know this option call it for them all the same.
      trackPromises: false,
      init: (id, type, trigger, resource) => {
        asyncWork.count++;
        if (type === 'PROMISE' || type === 'TickObject' || this.#lasting.claim(id, type, trigger, resource)) return;
        if (ownResources.areOpening) return;
        if (type === 'Timeout') this.#addTimer(resource as Timer);
        else if (type === 'Immediate') this.#immediates.push(resource as never);
        else if (type in HANDLES)
          this.#handles.push({
            type,
            kind: HANDLES[type]!,
            handle: resource as Handle,
            origin: this.#origins.here(type),
          });
        else this.#jobs.add(type, resource);
        if (this.#timers.length + this.#immediates.length > this.#sweepAt) this.#sweep();
      },
    } as HookCallbacks).enable();
    const countBefore = asyncWork.count;
    void RealPromise.resolve();
    asyncWork.countsPromises = asyncWork.count > countBefore;
  }

  #addTimer(timer: Timer): void {
    this.#timers.push(timer);
    // A short timer is waited for. It can only leak as one of a chain, which then goes on after the last test.
    if (timer._repeat !== null || timer._idleTimeout > TIMER_WAIT_MS || this.#isSettling)
      this.#timerOrigins.set(timer, this.#origins.here(timer._idleTimeout, this.#isSettling));
  }

  /** Stops tracking what is open now, so that no file is blamed for it. */
  accept(): void {
    this.#timers = [];
    this.#timerOrigins = new Map();
    this.#origins.reset();
    this.#immediates = [];
    this.#handles = [];
    this.#jobs.accept();
  }

  /** From now on, what this value of a worker fixture holds when a file ends is not the file's. */
  holdFor(value: unknown): void {
    this.#lasting.addValue(value);
  }

  #leaveHeld(): void {
    this.#sweep();
    const held = this.#lasting.heldAmong([...this.#timers, ...this.#openHandles().map(({ handle }) => handle)]);
    for (const resource of held) this.#lasting.add(resource);
    this.#timers = this.#timers.filter((timer) => !held.has(timer));
    this.#handles = this.#handles.filter(({ handle }) => !held.has(handle));
  }

  #sweep(): void {
    this.#timers = this.#timers.filter((timer) => !timer._destroyed && !belongsToNode(timer));
    for (const timer of this.#timerOrigins.keys()) if (timer._destroyed) this.#timerOrigins.delete(timer);
    this.#immediates = this.#immediates.filter((immediate) => !immediate._destroyed);
    this.#sweepAt = SWEEP_SIZE + 2 * (this.#timers.length + this.#immediates.length);
  }

  #openHandles(): Tracked[] {
    return (this.#handles = this.#handles.filter(isOpen));
  }

  /** What could still wake the file up, although the event loop has run empty. `due` work is sure to do so. */
  unreferencedWork(except?: object): 'due' | 'possible' | 'none' {
    this.#sweep();
    const timers = this.#timers.filter((timer) => timer !== except);
    const kinds = this.#openHandles().map(({ kind }) => kind);
    const isRunning = kinds.includes(HANDLES.PROCESSWRAP!) || kinds.includes(HANDLES.WORKER!);
    if (isRunning || timers.some((timer) => timer._repeat === null)) return 'due';
    return timers.length + kinds.length > 0 || this.#jobs.hasPromises ? 'possible' : 'none';
  }

  /** Waits a little for work that is about to end, and closes the connections that are only kept for reuse. */
  async settle(): Promise<void> {
    this.#leaveHeld();
    this.#isSettling = true;
    await this.waitForWork();
    this.#isSettling = false;
    // A request that is still under way is a leak to report, and would fail if its pool were closed.
    if (this.#openHandles().some(isReferenced)) return;
    this.#closePools();
    for (let turn = 0; turn < CLOSING_TURNS && this.#openHandles().length > 0; turn++) await nextTurn();
  }

  async waitForWork(): Promise<void> {
    const startedAt = now();
    // Timers and handles get their time anew after a job, whose callback may have started them.
    let jobsEndedAt = startedAt;
    await nextTurn();
    while (now() - startedAt < JOB_WAIT_MS) {
      const resources = activeResources();
      if (this.#jobs.mayBeBusy || resources.some(isRequest)) {
        await this.#pauseForJobs();
        jobsEndedAt = now();
      } else if (this.#isAboutToAct(resources, now() - jobsEndedAt)) await sleep(POLL_MS);
      else return;
      await nextTurn();
    }
  }

  #isAboutToAct(resources: string[], waitedMs: number): boolean {
    if (waitedMs >= TIMER_WAIT_MS) return false;
    this.#sweep();
    return (
      resources.includes('Immediate') ||
      this.#jobs.hasPromises ||
      this.#timers.some((timer) => timer._repeat === null && timer._idleTimeout <= TIMER_WAIT_MS) ||
      (waitedMs < CLOSING_WAIT_MS && this.#openHandles().some(isReferenced))
    );
  }

  /** Pauses without keeping the event loop alive, to learn whether anything else does. */
  #pauseForJobs(): Promise<void> {
    if (!this.#jobs.mayBeBusy) return sleep(POLL_MS);
    return new RealPromise<void>((resolve) => {
      const cancel = whenLoopIsEmpty(() => {
        clearTimeout(timer);
        this.#jobs.markIdle();
        resolve();
      });
      const timer = setTimeout(() => {
        cancel();
        resolve();
      }, POLL_MS).unref();
    }).finally(this.#lasting.unreference());
  }

  cancelTimers(): void {
    this.#leaveHeld();
    for (const timer of this.#timers) clearTimeout(timer);
    for (const immediate of this.#immediates) clearImmediate(immediate);
  }

  /** If idle handles are all that is left, closes them. A worker fixture may hold one where we cannot see it. */
  async closeIdle(): Promise<void> {
    if (this.#handles.length === 0 || this.#lasting.hasValues) return;
    const open = this.#openHandles();
    this.#sweep();
    const isBusy = [...this.#timers, ...this.#immediates].some((one) => one.hasRef());
    if (isBusy || this.#jobs.mayBeBusy || activeResources().some(isRequest) || !areAllIdle(open)) return;
    this.cancelTimers();
    await closeSilently(open);
  }

  /** Stops the file's timers, and tells what else is still open. */
  release(): Leftovers {
    this.#leaveHeld();
    const open = this.#openHandles();
    const timers = this.#timers
      .filter((timer) => timer.hasRef())
      .map((timer) => ({ kind: timer._repeat === null ? 'timer' : 'interval', origin: this.#timerOrigins.get(timer) }));
    const handles = open
      .filter((one) => isReferenced(one) || one.kind === HANDLES.FILEHANDLE)
      .map(({ kind, handle, origin }) => ({ kind, origin: this.#origins.ofServer(handle) ?? origin }));
    const opened = [...timers, ...handles].flatMap(({ kind, origin }) => (origin ? [{ kind, ...origin }] : []));
    const kinds = [
      ...timers.map(({ kind }) => kind),
      ...this.#immediates.filter((immediate) => immediate.hasRef()).map(() => 'immediate'),
      ...handles.map(({ kind }) => kind),
      ...activeResources()
        .filter(isRequest)
        .map(() => 'request'),
    ];
    const jobs = this.#jobs.release();
    for (const timer of this.#timers) clearTimeout(timer);
    for (const immediate of this.#immediates) clearImmediate(immediate);
    this.accept();
    const leaks = [...new Set(kinds)].map((kind) =>
      plural(kinds.filter((other) => other === kind).length, kind).replace(/sss$/, 'sses'),
    );
    leaks.push(...jobs);
    const origin = opened[0] ?? open[0]?.origin;
    return { leaks, opened, isClean: open.length === 0 && leaks.length === 0, files: origin && filesOf(origin) };
  }
}
