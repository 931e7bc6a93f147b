// One attempt of one test: its instance, the hooks around it, its body and its clean-ups.
import { types } from 'node:util';
import type { Outcome } from '../../protocol.js';
import type { Failure } from '../../report.js';
import { describePlace } from '../../store/host.js';
import { DETAILS, createSelf, invoke, type Hook, type Scope } from '../../store/registration.js';
import { missingContextHint } from '../../store/row-hint.js';
import { Skip, session, type TestSession } from '../../store/session.js';
import { skipTest } from '../../store/skip.js';
import type { TestContext } from '../../store/types.js';
import { nextTurn, now } from '../../support/real.js';
import { problemAt } from '../../support/stack.js';
import { isThenable } from '../../support/values.js';
import { Owner, runAs } from '../reporting/owner.js';
import { FixtureScope } from './fixtures.js';
import type { Step, StepEnd, Steps } from './steps.js';
import type { Test } from './test-plan.js';
import { limitSourceOf } from './timeouts.js';

const { isGeneratorObject } = types;

export function hookLabel({ kind, place }: Hook): string {
  return `The ${kind} hook at ${describePlace(place)}`;
}

export class Attempt extends Owner implements TestSession {
  readonly id: string;
  readonly titles: readonly string[];
  readonly expectsFailure: boolean;
  skipReason: string | undefined;
  durationMs = 0;
  readonly #test: Test;
  readonly #steps: Steps;
  readonly #root: string;
  readonly #fixtures: FixtureScope;
  readonly #context: TestContext;
  readonly #checks: (() => unknown)[] = [];
  readonly #restores: (() => unknown)[] = [];
  #self: object | undefined;
  #isSkipped = false;
  #isBodyOver = false;
  #areCleanUpsOver = false;

  constructor(test: Test, steps: Steps, fileFixtures: FixtureScope, root: string) {
    super(test.identity.id, test.place.position);
    const { id, name, suite } = test.identity;
    this.id = id;
    this.titles = [...suite, test.entry[DETAILS].title ?? name];
    this.expectsFailure = test.entry.options.fails === true;
    this.#test = test;
    this.#steps = steps;
    this.#root = root;
    this.#fixtures = new FixtureScope(this, fileFixtures);
    this.#context = Object.assign(this.#fixtures.contextFor(), {
      id,
      name,
      meta: test.entry.options.meta ?? {},
      skip: skipTest,
    });
  }

  get hasFailed(): boolean {
    return this.failures.length > 0;
  }

  get isConcurrent(): boolean {
    return this.#test.entry.options.concurrent === true;
  }

  get handle(): object {
    return this.#test.entry.fn;
  }

  enter<Result>(run: () => Result): Result {
    return runAs(this, run);
  }

  afterBody(check: () => unknown): void {
    if (!this.#isBodyOver) this.#checks.push(check);
    else if (!this.#isSkipped && !this.expectsFailure) this.afterTest(check);
  }

  afterTest(restore: () => unknown): void {
    if (!this.#areCleanUpsOver) return void this.#restores.push(restore);
    const step: Step = { ...this.#step(`A late check of ${this.id}`), phase: 'after-all', tests: [] };
    this.#steps.lateChecks.push(() => this.#steps.attempt(step, this, restore));
  }

  addFailure(thrown: unknown): void {
    // A test marked `fails` must throw to count as failing, so the error is thrown after its body.
    if (this.expectsFailure && !this.#isBodyOver) this.afterBody(() => Promise.reject(thrown));
    else this.fail(this.#steps.describe(thrown, this.position));
  }

  /** Gives nothing if the run was interrupted before the test had an outcome. */
  async run(): Promise<Outcome | undefined> {
    const startedAt = now();
    const entered: Scope[] = [];
    // Every promise costs a call of the async hooks, so a test without hooks makes none for them.
    const { entry, scopes } = this.#test;
    const isBare = !entry[DETAILS].declaration.member && scopes.every(({ hooks }) => hooks.length === 0);
    const hasRun = (isBare ? !this.#steps.isStopped : await this.#setUp(entered)) && (await this.#runBody());
    const wasInterrupted = this.#steps.isStopped && !hasRun;

    this.#isBodyOver = this.isCleaningUp = true;
    for (const { hooks } of entered.toReversed()) {
      for (const hook of hooks.toReversed()) if (hook.kind === 'afterEach') await this.#runHook(hook);
    }
    for (let cleanup; (cleanup = this.#fixtures.cleanups.pop());) {
      const { run, ...own } = cleanup;
      this.#record(await this.#steps.run({ ...this.#step(own.label), ...own }, this, run));
    }
    this.#fixtures.close();
    for (let restore; (restore = this.#restores.pop());)
      this.#record(await this.#steps.run(this.#step('A clean-up'), this, restore));
    this.#areCleanUpsOver = true;
    this.durationMs = now() - startedAt - this.sharedWaitMs;

    if (this.hasStartedWork || this.#steps.shouldYield()) await nextTurn();
    this.isOpen = false;
    if (this.failures.length > 0) return 'failed';
    return this.#isSkipped ? 'skipped' : wasInterrupted ? undefined : 'passed';
  }

  #step(label: string, hook?: Hook): Step {
    const { timeout, place } = this.#test;
    return {
      phase: 'test',
      label,
      limitMs: hook?.timeout ?? timeout,
      limitSource: limitSourceOf(
        hook ? hook.isMember : this.#test.entry[DETAILS].declaration.member !== undefined,
        hook?.kind,
      ),
      tests: [this.id],
      position: (hook?.place ?? place).position,
    };
  }

  /** Tells whether the test may go on. */
  #record(end: StepEnd, hook?: Hook): boolean {
    if (end.how !== 'threw') return end.how === 'returned';
    if (Skip.is(end.thrown)) {
      this.#isSkipped = true;
      this.skipReason = end.thrown.message || undefined;
    } else {
      this.fail(this.#steps.describe(end.thrown, hook?.place.position ?? this.position));
    }
    return false;
  }

  async #runHook(hook: Hook): Promise<boolean> {
    const call = (): unknown => hook.call(this.#self, [this.#context]);
    return this.#record(await this.#steps.run(this.#step(hookLabel(hook), hook), this, call), hook);
  }

  async #setUp(entered: Scope[]): Promise<boolean> {
    const { entry, scopes } = this.#test;
    if (entry[DETAILS].declaration.member) {
      const construct = (): void => void (this.#self = createSelf(entry));
      if (!this.#record(await this.#steps.run(this.#step('The constructor'), this, construct))) return false;
    }
    for (const scope of scopes) {
      entered.push(scope);
      for (const hook of scope.hooks) if (hook.kind === 'beforeEach' && !(await this.#runHook(hook))) return false;
    }
    return !this.#steps.isStopped;
  }

  #callBody(): unknown {
    const { entry } = this.#test;
    const result = invoke(entry, this.#self, [this.#context, ...entry.args]);
    if (isGeneratorObject(result))
      throw new TypeError('A generator cannot be a test, as calling it runs none of its body.');
    const check = async (): Promise<void> => {
      await result;
      for (const one of this.#checks) await one();
      this.#isBodyOver = true;
    };
    if (isThenable(result) || this.#checks.length > 0) return check();
    this.#isBodyOver = true;
    return undefined;
  }

  #withRowHint(failure: Failure): Failure {
    const { fn, args } = this.#test.entry;
    // An old runner's rows get no context.
    const hint = session.file?.oldHabits ? undefined : missingContextHint(fn, args);
    return hint ? { ...failure, message: `${failure.message}\n${hint}` } : failure;
  }

  async #runBody(): Promise<boolean> {
    const end = await this.#steps.run(this.#step('The test'), this, () => this.#callBody());
    if (!this.expectsFailure && end.how === 'threw' && !Skip.is(end.thrown)) {
      this.fail(this.#withRowHint(this.#steps.describe(end.thrown, this.position)));
    } else if (!this.expectsFailure || end.how === 'cut' || (end.how === 'threw' && Skip.is(end.thrown))) {
      this.#record(end);
    } else if (end.how === 'returned') {
      const message = 'The test is marked "fails", but it passed. Remove the mark.';
      this.fail({ kind: 'assertion', ...problemAt(this.#root, 'AssertionError', message, this.position) });
    }
    return end.how !== 'cut';
  }
}
