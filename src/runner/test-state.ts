// What is known of one test so far, and the result that it comes to.
import type { Outcome, PlannedTest } from '../protocol.js';
import type { Failure, TestResult } from '../report.js';
import { OutputBudget } from '../support/output-limit.js';
import { verdictOf, type Verdict } from '../support/verdict.js';
import type { Stream } from '../support/worker-files.js';

export function roundMs(ms: number): number {
  return Math.round(ms * 100) / 100;
}

export class CapturedOutput {
  stdout = '';
  stderr = '';
  #budget: OutputBudget | undefined;

  write(stream: Stream, text: string): void {
    this[stream] += (this.#budget ??= new OutputBudget()).take(text);
  }
}

function combined([first, ...also]: Failure[]): Failure {
  return also.length > 0 ? { ...first!, also: [...(first!.also ?? []), ...also] } : first!;
}

/** The most failures that are kept in one list. It limits the memory that an interval which keeps throwing can take. */
const MAX_FAILURES = 20;

export class TestState extends CapturedOutput {
  readonly planned: PlannedTest;
  readonly outcomes: Outcome[] = [];
  /** A worker was lost while the test overlapped with others. */
  runsAlone = false;
  #verdict: Verdict | undefined;
  /** How much output the attempts that have ended wrote. */
  #endedOutput: [stdout: number, stderr: number] = [0, 0];
  #durationMs = 0;
  #skipReason: string | undefined;
  /**
   * These three lists hold the failures of the current attempt, of ended attempts, and of code that outlived its
   * attempt.
   */
  #current: Failure[] = [];
  readonly #failed: Failure[] = [];
  readonly #late: Failure[] = [];

  constructor(planned: PlannedTest) {
    super();
    this.planned = planned;
    this.#skipReason = planned.skipReason;
  }

  get isPending(): boolean {
    return !this.planned.mark && !this.#verdict;
  }

  get hasFailed(): boolean {
    return this.#verdict?.status === 'failed' || this.#late.length > 0;
  }

  get isAttemptFailing(): boolean {
    return this.#current.length > 0;
  }

  /** Whether it has hung or crashed in any attempt, or after one. */
  get hasHungOrCrashed(): boolean {
    return [...this.#failed, ...this.#late]
      .flatMap((failure) => [failure, ...(failure.also ?? [])])
      .some(({ kind }) => kind === 'timeout' || kind === 'crash');
  }

  /** Forgets the attempt in progress, which is going to be made again. */
  discardAttempt(): void {
    this.stdout = this.stdout.slice(0, this.#endedOutput[0]);
    this.stderr = this.stderr.slice(0, this.#endedOutput[1]);
  }

  addFailure(failure: Failure, isLate = false): void {
    const failures = isLate ? this.#late : this.#current;
    if (failures.length < MAX_FAILURES) failures.push(failure);
  }

  endAttempt(outcome: Outcome, durationMs: number, repeat: number, skipReason?: string): void {
    const failures = this.#current.splice(0);
    if (!this.isPending) return;
    this.outcomes.push(outcome);
    this.#endedOutput = [this.stdout.length, this.stderr.length];
    this.#durationMs += durationMs;
    this.#skipReason = skipReason;
    if (failures.length > 0) this.#failed.push(combined(failures));
    this.#verdict = verdictOf(this.outcomes, this.planned.retries, repeat * (this.planned.runs ?? 1));
  }

  result(): TestResult {
    const { id, name, suite, file, line, declaredIn, tags, meta, mark } = this.planned;
    // A test whose retry an interruption prevented has still failed.
    const endsInFailure = this.#verdict ? this.#verdict.status === 'failed' : this.outcomes.at(-1) === 'failed';
    const failures = [...(endsInFailure ? this.#failed.slice(-1) : []), ...this.#current, ...this.#late];
    const retried = endsInFailure ? this.#failed.slice(0, -1) : this.#failed;
    const status = failures.length > 0 || endsInFailure ? 'failed' : (mark ?? this.#verdict?.status ?? 'not-run');
    const result: TestResult = {
      id,
      name,
      suite,
      file,
      line,
      status,
      durationMs: roundMs(this.#durationMs),
      attempts: this.outcomes.length,
      flaky: status === 'passed' && this.#verdict!.flaky,
      tags,
      meta,
      stdout: this.stdout,
      stderr: this.stderr,
    };
    if (declaredIn) result.declaredIn = declaredIn;
    if (failures.length > 0) result.failure = combined(failures);
    if (retried.length > 0) result.retried = retried;
    if (status === 'skipped' && this.#skipReason) result.skipReason = this.#skipReason;
    return result;
  }
}
