// Ends a file: waits for the work that it left, restores the worker, and tells whether another file can follow.
import type { TaskResult } from '../../protocol.js';
import { emptyState } from '../../store/registration.js';
import { session, type FileSession } from '../../store/session.js';
import { tests as registry } from '../../store/store.js';
import { REASONS, describeCause, type Cause } from '../../support/replacement.js';
import { describeLeaks } from '../isolation/origins.js';
import { profiling } from '../profile/profiling.js';
import { queueEvent } from '../reporting/journal.js';
import { Closing } from './closing.js';
import type { WorkerServices } from './services.js';
import { SETTLE_LIMIT_MS, type Steps } from './steps.js';

const SETTLE_ROUNDS = 2;

export class CleanUp {
  /** These run from the last to the first. */
  readonly restores: (() => void)[] = [];
  readonly closing: Closing;
  readonly #worker: WorkerServices;
  readonly #steps: Steps;
  readonly #file: FileSession;

  constructor(worker: WorkerServices, steps: Steps, file: FileSession) {
    this.#worker = worker;
    this.#steps = steps;
    this.#file = file;
    this.closing = new Closing(worker.isolation.handles);
  }

  /** Tells whether all went well. */
  #runRestores(): boolean {
    let isRestored = true;
    for (let restore; (restore = this.restores.pop());) {
      try {
        restore();
      } catch {
        isRestored = false;
      }
    }
    return isRestored;
  }

  /** Waits for the work that the file left, and for the checks that this work adds. Tells whether all is restored. */
  async #finishLateWork(hasRetries: boolean): Promise<boolean> {
    const steps = this.#steps;
    const label = `Code that ${this.#file.name} left running`;
    let isRestored = true;
    for (let round = 0; round < SETTLE_ROUNDS; round++) {
      steps.announce({ phase: 'after-all', label, limitMs: SETTLE_LIMIT_MS, tests: [] });
      isRestored = this.#runRestores() && isRestored;
      // After a timeout the run is red anyway, unless a retry passes. Then other tests' late failures have to be known.
      if (steps.isStopped || (steps.isTainted && !hasRetries)) return isRestored;
      await this.closing.beforeLateWork();
      await this.#worker.isolation.handles.settle();
      if (steps.lateChecks.length + this.restores.length === 0) return isRestored;
      for (const check of steps.lateChecks.splice(0)) await check();
    }
    return false;
  }

  #warnOfExitCode(): void {
    if (!process.exitCode) return;
    const message = `${this.#file.name} left process.exitCode at ${process.exitCode}. If that is expected, assert it and set it back.`;
    queueEvent({ type: 'warning', warning: { kind: 'leak', file: this.#file.name, message } });
  }

  #whyNotReusable(unrestored: Cause | undefined, isRestored: boolean): string | undefined {
    if (this.#steps.isStopped) return undefined;
    if (this.#steps.isTainted) return REASONS.abandoned;
    const { graph } = this.#worker.host.loader;
    const cause = graph.nativeState ?? unrestored;
    if (cause) return describeCause(cause, (file) => graph.records.get(file)?.importer?.id);
    return isRestored ? undefined : 'it left a mock or a DOM that could not be cleaned up';
  }

  async run(hasRetries: boolean): Promise<TaskResult> {
    const { host, isolation, capture, counter, inputs } = this.#worker;
    const steps = this.#steps;
    const isFinished = await this.#finishLateWork(hasRetries);
    const isRestored = (await this.closing.close(!steps.isEnding)) && isFinished;
    // A shared package expects to find its connections again.
    if (!steps.isEnding && this.#file.settings.shared.length === 0) await isolation.handles.closeIdle();
    this.#warnOfExitCode();
    this.#worker.observers.endFile();
    const { leaks, opened, cause } = isolation.restore();
    if (leaks.length > 0 && !steps.isEnding) {
      const message = describeLeaks(this.#file.settings.root, this.#file.name, leaks, opened);
      queueEvent({ type: 'warning', warning: { kind: 'leak', file: this.#file.name, message } });
    }
    capture.endFile();
    session.file = undefined;
    Object.assign(registry, emptyState());
    inputs.send();
    if (counter) {
      steps.announce({ phase: 'after-all', label: 'Taking the coverage', limitMs: 0, tests: [] });
      queueEvent(counter.take());
    }
    profiling.file?.end();
    const reason = this.#whyNotReusable(cause, isRestored);
    this.#worker.endFile();
    // No other file is likely to import it, and a worker's memory should not grow with the suite.
    host.loader.codes.forget(this.#file.path);
    return { isReusable: reason === undefined && !steps.isEnding, reason };
  }
}
