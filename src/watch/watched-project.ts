// Holds the config, the plan and the global set-up between runs, and drops them when a change makes them out of date.
import { dirname, join, resolve } from 'node:path';
import { inspect, isDeepStrictEqual } from 'node:util';
import type { RunOptions } from '../config/options.js';
import { findProjectFolders } from '../config/project-folders.js';
import { rootOf, type Project } from '../config/project.js';
import { loadProject } from '../plan/load-project.js';
import { lockfilesOf, touchedBy, type Change } from '../history/dependencies.js';
import { planRun, type RunPlan } from '../plan/plan.js';
import { GlobalSetups } from '../runner/global-setups.js';
import { withPathWords } from '../runner/path-words.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Run } from '../runner/run.js';
import { CONFIG_FILES, folderBehind, isFile, listingOf } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';

/** Whether a folder that `projects` matches has come or gone. */
function hasOtherFolders({ root, options, folders }: Project): boolean {
  try {
    return !isDeepStrictEqual(findProjectFolders(root, options), folders);
  } catch {
    return true; // Loading the config again meets the same error, and shows it.
  }
}

export class WatchedProject {
  root: string;
  /** Missing while the config has to be read, or cannot be. */
  plan: RunPlan | undefined;
  /** The files whose change makes everything out of date. */
  sources = new Set<string>();
  /** When the config was last read to its end. */
  configReadAt = 0;
  readonly #given: RunOptions;
  readonly #pool: Pool;
  /** Each serves every run, until it is torn down or its worker ends. */
  globalSetups: GlobalSetups;
  /** The run that finds out what a filter means, while it is going. */
  listing: Run | undefined;

  constructor(given: RunOptions, pool: Pool) {
    this.#given = given;
    this.#pool = pool;
    this.globalSetups = new GlobalSetups(pool);
    this.root = rootOf(given);
  }

  /** Returns true if the changes affect every file. The plan is then dropped, to be loaded again. */
  invalidate(changes: Change[], mayBeSave: boolean): boolean {
    const isTouched = touchedBy(changes);
    for (const fixtures of this.globalSetups.fixtures) fixtures.noteChanges(changes);
    if (!this.plan) return mayBeSave || isTouched(this.sources);
    const mayMoveFolders = changes.some(({ kind }) => kind !== 'edited');
    const isOutdated =
      isTouched(this.sources) ||
      isTouched(this.globalSetups.paths) ||
      (mayMoveFolders && hasOtherFolders(this.plan.project));
    if (!isOutdated) return false;
    this.plan = undefined;
    return true;
  }

  /** Whether a config has done what we cannot follow, so that any save may change what it gives. */
  get hasUnknownConfig(): boolean {
    return this.plan?.projects.some(({ settings }) => settings.configInputs.unknown !== undefined) ?? false;
  }

  #readConfig(): Promise<Project> {
    return loadProject(this.#given).finally(() => (this.configReadAt = Date.now()));
  }

  /** Reads the config again. Returns true if it gives something else now. The plan is then dropped. */
  async hasOtherConfig(): Promise<boolean> {
    const effectOf = ({ options, projects }: Project): string =>
      inspect([options, projects.map(({ configSources: _sources, ...rest }) => rest), process.env], {
        depth: Infinity,
        maxArrayLength: Infinity,
        maxStringLength: Infinity,
        sorted: true,
      });
    if (!this.plan) return false;
    const before = effectOf(this.plan.project);
    // Loading it again meets the same error, and shows it.
    const after = await this.#readConfig().then(effectOf, () => undefined);
    if (after !== before) this.plan = undefined;
    return after !== before;
  }

  /** What has to be watched besides the dependencies of test files. */
  paths(): string[] {
    // New test files may come where a link leads, and in a project that is outside the root.
    const elsewhere = (this.plan?.projects ?? []).flatMap(({ settings: { realPaths, testFiles } }) => [
      ...Object.values(realPaths),
      ...testFiles.filter((file) => file.startsWith('../')).map((file) => join(this.root, file)),
    ]);
    const listings = elsewhere.map((path) => listingOf(dirname(path)));
    return [
      ...[...this.sources].filter((path) => isFile(path) || folderBehind(path)),
      ...this.globalSetups.paths,
      ...listings,
    ];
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
      const project = await this.#readConfig();
      this.root = project.root;
      const ofProjects = project.projects.flatMap(({ root, configSources }) => [
        ...configSources,
        ...lockfilesOf(root),
      ]);
      for (const source of [...project.configSources, ...ofProjects]) this.sources.add(source);
      const plan = planRun(project);
      this.plan = await withPathWords(plan, this.#pool, this.globalSetups, (run) => (this.listing = run));
      return this.plan;
    } catch (error) {
      for (const source of (error as { sources?: string[] }).sources ?? []) this.sources.add(source);
      throw error;
    } finally {
      this.listing = undefined;
    }
  }

  /** Tears down the global set-ups, and returns the messages of their errors. */
  async tearDown(): Promise<string[]> {
    this.globalSetups.forgetEnded();
    const states = await this.globalSetups.tearDown();
    this.globalSetups = new GlobalSetups(this.#pool);
    return states.flatMap((state) => state.outcome().errors.map(({ message }) => message));
  }
}
