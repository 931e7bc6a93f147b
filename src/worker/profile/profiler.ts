// Divides the time of one file. Each moment goes to exactly one account, so nothing is counted twice.
import { isAbsolute } from 'node:path';
import { performance } from 'node:perf_hooks';
import { cpuUsage } from 'node:process';
import type { LoadClock } from '../../loader/runtime/graph-options.js';
import type { ModuleRecord } from '../../loader/runtime/record.js';
import type { Activity } from '../../protocol.js';
import type { FixtureCost } from '../../report.js';
import type { Fixture } from '../../store/types.js';
import type { Position } from '../../support/call-sites.js';
import { projectPath } from '../../support/paths.js';
import { now } from '../../support/real.js';
import { queueEvent } from '../reporting/journal.js';
import { costliest, importCosts, totalMs, type ModuleTime } from './import-costs.js';
import { profiling, type FileProfiler, type ProfiledWorker } from './profiling.js';
import { savingsOf } from './savings.js';

interface Account {
  ms: number;
}

/** Something in progress. The list is linked, because a test may have put a spy on the methods of arrays. */
interface Entry {
  account: Account;
  outer: Entry | undefined;
  isOver?: boolean;
}

const { nodeTiming } = performance;
/** A test that uses more of a core than this is not only waiting. */
const MAX_CPU_SHARE = 0.15;

/** The label of a hook that is declared outside the test file has an absolute path. */
function withShortPath(label: string, root: string): string {
  const [, start, path = '', line] = /^(The \w+ hook at )(.*)(:\d+)$/.exec(label) ?? [];
  return isAbsolute(path) ? start + projectPath(root, path) + line : label;
}

export class Profiler implements FileProfiler, LoadClock {
  readonly #worker: ProfiledWorker;
  readonly #path: string;
  /** Kept apart, so that the costliest imports are the same with a cold cache as with a warm one. */
  #compileMs = 0;
  #workerCompileMs: number;
  readonly #other: Account = { ms: 0 };
  readonly #dom: Account = { ms: 0 };
  /** What the import of the file takes outside any module. */
  readonly #loading: Account = { ms: 0 };
  readonly #tests: Account = { ms: 0 };
  readonly #fixtures = Object.create(null) as Record<string, FixtureCost & { position?: Position }>;
  readonly #modules = Object.create(null) as Record<string, ModuleTime>;
  /** The latest step or set-up, and the innermost module that is being linked or run. The module comes first. */
  #step: Entry | undefined;
  #module: Entry | undefined;
  /** The module with a top-level await that the import is waiting for. */
  #awaited: ModuleRecord | undefined;
  #since = now();
  readonly #idleAtStartMs = nodeTiming.idleTime;
  readonly #cpuAtStart = cpuUsage();
  readonly #startedAt = now();
  #hasDom = false;
  #waitMs = 0;
  #longestWaitMs = 0;

  constructor(worker: ProfiledWorker, path: string) {
    this.#worker = worker;
    this.#path = path;
    this.#workerCompileMs = worker.host.loader.codes.compileMs;
    this.#other.ms = profiling.collectingMs;
    profiling.collectingMs = 0;
    worker.host.loader.graph.clock = this;
  }

  /** Puts the time since the last call to whatever was in progress. */
  #charge(): void {
    while (this.#step?.isOver) this.#step = this.#step.outer;
    const step = this.#step?.account ?? this.#other;
    const awaited = step === this.#loading && this.#awaited ? this.#modules[this.#awaited.id] : undefined;
    const time = now();
    const compileMs = this.#worker.host.loader.codes.compileMs - this.#workerCompileMs;
    this.#workerCompileMs += compileMs;
    this.#compileMs += compileMs;
    (step === this.#dom ? step : (this.#module?.account ?? awaited ?? step)).ms += Math.max(
      0,
      time - this.#since - compileMs,
    );
    this.#since = time;
    if (this.#awaited?.isComplete) this.#awaited = undefined;
  }

  #start(account: Account): () => void {
    this.#charge();
    const entry: Entry = (this.#step = { account, outer: this.#step });
    return () => {
      this.#charge();
      entry.isOver = true;
    };
  }

  #startCounted(label: string, scope?: string, position?: Position): () => void {
    const key = `${label} ${position?.file}:${position?.line}`;
    const cost = (this.#fixtures[key] ??= { label, scope, position, ms: 0, count: 0 });
    cost.count++;
    return this.#start(cost);
  }

  startStep({ phase, label, limitSource }: Activity, isOverlapping: boolean): () => void {
    if (phase === 'import') return this.#start(this.#loading);
    if (label !== 'The test') return this.#startCounted(label);
    this.#hasDom ||= 'document' in globalThis;
    const end = this.#start(this.#tests);
    // Tests that share a document cannot overlap, and Mocha has no way to say that they may.
    if (isOverlapping || this.#hasDom || limitSource === 'this') return end;
    const [idleBefore, ownBefore, startedAt] = [nodeTiming.idleTime, this.#tests.ms, now()];
    const cpuBefore = cpuUsage();
    return () => {
      end();
      const inFixturesMs = now() - startedAt - (this.#tests.ms - ownBefore);
      const waitMs = nodeTiming.idleTime - idleBefore - inFixturesMs;
      const { user, system } = cpuUsage(cpuBefore);
      // An idle event loop may be waiting for work in Node's threads, such as crypto, which overlapping does not shorten.
      if (waitMs <= 0 || (user + system) / 1000 > waitMs * MAX_CPU_SHARE) return;
      this.#waitMs += waitMs;
      if (waitMs > this.#longestWaitMs) this.#longestWaitMs = waitMs;
    };
  }

  startFixture(fixture: Fixture<unknown>): () => void {
    const position = this.#worker.host.fixtures.of(fixture)?.position;
    return this.#startCounted(`The fixture "${fixture.name}"`, fixture.scope, position);
  }

  startDom(): (hasDom: boolean) => void {
    const end = this.#start(this.#dom);
    return (hasDom) => {
      end();
      this.#hasDom = hasDom;
      if (hasDom) return;
      this.#loading.ms += this.#dom.ms;
      this.#dom.ms = 0;
    };
  }

  link(id: string, importer: ModuleRecord | undefined, specifier?: string): void {
    this.#charge();
    const account = (this.#modules[id] ??= { id, importer: importer?.id, specifier, ms: 0 });
    this.#module = { account, outer: this.#module };
  }

  run(record: ModuleRecord): void {
    this.link(record.id, record.importer);
    this.#modules[record.id]!.record = record;
    if (record.isAsync) this.#awaited = record;
  }

  leave(): void {
    this.#charge();
    this.#module = this.#module?.outer;
  }

  /** An idle event loop may be waiting for work in Node's threads, which needs a core all the same. */
  #idleMs(): number {
    const { user, system } = cpuUsage(this.#cpuAtStart);
    const withoutCpuMs = now() - this.#startedAt - (user + system) / 1000;
    return Math.max(0, Math.min(nodeTiming.idleTime - this.#idleAtStartMs, withoutCpuMs));
  }

  end(): void {
    this.#charge();
    const { host, settings } = this.#worker;
    profiling.file = host.loader.graph.clock = undefined;
    const modules = new Map(Object.entries(this.#modules));
    const fixtures = Object.values(this.#fixtures).map(({ position, label, scope, ...cost }) => ({
      label: position
        ? `${label} at ${projectPath(settings.root, position.file)}:${position.line}`
        : withShortPath(label, settings.root),
      scope: label.startsWith('The beforeEach hook') ? 'beforeEach' : scope,
      ...cost,
    }));
    const modulesMs = this.#loading.ms + this.#compileMs + totalMs(modules.values());
    const imports = costliest(importCosts(modules, settings.root));
    const savings = costliest(savingsOf(modules, this.#worker, this.#path, this.#hasDom));
    queueEvent({
      type: 'profile',
      profile: {
        startupMs: 0,
        domMs: this.#dom.ms,
        modulesMs,
        fixturesMs: totalMs(fixtures),
        testsMs: this.#tests.ms,
        otherMs: this.#other.ms + now() - this.#since,
        compileMs: this.#compileMs,
        waitMs: Math.max(0, this.#waitMs - Math.max(this.#longestWaitMs, this.#waitMs / settings.maxConcurrency)),
        idleMs: this.#idleMs(),
        imports,
        fixtures: costliest(fixtures),
        savings,
      },
    });
  }
}
