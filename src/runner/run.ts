// One run, from its plan to its report. It owns the run's state; reporters only hear of it.
import { launchOf, missesEdits } from '../config/launch.js';
import { unfollowedFlags } from '../config/unfollowed-flags.js';
import { configWarnings } from '../plan/config-warnings.js';
import { explainUnmatched, unmatchedFilters, whyEmpty } from '../plan/empty-run.js';
import { pastResultsOf, settingsOf, workersFor, type RunPlan } from '../plan/plan.js';
import type { ProjectPlan } from '../plan/project-plan.js';
import type { FileOutcome, Filter, ReporterEvent, ReusedFile, ScriptCounts } from '../protocol.js';
import type { Listing, Report, RunError, Warning } from '../report.js';
import { fileKey } from '../support/file-key.js';
import { replacementWarnings } from '../support/replacement-warning.js';
import { ReportBudget } from '../support/report-budget.js';
import { runError } from '../support/summary.js';
import { plural } from '../support/values.js';
import { buildReport, inProject, type Conclusion } from './build-report.js';
import { FileState } from './file-state.js';
import { GlobalSetups } from './global-setups.js';
import type { Pool } from './pool/pool.js';
import { asSnapshotUser, mayHaveSnapshots, saveSnapshotsOf } from './save-snapshots.js';
import { Scheduler, type ProjectSchedule } from './scheduler.js';
import { roundMs } from './test-state.js';

export interface Interruption {
  reason: string;
  /** How long clean-ups get, and how long files are still loaded to learn which tests did not run. */
  graceMs: number;
  collectMs: number;
}

export class Run {
  /** By `fileKey`. */
  readonly outcomes = new Map<string, FileOutcome>();
  /** Of the files that run. */
  readonly states: FileState[];
  /** Of the global set-ups and shared fixtures, once they have ended, and what they ran. */
  readonly setupStates: FileState[] = [];
  readonly setupCounts: ScriptCounts[] = [];
  readonly globalSetups: GlobalSetups;
  readonly startDate = new Date();
  readonly #plan: RunPlan;
  readonly #reused: ReusedFile[];
  readonly #pool: Pool;
  readonly #emit: (event: ReporterEvent) => void;
  readonly #keepsSetup: boolean;
  readonly #startedAt = performance.now();
  #scheduler: Scheduler | undefined;
  #interruption: Interruption | undefined;
  readonly #flagWarnings: Warning[] = [];

  /** With `keepsSetup`, the global set-ups are not torn down, so that later runs can use them. */
  constructor(
    plan: RunPlan,
    pool: Pool,
    emit: (event: ReporterEvent) => void = () => {},
    globalSetups?: GlobalSetups,
    keepsSetup = globalSetups !== undefined,
  ) {
    this.#plan = plan;
    this.#reused = plan.reused ?? [];
    this.#pool = pool;
    this.#emit = emit;
    this.globalSetups = globalSetups ?? new GlobalSetups(pool);
    // A set-up that failed in the listing before this run is reported, not tried again.
    if (keepsSetup) this.globalSetups.forgetEnded();
    this.#keepsSetup = keepsSetup;
    const budget = new ReportBudget();
    const settings = new Map(plan.projects.map((project) => [project, settingsOf(plan, project)]));
    this.states = plan.files.map((key) => {
      const { file, project } = plan.testFiles.get(key)!;
      return new FileState(file, settings.get(project)!, budget);
    });
  }

  get #isAllCollected(): boolean {
    return this.states.every(({ isCollected }) => isCollected);
  }

  /** Empty unless every file was loaded, since a file that was not might have had a match. */
  get unmatchedFilters(): Filter[] {
    return this.#isAllCollected ? unmatchedFilters(this.#plan, [...this.states, ...this.#reused]) : [];
  }

  get isInterrupted(): boolean {
    return this.#interruption !== undefined;
  }

  interrupt(interruption: Interruption): void {
    this.#interruption ??= interruption;
    if (this.#scheduler) this.#scheduler.stop(interruption.graceMs, interruption.collectMs);
    else this.globalSetups.stop(interruption.graceMs);
  }

  /** Emits all events but the last, which is for the caller to send once the report is final. */
  async runTests(): Promise<Report> {
    const { root, seed } = this.#plan.settings;
    const files = [...this.#reused.map(({ outcome }) => outcome.result), ...this.states].map(({ file }) => file);
    this.#emit({ type: 'run-started', root, files, seed });
    for (const { key, outcome } of this.#reused) {
      const { file, project } = outcome.result;
      this.#emit({ type: 'file-started', file, worker: 0, ...(project !== undefined && { project }) });
      this.#announce(key, outcome);
    }
    this.globalSetups.showOutput((output) => this.#emit({ type: 'global-output', ...output }));
    await this.#schedule('run');
    this.#completeReused();
    const conclusion = this.#conclude(
      this.states.some(({ tests }) => tests.size > 0) || this.#reused.some(({ outcome }) => outcome.tests.length > 0),
    );
    await this.#saveSnapshots(conclusion);
    conclusion.warnings.push(...replacementWarnings([...this.outcomes.values()].map(({ result }) => result)));
    for (const error of conclusion.errors) this.#emit({ type: 'error', error });
    return buildReport(this.outcomes.values(), conclusion);
  }

  async listTests(): Promise<Listing> {
    await this.#schedule('list');
    const tests = this.states.toSorted((one, other) => (one.key < other.key ? -1 : 1)).flatMap(({ listed }) => listed);
    return { version: 1, tests, errors: buildReport(this.outcomes.values(), this.#conclude(tests.length > 0)).errors };
  }

  /** Runs the project's global set-up. Returns undefined if that fails. */
  async #prepare(project: ProjectPlan, kind: 'run' | 'list'): Promise<ProjectSchedule | undefined> {
    const own = settingsOf(this.#plan, project);
    const env = await this.globalSetups.setUp(own, project.globalSetup);
    if (!env) return undefined;
    const settings = { ...own, env };
    const fixtures = this.globalSetups.fixturesOf(own.project);
    await fixtures.startRun(env);
    this.#flagWarnings.push(...unfollowedFlags(settings));
    return {
      launch: launchOf(settings, settings.isDebugging),
      settings,
      fixtures,
      workers: workersFor(this.#plan.project, project),
      retiresWorkers: kind === 'run' && (project.config.options.isolate ?? 'file') !== 'file',
    };
  }

  async #schedule(kind: 'run' | 'list'): Promise<void> {
    const { settings, workers, slowFiles } = this.#plan;
    try {
      if (this.#interruption) return;
      const projects = new Map<string | undefined, ProjectSchedule>();
      for (const project of this.#plan.projects) {
        if (!this.states.some((state) => state.project === project.config.name)) continue;
        const prepared = await this.#prepare(project, kind);
        if (this.#interruption || (!prepared && settings.bail)) return;
        if (prepared) projects.set(project.config.name, prepared);
      }
      const [first, ...others] = projects.values();
      if (!first) return;
      if (this.#keepsSetup && [first, ...others].some(({ launch }) => missesEdits(launch))) this.#pool.retireIdle();
      if (first.settings.split && others.length === 0) this.#pool.warmUp(first.workers, first.launch);
      const past = others.length > 0 && slowFiles.size > 0 ? pastResultsOf(this.#plan) : undefined;
      this.#scheduler = new Scheduler(
        {
          pool: this.#pool,
          projects,
          workers: others.length === 0 ? first.workers : workers,
          bail: settings.bail,
          keepsWorkers: this.#keepsSetup,
          kind,
          startedAt: this.#startedAt,
          isSlow: ({ key }) => slowFiles.has(key),
          pastMs: ({ key }) => past?.get(key)?.durationMs ?? 0,
          onFileStarted: ({ file, project }, worker) =>
            this.#emit({ type: 'file-started', file, worker, ...(project !== undefined && { project }) }),
          onFileEnded: (state) => this.#endFile(state),
        },
        this.states.filter(({ project }) => projects.has(project)),
      );
      await this.#scheduler.run();
    } finally {
      for (const state of await this.globalSetups.tearDown(this.#keepsSetup)) this.#endSetup(state);
    }
  }

  /** Reports what a global set-up or a shared fixture has left. A fixture's file may be reported already. */
  #endSetup(state: FileState): void {
    const { result, errors, counts } = state.outcome();
    this.setupStates.push(state);
    this.setupCounts.push(...counts);
    const known = this.outcomes.get(state.key);
    if (!known && (errors.length > 0 || result.stdout || result.stderr)) return this.#endFile(state, true);
    (known ?? [...this.outcomes.values()][0])?.counts.push(...counts);
    if (!known) return;
    known.result.stdout += result.stdout;
    known.result.stderr += result.stderr;
    known.errors.push(...errors);
    for (const error of errors) this.#emit({ type: 'error', error });
  }

  /** Adds what the set-ups of the reused files would have given, where those did not run. */
  #completeReused(): void {
    const counted = new Set(this.setupCounts.map(({ path }) => path));
    for (const { outcome, sharedCounts } of this.#reused) {
      outcome.counts.push(...sharedCounts.filter(({ path }) => !counted.has(path)));
      for (const { path } of sharedCounts) counted.add(path);
    }
    for (const project of new Set(this.#reused.map(({ key }) => this.#plan.testFiles.get(key)!.project)))
      this.#flagWarnings.push(...unfollowedFlags(settingsOf(this.#plan, project)));
  }

  async #saveSnapshots(conclusion: Conclusion): Promise<void> {
    const users = [...this.states, ...this.#reused.map(asSnapshotUser)];
    if (!mayHaveSnapshots(this.#plan, users)) return;
    const { errors, warnings } = await saveSnapshotsOf(this.#plan, users, this.outcomes, this.startDate);
    for (const warning of warnings) (this.outcomes.get(fileKey(warning)) ?? conclusion).warnings.push(warning);
    for (const error of errors) {
      const outcome = this.outcomes.get(fileKey(error));
      (outcome ?? conclusion).errors.push(error);
      if (outcome) this.#emit({ type: 'error', error });
    }
  }

  #endFile(state: FileState, isGlobalSetup = false): void {
    const outcome = inProject(state.outcome(), state.project);
    if (isGlobalSetup) outcome.result.isGlobalSetup = true;
    this.#announce(state.key, outcome);
  }

  #announce(key: string, outcome: FileOutcome): void {
    this.outcomes.set(key, outcome);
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
    warnings.push(...this.#flagWarnings, ...configWarnings(this.#plan));
    return { startedAt: this.startDate.toISOString(), durationMs, seed: settings.seed, errors, warnings };
  }
}
