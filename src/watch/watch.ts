// Watch mode: waits for saves and keys, and runs what they call for, one run at a time.
import type { RunOptions } from '../config/options.js';
import { coverageFolderOf } from '../config/project.js';
import type { Change } from '../history/dependencies.js';
import { PastDependencies } from '../history/past-dependencies.js';
import { narrowByHistory } from '../plan/narrow-by-history.js';
import { filesOfProject, settingsOf, usesHistory, type RunPlan } from '../plan/plan.js';
import { openReporters } from '../reporters/reporters.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Interruption } from '../runner/run.js';
import { isFile, projectPath } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import { plural } from '../support/values.js';
import { FileWatcher, type TimedChange } from './file-watcher.js';
import { isWorthWatching } from './outside-folders.js';
import { recoveryPaths } from './recovery-paths.js';
import { Rerun } from './rerun.js';
import { watchLimitMessage, type Screen } from './screen.js';
import { SelfWrites, type Origin } from './self-writes.js';
import { Suite } from './suite.js';
import { WatchFilters } from './watch-filters.js';
import { WatchedProject } from './watched-project.js';

const REPEAT_MS = 500;

interface RunRequest {
  reason: string;
  /** Files to run only the failed tests of. */
  failedFiles: string[];
  updatesSnapshots?: boolean;
  /** True if the run was caused by a file that tests wrote, not by the user. */
  isSelfWrite?: boolean;
}

export class Watch {
  readonly filters = new WatchFilters();
  /** The number of open prompts. No run starts while one is open, because it would draw over the question. */
  #holds = 0;
  readonly #pool: Pool;
  readonly #screen: Screen;
  readonly #project: WatchedProject;
  readonly #suite = new Suite();
  readonly #selfWrites = new SelfWrites();
  #watcher: FileWatcher | undefined;
  #watchedRoot: string | undefined;
  #request: RunRequest | undefined = { reason: 'All files', failedFiles: [] };
  #rerun: Rerun | undefined;
  #lastFiles: string[] = [];
  /** The files that ran since the user last did something. A self-write does not rerun them, which prevents a loop. */
  readonly #justRun = new Set<string>();
  /** Why the project cannot be loaded. */
  #problem: { message: string; at: number } | undefined;
  /** The save after which a config with unknown inputs is to be read again. */
  #doubtfulSave: string | undefined;
  #wake: () => void = () => {};
  #end: { error?: unknown } | undefined;

  constructor(given: RunOptions, pool: Pool, screen: Screen) {
    this.#pool = pool;
    this.#screen = screen;
    this.#project = new WatchedProject(given, pool);
  }

  /** Returns after `quit`. */
  async run(): Promise<void> {
    try {
      for (let isFirst = true; !this.#end;) {
        if (this.#doubtfulSave !== undefined && this.#holds === 0) await this.#checkConfig(this.#doubtfulSave);
        const request = this.#holds === 0 ? this.#request : undefined;
        if (!request) {
          if (!this.#end) await new Promise<void>((resolve) => (this.#wake = resolve));
          continue;
        }
        this.#request = undefined;
        await this.#handleRequest(request, isFirst);
        isFirst = false;
      }
    } finally {
      await this.#watcher?.close();
      for (const message of await this.#project.tearDown()) this.#screen.showProblem(message);
    }
    if (this.#end.error) throw this.#end.error;
  }

  async #checkConfig(reason: string): Promise<void> {
    const hasChanged = await this.#project.hasOtherConfig();
    this.#doubtfulSave = undefined;
    if (hasChanged) this.runAll(reason);
  }

  quit(interruption: Interruption, error?: unknown): void {
    this.#end ??= { error };
    (this.#rerun?.run ?? this.#project.listing)?.interrupt({ ...interruption, collectMs: 0 });
    this.#wake();
  }

  /** Ends the run in progress, and starts no other until `act` is done. */
  async hold(act: () => Promise<void>): Promise<void> {
    this.#holds++;
    if (this.#rerun) this.#requestRun('The files that were running');
    await act();
    this.#holds--;
    this.#wake();
  }

  runAll(reason: string): void {
    this.#requestRun(reason, this.#suite.files);
  }

  runAgain(): void {
    this.#requestRun('The same files again', this.#lastFiles.length > 0 ? this.#lastFiles : this.#suite.files);
  }

  runFailed(): void {
    const failedFiles = [...this.#suite.files].filter((file) => this.#suite.failuresOf(file).length > 0);
    this.#requestRun(failedFiles.length > 0 ? 'The tests that failed' : 'No test has failed', [], failedFiles);
  }

  updateSnapshots(): void {
    const { files, outcomes } = this.#suite;
    const hasWork = (file: string): boolean =>
      this.#suite.failuresOf(file).length > 0 ||
      outcomes.get(file)?.warnings.some(({ kind }) => kind === 'snapshot') === true;
    const wanted = [...files].filter(hasWork);
    this.#requestRun('Updating snapshots', wanted.length > 0 ? wanted : files);
    this.#request!.updatesSnapshots = true;
  }

  #requestRun(reason: string, files: Iterable<string> = [], failedFiles: string[] = []): void {
    for (const file of files) if (this.#suite.files.has(file)) this.#suite.stale.add(file);
    this.#request = { reason, failedFiles };
    if (!this.#end) this.#rerun?.replace();
    this.#wake();
  }

  #reasonOf(changes: TimedChange[]): string {
    const first = changes.find(({ path }) => isFile(path)) ?? changes[0]!;
    const more = changes.length > 1 ? ` and ${plural(changes.length - 1, 'other')}` : '';
    return `${projectPath(this.#project.root, first.path)}${more} changed`;
  }

  #onChanges(all: TimedChange[]): void {
    // A test's write may be seen before its worker's report of it has been read.
    this.#pool.catchUp();
    const origins = all.map((change) => this.#selfWrites.originOf(change));
    const from = (...wanted: Origin[]): TimedChange[] => all.filter((_, index) => wanted.includes(origins[index]!));
    const [changes, selfWrites] = [from('save', 'unsure'), from('self-write')];
    if (changes.length > 0) this.#onSaves(changes, from('save'));
    const readers = this.#suite.affectedBy(selfWrites, false, []).filter((file) => !this.#justRun.has(file));
    if (readers.length === 0) return;
    for (const file of readers) this.#suite.stale.add(file);
    this.#request ??= { reason: `${this.#reasonOf(selfWrites)} in the last run`, failedFiles: [], isSelfWrite: true };
    this.#wake();
  }

  #onSaves(changes: TimedChange[], saves: TimedChange[]): void {
    const [project, suite] = [this.#project, this.#suite];
    const [mayBeSave, reason] = [saves.length > 0, this.#reasonOf(changes)];
    if (project.invalidate(changes, mayBeSave)) return this.runAll(reason);
    if (!project.plan) return;
    // What the config's own process writes while it is read must not have it read again.
    if (project.hasUnknownConfig && saves.some(({ at }) => at > project.configReadAt)) {
      this.#doubtfulSave = reason;
      this.#wake();
    }

    const plan = changes.some(({ kind }) => kind !== 'edited') ? project.discover() : project.plan;
    if (!plan) return this.runAll(reason);
    const hasOtherFiles = suite.setFiles(plan.files);
    // Dependencies are recorded by real path, so we cannot tell which files used a link that has changed.
    if (saves.some(({ isLink }) => isLink)) return this.runAll(reason);
    // A file that tests keep adding and removing is treated as edited. It then affects the tests that use it, but not
    // those that list its folder.
    const withChurnAsEdits = changes.map((change): Change =>
      this.#selfWrites.isChurn(change) ? { ...change, kind: 'edited' } : change,
    );
    const affected = suite.affectedBy(withChurnAsEdits, mayBeSave, this.#rerun?.run.states ?? []);
    if (affected.length > 0 || hasOtherFiles) this.#requestRun(reason, affected);
    // What a shared package uses counts for every file, and a worker would keep the old code.
    const isAffected = new Set(affected);
    const sharing = plan.projects
      .filter(({ settings }) => settings.shared.length > 0)
      .map((one) => filesOfProject(plan, one));
    if (sharing.some((files) => files.length > 0 && files.every((file) => isAffected.has(file))))
      project.plan = undefined;
  }

  async #watchRoot(): Promise<void> {
    const { root } = this.#project;
    if (root === this.#watchedRoot) return;
    this.#watchedRoot = root;
    await this.#watcher?.close();
    const fail = (error: unknown): void => this.quit({ reason: 'an error', graceMs: 0, collectMs: 0 }, error);
    const onChanges = (changes: TimedChange[]): void => this.#onChanges(changes);
    this.#watcher = new FileWatcher(root, onChanges, (error) => {
      const message = watchLimitMessage(error);
      if (message) fail(new UsageError(message));
    });
    await this.#watcher.start();
  }

  async #handleRequest(
    { reason, failedFiles, updatesSnapshots, isSelfWrite }: RunRequest,
    isFirst: boolean,
  ): Promise<void> {
    if (!isSelfWrite) this.#justRun.clear();
    const earlier = this.#problem;
    this.#problem = undefined;
    const startedAt = Date.now();
    try {
      await this.#watchRoot();
      const plan = await this.#project.load();
      await this.#watchRoot();
      this.#suite.setFiles(plan.files);
      const isNarrowed = isFirst && usesHistory(plan.project.options);
      if (isNarrowed) this.#leaveOutUnaffected(plan);
      const settings = { ...plan.settings, update: plan.settings.update || updatesSnapshots === true };
      await this.#runPlan({ ...plan, settings }, isNarrowed ? 'The affected files' : reason, failedFiles);
    } catch (error) {
      // A save cannot fix a bad flag on the command line, so that ends watch mode.
      if (!(error instanceof UsageError)) throw error;
      if (isFirst && error.message.startsWith(this.#project.plan ? '--' : '--project')) throw error;
      this.#problem = { message: error.message, at: Date.now() };
      this.#watchDependencies(startedAt);
      // The same error is not printed again at once. If our output goes to a file in the project, that would cause a
      // loop.
      if (earlier?.message === error.message && startedAt - earlier.at < REPEAT_MS) return;
      this.#screen.showStart(reason);
      this.#screen.showProblem(error);
      this.#screen.showWaiting([]);
    } finally {
      this.#rerun = undefined;
    }
  }

  #watchDependencies(readAt: number): void {
    const [project, suite] = [this.#project, this.#suite];
    const problems = this.#problem ? [this.#problem.message] : suite.loadErrors();
    const paths = new Set(project.paths());
    for (const dependencies of suite.dependencies.values()) for (const path of dependencies.paths) paths.add(path);
    this.#watcher?.follow(
      new Set([...paths].filter((path) => isWorthWatching(path, project.root))),
      new Set(recoveryPaths(project.root, problems)),
      readAt,
    );
  }

  #leaveOutUnaffected(plan: RunPlan): void {
    const wanted = new Set(narrowByHistory(plan).files);
    const pasts = new Map(plan.projects.map((project) => [project, new PastDependencies(settingsOf(plan, project))]));
    for (const file of plan.files.filter((one) => !wanted.has(one))) {
      const { file: path, project } = plan.testFiles.get(file)!;
      const dependencies = pasts.get(project)!.currentOf(path);
      this.#suite.stale.delete(file);
      if (dependencies) this.#suite.dependencies.set(file, dependencies);
    }
  }

  async #runPlan(whole: RunPlan, reason: string, failedFiles: string[]): Promise<void> {
    const suite = this.#suite;
    const reporters = await openReporters(whole.project, true);
    if (this.#request || this.#end) return;
    this.#selfWrites.outputs = new Set([
      ...reporters.files,
      ...(whole.settings.coverage ? [coverageFolderOf(whole.project)] : []),
    ]);
    const plan = this.filters.apply(whole, suite, failedFiles);
    const { globalSetups } = this.#project;
    const rerun = (this.#rerun = new Rerun(plan, this.#pool, reporters, globalSetups));
    const { states, outcomes, startDate } = rerun.run;
    for (const file of (this.#lastFiles = plan.files)) {
      suite.stale.delete(file);
      this.#justRun.add(file);
    }
    this.#screen.useStdout(!reporters.hasFormatOnStdout);
    this.#screen.showStart(reason);
    this.#selfWrites.startRun(() => [...states, ...globalSetups.writers]);
    const report = await rerun
      .finish(suite, this.filters.name !== '' || failedFiles.length > 0)
      .finally(() => this.#selfWrites.endRun());
    // The dependencies must be watched before the screen says that we are watching.
    this.#watchDependencies(startDate.getTime());
    if (report && !this.#end) {
      const testsRun = [...outcomes.values()].reduce((sum, { tests }) => sum + tests.length, 0);
      const suspects = [...this.#selfWrites.suspects].map(
        (path) => `${projectPath(plan.project.root, path)} changes during every run, so that starts no further one.`,
      );
      this.#screen.showWaiting([...this.filters.notes(suite, testsRun), ...suspects]);
    }
    rerun.recordHistory();
    if (!this.#end) this.#pool.warmUp(1);
  }
}
