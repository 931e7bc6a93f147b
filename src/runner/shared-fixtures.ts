// Keeps track of the fixtures that outlast a file: starts a process for each run fixture, answers the workers that ask
// for one, remembers the set-ups that failed, and has everything cleaned up in order.
import { renameSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { launchOf } from '../config/launch.js';
import { addDependencies, markUnknown, touchedBy, type Change } from '../history/dependencies.js';
import type { FixtureAnswer, FixtureReference, GlobalOutput, RunSettings, WorkerEvent } from '../protocol.js';
import type { Failure } from '../report.js';
import { getOrCreate } from '../support/maps.js';
import { projectPath } from '../support/paths.js';
import { failureOf } from './blame.js';
import type { FileState } from './file-state.js';
import { FixtureHolder } from './fixture-holder.js';
import type { Pool } from './pool/pool.js';
import type { WorkerProcess } from './pool/worker-process.js';
import { Supervisor, type WorkerLoss } from './supervisor.js';

/** How long a set-up that nobody waits for any more gets to notice that. */
const STOP_GRACE_MS = 2000;

interface RunFixture {
  holder: FixtureHolder;
  answer: Promise<FixtureAnswer>;
  /** Missing once the set-up is over. */
  supervisor: Supervisor | undefined;
}

type Question = Extract<WorkerEvent, { type: 'run-fixture' }>;

function failedWith(message: string): FixtureAnswer {
  return { failure: { kind: 'error', name: 'Error', message, stack: `Error: ${message}` } };
}

function sendAnswer(path: string, answer: FixtureAnswer): void {
  try {
    writeFileSync(`${path}.part`, JSON.stringify(answer));
    renameSync(`${path}.part`, path);
  } catch {
    // The worker that asked has gone, and its folder with it.
  }
}

function pathBetween(from: FixtureHolder, to: FixtureHolder): FixtureHolder[] {
  const next = from === to ? undefined : [...from.uses].find(({ needed }) => needed.has(to));
  return next ? [from, ...pathBetween(next, to)] : [from];
}

export class SharedFixtures {
  /** The set-ups of file and worker fixtures that have failed in this run, by key. */
  failed: Record<string, Failure> = {};
  readonly #pool: Pool;
  readonly #show: (output: GlobalOutput) => void;
  readonly #runFixtures = new Map<string, RunFixture>();
  readonly #workers = new Map<WorkerProcess, FixtureHolder>();
  /** The holders whose fixtures each file of this run has used. */
  readonly #users = new Map<FileState, Set<FixtureHolder>>();
  /** The files in which a set-up has failed, and those that have failed since, maybe without trying it again. */
  readonly #failing = { first: new Set<FileState>(), later: new Set<FileState>() };
  /** The holders that have been cleaned up since the last report. */
  #ended: FixtureHolder[] = [];
  #changes: Change[] = [];

  constructor(pool: Pool, show: (output: GlobalOutput) => void) {
    this.#show = show;
    this.#pool = pool;
  }

  get holders(): FixtureHolder[] {
    return [...this.#workers.values(), ...[...this.#runFixtures.values()].map(({ holder }) => holder)];
  }

  /** To be told of each event of a worker that runs the file `state`. */
  onEvent(worker: WorkerProcess, state: FileState, event: WorkerEvent, settings: RunSettings): void {
    const own = this.#workers.get(worker);
    const noteUse = (holder: FixtureHolder): unknown => getOrCreate(this.#users, state, () => new Set()).add(holder);
    if (event.type === 'worker-fixture') {
      const holder = own ?? this.#hold(worker, event.fixture, settings);
      holder.names.add(event.fixture.name);
      // It was set up from the file's own modules.
      if (event.isLocal) holder.inputs.push(state.dependencies);
      noteUse(holder);
    } else if (event.type === 'run-fixture') {
      noteUse(this.#answer(event, event.isLasting ? own : undefined, settings));
    } else if (event.type === 'fixture-inputs') {
      own?.apply(event);
    } else if (event.type === 'fixture-failed') {
      this.failed[event.key] ??= event.failure;
      this.#failing.first.add(state);
      if (own && event.key.startsWith('worker:')) own.hasFailed = true;
    } else if (event.type === 'failure' && Object.keys(this.failed).length > 0) {
      this.#failing.later.add(state);
    }
  }

  /** To be told before a lost worker is retired. */
  async onLoss(worker: WorkerProcess, loss: WorkerLoss, settings: RunSettings): Promise<void> {
    const holder = this.#workers.get(worker);
    // With an activity, the loss is reported as a failure of that.
    if (holder && (loss.activity || loss.cause === 'stopped')) holder.isLost = true;
    else holder?.reportLoss();
    if (loss.fixtureKey !== undefined && loss.cause !== 'stopped')
      this.failed[loss.fixtureKey] ??= await failureOf(loss, settings);
  }

  #hold(worker: WorkerProcess, { module }: FixtureReference, settings: RunSettings): FixtureHolder {
    const holder = new FixtureHolder(worker, projectPath(settings.root, module), settings, this.#show);
    this.#workers.set(worker, holder);
    worker.beforeEnd = async (): Promise<void> => {
      await holder.cleanUp();
      if (this.#workers.delete(worker)) this.#ended.push(holder);
    };
    return holder;
  }

  #answer({ fixture, answerPath }: Question, asker: FixtureHolder | undefined, settings: RunSettings): FixtureHolder {
    const { holder, answer } = getOrCreate(this.#runFixtures, fixture.key, () => this.#start(fixture, settings));
    if (asker && holder.needed.has(asker)) {
      const names = [...pathBetween(holder, asker), holder].flatMap((one) => [...one.names]);
      if (answerPath) sendAnswer(answerPath, failedWith(`Fixtures use each other in a cycle: ${names.join(' → ')}`));
    } else {
      asker?.uses.add(holder);
      if (answerPath) void answer.then((known) => sendAnswer(answerPath, known));
    }
    return holder;
  }

  #start(fixture: FixtureReference, settings: RunSettings): RunFixture {
    const file = projectPath(settings.root, fixture.module);
    const worker = this.#pool.startWithoutId(launchOf(settings, settings.isDebugging));
    const holder = new FixtureHolder(worker, file, settings, this.#show);
    holder.names.add(fixture.name);
    let given: FixtureAnswer | undefined;
    const supervisor = new Supervisor(worker, { kind: 'fixture-setup', file, fixture }, settings, (event) => {
      if (event.type === 'fixture-answer') given ??= event.answer;
      else if (event.type === 'run-fixture') this.#answer(event, holder, settings);
      else if (event.type === 'error' && event.error.kind === 'load')
        given = { failure: { ...event.error, kind: 'error' } };
      else holder.apply(event);
    });
    const finish = async (): Promise<FixtureAnswer> => {
      const end = await supervisor.ended;
      if ('loss' in end) {
        holder.isLost = true;
        const { stdout, cause } = end.loss;
        holder.apply({ type: 'output', stream: 'stdout', text: stdout });
        if (cause !== 'timeout') holder.apply({ type: 'output', stream: 'stderr', text: end.loss.stderr });
        if (cause !== 'stopped') given = { failure: await failureOf(end.loss, settings) };
      }
      entry.supervisor = undefined;
      given ??= failedWith(`The set-up of the fixture "${fixture.name}" was stopped.`);
      holder.hasFailed = !('value' in given);
      return given;
    };
    const entry: RunFixture = { holder, supervisor, answer: finish() };
    return entry;
  }

  /** Ends the holders that are meant. Those that use a fixture end before it does. */
  async #end(isMeant: (holder: FixtureHolder) => boolean): Promise<void> {
    const workers = [...this.#workers.values()].filter(isMeant);
    const entries = [...this.#runFixtures].filter(([, { holder }]) => isMeant(holder));
    this.#pool.retireIdle((worker) => workers.some((holder) => holder.worker === worker));
    for (const [, { supervisor }] of entries) supervisor?.stop(STOP_GRACE_MS);
    await Promise.all([...workers.map(({ worker }) => worker.beforeEnd!()), ...entries.map(([, one]) => one.answer)]);
    // A holder needs more holders than any that it uses.
    for (const [key, { holder }] of entries
      .reverse()
      .sort(([, a], [, b]) => b.holder.needed.size - a.holder.needed.size)) {
      await holder.cleanUp();
      this.#pool.retire(holder.worker);
      this.#runFixtures.delete(key);
      this.#ended.push(holder);
    }
  }

  /** In watch mode, the fixtures that these changes affect are set up again in the next run. */
  noteChanges(changes: Change[]): void {
    if (this.holders.length > 0) this.#changes.push(...changes);
  }

  /** Ends what is out of date or has failed, so that this run sets it up again. */
  async startRun(env: RunSettings['env']): Promise<void> {
    const isTouched = touchedBy(this.#changes.splice(0));
    this.failed = {};
    await this.#end(
      ({ dependencies, needed, settings }) =>
        !isDeepStrictEqual(settings.env, env) ||
        isTouched(dependencies.paths) ||
        [...needed].some(({ hasFailed, worker }) => hasFailed || worker.hasExited),
    );
  }

  /** Gives the output and the errors of the fixtures. Unless they are kept for another run, all are cleaned up. */
  async endRun(keepsFixtures: boolean): Promise<FileState[]> {
    // A set-up that was under way may have asked for another.
    while (!keepsFixtures && this.holders.length > 0) await this.#end(() => true);
    await Promise.all([...this.#workers.keys()].flatMap((worker) => (worker.isRetired ? worker.beforeEnd!() : [])));
    for (const { holder, supervisor } of this.#runFixtures.values()) if (!supervisor) holder.catchUp();
    for (const [{ dependencies }, holders] of this.#users) {
      for (const holder of holders) addDependencies(dependencies, holder.dependencies);
    }
    const { first, later } = this.#failing;
    for (const { dependencies } of later) {
      for (const other of first) addDependencies(dependencies, other.dependencies);
      if (first.size === 0) markUnknown(dependencies, 'a fixture hung or crashed when it last ran');
    }
    for (const known of [this.#users, first, later]) known.clear();
    return [...this.#ended.splice(0), ...this.holders].map((holder) => holder.takeState());
  }
}
