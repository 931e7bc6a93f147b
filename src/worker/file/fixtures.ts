// The fixtures and clean-ups of one test, of the hooks around many tests, of one file, or of the process.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { DONE_ADVICE, refuseExtra, refuseGenerator, takesDone } from '../../store/arguments.js';
import { SCOPES } from '../../store/fixture.js';
import type { Fixture, FixtureContext, FixtureScopeName } from '../../store/types.js';
import type { Position } from '../../support/call-sites.js';
import { WORKER_FOLDER, writeEvent } from '../reporting/journal.js';
import { KnownFailure } from '../reporting/known-failure.js';
import { Owner, runAs } from '../reporting/owner.js';
import { fixtureSession } from './fixture-session.js';
import { recordGlobalChanges } from './global-changes.js';
import { SetUp, limitAdvice, limitOf } from './set-up.js';
import { fetchFromRun, referenceOf, setUpInWorker } from './shared-fixtures.js';
import { timeSetUp } from './timeouts.js';

interface Instance {
  fixture: Fixture<unknown>;
  /** The value of a fixture whose time counts as its test's. Any other has a `setUp`. */
  value?: Promise<unknown>;
  setUp?: SetUp;
  /** The fixture that was the first to use this one, and those that this one has used. */
  user: Instance | undefined;
  uses: Set<Instance>;
  /** Sets the variables and globals again that a worker fixture has set, and the file for which that was last done. */
  redoChanges?: () => void;
  lastFile?: object;
}

export interface Cleanup {
  label: string;
  run(): unknown;
  /** These are set if its fixture has a time limit of its own. */
  limitMs?: number;
  advice?: string;
  position?: Position;
}

function pathBetween(from: Instance, to: Instance): Instance[] | undefined {
  if (from === to) return [to];
  for (const next of from.uses) {
    const rest = pathBetween(next, to);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

function chainOf(instance: Instance | undefined): string[] {
  return instance ? [...chainOf(instance.user), instance.fixture.name] : [];
}

function tooShortError(fixture: Fixture<unknown>, user: Instance | undefined): Error {
  const used = `the ${fixture.scope} fixture "${fixture.name}"`;
  if (!user) {
    return new Error(
      `A beforeAll or afterAll hook cannot use ${used}, which lives for one test. ` +
        "Give the fixture { scope: 'file' }, or use it in a beforeEach hook.",
    );
  }
  const { name, scope } = user.fixture;
  const chain = [...chainOf(user), fixture.name].join(' → ');
  return new Error(`The ${scope} fixture "${name}" cannot use ${used}, which ends sooner: ${chain}`);
}

function cleanupOf(user: Instance | undefined, label: string, run: () => unknown): Cleanup {
  if (!user?.setUp) return { label, run };
  const limitMs = limitOf(user.fixture);
  return { label, run, limitMs, advice: limitAdvice(user.fixture, limitMs), position: user.setUp.position };
}

/** Makes a worker fixture's changes again for this file, after those of the fixtures that it uses. */
function enterFile(instance: Instance): void {
  const { steps } = fixtureSession();
  if (instance.lastFile === steps) return;
  instance.lastFile = steps;
  instance.uses.forEach(enterFile);
  instance.redoChanges?.();
}

export class FixtureScope {
  /** The clean-ups run in reverse order, the last added first. */
  readonly cleanups: Cleanup[] = [];
  #isClosed = false;
  readonly #owner: Owner;
  readonly #outer: FixtureScope | undefined;
  readonly #lifetime: FixtureScopeName | 'hooks';
  #instances: Map<Fixture<unknown> | string, Instance> | undefined;

  constructor(owner: Owner, outer?: FixtureScope, lifetime: FixtureScopeName | 'hooks' = 'test') {
    this.#owner = owner;
    this.#outer = outer;
    this.#lifetime = lifetime;
  }

  get setUps(): SetUp[] {
    return [...(this.#instances?.values() ?? [])].flatMap(({ setUp }) => setUp ?? []);
  }

  /** To be called once the clean-ups have run. */
  close(): void {
    this.#isClosed = true;
    this.#instances?.forEach(({ setUp }) => setUp?.close());
  }

  /** Brings back the variables and globals that its fixtures have set. */
  redoChanges(): void {
    this.#instances?.forEach(enterFile);
  }

  /** The context of a test or hook, or with `user` that of a fixture. */
  contextFor(user?: Instance, owner: Owner = user?.setUp ?? this.#owner): FixtureContext {
    const label = user ? `The clean-up of the fixture "${user.fixture.name}"` : 'A clean-up';
    // As a callback of map() or forEach(), each of these is also given an index and the array.
    return {
      get signal(): AbortSignal {
        return owner.signal;
      },
      use: async <Value>(fixture: Fixture<Value>, ...extra: unknown[]) => {
        if (!Array.isArray(extra[1])) refuseExtra(extra, 'use(fixture), once for each fixture');
        return this.#use(fixture, user, owner) as Promise<Value>;
      },
      cleanup: (run, ...extra: unknown[]) => {
        if (!Array.isArray(extra[1])) refuseExtra(extra, 'cleanup(fn), once for each function');
        refuseGenerator(run, 'a clean-up');
        if (typeof run === 'function' && takesDone(run)) throw new TypeError(`The clean-up ${DONE_ADVICE}`);
        this.addCleanup(cleanupOf(user, label, run));
      },
      tmpdir: (...extra: unknown[]) => {
        if (typeof extra[1] !== 'number') refuseExtra(extra, "join(t.tmpdir(), 'name')");
        return this.#createFolder(user);
      },
    };
  }

  addCleanup(cleanup: Cleanup): void {
    if (typeof cleanup.run !== 'function')
      throw new TypeError(`cleanup() needs a function, not ${inspect(cleanup.run)}.`);
    // A set-up that outlasted its test still gets cleaned up.
    if (this.#isClosed) cleanup.run();
    else this.cleanups.push(cleanup);
  }

  /** Creates the folder inside the worker's own folder, so that it is removed even after a crash. */
  #createFolder(user: Instance | undefined): string {
    const folder = realpathSync.native(mkdtempSync(join(WORKER_FOLDER, 'tmp-')));
    const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
    this.addCleanup(cleanupOf(user, 'The removal of tmpdir()', remove));
    return folder;
  }

  /** Sets a run fixture up here, in the process that was started for it. */
  setUpHere(fixture: Fixture<unknown>, waiter: Owner): Promise<unknown> {
    const position = fixtureSession().worker.host.fixtures.of(fixture)?.position;
    const setUp = new SetUp(fixture, position, { isLasting: true });
    const instance: Instance = { fixture, setUp, user: undefined, uses: new Set() };
    (this.#instances ??= new Map()).set(fixture, instance);
    return setUp.waitFor(waiter, () => fixture.setup(this.contextFor(instance)));
  }

  /** The scope that holds the fixture. Each file has a copy of its own of a run fixture's value. */
  #holderOf(fixture: Fixture<unknown>): FixtureScope {
    const isHere = this.#lifetime === (fixture.scope === 'run' ? 'file' : fixture.scope);
    return isHere || !this.#outer ? this : this.#outer.#holderOf(fixture);
  }

  #use(fixture: Fixture<unknown>, user: Instance | undefined, waiter: Owner): Promise<unknown> {
    if (typeof fixture?.setup !== 'function')
      throw new TypeError(`use() needs what fixture() returns, not ${inspect(fixture)}.`);
    const { scope } = fixture;
    if (SCOPES.indexOf(scope) < SCOPES.indexOf(this.#lifetime === 'hooks' ? 'file' : this.#lifetime))
      throw tooShortError(fixture, user);

    const holder = this.#holderOf(fixture);
    const key = scope === 'worker' || scope === 'run' ? referenceOf(fixture).key : fixture;
    const instances = (holder.#instances ??= new Map<Fixture<unknown> | string, Instance>());
    const instance: Instance = instances.get(key) ?? { fixture, user, uses: new Set() };
    const cycle = user && pathBetween(instance, user);
    if (cycle)
      throw new Error(
        `Fixtures use each other in a cycle: ${[...cycle, instance].map((one) => one.fixture.name).join(' → ')}`,
      );
    user?.uses.add(instance);
    instances.set(key, instance);

    if (scope === 'worker' && instance.lastFile !== fixtureSession().steps) {
      const reference = referenceOf(fixture);
      writeEvent({ type: 'worker-fixture', fixture: reference, isLocal: reference.module === fixtureSession().path });
      enterFile(instance);
    }
    if (scope === 'test' && fixture.timeout === undefined)
      return (instance.value ??= runAs(this.#owner, () =>
        timeSetUp(this.#owner, fixture, () => fixture.setup(this.contextFor(instance))),
      ));
    return instance.setUp?.waitFor(waiter) ?? holder.#start(instance, waiter);
  }

  #start(instance: Instance, waiter: Owner): Promise<unknown> {
    const { fixture } = instance;
    const { scope } = fixture;
    const { worker, path, failed } = fixtureSession();
    const definition = worker.host.fixtures.of(fixture);
    const position = definition?.position;
    const isLasting = this.#lifetime === 'worker' || this.#lifetime === 'run';
    if (scope === 'run') {
      instance.setUp = new SetUp(fixture, position, { isRemote: true, isLasting: true });
      return instance.setUp.waitFor(waiter, () => fetchFromRun(fixture, isLasting));
    }

    const inFile = scope === 'file' && definition?.key ? `file:${path}:${definition.key}` : undefined;
    const key = scope === 'worker' ? referenceOf(fixture).key : inFile;
    // What a fixture of one test prints, and the mocks that it makes, belong to that test.
    const test = scope === 'test' ? this.#owner : undefined;
    const setUp = (instance.setUp = new SetUp(fixture, position, { key, isLasting, test }));
    const { signal } = this.#owner;
    if (!isLasting) signal.addEventListener('abort', () => setUp.abort(signal.reason as Error));
    return setUp.waitFor(waiter, async () => {
      if (key !== undefined && failed[key]) throw new KnownFailure(failed[key]);
      if (scope !== 'worker') return fixture.setup(this.contextFor(instance));
      const endRecording = recordGlobalChanges();
      const value = await setUpInWorker(fixture, this.contextFor(instance));
      instance.redoChanges = endRecording();
      worker.isolation.handles.holdFor(value);
      return value;
    });
  }
}

/** What lives as long as this worker. */
export const workerFixtures = new FixtureScope(new Owner(), undefined, 'worker');
