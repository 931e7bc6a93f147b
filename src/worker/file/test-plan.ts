// Turns what a file registered into the tests to run, and finds what is wrong with them before any of them runs.
import type { PlannedTest, RunSettings } from '../../protocol.js';
import type { Json, RunError } from '../../report.js';
import { DONE_ADVICE, takesDone } from '../../store/arguments.js';
import { scopesOfClass } from '../../store/classes.js';
import { describePlace, type Place } from '../../store/host.js';
import {
  DETAILS,
  idOf,
  settledEntries,
  unknownClassMessage,
  type Registration,
  type Scope,
} from '../../store/registration.js';
import { tests as registry } from '../../store/store.js';
import type { SuiteOptions } from '../../store/types.js';
import { projectPrefix } from '../../support/file-key.js';
import { projectPath } from '../../support/paths.js';
import { parse, stringify } from '../../support/real.js';
import { boundedName } from '../../support/report-budget.js';
import { problemAt } from '../../support/stack.js';
import { HIDDEN_BY_ONLY } from '../../support/verdict.js';
import { classErrors } from './class-errors.js';
import { select } from './select.js';

export interface Test {
  identity: PlannedTest;
  aliases: readonly string[];
  entry: Registration;
  place: Place;
  /** The scopes around the test, from the outermost (the file) to the innermost. */
  scopes: Scope[];
  timeout: number;
  /** Its place among all of the file's tests. */
  index: number;
}

export interface Plan {
  tests: Test[];
  matchedFilters: string[];
  unselected: string[];
  /** Whether every test of the file is selected. */
  isWhole: boolean;
  errors: RunError[];
}

function toTest(entry: Registration, index: number, fileScope: Scope, settings: RunSettings, source: string): Test {
  const { declaration, runsOn, scopes } = entry[DETAILS];
  const { place } = declaration;
  const { id, name, file } = entry;
  const { tags = [], meta = {}, aliases = [], skip, todo, retries, timeout, split }: SuiteOptions = entry.options;
  // An inherited test that is written elsewhere is shown at the class that runs it.
  const position = place.position.file !== source && runsOn?.place ? runsOn.place.position : place.position;
  const identity: PlannedTest = {
    id: projectPrefix(settings.project) + boundedName(id),
    project: settings.project,
    name: boundedName(name),
    suite: entry.suite.map(boundedName),
    file,
    line: position.line,
    declaredIn: position.file === source ? undefined : projectPath(settings.root, position.file),
    tags: [...tags],
    meta: entry.options.meta === undefined ? meta : (parse(stringify(meta)) as Json),
    retries: retries ?? settings.retries,
    runs: entry[DETAILS].runs,
    mark: todo ? 'todo' : skip ? 'skipped' : undefined,
    skipReason: typeof skip === 'string' && skip ? skip : undefined,
    fails: entry.options.fails || undefined,
    isSplit: (split ?? settings.split) || undefined,
  };
  const inner = scopes ?? (runsOn ? scopesOfClass(registry, runsOn) : []);
  return {
    identity,
    aliases,
    entry,
    place,
    scopes: [fileScope, ...inner],
    timeout: timeout ?? settings.timeout,
    index,
  };
}

/** `source` is the real path of `file`. */
export function planFile(settings: RunSettings, file: string, source: string): Plan {
  const errors: RunError[] = [];
  const addError = (kind: RunError['kind'], message: string, { position }: Pick<Place, 'position'>): void => {
    errors.push({ kind, file, ...problemAt(settings.root, 'Error', message, position) });
  };
  // An imported test file keeps its hooks for its own tests. If it has none, it is a helper in all but its name.
  const filesWithTests = new Set(registry.entries.map((entry) => entry.file));
  const fileScope: Scope = {
    hooks: registry.fileHooks.filter(
      ({ place }) => place.file === file || place.isFromHelper || !filesWithTests.has(place.file),
    ),
  };
  const all = settledEntries(registry)
    .filter((entry) => entry.file === file)
    .map((entry, index) => toTest(entry, index, fileScope, settings, source));

  for (const { member, place } of registry.orphans) {
    const isTest = all.some(({ entry }) => entry[DETAILS].declaration.member === member);
    if (place.file === file && !isTest) addError('registration', unknownClassMessage(member, place), place);
  }

  const repeats = new Map<string, number>();
  for (const { error, place } of registry.unapplied)
    if (error && (place.file === file || !filesWithTests.has(place.file))) addError('registration', error, place);
  for (const error of classErrors(registry, source)) addError('registration', error.message, error);
  for (const { identity, entry, place } of all) {
    // A test of describe and it comes with scopes, and gets its "done".
    if (!identity.mark && !entry[DETAILS].scopes && takesDone(entry.fn, entry.args.length))
      addError('registration', `The test "${identity.name}" ${DONE_ADVICE}`, place);
  }

  const byId = new Map<string, Test>();
  for (const test of all) {
    const { identity, place } = test;
    const duplicate = byId.get(identity.id);
    if (duplicate) {
      const places = `${describePlace(duplicate.place)} and ${describePlace(place)}`;
      addError('duplicate', `Two tests have the id "${identity.id}": ${places}. Rename one of them.`, place);
      // Both still run, and each gets its own result.
      const { id } = identity;
      let count = repeats.get(id) ?? 1;
      while (byId.has(identity.id))
        identity.id = projectPrefix(settings.project) + idOf(file, identity.suite, `${identity.name} (${++count})`);
      repeats.set(id, count);
    }
    byId.set(identity.id, test);
  }

  const focused = all.filter(({ entry }) => entry.options.only);
  if (!(settings.compat?.old?.allowsOnly ?? !settings.isCi)) {
    const reason = settings.isCi ? 'CI is set' : 'the config does not allow it';
    const places = focused.map(({ entry, place }) =>
      entry[DETAILS].declaration.options.only ? place : (entry[DETAILS].runsOn?.place ?? place),
    );
    for (const place of new Set(places)) {
      addError('only', `"only" at ${describePlace(place)} would hide other tests, and ${reason}. Remove it.`, place);
    }
  }

  const { selected, matchedFilters } = select(all, settings, file, source);
  if (focused.some((test) => selected.includes(test))) {
    for (const { identity, entry } of selected) {
      if (!entry.options.only && !identity.mark)
        Object.assign(identity, { mark: 'skipped', skipReason: HIDDEN_BY_ONLY });
    }
  }
  const namePattern = settings.selection.grep ? undefined : settings.compat?.old?.namePattern;
  for (const { identity } of namePattern ? selected : []) {
    if (!identity.mark && !new RegExp(namePattern!, 'i').test([...identity.suite, identity.name].join(' ')))
      Object.assign(identity, {
        mark: 'skipped',
        skipReason: `the old config asks for names that match ${namePattern}`,
      });
  }
  // The names are needed only to suggest one when a filter matches nothing.
  const isMissed = matchedFilters.length < settings.selection.filters.length;
  const unselected = isMissed
    ? all.flatMap(({ identity, aliases }) => [identity.name, ...identity.suite, ...aliases])
    : [];
  return {
    tests: selected,
    matchedFilters,
    unselected: [...new Set(unselected)],
    isWhole: selected.length === all.length,
    errors,
  };
}

/** Divides tests into groups that run one after the other. The tests of one group overlap. */
export function groupTests(tests: Test[], settings: RunSettings, alone: ReadonlySet<string>): Test[][] {
  const allowsOverlap = settings.maxConcurrency > 1 && !settings.oneTestPerWorker;
  const mayOverlap = ({ entry, identity }: Test): boolean =>
    allowsOverlap && entry.options.concurrent === true && !alone.has(identity.id);
  const groups: Test[][] = [];
  let last: Test | undefined;
  for (const test of tests) {
    const isNeighbour = last?.entry[DETAILS].overlapsWithin === test.entry[DETAILS].overlapsWithin;
    if (last && isNeighbour && mayOverlap(last) && mayOverlap(test)) groups.at(-1)!.push(test);
    else groups.push([test]);
    last = test;
  }
  return groups;
}
