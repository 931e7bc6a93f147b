// Ties decorated members to their classes, and works out what each class runs: its own tests and inherited ones.
import { getOrCreate } from '../support/maps.js';
import { createHooks } from './hooks.js';
import type { Place } from './host.js';
import { combineOptions, withDefaults } from './options.js';
import {
  DETAILS,
  createEntry,
  handleOf,
  idOf,
  type ClassRecord,
  type Declaration,
  type MemberHook,
  type Registration,
  type RegistryState,
  type Scope,
} from './registration.js';
import { functionOf, type Member, type Target } from './targets.js';
import type { AnyClass, SuiteOptions } from './types.js';

function recordOf(state: RegistryState, target: AnyClass): ClassRecord {
  return getOrCreate(state.classes, target, () => ({
    declared: target,
    final: target,
    name: target.name,
    options: {},
    tests: [],
    hooks: [],
  }));
}

/** The known classes of a class's ancestry, base first, ending with itself. */
export function lineageOf(state: RegistryState, record: ClassRecord): ClassRecord[] {
  const lineage = new Set<ClassRecord>();
  for (let ancestor: unknown = record.declared; ancestor; ancestor = Object.getPrototypeOf(ancestor)) {
    const known = state.classes.get(ancestor);
    if (known) lineage.add(known);
  }
  return [...lineage].toReversed();
}

function isSameMember(one: Member | undefined, other: Member | undefined): boolean {
  return one?.key === other?.key && one?.isStatic === other?.isStatic && !String(one?.key).startsWith('#');
}

function whenOwned(state: RegistryState, member: Member, place: Place, adopt: (record: ClassRecord) => void): void {
  if (member.owner) return adopt(recordOf(state, member.owner));
  state.orphans.push({ member, place, adopt });
  member.whenOwned?.((owner) => adoptOrphans(state, owner, (orphan) => orphan === member));
}

function adoptOrphans(state: RegistryState, owner: AnyClass, belongs: (member: Member) => boolean): void {
  const adopted = state.orphans.filter(({ member }) => belongs(member));
  state.orphans = state.orphans.filter((orphan) => !adopted.includes(orphan));
  for (const { member, adopt } of adopted) {
    member.owner = owner;
    adopt(recordOf(state, owner));
  }
}

function declaredValue(owner: AnyClass, member: Member): unknown {
  return Object.getOwnPropertyDescriptor(member.isStatic ? owner : owner.prototype, member.key)?.value;
}

/**
 * Member decorators run just before the class decorator, so the class takes the most recent orphans that could be its
 * members.
 */
function adoptLatestOrphans(state: RegistryState, owner: AnyClass, earlier: readonly Member[]): void {
  const members: Member[] = [];
  for (const { member } of state.orphans.toReversed()) {
    const isVisible = member.kind === 'method' && !String(member.key).startsWith('#');
    const isTaken = members.some((other) => isSameMember(other, member) && other.value !== member.value);
    if (earlier.includes(member) || isTaken || (isVisible && !declaredValue(owner, member))) break;
    members.push(member);
  }
  adoptOrphans(state, owner, (member) => members.includes(member));
}

/** Finds the classes of orphans among the values that their module exports. */
export function adoptFromExports(state: RegistryState, exported: unknown[]): void {
  for (const candidate of exported) {
    if (typeof candidate !== 'function' || !candidate.prototype) continue;
    const owner = candidate as AnyClass;
    adoptOrphans(state, owner, (member) => member.value !== undefined && declaredValue(owner, member) === member.value);
  }
}

function assign(state: RegistryState, entry: Registration, record: ClassRecord): Registration {
  const defaults = lineageOf(state, record).reduce<SuiteOptions>((all, { options }) => withDefaults(all, options), {});
  entry[DETAILS].runsOn = record;
  entry.suite = record.name ? [record.name] : [];
  entry.file = record.place?.file ?? entry.file;
  entry.id = idOf(entry.file, entry.suite, entry.name);
  entry.options = withDefaults(defaults, entry[DETAILS].declaration.options);
  state.unsettled.push(entry);
  return entry;
}

export function addMemberTest(state: RegistryState, declaration: Declaration, member: Member): void {
  const entry = createEntry(declaration, handleOf(member));
  // Decorators are applied kind by kind, so put the members of a class back in the order that they are written in.
  const lastBefore = state.entries.findLastIndex(
    (other) => !member.owner || other[DETAILS].declaration.member?.owner !== member.owner || other.line <= entry.line,
  );
  state.entries.splice(lastBefore + 1, 0, entry);
  whenOwned(state, member, declaration.place, (record) => {
    record.tests.push(declaration);
    assign(state, entry, record);
  });
}

export function addMemberHook(state: RegistryState, hook: MemberHook): void {
  whenOwned(state, hook.member, hook.place, (record) => record.hooks.push(hook));
}

/** A class decorator put another class in the place of the declared one. */
export function replaceClass(state: RegistryState, declared: AnyClass, final: AnyClass): void {
  const record = state.classes.get(declared);
  if (!record || record.final === final) return;
  state.classes.set(final, record);
  state.suites = state.suites.map((suite) => (suite.target === record.final ? { ...suite, target: final } : suite));
  record.final = final;
}

function inheritedTests(lineage: ClassRecord[]): Declaration[] {
  return lineage.slice(0, -1).flatMap(({ tests }, depth) => {
    const overrides = lineage.slice(depth + 1).flatMap((subclass) => subclass.tests);
    return tests
      .filter((test) => !overrides.some((override) => isSameMember(override.member, test.member)))
      .toSorted((one, other) => one.place.position.line - other.place.position.line);
  });
}

/** Searches from the end, where the latest class has its entries, and stops once it has seen `most` of them. */
function firstEntryOf(entries: Registration[], record: ClassRecord, most: number): number {
  let first = -1;
  for (let index = entries.length - 1, left = most; index >= 0 && left > 0; index--) {
    if (entries[index]![DETAILS].runsOn !== record) continue;
    first = index;
    left--;
  }
  return first;
}

export function addSuite(
  state: RegistryState,
  target: Extract<Target, { kind: 'class' }>,
  { name, options, place }: Omit<Declaration, 'args'>,
  earlierOrphans: readonly Member[],
): void {
  adoptLatestOrphans(state, target.declared, earlierOrphans);
  const record = recordOf(state, target.declared);
  // With stacked marks, such as @Store.skip over @Store('name'), a given name outlasts the class's own.
  if (!record.place || name !== target.name) record.name = name;
  record.options = combineOptions(record.options, options);
  const wasSuite = record.place !== undefined;
  record.place = place;
  if (wasSuite) state.suites = state.suites.filter((suite) => suite.target !== record.final);
  state.suites.push({ name: record.name, target: record.final });
  replaceClass(state, target.declared, target.value);
  target.whenFinal?.((final) => replaceClass(state, target.declared, final));

  const { entries } = state;
  const firstOfClass = firstEntryOf(entries, record, wasSuite ? Infinity : record.tests.length);
  const tail = firstOfClass < 0 ? [] : entries.splice(firstOfClass);
  for (const entry of tail) if (entry[DETAILS].runsOn !== record) entries.push(entry);
  if (record.options.abstract) return;
  const inherited = inheritedTests(lineageOf(state, record)).map((test) => createEntry(test, handleOf(test.member!)));
  const own = tail.filter((entry) => record.tests.includes(entry[DETAILS].declaration));
  for (const entry of [...inherited, ...own]) entries.push(assign(state, entry, record));
}

/** One scope for each class in the ancestry, base first. A hook that is overridden and decorated again runs once. */
export function scopesOfClass(state: RegistryState, record: ClassRecord): Scope[] {
  const seen: ClassRecord['hooks'] = [];
  return (record.scopes ??= lineageOf(state, record).map(({ hooks }) => {
    const fresh = hooks.filter(
      (hook) => !seen.some((old) => old.kind === hook.kind && isSameMember(old.member, hook.member)),
    );
    seen.push(...fresh);
    return {
      timeout: lineageOf(state, record).findLast(({ options }) => options.timeout !== undefined)?.options.timeout,
      hooks: fresh.flatMap(({ member, ...declared }) =>
        createHooks({ ...declared, isMember: true }, (self) => {
          if (member.isStatic) return [functionOf(member, record.final), record.final];
          // A static test has no instance for an instance hook to prepare.
          return self && self !== record.final ? [functionOf(member, self), self] : undefined;
        }),
      ),
    };
  }));
}
