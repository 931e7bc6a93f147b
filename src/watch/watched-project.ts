// Holds the config, the plan and the global set-up between runs, and drops them when a change makes them out of date.
import { dirname, join, resolve } from 'node:path';
import type { RunOptions } from '../config/options.js';
import { loadProject, rootOf } from '../config/project.js';
import { lockfilesOf, touchedBy, type Change } from '../history/dependencies.js';
import { planRun, type RunPlan } from '../plan/plan.js';
import { GlobalSetup } from '../runner/global-setup.js';
import { withPathWords } from '../runner/path-words.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Run } from '../runner/run.js';
import { CONFIG_FILES, isFile, listingOf } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';

export class WatchedProject {
  root: string;
  /** Missing while the config has to be read, or cannot be. */
  plan: RunPlan | undefined;
  /** The files whose change makes everything out of date. */
  sources = new Set<string>();
  readonly #given: RunOptions;
  readonly #pool: Pool;
  #globalSetup: GlobalSetup | undefined;
  /** The run that finds out what a filter means, while it is going. */
  listing: Run | undefined;

  constructor(given: RunOptions, pool: Pool) {
    this.#given = given;
    this.#pool = pool;
    this.root = rootOf(given);
  }

  /** Returns true if the changes affect every file. The plan is then dropped, to be loaded again. */
  invalidate(changes: Change[], mayBeSave: boolean): boolean {
    const isTouched = touchedBy(changes);
    if (!this.plan) return mayBeSave || isTouched(this.sources);
    if (!isTouched(this.sources) && !isTouched(this.#globalSetup?.dependencies.paths ?? new Set())) return false;
    this.plan = undefined;
    return true;
  }

  /** What has to be watched besides the dependencies of test files. */
  paths(): string[] {
    // New test files may come where a link leads.
    const linked = Object.values(this.plan?.settings.realPaths ?? {}).map((path) => listingOf(dirname(path)));
    return [...[...this.sources].filter(isFile), ...(this.#globalSetup?.dependencies.paths ?? []), ...linked];
  }

  /** Looks for test files again. */
  discover(): RunPlan | undefined {
    try {
      this.plan &&= planRun(this.plan.project);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      // Loading it again meets the same error, and shows it.
      this.plan = undefined;
    }
    return this.plan;
  }

  async load(): Promise<RunPlan> {
    if (this.plan) return this.plan;
    const isFirst = this.sources.size === 0;
    await this.tearDown();
    // Idle workers have loaded installed packages, which may have changed since.
    if (!isFirst) this.#pool.retireIdle();
    const { config } = this.#given;
    const configs = config === undefined ? CONFIG_FILES.map((name) => join(this.root, name)) : [resolve(config)];
    this.sources = new Set([...configs, ...lockfilesOf(this.root)]);
    try {
      const project = await loadProject(this.#given);
      this.root = project.root;
      for (const source of project.configSources) this.sources.add(source);
      const plan = planRun(project);
      this.plan = await withPathWords(plan, this.#pool, this.globalSetupFor(plan), (run) => (this.listing = run));
      return this.plan;
    } catch (error) {
      for (const source of (error as { sources?: string[] }).sources ?? []) this.sources.add(source);
      throw error;
    } finally {
      this.listing = undefined;
    }
  }

  /** Returns the same global set-up for every run, until it is torn down or its worker ends. */
  globalSetupFor({ settings }: RunPlan): GlobalSetup {
    if (!this.#globalSetup?.isActive) this.#globalSetup = new GlobalSetup(this.#pool, settings);
    return this.#globalSetup;
  }

  /** Tears down the global set-up, and returns the messages of its errors. */
  async tearDown(): Promise<string[]> {
    const states = this.#globalSetup?.isActive ? await this.#globalSetup.tearDown() : [];
    this.#globalSetup = undefined;
    return states.flatMap((state) => state.outcome().errors.map(({ message }) => message));
  }
}
