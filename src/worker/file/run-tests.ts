// Runs a file's tests in order, or several at once if they are concurrent, inside the beforeAll and afterAll hooks of their scopes.
import { closeSync, openSync } from 'node:fs';
import type { FileTask, Outcome, RunSettings } from '../../protocol.js';
import type { Failure } from '../../report.js';
import { failsAsOldRunner } from '../../store/old-failure.js';
import { DETAILS, type Hook, type Scope } from '../../store/registration.js';
import { Skip, habits } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { withRealFiles } from '../../support/originals.js';
import { RealPromise } from '../../support/real.js';
import { shuffled } from '../../support/shuffle.js';
import { verdictOf } from '../../support/verdict.js';
import { queueEvent } from '../reporting/journal.js';
import type { OutputCapture } from '../reporting/output-capture.js';
import { Owner } from '../reporting/owner.js';
import { Attempt, hookLabel } from './attempt.js';
import { FixtureScope, workerFixtures } from './fixtures.js';
import type { Overlap } from './overlap.js';
import { SetUp } from './set-up.js';
import type { Step, Steps } from './steps.js';
import { groupTests, type Test } from './test-plan.js';
import { limitSourceOf } from './timeouts.js';

/** Why the tests of a scope cannot run. */
type Blocker = { failure: Failure } | { skipReason: string | undefined };

export class TestRun {
  /** The attempt in progress. There is none while tests overlap. */
  attempt: Attempt | undefined;
  readonly #settings: RunSettings;
  readonly #steps: Steps;
  readonly #capture: OutputCapture;
  readonly #fileOwner = new Owner();
  readonly #fileFixtures = new FixtureScope(this.#fileOwner, workerFixtures, 'file');
  /** What the beforeAll and afterAll hooks of each open scope have to clean up. */
  readonly #hookFixtures = new Map<Scope, FixtureScope>();
  readonly #openScopes = new Map<Scope, Promise<Blocker | undefined>>();
  /** The scopes whose beforeAll hooks have passed. Their tests need not wait, which is measurable in a large file. */
  readonly #readyScopes = new Set<Scope>();
  /** Why the file's fixtures are to be aborted, once no test needs them any more. */
  #abortReason: Error | undefined;

  constructor(settings: RunSettings, steps: Steps, capture: OutputCapture) {
    this.#settings = settings;
    this.#steps = steps;
    this.#capture = capture;
    this.#fileOwner.isOpen = false;
    steps.onAbandon = (reason): void => {
      if (steps.isEnding) this.#abortReason ??= reason;
      if (steps.isStopped || !steps.isOverlapping) this.#abortFixtures();
    };
  }

  #abortFixtures(): void {
    if (this.#abortReason) this.#fileOwner.abort(this.#abortReason);
  }

  isFileFixture(owner: Owner | undefined): boolean {
    return owner instanceof SetUp;
  }

  async run(planned: Test[], { remaining, alone, claimPrefix }: FileTask): Promise<void> {
    const { seed, bail, oneTestPerWorker } = this.#settings;
    const histories = remaining && new Map(remaining);
    let tests = planned.filter(({ identity }) => !identity.mark && (!histories || histories.has(identity.id)));
    if (tests.some(({ entry }) => entry[DETAILS].turn))
      tests.sort((one, other) => (one.entry[DETAILS].turn ?? -1) - (other.entry[DETAILS].turn ?? -1));
    if (seed !== undefined)
      tests = shuffled(tests, seed, ({ identity }) => [identity.file, ...identity.suite, identity.name]);
    const lastUsers = new Map<Scope, Test>();
    for (const test of tests) for (const scope of test.scopes) lastUsers.set(scope, test);

    let isDone = false;
    const runEach = async (queue: Test[], overlap?: Overlap): Promise<void> => {
      for (let test; !isDone && !this.#steps.isEnding && (test = queue.shift());) {
        const { id, isSplit } = test.identity;
        if (isSplit && claimPrefix && !claim(claimPrefix + test.index)) continue;
        overlap?.addTest(id);
        const isReady = test.scopes.every((scope) => this.#readyScopes.has(scope));
        const blocker = isReady ? undefined : await this.#openScopesOf(test, tests);
        const hasFailed = await this.#runTest(test, histories?.get(id) ?? [], blocker);
        overlap?.removeTest(id);
        if ((hasFailed && bail) || (oneTestPerWorker && !blocker)) isDone = true;
      }
    };
    for (const group of groupTests(tests, this.#settings, new Set(alone))) {
      const queue = [...group];
      if (group.length === 1) await runEach(queue);
      else await this.#runInLanes(group.length, (overlap) => runEach(queue, overlap));
      if (isDone || this.#steps.isEnding) break;
      // An afterAll hook waits for the whole group, so it takes nothing away from a test that is still running.
      for (const test of group)
        for (const scope of test.scopes.toReversed()) if (lastUsers.get(scope) === test) await this.#close(scope);
    }
    for (const scope of [...this.#openScopes.keys()].toReversed()) await this.#close(scope);
    await this.#closeFixtures(this.#fileFixtures, this.#settings.timeout);
  }

  async #closeFixtures(fixtures: FixtureScope, limitMs: number): Promise<void> {
    for (let cleanup; (cleanup = fixtures.cleanups.pop());) {
      const { run, ...own } = cleanup;
      await this.#cleanUp({ phase: 'after-all', limitMs, tests: [], ...own }, () => run());
    }
    fixtures.close();
  }

  #callHook(hook: Hook, scope: Scope, owner: Owner): unknown {
    const fixtures = getOrCreate(this.#hookFixtures, scope, () => new FixtureScope(owner, this.#fileFixtures, 'hooks'));
    return hook.call(undefined, [fixtures.contextFor(undefined, owner)]);
  }

  async #runInLanes(testCount: number, runLane: (overlap: Overlap) => Promise<void>): Promise<void> {
    const length = Math.min(testCount, this.#settings.maxConcurrency);
    await this.#steps.overlapping((overlap) => RealPromise.all(Array.from({ length }, () => runLane(overlap))));
    this.#abortFixtures();
  }

  /** Runs a test with its retries, and returns whether it failed in the end. */
  async #runTest(test: Test, outcomes: Outcome[], blocker: Blocker | undefined): Promise<boolean> {
    const { id, retries, runs = 1 } = test.identity;
    if (blocker) {
      const isFailure = 'failure' in blocker;
      if (isFailure) queueEvent({ type: 'failure', test: id, failure: blocker.failure });
      const skipReason = isFailure ? undefined : blocker.skipReason;
      queueEvent({ type: 'attempt', test: id, outcome: isFailure ? 'blocked' : 'skipped', durationMs: 0, skipReason });
      return isFailure;
    }
    let uncaught: Failure | undefined;
    while (!this.#steps.isEnding) {
      const attempt = new Attempt(test, this.#steps, this.#fileFixtures, this.#settings.root);
      if (!this.#steps.isOverlapping) [this.attempt, this.#capture.test] = [attempt, id];
      const outcome = await attempt.run();
      this.#capture.drain();
      this.#capture.test = this.attempt = undefined;
      if (!outcome) break;
      queueEvent({
        type: 'attempt',
        test: id,
        outcome,
        durationMs: attempt.durationMs,
        skipReason: attempt.skipReason,
      });
      outcomes.push(outcome);
      const verdict = verdictOf(outcomes, retries, this.#settings.repeat * runs);
      uncaught ??= attempt.uncaught;
      if (uncaught && verdict?.status === 'passed' && !habits().retryForgivesUncaught) {
        const message = `"${id}" passed on a retry, but its old runner fails the run for this: ${uncaught.message}`;
        if (failsAsOldRunner(message)) this.#steps.reportError('unhandled', uncaught);
      }
      if (verdict) return verdict.status === 'failed';
    }
    return false;
  }

  #hookStep(hook: Hook, scope: Scope, phase: Step['phase'], tests: string[]): Step {
    return {
      phase,
      label: hookLabel(hook),
      limitMs: hook.timeout ?? scope.timeout ?? this.#settings.timeout,
      limitSource: limitSourceOf(hook.isMember, hook.kind),
      tests,
      position: hook.place.position,
    };
  }

  async #openScopesOf(test: Test, tests: Test[]): Promise<Blocker | undefined> {
    for (const scope of test.scopes) {
      const blocker = await getOrCreate(this.#openScopes, scope, () => this.#open(scope, tests));
      if (blocker) return blocker;
      this.#readyScopes.add(scope);
    }
    return undefined;
  }

  async #open(scope: Scope, tests: Test[]): Promise<Blocker | undefined> {
    const hooks = scope.hooks.filter(({ kind }) => kind === 'beforeAll');
    if (hooks.length === 0) return undefined;
    const members = tests.filter(({ scopes }) => scopes.includes(scope));
    const ids = members.map(({ identity }) => identity.id);
    for (const hook of hooks) {
      const owner = new Owner(undefined, hook.place.position);
      const step = this.#hookStep(hook, scope, 'before-all', ids);
      const end = await this.#steps.run(step, owner, () => this.#callHook(hook, scope, owner));
      owner.isOpen = false;
      this.#capture.drain();
      if (end.how === 'threw' && Skip.is(end.thrown)) return { skipReason: end.thrown.message || undefined };
      const failure = end.how === 'threw' ? this.#steps.describe(end.thrown, step.position) : owner.failures[0];
      if (!failure) continue;
      // This worker is about to exit. Fail the scope's other tests now, so that the next worker does not run the hook
      // again.
      if (this.#steps.isEnding) for (const member of members.slice(1)) await this.#runTest(member, [], { failure });
      return { failure };
    }
    return undefined;
  }

  async #close(scope: Scope): Promise<void> {
    if (!this.#openScopes.delete(scope)) return;
    for (const hook of scope.hooks.toReversed()) {
      if (hook.kind !== 'afterAll') continue;
      await this.#cleanUp(this.#hookStep(hook, scope, 'after-all', []), (owner) => this.#callHook(hook, scope, owner));
    }
    const fixtures = this.#hookFixtures.get(scope);
    this.#hookFixtures.delete(scope);
    if (fixtures) await this.#closeFixtures(fixtures, scope.timeout ?? this.#settings.timeout);
  }

  async #cleanUp(step: Step, run: (owner: Owner) => unknown): Promise<void> {
    const owner = new Owner(undefined, step.position);
    await this.#steps.attempt(step, owner, () => run(owner));
    owner.isOpen = false;
    this.#capture.drain();
    for (const failure of owner.failures) {
      const message = failure.kind === 'timeout' ? failure.message : `${step.label} failed: ${failure.message}`;
      this.#steps.reportError('hook', { ...failure, message });
    }
  }
}

/** When workers share a test file, the first one to create the claim file at `path` runs the test. */
function claim(path: string): boolean {
  try {
    withRealFiles(() => closeSync(openSync(path, 'wx')));
    return true;
  } catch {
    return false;
  }
}
