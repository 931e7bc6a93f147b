// One run, from its plan to its report. It owns the run's state; reporters only hear of it.
import { dirname, join } from 'node:path';
import { launchOf, missesEdits } from '../config/launch.js';
import { unreadConfigs } from '../config/old-runners.js';
import { unfollowedFlags } from '../config/unfollowed-flags.js';
import { explainUnmatched, unmatchedFilters, whyEmpty } from '../plan/empty-run.js';
import type { RunPlan } from '../plan/plan.js';
import type { FileOutcome, Filter, ReporterEvent } from '../protocol.js';
import type { Listing, Report, RunError, Warning } from '../report.js';
import { SNAPSHOT_FOLDER } from '../snapshots/snapshot-file.js';
import { realPathIn, statOf } from '../support/paths.js';
import { ReportBudget } from '../support/report-budget.js';
import { runError } from '../support/summary.js';
import { plural } from '../support/values.js';
import { buildReport, type Conclusion } from './build-report.js';
import { FileState } from './file-state.js';
import { GlobalSetup } from './global-setup.js';
import type { Pool } from './pool/pool.js';
import { Scheduler } from './scheduler.js';
import { roundMs } from './test-state.js';

export interface Interruption {
  reason: string;
  /** How long clean-ups get, and how long files are still loaded to learn which tests did not run. */
  graceMs: number;
  collectMs: number;
}

export class Run {
  readonly outcomes = new Map<string, FileOutcome>();
  readonly states: FileState[];
  readonly globalSetup: GlobalSetup;
  readonly startDate = new Date();
  readonly #plan: RunPlan;
  readonly #pool: Pool;
  readonly #emit: (event: ReporterEvent) => void;
  readonly #keepsSetup: boolean;
  readonly #startedAt = performance.now();
  #scheduler: Scheduler | undefined;
  #interruption: Interruption | undefined;
  #flagWarnings: Warning[] = [];

  /** With `keepsSetup`, the `globalSetup` is not torn down, so that later runs can use it. */
  constructor(
    plan: RunPlan,
    pool: Pool,
    emit: (event: ReporterEvent) => void = () => {},
    globalSetup?: GlobalSetup,
    keepsSetup = globalSetup !== undefined,
  ) {
    this.#plan = plan;
    this.#pool = pool;
    this.#emit = emit;
    this.globalSetup = globalSetup ?? new GlobalSetup(pool, plan.settings);
    this.#keepsSetup = keepsSetup;
    const budget = new ReportBudget();
    this.states = plan.files.map((file) => new FileState(file, plan.settings, budget));
  }

  get #isAllCollected(): boolean {
    return this.states.every(({ isCollected }) => isCollected);
  }

  /** Empty unless every file was loaded, since a file that was not might have had a match. */
  get unmatchedFilters(): Filter[] {
    return this.#isAllCollected ? unmatchedFilters(this.#plan, this.states) : [];
  }

  interrupt(interruption: Interruption): void {
    this.#interruption ??= interruption;
    if (this.#scheduler) this.#scheduler.stop(interruption.graceMs, interruption.collectMs);
    else this.globalSetup.stop(interruption.graceMs);
  }

  /** Emits all events but the last, which is for the caller to send once the report is final. */
  async runTests(): Promise<Report> {
    const { root, seed } = this.#plan.settings;
    this.#emit({ type: 'run-started', root, files: this.#plan.files, seed });
    this.globalSetup.showOutput((output) => this.#emit({ type: 'global-output', ...output }));
    await this.#schedule('run');
    const conclusion = this.#conclude(this.states.some(({ tests }) => tests.size > 0));
    await this.#saveSnapshots(conclusion);
    for (const error of conclusion.errors) this.#emit({ type: 'error', error });
    return buildReport(this.outcomes.values(), conclusion);
  }

  async listTests(): Promise<Listing> {
    await this.#schedule('list');
    const tests = this.states
      .toSorted((one, other) => (one.file < other.file ? -1 : 1))
      .flatMap(({ listed }) => listed);
    return { version: 1, tests, errors: buildReport(this.outcomes.values(), this.#conclude(tests.length > 0)).errors };
  }

  async #schedule(kind: 'run' | 'list'): Promise<void> {
    const { settings, workers, files, globalSetup, project } = this.#plan;
    try {
      if (files.length === 0 || this.#interruption) return;
      const env = await this.globalSetup.setUp(globalSetup);
      if (!env || this.#interruption) return;
      this.#flagWarnings = unfollowedFlags({ ...settings, env });
      const launch = launchOf({ ...settings, env }, settings.isDebugging);
      if (this.#keepsSetup && missesEdits(launch)) this.#pool.retireIdle();
      if (settings.split) this.#pool.warmUp(workers, launch);
      this.#scheduler = new Scheduler(
        {
          pool: this.#pool,
          launch,
          settings: { ...settings, env },
          workers,
          retiresWorkers: kind === 'run' && (project.options.isolate ?? 'file') !== 'file',
          kind,
          startedAt: this.#startedAt,
          isSlow: (file) => this.#plan.slowFiles.has(file),
          onFileStarted: ({ file }, worker) => this.#emit({ type: 'file-started', file, worker }),
          onFileEnded: (state) => this.#endFile(state),
        },
        this.states,
      );
      await this.#scheduler.run();
    } finally {
      for (const state of this.#keepsSetup && this.globalSetup.isActive ? [] : await this.globalSetup.tearDown()) {
        const { result, errors } = state.outcome();
        if (errors.length > 0 || result.stdout || result.stderr) this.#endFile(state, true);
      }
    }
  }

  async #saveSnapshots(conclusion: Conclusion): Promise<void> {
    const { settings, files } = this.#plan;
    const folders = new Set(files.map((file) => dirname(realPathIn(settings, file))));
    const isInUse =
      this.states.some(({ snapshots }) => snapshots.length > 0) ||
      [...folders].some((folder) => statOf(join(folder, SNAPSHOT_FOLDER)));
    if (!isInUse) return;
    const ended = this.states.flatMap((state): [FileState, FileOutcome][] =>
      this.outcomes.has(state.file) ? [[state, this.outcomes.get(state.file)!]] : [],
    );
    const isWholeSuite = ended.length === settings.testFiles.length && ended.every(([, { isWhole }]) => isWhole);
    const { saveSnapshots } = await import('../snapshots/save.js');
    const { errors, warnings } = saveSnapshots(ended, settings, this.startDate.getTime(), isWholeSuite);
    for (const warning of warnings) (this.outcomes.get(warning.file!) ?? conclusion).warnings.push(warning);
    for (const error of errors) {
      const outcome = this.outcomes.get(error.file!);
      (outcome ?? conclusion).errors.push(error);
      if (outcome) this.#emit({ type: 'error', error });
    }
  }

  #endFile(state: FileState, isGlobalSetup = false): void {
    const outcome = state.outcome();
    if (isGlobalSetup) outcome.result.isGlobalSetup = true;
    this.outcomes.set(state.file, outcome);
    for (const test of outcome.tests) this.#emit({ type: 'test-finished', test });
    for (const error of outcome.errors) this.#emit({ type: 'error', error });
    this.#emit({ type: 'file-finished', file: outcome.result });
  }

  #conclude(hasTests: boolean): Conclusion {
    const errors: RunError[] = [];
    const isComplete = this.#isAllCollected;
    let warnings = explainUnmatched(this.unmatchedFilters, this.#plan, this.states);
    if (this.#interruption) {
      const unknown = this.states.filter(({ isCollected, hasFailure }) => !isCollected && !hasFailure).length;
      const rest = unknown > 0 ? ` The tests of ${plural(unknown, 'file')} were not loaded, and are not listed.` : '';
      errors.push(runError('interrupted', `The run was interrupted by ${this.#interruption.reason}.${rest}`));
    } else if (this.#plan.emptyReason !== undefined) {
      // A filter may well match only in the files that were left out.
      warnings = hasTests || !isComplete ? [] : [{ kind: 'filter', message: this.#plan.emptyReason }];
    } else if (!hasTests && isComplete && !this.#plan.project.options.allowEmpty) {
      errors.push(runError('no-tests', whyEmpty(this.#plan, warnings)));
      warnings = [];
    }
    const durationMs = roundMs(performance.now() - this.#startedAt);
    const { settings } = this.#plan;
    warnings.push(...this.#flagWarnings);
    if (settings.compat) warnings.push(...unreadConfigs(settings.root));
    return { startedAt: this.startDate.toISOString(), durationMs, seed: settings.seed, errors, warnings };
  }
}
