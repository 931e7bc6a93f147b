// The fixtures and clean-ups of one test, or of one file.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { DONE_ADVICE, refuseExtra, refuseGenerator, takesDone } from '../../store/arguments.js';
import type { Fixture, FixtureContext } from '../../store/types.js';
import { WORKER_FOLDER } from '../reporting/journal.js';
import { runAs, type Owner } from '../reporting/owner.js';

interface Instance {
  fixture: Fixture<unknown>;
  value?: Promise<unknown>;
  /** The fixture that was the first to use this one, and those that this one has used. */
  user: Instance | undefined;
  uses: Set<Instance>;
}

export interface Cleanup {
  label: string;
  run(): unknown;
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

export class FixtureScope {
  /** The clean-ups run in reverse order, the last added first. */
  readonly cleanups: Cleanup[] = [];
  /** Set once the clean-ups have run. */
  isClosed = false;
  readonly #owner: Owner;
  readonly #fileScope: FixtureScope | undefined;
  #instances: Map<Fixture<unknown>, Instance> | undefined;

  /** Without `fileScope` this is the scope of a file. */
  constructor(owner: Owner, fileScope?: FixtureScope) {
    this.#owner = owner;
    this.#fileScope = fileScope;
  }

  contextFor(user?: Instance): FixtureContext {
    const owner = this.#owner;
    const label = user ? `The clean-up of the fixture "${user.fixture.name}"` : 'A clean-up';
    // As a callback of map() or forEach(), each of these is also given an index and the array.
    return {
      get signal(): AbortSignal {
        return owner.signal;
      },
      use: async <Value>(fixture: Fixture<Value>, ...extra: unknown[]) => {
        if (!Array.isArray(extra[1])) refuseExtra(extra, 'use(fixture), once for each fixture');
        return this.#use(fixture, user) as Promise<Value>;
      },
      cleanup: (run, ...extra: unknown[]) => {
        if (!Array.isArray(extra[1])) refuseExtra(extra, 'cleanup(fn), once for each function');
        refuseGenerator(run, 'a clean-up');
        if (typeof run === 'function' && takesDone(run)) throw new TypeError(`The clean-up ${DONE_ADVICE}`);
        this.addCleanup({ label, run });
      },
      tmpdir: (...extra: unknown[]) => {
        if (typeof extra[1] !== 'number') refuseExtra(extra, "join(t.tmpdir(), 'name')");
        return this.#createFolder();
      },
    };
  }

  addCleanup(cleanup: Cleanup): void {
    if (typeof cleanup.run !== 'function')
      throw new TypeError(`cleanup() needs a function, not ${inspect(cleanup.run)}.`);
    // A set-up that outlasted its test still gets cleaned up.
    if (this.isClosed) cleanup.run();
    else this.cleanups.push(cleanup);
  }

  /** Creates the folder inside the worker's own folder, so that it is removed even after a crash. */
  #createFolder(): string {
    const folder = realpathSync.native(mkdtempSync(join(WORKER_FOLDER, 'tmp-')));
    this.addCleanup({
      label: 'The removal of tmpdir()',
      run: () => rmSync(folder, { recursive: true, force: true, maxRetries: 2 }),
    });
    return folder;
  }

  #use(fixture: Fixture<unknown>, user: Instance | undefined): Promise<unknown> {
    if (typeof fixture?.setup !== 'function')
      throw new TypeError(`use() needs what fixture() returns, not ${inspect(fixture)}.`);
    if (fixture.scope === 'file' && this.#fileScope) return this.#fileScope.#use(fixture, user);
    if (fixture.scope === 'test' && !this.#fileScope) {
      const chain = [...chainOf(user), fixture.name].join(' → ');
      throw new Error(
        `The file fixture "${user?.fixture.name}" cannot use the test fixture "${fixture.name}", which ends sooner: ${chain}`,
      );
    }

    const instances = (this.#instances ??= new Map<Fixture<unknown>, Instance>());
    const instance: Instance = instances.get(fixture) ?? { fixture, user, uses: new Set() };
    const cycle = user && pathBetween(instance, user);
    if (cycle)
      throw new Error(
        `Fixtures use each other in a cycle: ${[...cycle, instance].map((one) => one.fixture.name).join(' → ')}`,
      );
    user?.uses.add(instance);
    instances.set(fixture, instance);
    return (instance.value ??= runAs(this.#owner, async () => fixture.setup(this.contextFor(instance))));
  }
}
