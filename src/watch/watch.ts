// Watch mode: waits for saves and keys, and runs what they call for, one run at a time.
import { dirname } from 'node:path';
import { openReporters } from '../reporters/reporters.js';
import type { Interruption } from '../runner/execution.js';
import { narrow } from '../runner/history/narrow.js';
import { PastDependencies } from '../runner/history/past-dependencies.js';
import type { RunOptions } from '../runner/options.js';
import type { Pool } from '../runner/pool/pool.js';
import { coverageFolderOf } from '../runner/project.js';
import { usesHistory, type RunPlan } from '../runner/settings.js';
import { isFile, projectPath, statOf } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import { plural } from '../support/values.js';
import { Echoes } from './echoes.js';
import { FileWatcher, type TimedChange } from './file-watcher.js';
import { Focus } from './focus.js';
import { Rerun } from './rerun.js';
import { watchLimitMessage, type Screen } from './screen.js';
import { Suite } from './suite.js';
import { Workspace } from './workspace.js';

const SCRIPT = /\.[cm]?[jt]sx?$/;

interface Request {
  reason: string;
  /** Files to run only the failed tests of. */
  failedFiles: string[];
  updatesSnapshots?: boolean;
}

export class Watch {
  readonly focus = new Focus();
  /** No run starts meanwhile, as it would draw over the question. */
  #holds = 0;
  readonly #pool: Pool;
  readonly #screen: Screen;
  readonly #workspace: Workspace;
  readonly #suite = new Suite();
  readonly #echoes = new Echoes();
  #watcher: FileWatcher | undefined;
  #watchedRoot: string | undefined;
  #request: Request | undefined = { reason: 'All files', failedFiles: [] };
  #rerun: Rerun | undefined;
  #lastFiles: string[] = [];
  #wake: () => void = () => {};
  #end: { error?: unknown } | undefined;

  constructor(given: RunOptions, pool: Pool, screen: Screen) {
    this.#pool = pool;
    this.#screen = screen;
    this.#workspace = new Workspace(given, pool);
  }

  /** Returns after `quit`. */
  async run(): Promise<void> {
    try {
      for (let isFirst = true; !this.#end;) {
        const request = this.#holds === 0 ? this.#request : undefined;
        if (!request) {
          await new Promise<void>((resolve) => (this.#wake = resolve));
          continue;
        }
        this.#request = undefined;
        await this.#serve(request, isFirst);
        isFirst = false;
      }
    } finally {
      await this.#watcher?.close();
      for (const message of await this.#workspace.tearDown()) this.#screen.showProblem(message);
    }
    if (this.#end.error) throw this.#end.error;
  }

  quit(interruption: Interruption, error?: unknown): void {
    this.#end ??= { error };
    this.#rerun?.execution.interrupt({ ...interruption, collectMs: 0 });
    this.#wake();
  }

  /** Ends the run in progress, and starts no other until `act` is done. */
  async hold(act: () => Promise<void>): Promise<void> {
    this.#holds++;
    if (this.#rerun) this.#ask('The files that were running');
    await act();
    this.#holds--;
    this.#wake();
  }

  runAll(reason: string): void {
    this.#ask(reason, this.#suite.files);
  }

  runAgain(): void {
    this.#ask('The same files again', this.#lastFiles.length > 0 ? this.#lastFiles : this.#suite.files);
  }

  runFailed(): void {
    const failedFiles = [...this.#suite.files].filter((file) => this.#suite.failuresOf(file).length > 0);
    this.#ask(failedFiles.length > 0 ? 'The tests that failed' : 'No test has failed', [], failedFiles);
  }

  updateSnapshots(): void {
    const { files, outcomes } = this.#suite;
    const hasWork = (file: string): boolean =>
      this.#suite.failuresOf(file).length > 0 ||
      outcomes.get(file)?.warnings.some(({ kind }) => kind === 'snapshot') === true;
    const wanted = [...files].filter(hasWork);
    this.#ask('Updating snapshots', wanted.length > 0 ? wanted : files);
    this.#request!.updatesSnapshots = true;
  }

  #ask(reason: string, files: Iterable<string> = [], failedFiles: string[] = []): void {
    for (const file of files) if (this.#suite.files.has(file)) this.#suite.stale.add(file);
    this.#request = { reason, failedFiles };
    if (!this.#end) this.#rerun?.replace();
    this.#wake();
  }

  #onChanges(all: TimedChange[]): void {
    const [workspace, suite] = [this.#workspace, this.#suite];
    const changes = all.filter((change) => !this.#echoes.isEcho(change));
    if (changes.length === 0) return;
    // What is no code, and appears while tests run, is most likely the work of one of their processes.
    const mayBeSave = changes.some(
      (change) =>
        !statOf(change.path)?.isDirectory() && (SCRIPT.test(change.path) || !this.#echoes.isDuringRun(change)),
    );
    const first = changes.find(({ path }) => isFile(path)) ?? changes[0]!;
    const more = changes.length > 1 ? ` and ${plural(changes.length - 1, 'other')}` : '';
    const reason = `${projectPath(workspace.root, first.path)}${more} changed`;
    if (workspace.takeIn(changes, mayBeSave)) return this.runAll(reason);
    if (!workspace.plan) return;

    const plan = changes.some(({ kind }) => kind !== 'edited') ? workspace.discover() : workspace.plan;
    if (!plan) return this.runAll(reason);
    const hasOtherFiles = suite.setFiles(plan.files);
    const affected = suite.affectedBy(changes, mayBeSave, this.#rerun?.execution.states ?? []);
    if (affected.length > 0 || hasOtherFiles) this.#ask(reason, affected);
    // What a shared package uses counts for every file, and a worker would keep the old code.
    if (affected.length === suite.files.size && plan.settings.shared.length > 0) workspace.plan = undefined;
  }

  async #watchRoot(): Promise<void> {
    const { root } = this.#workspace;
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

  async #serve({ reason, failedFiles, updatesSnapshots }: Request, isFirst: boolean): Promise<void> {
    const startedAt = Date.now();
    try {
      await this.#watchRoot();
      const plan = await this.#workspace.load();
      await this.#watchRoot();
      this.#suite.setFiles(plan.files);
      const isNarrowed = isFirst && usesHistory(plan.project.options);
      if (isNarrowed) this.#leaveOutUnaffected(plan);
      const settings = { ...plan.settings, update: plan.settings.update || updatesSnapshots === true };
      await this.#runPlan({ ...plan, settings }, isNarrowed ? 'The affected files' : reason, failedFiles);
    } catch (error) {
      // An option that was typed cannot be mended by a save.
      if (!(error instanceof UsageError) || (isFirst && this.#workspace.plan && error.message.startsWith('--')))
        throw error;
      this.#screen.showStart(reason);
      this.#screen.showProblem(error);
      this.#screen.showWaiting([]);
    } finally {
      this.#rerun = undefined;
      const sources = [...this.#workspace.sources].filter(isFile);
      this.#watcher?.include(sources, startedAt);
    }
  }

  #leaveOutUnaffected(plan: RunPlan): void {
    const wanted = new Set(narrow(plan).files);
    const past = new PastDependencies(plan.settings);
    for (const file of plan.files.filter((one) => !wanted.has(one))) {
      const dependencies = past.currentOf(file);
      this.#suite.stale.delete(file);
      if (!dependencies) continue;
      this.#suite.dependencies.set(file, dependencies);
      this.#watcher!.include(dependencies.paths, Date.now());
    }
  }

  async #runPlan(whole: RunPlan, reason: string, failedFiles: string[]): Promise<void> {
    const suite = this.#suite;
    const reporters = await openReporters(whole.project, true);
    if (this.#request || this.#end) return;
    this.#echoes.outputs = new Set([
      ...reporters.files,
      ...(whole.settings.coverage ? [coverageFolderOf(whole.project)] : []),
    ]);
    const plan = this.focus.apply(whole, suite, failedFiles);
    const globalSetup = this.#workspace.globalSetupFor(plan);
    const rerun = (this.#rerun = new Rerun(plan, this.#pool, reporters, globalSetup));
    const { states, outcomes, startDate } = rerun.execution;
    for (const file of (this.#lastFiles = plan.files)) suite.stale.delete(file);
    this.#screen.useStdout(!reporters.hasFormatOnStdout);
    this.#screen.showStart(reason);
    this.#echoes.startRun(() => [...states, ...globalSetup.states]);
    const report = await rerun
      .run(suite, this.focus.name !== '' || failedFiles.length > 0)
      .finally(() => this.#echoes.endRun());
    if (report && !this.#end) {
      const testsRun = [...outcomes.values()].reduce((sum, { tests }) => sum + tests.length, 0);
      const suspects = [...this.#echoes.suspects].map(
        (path) => `${projectPath(plan.project.root, path)} changes during every run, so that starts no further one.`,
      );
      this.#screen.showWaiting([...this.focus.notes(suite, testsRun), ...suspects]);
    }
    for (const { dependencies, written } of [...states, ...globalSetup.states]) {
      const read = [...dependencies.paths].filter((path) => !written.has(path) && !written.has(dirname(path)));
      this.#watcher!.include(read, startDate.getTime());
    }
    rerun.remember();
    if (!this.#end) this.#pool.warmUp(1);
  }
}
