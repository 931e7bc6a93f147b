// Joins the loader and the store: tells each registration where it is written and which test file it belongs to.
import { sourcePosition } from '../loader/code/stack-traces.js';
import type { DecoratorSite } from '../loader/compile/compiled.js';
import { Loader, type LoaderOptions } from '../loader/loader.js';
import type { ModuleRecord } from '../loader/runtime/record.js';
import { adoptFromExports, replaceClass } from '../store/classes.js';
import type { BareDecorator, Host, Place } from '../store/host.js';
import { tests } from '../store/store.js';
import type { AnyClass, Fixture } from '../store/types.js';
import { userCallers, type Caller, type Position } from '../support/call-sites.js';
import { getOrCreate } from '../support/maps.js';
import { projectPath } from '../support/paths.js';
import { isObject } from '../support/values.js';
import { FixtureDefinitions } from './fixture-definitions.js';

const STACK_DEPTH = 16;
/** Enough to reach the caller of `Store` or `it`. Each frame takes time, for every test. */
const SHALLOW_DEPTH = 4;

const indexes = new WeakMap<DecoratorSite[], Map<string, DecoratorSite[]>>();
const keyOf = (...names: unknown[]): string => JSON.stringify(names);

/** The bare decorators of a file, by member and class, and by member alone. */
function indexOf(sites: DecoratorSite[]): Map<string, DecoratorSite[]> {
  const index = new Map<string, DecoratorSite[]>();
  for (const site of sites)
    for (const key of [keyOf(site.member, site.className), keyOf(site.member)])
      getOrCreate(index, key, () => []).push(site);
  return index;
}

export class ModuleHost implements Host {
  readonly loader: Loader;
  readonly fixtures: FixtureDefinitions;
  /** The discovered modules by real path, with the name that ids give them. */
  testFiles = new Map<string, string>();
  /** The discovered module that is being imported. */
  entry: string | undefined;
  classInProgress: AnyClass | undefined;
  assertOpen: Host['assertOpen'];
  modulesToMock: Host['modulesToMock'];
  readonly #root: string;
  #firstEntry: string | undefined;

  constructor(options: LoaderOptions) {
    this.#root = options.root;
    this.loader = new Loader({
      ...options,
      explainsAsserts: (file) => this.testFiles.has(file),
      stopsIn: (file) => options.inlineMaps === true && file === (this.#firstEntry ??= this.entry),
      onExecuted: (record) => this.#adoptOrphans(record),
      classObserver: {
        whileDecorating: (declared, apply) => this.#whileDecorating(declared as AnyClass, apply),
        onDecorated: (declared, final) => replaceClass(tests, declared as AnyClass, final as AnyClass),
      },
    });
    this.fixtures = new FixtureDefinitions(this.loader);
  }

  defineFixture(fixture: Fixture<unknown>): void {
    this.fixtures.add(fixture);
  }

  #whileDecorating<Result>(declared: AnyClass, apply: () => Result): Result {
    const outer = this.classInProgress;
    this.classInProgress = declared;
    try {
      return apply();
    } finally {
      this.classInProgress = outer;
    }
  }

  #adoptOrphans(record: ModuleRecord): void {
    const exports = tests.orphans.length > 0 && record.exports;
    if (isObject(exports)) adoptFromExports(tests, [exports, ...Object.values(exports)]);
  }

  /** Walks up the chain of importers to the nearest test file. */
  #ownerOf(start: ModuleRecord | undefined): string | undefined {
    let record = start;
    while (record && !this.testFiles.has(record.id)) record = record.importer;
    return record?.id;
  }

  locate(bare?: BareDecorator): Place {
    const { graph, codes } = this.loader;
    const executing = graph.executing?.id;
    let sites = executing !== undefined && this.testFiles.has(executing) ? userCallers(SHALLOW_DEPTH) : [];
    if (sites.length === 0 || sites[0]!.file !== executing) sites = userCallers(STACK_DEPTH);
    // After a top-level await no module counts as executing, so the outermost stack frame tells which module has
    // resumed.
    const running = graph.executing ?? graph.records.get(sites.at(-1)?.file ?? '');
    // A module that has run to its end only lends its functions, so what they register belongs to the file in progress.
    const isLent = !graph.executing && running?.status === 'done';
    const owner = (isLent ? undefined : this.#ownerOf(running)) ?? this.entry;
    const start = { file: owner ?? this.#root, line: 1, column: 1 };
    const site = sites.find(({ file }) => file === owner) ?? sites[0] ?? { file: start.file, position: () => start };
    return {
      position: (bare && this.#placeOfBare(bare, sites[0] ?? site)) ?? sourcePosition(codes, site.position()),
      file: this.testFiles.get(owner ?? '') ?? projectPath(this.#root, site.file),
      isFromHelper: running !== undefined && !this.testFiles.has(running.id),
    };
  }

  #placeOfBare({ className, member }: BareDecorator, site: Caller): Position | undefined {
    const { codes } = this.loader;
    const all = codes.peek(site.file)?.compiled.bareDecorators;
    if (!all) return undefined;
    const index = getOrCreate(indexes, all, () => indexOf(all));
    const candidates = index.get(keyOf(member, className)) ?? index.get(keyOf(member)) ?? [];
    const line = candidates.length > 1 ? codes.originalPosition(site.position()).line : 0;
    const distance = (one: DecoratorSite): number => Math.abs(one.line - line);
    const [nearest] = candidates.toSorted((one, other) => distance(one) - distance(other));
    return nearest && { file: site.file, line: nearest.line, column: nearest.column };
  }
}
