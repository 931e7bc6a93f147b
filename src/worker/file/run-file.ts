// One task on one file: imports it into an empty module graph, and runs or lists its tests.
import { FileModules } from '../../collect/file-modules.js';
import { applyDefines } from '../../loader/runtime/defines.js';
import type { FileTask, RunSettings, Task, TaskResult, WorkerEvent } from '../../protocol.js';
import type { LeftoverTimers } from '../../store/dom-habits.js';
import type { Habits } from '../../store/habits.js';
import { describePlace } from '../../store/host.js';
import { session, type FileSession, type KeptLibrary, type Modules, type TestSession } from '../../store/session.js';
import { tests as registry } from '../../store/store.js';
import { now } from '../../support/real.js';
import { problemAt } from '../../support/stack.js';
import { profiling, startProfile } from '../profile/profiling.js';
import { queueEvent } from '../reporting/journal.js';
import { Owner, ownerOfCaller, runAs } from '../reporting/owner.js';
import { lendAriaTables } from './aria-loan.js';
import { Attempt } from './attempt.js';
import { CleanUp } from './clean-up.js';
import { withCompatAdvice } from './compat-advice.js';
import { compatInstaller, mayWantDom } from './compat-installer.js';
import { startFixtureSession } from './fixture-session.js';
import { listTests } from './list.js';
import { registrationWarnings } from './registration-warnings.js';
import { TestRun } from './run-tests.js';
import type { WorkerServices } from './services.js';
import { IMPORT_LIMIT_FACTOR, type Steps } from './steps.js';
import { planFile } from './test-plan.js';

export class FileRun implements FileSession {
  readonly name: string;
  readonly path: string;
  readonly settings: RunSettings;
  readonly modules: Modules;
  oldHabits: Habits | undefined;
  readonly #worker: WorkerServices;
  readonly #steps: Steps;
  readonly #finishes: (() => Promise<void>)[] = [];
  readonly #cleanUp: CleanUp;
  #tests: TestRun | undefined;
  #hasRetries = false;

  constructor(worker: WorkerServices, steps: Steps, file: string) {
    this.#worker = worker;
    this.#steps = steps;
    this.#cleanUp = new CleanUp(worker, steps, this);
    this.name = file;
    this.path = worker.startFile(file);
    this.settings = worker.settings;
    this.modules = new FileModules(worker.host.loader, this.path);
  }

  currentTest(): TestSession | undefined {
    const owner = ownerOfCaller();
    return owner instanceof Attempt ? owner : this.#tests?.attempt;
  }

  isCallerShared(): boolean {
    const owner = ownerOfCaller();
    return this.#steps.isOverlapping && owner !== undefined && !(owner instanceof Attempt);
  }

  isCallerLasting(): boolean {
    return ownerOfCaller()?.isLasting === true;
  }

  bindToCaller<Result>(run: () => Result): () => Result {
    const owner = ownerOfCaller();
    return owner ? () => runAs(owner, run) : run;
  }

  afterImport(finish: () => Promise<void>): void {
    this.#finishes.push(finish);
    // Once tests run it is too late, which this reports.
    this.#worker.host.assertOpen?.('A test or hook');
  }

  afterFile(restore: () => void): void {
    this.#cleanUp.restores.push(restore);
  }

  afterLateWork(close: () => unknown, timers?: LeftoverTimers): void {
    this.#cleanUp.closing.add(close, timers);
  }

  afterCaller(restore: () => unknown): void {
    const inProgress = this.#steps.isOverlapping ? this.currentTest() : this.#tests?.attempt;
    const attempt = this.#tests?.isFileFixture(ownerOfCaller()) ? undefined : inProgress;
    if (attempt) attempt.afterTest(restore);
    else this.afterFile(restore);
  }

  restoreAlways(target: object): void {
    this.#worker.isolation.watch(target);
  }

  startLibrary(): () => void {
    const { inputs, observers } = this.#worker;
    // A library that Node loads gets these without our loader.
    for (const name of ['fs', 'child_process']) observers.observe(name);
    return inputs.keepFor('library');
  }

  withoutPatches<Result>(load: () => Result): Result {
    return this.#worker.isolation.whileRestored(load);
  }

  useLibrary(library: KeptLibrary): void {
    this.#worker.inputs.noteKeptBy('library');
    this.#worker.isolation.useLibrary(library);
  }

  setLimit(limitMs: number): void {
    this.#steps.setLimit(limitMs);
  }

  uncounted<Result>(limitMs: number, work: () => Result): Result {
    return this.#steps.uncounted(limitMs, work);
  }

  dependOn(path: string): void {
    this.#worker.observers.files.note(path, 'read');
  }

  dependOnAll(paths: Iterable<string>): void {
    for (const path of paths) this.#worker.inputs.noteFile(path);
  }

  report(event: WorkerEvent): void {
    queueEvent(event);
  }

  async run(task: Extract<Task, { kind: 'run' | 'list' }>): Promise<TaskResult> {
    if (this.settings.profile) startProfile(this.#worker, this.path);
    if (await this.load(task.kind === 'run' ? task : {})) await this.#runTests(task);
    // Returning the promise would call its `then`, which zone.js replaces with one that fails once it is restored.
    return await this.#cleanUp.run(this.#hasRetries);
  }

  /** Imports the file, and tells whether that went well. */
  load({ remaining, isOnly, failedFixtures = {} }: Partial<FileTask> = {}): Promise<boolean> {
    session.file = this;
    startFixtureSession({ worker: this.#worker, steps: this.#steps, path: this.path, failed: failedFixtures });
    return this.#import(remaining, isOnly);
  }

  async #loadShared(): Promise<void> {
    const { host, settings, isolation } = this.#worker;
    if (this.#worker.hasShared || settings.shared.length === 0) return;
    const endKeeping = this.#worker.inputs.keepFor('shared');
    for (const name of settings.shared) await host.loader.import(name);
    host.loader.graph.keepAll();
    endKeeping();
    isolation.accept();
    this.#worker.hasShared = true;
  }

  async #import(remaining: FileTask['remaining'], isOnly = false): Promise<boolean> {
    const { host, settings, capture } = this.#worker;
    const owner = new Owner();
    const ids = remaining?.map(([id]) => id) ?? [];
    const step = {
      phase: 'import',
      label: `The import of ${this.name}`,
      limitMs: settings.timeout * IMPORT_LIMIT_FACTOR,
      limitSource: 'import',
      tests: ids,
    } as const;
    host.assertOpen = undefined;
    const startedAt = now();
    const isLoaded = await this.#steps.attempt(step, owner, async () => {
      applyDefines(settings.defines);
      await this.#loadShared();
      if (!isOnly) lendAriaTables(this);
      if (settings.compat) compatInstaller().installGlobals(this);
      const endDom = profiling.file?.startDom();
      const dom = mayWantDom(this) ? await compatInstaller().installRequestedDom(this) : undefined;
      endDom?.(dom !== undefined);
      if (settings.compat?.old) await compatInstaller().followOldSettings(this, dom);
      const mocha = settings.compat?.old?.mocha;
      if (mocha) await compatInstaller().loadInRootSuite(this, mocha, (module) => host.loader.import(module));
      else {
        for (const module of settings.setup) {
          const exported = this.modules.exportsBehind(await host.loader.import(module));
          if (settings.compat?.old?.callsSetupExports && typeof exported === 'function') await exported();
        }
        await host.loader.import(this.path);
      }
      for (const finish of this.#finishes) await finish();
      if (settings.compat?.old) compatInstaller().refuseEmptyFile(this);
    });
    owner.isOpen = false;
    queueEvent({ type: 'imported', durationMs: now() - startedAt });
    capture.drain();
    const [failure] = owner.failures;
    if (failure && !remaining) this.#steps.reportError('load', settings.compat ? failure : withCompatAdvice(failure));
    for (const test of failure ? ids : []) {
      queueEvent({ type: 'failure', test, failure: failure! });
      queueEvent({ type: 'attempt', test, outcome: 'blocked', durationMs: 0 });
    }
    return isLoaded && !failure;
  }

  async #runTests(task: Extract<Task, { kind: 'run' | 'list' }>): Promise<void> {
    const { host, settings, capture } = this.#worker;
    const { tests, errors, ...selection } = planFile(settings, this.name, this.path);
    host.assertOpen = (what): void => this.#onLateRegistration(what);
    host.loader.graph.checksFiles = true;
    if (task.kind === 'list' || !task.remaining) {
      for (const error of errors)
        if (task.kind === 'run' || error.kind !== 'only') queueEvent({ type: 'error', error });
      for (const warning of registrationWarnings(registry, this.name)) queueEvent({ type: 'warning', warning });
      queueEvent({
        type: 'collected',
        tests: task.kind === 'run' ? tests.map(({ identity }) => identity) : [],
        ...selection,
      });
    }
    if (task.kind === 'list') return queueEvent({ type: 'listed', tests: listTests(tests) });
    if (task.isCollectOnly) return;
    this.#hasRetries = tests.some(({ identity }) => identity.retries > 0);
    this.#tests = new TestRun(settings, this.#steps, capture);
    await this.#tests.run(tests, task);
  }

  #onLateRegistration(what: string): void {
    const place = this.#worker.host.locate();
    // A test may import another test file, whose tests are not this file's to run.
    if (place.file !== this.name) return;
    const message =
      `${what} was registered at ${describePlace(place)} after collection had ended, so it cannot run. ` +
      'Register it while the file is imported, with a top-level await if it has to wait.';
    this.#steps.reportError('registration', problemAt(this.#worker.settings.root, 'Error', message, place.position));
  }
}
