// One run of watch mode: a part of the suite runs, and the reporters get the state of all of it.
import type { Report } from '../report.js';
import type { Reporters } from '../reporters/reporters.js';
import { whyEmpty } from '../runner/empty-run.js';
import { Execution, type Interruption } from '../runner/execution.js';
import type { GlobalSetup } from '../runner/global-setup.js';
import { remember } from '../runner/history/remember.js';
import { withCoverageIfAsked } from '../runner/perform.js';
import type { Pool } from '../runner/pool/pool.js';
import type { RunPlan } from '../runner/settings.js';
import { buildReport, runError } from '../runner/summary.js';
import type { Suite } from './suite.js';

const REPLACEMENT: Interruption = { reason: 'a newer run', graceMs: 500, collectMs: 0 };

export class Rerun {
  readonly execution: Execution;
  isReplaced = false;
  readonly #plan: RunPlan;
  readonly #reporters: Reporters;
  /** The files that had ended before the run was replaced. */
  #ended: Set<string> | undefined;

  constructor(plan: RunPlan, pool: Pool, reporters: Reporters, globalSetup: GlobalSetup) {
    this.#plan = plan;
    this.#reporters = reporters;
    const emit: Reporters['emit'] = (event) => void (this.isReplaced || reporters.emit(event));
    this.execution = new Execution({ ...plan, excuse: '' }, pool, emit, globalSetup);
  }

  replace(): void {
    if (this.isReplaced) return;
    this.isReplaced = true;
    this.#ended = new Set(this.execution.outcomes.keys());
    this.#reporters.emit({ type: 'run-replaced' });
    this.execution.interrupt(REPLACEMENT);
  }

  /** Gives the report of the whole suite, or nothing if the run was replaced. */
  async run(suite: Suite, isNarrowed: boolean): Promise<Report | undefined> {
    const { execution } = this;
    const own = await execution.run();
    const isDone = (file: string): boolean => (this.#ended ?? execution.outcomes).has(file);
    for (const state of execution.states) {
      if (isDone(state.file)) suite.record(state, execution.outcomes.get(state.file)!, isNarrowed);
      else suite.stale.add(state.file);
    }
    if (this.isReplaced) return undefined;

    const ofSetup = [...execution.outcomes].flatMap(([file, outcome]) => (suite.files.has(file) ? [] : [outcome]));
    const outcomes = [...suite.outcomes.values(), ...ofSetup];
    const errors = own.errors.filter(({ file }) => !execution.outcomes.has(file!));
    const warnings = own.warnings.filter(({ kind, file }) => kind !== 'filter' && !execution.outcomes.has(file!));
    const isEmpty = outcomes.every((outcome) => outcome.tests.length + outcome.errors.length === 0);
    if (isEmpty && suite.stale.size === 0 && !this.#plan.project.options.allowEmpty)
      errors.push(runError('no-tests', whyEmpty(this.#plan, [])));
    const { startedAt, durationMs, seed } = own;
    const ofTests = buildReport(outcomes, { startedAt, durationMs, seed, errors, warnings });
    const report = await withCoverageIfAsked(ofTests, this.#plan, outcomes);
    await this.#reporters.finish(report);
    return report;
  }

  remember(): void {
    if (!this.isReplaced) remember(this.#plan, this.execution);
  }
}
