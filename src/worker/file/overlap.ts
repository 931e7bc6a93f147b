// Keeps time for tests that overlap. They share one thread, so it notes whose code holds that thread: the time for which
// one test blocks it does not count against the others, and the runner applies the limit of the one that blocks.
import { createHook } from 'node:async_hooks';
import { clearTimeout, now, setTimeout } from '../../support/real.js';
import { writeEvent } from '../reporting/journal.js';
import { ownerOfCaller, type Owner } from '../reporting/owner.js';

/** A timer of this length shows whether the event loop still turns. */
const PROBE_MS = 5;
/** The thread counts as blocked when that timer takes this long. */
const BLOCKED_MS = 15;
/** Tests may take turns millions of times, so the runner hears of only so many turns in each period. */
const TURNS_PER_PERIOD = 200;
const PERIOD_MS = 100;
/** The limit while no step is in progress, and the most time that a step is given back for code that is no step's. */
const UNOWNED_MS = 5000;

/** The clock of a step in progress. */
export interface Clock {
  readonly step: { readonly limitMs: number };
  readonly owner: Owner;
  /** Moves forward by the time that does not count. */
  startedAt: number;
  /** The time that it had used when it was stopped, for as long as it waits for a fixture. */
  stoppedAtMs?: number;
  /** How long other code has held the thread since the event loop last turned. */
  waitedMs?: number;
  /** How much of its waiting, in all, was for code that is no step's. */
  unownedMs?: number;
}

export class Overlap {
  /** The tests that have begun and not ended. */
  readonly #tests = new Set<string>();
  readonly #clocks: ReadonlyMap<Owner, Clock>;
  readonly #hasLimits: boolean;
  /** The owners of the callbacks that are on the stack. The last one holds the thread. */
  readonly #holders: (Owner | undefined)[] = [];
  readonly #hook = createHook({ before: () => this.enter(ownerOfCaller()), after: () => this.leave() });
  #countedAt = now();
  #probe: { timer: NodeJS.Timeout; setAt: number } | undefined;
  #periodAt = now();
  #turnsLeft = TURNS_PER_PERIOD;
  #announced: Clock | undefined;
  /** A step has been announced that is past its limit. To announce another would put the runner's deadline off. */
  #isOverdue = false;

  constructor(clocks: ReadonlyMap<Owner, Clock>, hasLimits: boolean) {
    this.#clocks = clocks;
    this.#hasLimits = hasLimits;
    this.#hook.enable();
  }

  end(): void {
    this.#hook.disable();
    clearTimeout(this.#probe?.timer);
  }

  addTest(id: string): void {
    this.#tests.add(id);
  }

  removeTest(id: string): void {
    this.#tests.delete(id);
    this.announce();
  }

  enter(owner: Owner | undefined): void {
    this.#count();
    this.#holders.push(owner);
    this.#probe ??= { timer: setTimeout(() => this.#onProbe(), PROBE_MS), setAt: now() };
    this.#onTurn();
  }

  leave(): void {
    this.#count();
    this.#holders.pop();
    if (this.#holders.length > 0) this.#onTurn();
  }

  /** Leaves out time that has already been taken off every clock. */
  skip(ms: number): void {
    this.#countedAt += ms;
  }

  /** The time that counts against a step's limit so far. */
  elapsedMs(clock: Clock): number {
    this.#count();
    return clock.stoppedAtMs ?? now() - clock.startedAt - (this.#isBlocked ? (clock.waitedMs ?? 0) : 0);
  }

  /** Tells the runner which tests run, and for how long the thread may stay with the code that holds it. */
  announce(): void {
    this.#isOverdue = false;
    this.#turnsLeft = Math.max(this.#turnsLeft, TURNS_PER_PERIOD / 10);
    this.#announceHolder();
  }

  get #holder(): Clock | undefined {
    const owner = this.#holders.at(-1);
    return owner && this.#clocks.get(owner);
  }

  get #isBlocked(): boolean {
    return this.#probe !== undefined && now() - this.#probe.setAt > BLOCKED_MS;
  }

  #leftMs(clock: Clock): number {
    return clock.step.limitMs === 0 ? Infinity : clock.step.limitMs - this.elapsedMs(clock);
  }

  #count(): void {
    const time = now();
    const heldMs = time - this.#countedAt;
    this.#countedAt = time;
    if (this.#holders.length === 0) return;
    const holder = this.#holder;
    const mayGoOnForever = !holder && this.#isBlocked;
    for (const clock of this.#clocks.values()) {
      if (clock === holder || (mayGoOnForever && (clock.unownedMs ?? 0) > UNOWNED_MS)) continue;
      if (mayGoOnForever) clock.unownedMs = (clock.unownedMs ?? 0) + heldMs;
      clock.waitedMs = (clock.waitedMs ?? 0) + heldMs;
    }
  }

  #onProbe(): void {
    for (const clock of this.#clocks.values()) {
      if (this.#isBlocked) clock.startedAt += clock.waitedMs ?? 0;
      clock.waitedMs = 0;
    }
    this.#probe = undefined;
    const isNewPeriod = now() - this.#periodAt > PERIOD_MS;
    if (isNewPeriod) [this.#periodAt, this.#turnsLeft] = [now(), TURNS_PER_PERIOD];
    if (isNewPeriod || this.#isOverdue) this.announce();
  }

  #onTurn(): void {
    const holder = this.#holder;
    if (this.#isOverdue || holder === this.#announced) return;
    this.#isOverdue = holder !== undefined && this.#leftMs(holder) <= 0;
    if (this.#isOverdue || --this.#turnsLeft > 0) this.#announceHolder();
    else if (this.#turnsLeft === 0) {
      this.#announced = undefined;
      this.#write(this.#allLeftMs().reduce((sum, ms) => sum + ms, UNOWNED_MS));
    }
  }

  #allLeftMs(): number[] {
    return [...this.#clocks.values()].map((clock) => Math.max(0, this.#leftMs(clock)));
  }

  #announceHolder(): void {
    const holder = (this.#announced = this.#holder);
    const limits = holder ? [this.#leftMs(holder)] : this.#allLeftMs();
    this.#write(limits.length > 0 ? Math.max(...limits) : UNOWNED_MS);
  }

  #write(leftMs: number): void {
    writeEvent({
      type: 'activity',
      phase: 'test',
      label: 'One of several concurrent tests',
      tests: [...this.#tests],
      limitMs: this.#hasLimits && leftMs < Infinity ? Math.max(1, Math.ceil(leftMs)) : 0,
      isOverlap: true,
    });
  }
}
