// What is known of one file so far, from the events of however many workers run it.
import { join } from 'node:path';
import { addNoted, markUnknown, noDependencies } from '../history/dependencies.js';
import type { FileOutcome, RunSettings, ScriptCounts, SnapshotEvent, WorkerEvent } from '../protocol.js';
import type { Failure, FileProfile, ListedTest, RunError, Span, Warning } from '../report.js';
import type { Position } from '../support/call-sites.js';
import { fileKey } from '../support/file-key.js';
import { ReportBudget, cut } from '../support/report-budget.js';
import type { Stream } from '../support/worker-files.js';
import { joinProfiles } from './join-profiles.js';
import type { WorkerLoss } from './supervisor.js';
import { CapturedOutput, TestState, roundMs } from './test-state.js';

const MAX_ERRORS = 100;
const MAX_REASON_LENGTH = 10_000;

export class FileState {
  readonly file: string;
  readonly project: string | undefined;
  readonly key: string;
  readonly tests = new Map<string, TestState>();
  readonly spans: Span[] = [];
  readonly snapshots: SnapshotEvent[] = [];
  readonly dependencies = noDependencies();
  /** Absolute paths, and the `treeOf` folders. */
  readonly written = new Set<string>();
  /** Those of `written` that it had not read or looked for by then. */
  readonly made = new Set<string>();
  /** Whether it started a process or a thread. */
  hasUnseenWork = false;
  isCollected = false;
  hasFailure = false;
  workerReplaced: string | undefined;
  listed: ListedTest[] = [];
  matchedFilters: string[] = [];
  unselected: string[] = [];
  #isWhole = true;
  #importMs = 0;
  readonly #profiles: FileProfile[] = [];
  #counts: ScriptCounts[] = [];
  readonly #settings: RunSettings;
  readonly #budget: ReportBudget;
  /** The outputs that the budget has cut. They take no more text. */
  readonly #cutOutputs = new Set<CapturedOutput>();
  readonly #output = new CapturedOutput();
  /** Errors are keyed by their text, because several workers that run the file may report the same one. */
  readonly #errors = new Map<string, RunError>();
  readonly #warnings = new Map<string, Warning>();
  /** The workers that were lost while tests overlapped. */
  readonly #overlapLosses: { suspects: TestState[]; failure: Failure }[] = [];

  constructor(file: string, settings: RunSettings, budget = new ReportBudget()) {
    this.#budget = budget;
    this.file = file;
    this.project = settings.project;
    this.key = fileKey(this);
    this.#settings = settings;
  }

  get pending(): TestState[] {
    return [...this.tests.values()].filter((test) => test.isPending);
  }

  get warnings(): Warning[] {
    return [...this.#warnings.values()];
  }

  /** Grows with each attempt, and with each test that is set to run alone. */
  get progress(): number {
    return [...this.tests.values()].reduce((sum, test) => sum + test.outcomes.length + Number(test.runsAlone), 0);
  }

  isMarkedFails(id: string): boolean {
    return this.tests.get(id)?.planned.fails === true;
  }

  apply(event: WorkerEvent): void {
    switch (event.type) {
      case 'collected':
        for (const planned of event.tests)
          this.tests.set(planned.id, new TestState({ ...planned, meta: this.#budget.meta(planned.meta) }));
        ({ matchedFilters: this.matchedFilters, unselected: this.unselected, isWhole: this.#isWhole } = event);
        this.isCollected = true;
        break;
      case 'imported':
        this.#importMs += event.durationMs;
        break;
      case 'profile':
        this.#profiles.push(event.profile);
        break;
      case 'listed':
        this.listed = event.tests;
        break;
      case 'failure': {
        const test = this.tests.get(event.test);
        // An unknown id belongs to a test of an earlier file, which failed after its result was reported.
        if (test) test.addFailure(this.#budget.problem(event.failure), event.isLate);
        else this.addError('unhandled', { ...event.failure, message: `${event.test}: ${event.failure.message}` });
        this.hasFailure ||= event.isLate === true;
        break;
      }
      case 'attempt': {
        const test = this.tests.get(event.test);
        const wasPending = test?.isPending;
        test?.endAttempt(
          event.outcome,
          event.durationMs,
          this.#settings.repeat,
          event.skipReason && cut(event.skipReason, MAX_REASON_LENGTH),
        );
        if (wasPending && !test.isPending)
          this.#budget.testOutput(test, test.hasFailed || test.outcomes.includes('failed'));
        this.hasFailure ||= test?.hasFailed === true;
        break;
      }
      case 'output':
        this.#write(this.#outputOf(event.test), event.stream, event.text);
        break;
      case 'error':
        this.addError(event.error.kind, event.error);
        break;
      case 'used':
        addNoted(this.dependencies, event);
        break;
      case 'counts':
        this.#counts = this.#counts.concat(event.scripts);
        break;
      case 'snapshot':
      case 'inline-snapshot':
      case 'file-snapshot':
        this.snapshots.push(event);
        break;
      case 'wrote':
        this.written.add(event.path);
        if (!this.dependencies.paths.has(event.path)) this.made.add(event.path);
        break;
      case 'unseen':
        this.hasUnseenWork = true;
        markUnknown(this.dependencies, event.reason);
        break;
      case 'warning':
        this.#warnings.set(event.warning.message, event.warning);
        break;
    }
  }

  /** The output of a test in progress is counted at its end, when we know whether it failed. */
  #write(output: CapturedOutput, stream: Stream, text: string): void {
    const test = output instanceof TestState ? output : undefined;
    if (test?.isPending) return test.write(stream, text);
    if (this.#cutOutputs.has(output)) return;
    const kept = this.#budget.output(!test ? 'fileOutput' : test.hasFailed ? 'failedOutput' : 'passedOutput', text);
    if (kept !== text) this.#cutOutputs.add(output);
    output.write(stream, kept);
  }

  #outputOf(id: string | undefined): CapturedOutput {
    return (id === undefined ? undefined : this.tests.get(id)) ?? this.#output;
  }

  addError(kind: RunError['kind'], problem: Omit<RunError, 'kind'>): void {
    this.hasFailure = true;
    const error = Object.assign({ kind, file: this.file }, problem, { kind });
    if (this.#errors.size >= MAX_ERRORS) return;
    const kept = this.#budget.problem(error);
    this.#errors.set(`${kept.message}\n${kept.stack}`, kept);
  }

  positionOf(id: string | undefined): Position | undefined {
    const test = id === undefined ? undefined : this.tests.get(id)?.planned;
    return test && { file: join(this.#settings.root, test.declaredIn ?? test.file), line: test.line, column: 1 };
  }

  /** Fails the tests that no retry can help. */
  block(tests: TestState[], failure: Failure): void {
    for (const test of tests.filter(({ isPending }) => isPending)) {
      this.apply({ type: 'failure', test: test.planned.id, failure });
      this.apply({ type: 'attempt', test: test.planned.id, outcome: 'blocked', durationMs: 0 });
    }
  }

  /**
   * Fails what the lost worker was running. `failure` is undefined if we ended the worker because the run is stopping.
   */
  applyLoss({ activity, elapsedMs, stdout, stderr }: WorkerLoss, failure: Failure | undefined): void {
    const { phase = 'import', tests: ids = [] } = activity ?? {};
    const tests = ids.flatMap((id) => this.tests.get(id) ?? []);
    const output = this.#outputOf(phase === 'test' && !activity?.isOverlap ? ids[0] : undefined);
    output.write('stdout', stdout);
    output.write('stderr', stderr);
    if (activity?.phase === 'import') this.#importMs += elapsedMs;
    // The worker may not have told of all that it used, and the code after that point has not run.
    if (failure || !this.isCollected) markUnknown(this.dependencies, 'it hung or crashed when it last ran');
    if (!failure) return;
    if (this.#settings.coverage && this.isCollected) {
      const message = `The coverage lacks what ${this.file} ran in the worker that it lost.`;
      this.#warnings.set(message, { kind: 'coverage', file: this.file, message });
    }
    if (activity?.isOverlap) {
      this.#runAgainAlone(tests, failure);
    } else if (phase === 'test' && tests[0]?.isPending) {
      this.apply({ type: 'failure', test: ids[0]!, failure });
      this.apply({ type: 'attempt', test: ids[0]!, outcome: 'failed', durationMs: elapsedMs });
    } else if (tests.some(({ isPending }) => isPending)) {
      this.block(tests, failure);
    } else if (phase !== 'before-all' || !tests.some(({ hasFailed }) => hasFailed)) {
      // A beforeAll hook that has already failed its tests in another worker of a split file is not reported twice.
      this.addError(phase === 'import' ? 'load' : 'hook', failure);
    }
  }

  #runAgainAlone(suspects: TestState[], failure: Failure): void {
    this.#overlapLosses.push({ suspects, failure });
    for (const test of suspects.filter(({ isPending }) => isPending)) {
      test.runsAlone = true;
      // A failure that the test has already had stands, whoever ended the worker.
      if (test.isAttemptFailing)
        this.apply({ type: 'attempt', test: test.planned.id, outcome: 'failed', durationMs: 0 });
      else test.discardAttempt();
    }
  }

  /** A crash or hang that happens only while tests overlap must not leave the run green. */
  #reportUnexplainedLosses(): void {
    const losses = this.#overlapLosses.splice(0);
    if (losses.length === 0 || [...this.tests.values()].some((test) => test.hasHungOrCrashed)) return;
    for (const { suspects, failure } of losses) {
      if (suspects.some((test) => test.isPending || test.hasFailed)) continue;
      const names = suspects.map(({ planned }) => `"${planned.name}"`).join(', ');
      const what =
        failure.kind === 'timeout' ? 'A concurrent test blocked the event loop past its timeout.' : failure.message;
      const message =
        `${what} It did not happen again when the tests ran one at a time: ${names}. ` +
        'Look for state that they share, or for work that an earlier test left running.';
      this.addError('unhandled', { ...failure, message });
    }
  }

  outcome(): FileOutcome {
    this.#reportUnexplainedLosses();
    const { file, spans } = this;
    const durationMs = roundMs(spans.reduce((sum, span) => sum + span.durationMs, 0));
    const importMs = Math.min(roundMs(this.#importMs), durationMs);
    const profile = this.#settings.profile && { profile: joinProfiles(this.#profiles, durationMs, spans.length) };
    return {
      result: {
        file,
        durationMs,
        importMs,
        ...profile,
        stdout: this.#output.stdout,
        stderr: this.#output.stderr,
        spans,
        ...(this.workerReplaced && { workerReplaced: this.workerReplaced }),
      },
      tests: [...this.tests.values()].map((test) => test.result()),
      errors: [...this.#errors.values()],
      warnings: this.warnings,
      counts: this.#counts,
      isWhole: this.#isWhole && (this.isCollected || this.hasFailure),
    };
  }
}
