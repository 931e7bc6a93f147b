// Knows where each fixture was made. That is how another file, or another process, finds the same fixture again.
import { sourcePosition } from '../loader/code/stack-traces.js';
import type { Loader } from '../loader/loader.js';
import type { ModuleRecord } from '../loader/runtime/record.js';
import type { Fixture } from '../store/types.js';
import { userCallSites, type Position } from '../support/call-sites.js';
import { getOrCreate } from '../support/maps.js';

const STACK_DEPTH = 32;

export interface Definition {
  /** Where `fixture()` is called. */
  position: Position | undefined;
  /** The module whose top-level code made it, directly or through a function. Only for a worker or run fixture. */
  module?: string;
  /** For any other that a module's top-level code made: the same each time that the module is imported. */
  key?: string;
}

export class FixtureDefinitions {
  readonly #loader: Loader;
  readonly #definitions = new WeakMap<Fixture<unknown>, Definition>();
  readonly #byModule = new WeakMap<ModuleRecord, Map<string, Fixture<unknown>>>();
  readonly #counts = new WeakMap<ModuleRecord, number>();

  constructor(loader: Loader) {
    this.#loader = loader;
  }

  add(fixture: Fixture<unknown>): void {
    const { graph, codes } = this.#loader;
    const { name, scope } = fixture;
    const sites = userCallSites(STACK_DEPTH);
    const position = sites[0] && sourcePosition(codes, sites[0]);
    // After a top-level await no module counts as executing, so the outermost frames tell which one has resumed.
    const record = graph.executing ?? sites.map(({ file }) => graph.unfinished(file)).findLast(Boolean);
    if (scope !== 'worker' && scope !== 'run') {
      const number = record && (this.#counts.get(record) ?? 0) + 1;
      if (record) this.#counts.set(record, number!);
      return void this.#definitions.set(fixture, { position, key: record && `${record.id}:${name}:${number}` });
    }
    if (!record) {
      throw new TypeError(
        `The ${scope} fixture "${name}" was not made by the top-level code of a module, so it cannot be found again. ` +
          `Move the call of fixture(), or of the function that makes it, out of tests, hooks and callbacks.`,
      );
    }
    const named = getOrCreate(this.#byModule, record, () => new Map<string, Fixture<unknown>>());
    if (named.has(name)) {
      throw new TypeError(
        `This file makes two worker or run fixtures named "${name}". They are known by their file and name, ` +
          'so give each a name of its own.',
      );
    }
    named.set(name, fixture);
    this.#definitions.set(fixture, { position, module: record.id });
  }

  of(fixture: Fixture<unknown>): Definition | undefined {
    return this.#definitions.get(fixture);
  }

  /** The fixture of this name that a module made when it was evaluated anew. */
  madeBy(record: ModuleRecord, name: string): Fixture<unknown> {
    const fixture = this.#byModule.get(record)?.get(name);
    if (fixture) return fixture;
    throw new Error(
      `The fixture "${name}" was not made when ${record.id} was imported again to set it up. ` +
        'A worker or run fixture needs the same name each time that its file is imported.',
    );
  }
}
