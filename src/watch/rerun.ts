// One run of watch mode: a part of the suite runs, and the reporters get the state of all of it.
import { withCoverageIfAsked } from '../coverage/if-asked.js';
import { recordRun } from '../history/record-run.js';
import { whyEmpty } from '../plan/empty-run.js';
import { allSettingsOf, type RunPlan } from '../plan/plan.js';
import type { Report } from '../report.js';
import type { Reporters } from '../reporters/reporters.js';
import { buildReport } from '../runner/build-report.js';
import type { GlobalSetups } from '../runner/global-setups.js';
import type { Pool } from '../runner/pool/pool.js';
import { Run, type Interruption } from '../runner/run.js';
import { fileKey } from '../support/file-key.js';
import { runError } from '../support/summary.js';
import type { Suite } from './suite.js';

const REPLACEMENT: Interruption = { reason: 'a newer run', graceMs: 500, collectMs: 0 };

export class Rerun {
  readonly run: Run;
  isReplaced = false;
  readonly #plan: RunPlan;
  readonly #reporters: Reporters;
  /** The files that had ended before the run was replaced. */
  #ended: Set<string> | undefined;

  constructor(plan: RunPlan, pool: Pool, reporters: Reporters, globalSetups: GlobalSetups) {
    this.#plan = plan;
    this.#reporters = reporters;
    const emit: Reporters['emit'] = (event) => void (this.isReplaced || reporters.emit(event));
    this.run = new Run({ ...plan, emptyReason: '' }, pool, emit, globalSetups);
  }

  replace(): void {
    if (this.isReplaced) return;
    this.isReplaced = true;
    this.#ended = new Set(this.run.outcomes.keys());
    this.#reporters.emit({ type: 'run-replaced' });
    this.run.interrupt(REPLACEMENT);
  }

  /** Gives the report of the whole suite, or nothing if the run was replaced. */
  async finish(suite: Suite, isNarrowed: boolean): Promise<Report | undefined> {
    const { run } = this;
    const own = await run.runTests();
    const isDone = (file: string): boolean => (this.#ended ?? run.outcomes).has(file);
    for (const state of run.states) {
      if (isDone(state.key)) suite.record(state, run.outcomes.get(state.key)!, isNarrowed);
      else suite.stale.add(state.key);
    }
    if (this.isReplaced) return undefined;

    const ofSetup = [...run.outcomes.values()].filter(({ result }) => result.isGlobalSetup);
    const outcomes = [...suite.outcomes.values(), ...ofSetup];
    const errors = own.errors.filter((error) => !run.outcomes.has(fileKey(error)));
    const warnings = own.warnings.filter((one) => one.kind !== 'filter' && !run.outcomes.has(fileKey(one)));
    const isEmpty = outcomes.every((outcome) => outcome.tests.length + outcome.errors.length === 0);
    if (isEmpty && suite.stale.size === 0 && !this.#plan.project.options.allowEmpty)
      errors.push(runError('no-tests', whyEmpty(this.#plan, [])));
    const { startedAt, durationMs, seed } = own;
    const ofTests = buildReport(outcomes, { startedAt, durationMs, seed, errors, warnings });
    const report = await withCoverageIfAsked(ofTests, this.#plan, outcomes);
    await this.#reporters.finish(report);
    return report;
  }

  recordHistory(): void {
    if (!this.isReplaced) recordRun(allSettingsOf(this.#plan), this.run);
  }
}
