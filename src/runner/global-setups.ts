// The global set-ups of a run's projects. Projects that would run the same modules in the same way share one.
import { markUnknown, noDependencies, unionOf, type Dependencies } from '../history/dependencies.js';
import type { GlobalOutput, RunSettings } from '../protocol.js';
import { getOrCreate } from '../support/maps.js';
import type { FileState } from './file-state.js';
import { GlobalSetup } from './global-setup.js';
import type { Pool } from './pool/pool.js';
import { SharedFixtures } from './shared-fixtures.js';

export class GlobalSetups {
  readonly #pool: Pool;
  readonly #byRecipe = new Map<string, GlobalSetup>();
  readonly #byProject = new Map<string | undefined, GlobalSetup>();
  /** The set-up that an old config runs once for all its projects, before their own. */
  readonly #sharedByProject = new Map<string | undefined, GlobalSetup>();
  /** The worker and run fixtures of each project. They live within its global set-up, and end before it does. */
  readonly #fixtures = new Map<string | undefined, SharedFixtures>();
  readonly #unshown: GlobalOutput[] = [];
  #show = (output: GlobalOutput): void => void this.#unshown.push(output);

  constructor(pool: Pool) {
    this.#pool = pool;
  }

  get states(): FileState[] {
    return [...this.#byRecipe.values()].flatMap(({ states }) => states);
  }

  /** The paths that any of them has used. */
  get paths(): Set<string> {
    const all = [...this.#byProject.values(), ...this.#sharedByProject.values()];
    return new Set(all.flatMap(({ dependencies }) => [...dependencies.paths]));
  }

  get fixtures(): SharedFixtures[] {
    return [...this.#fixtures.values()];
  }

  /** All that has run outside the test files, with what it wrote. */
  get writers(): Pick<FileState, 'written' | 'hasUnseenWork' | 'dependencies'>[] {
    return [...this.states, ...this.fixtures.flatMap(({ holders }) => holders)];
  }

  fixturesOf(project: string | undefined): SharedFixtures {
    return getOrCreate(this.#fixtures, project, () => new SharedFixtures(this.#pool, (output) => this.#show(output)));
  }

  dependenciesOf(project: string | undefined): Dependencies {
    const setups = [this.#sharedByProject.get(project), this.#byProject.get(project)];
    return unionOf(...setups.map((setup) => setup?.dependencies ?? noDependencies()));
  }

  /** Gives a file's own inputs together with those of its project's set-ups, and what of their unknowns can reach it. */
  addTo(own: Dependencies, { project, reuse }: Pick<RunSettings, 'project' | 'reuse'>): Dependencies {
    const setups = [this.#sharedByProject.get(project), this.#byProject.get(project)].filter(
      (one) => one !== undefined,
    );
    if (setups.length === 0) return own;
    const all = unionOf(own, { ...this.dependenciesOf(project), isUnknown: false });
    for (const reason of setups.flatMap((setup) => setup.unknownFor(own, reuse === true) ?? []))
      markUnknown(all, reason);
    return all;
  }

  /** Returns the environment for the project's tests, or undefined if a module failed. */
  async setUp(settings: RunSettings, modules: string[]): Promise<RunSettings['env'] | undefined> {
    const shared = modules.filter((module) => settings.compat?.old?.vite?.sharedSetup.includes(module));
    if (shared.length === 0) return this.#setUpOwn(settings, modules);
    const setup = this.#setupFor(JSON.stringify(shared), settings);
    this.#sharedByProject.set(settings.project, setup);
    const changes = (await setup.setUp(shared)) && setup.changedVariables;
    const own = modules.filter((module) => !shared.includes(module));
    return changes && this.#setUpOwn({ ...settings, env: { ...settings.env, ...changes } }, own);
  }

  #setupFor(recipe: string, settings: RunSettings): GlobalSetup {
    return getOrCreate(
      this.#byRecipe,
      recipe,
      () => new GlobalSetup(this.#pool, settings, (output) => this.#show(output)),
    );
  }

  async #setUpOwn(settings: RunSettings, modules: string[]): Promise<RunSettings['env'] | undefined> {
    if (modules.length === 0) return settings.env;
    const { project, projectRoot, env, nodeOptions, aliases, defines } = settings;
    const recipe = JSON.stringify([modules, projectRoot, env, nodeOptions, aliases, defines]);
    const setup = this.#setupFor(recipe, settings);
    this.#byProject.set(project, setup);
    return setup.setUp(modules);
  }

  /** Passes on what the modules have printed so far, and from now on what they print. */
  showOutput(show: (output: GlobalOutput) => void): void {
    this.#show = show;
    for (const output of this.#unshown.splice(0)) show(output);
  }

  stop(graceMs: number): void {
    for (const setup of this.#byRecipe.values()) setup.stop(graceMs);
  }

  /** Forgets those that failed or lost their process, so that the next run starts them again. */
  forgetEnded(): void {
    for (const [recipe, { isActive }] of this.#byRecipe) if (!isActive) this.#byRecipe.delete(recipe);
  }

  /** The last one goes first. With `keepsActive`, those that a later run can use are left as they are. */
  async tearDown(keepsActive = false): Promise<FileState[]> {
    const states = (await Promise.all(this.fixtures.map((fixtures) => fixtures.endRun(keepsActive)))).flat();
    for (const setup of [...this.#byRecipe.values()].toReversed())
      if (!keepsActive || !setup.isActive) states.push(...(await setup.tearDown()));
    return states;
  }
}
