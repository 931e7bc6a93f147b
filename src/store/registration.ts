// The data of a registry. It is plain, because another copy of the package may be the one that reads it.
import { describePlace, type Place } from './host.js';
import { callMember, nameOfMember, type Member, type TestTarget } from './targets.js';
import type { AnyClass, AnyFunction, Entry, Suite, SuiteOptions } from './types.js';

export type HookKind = 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';

export interface Hook {
  kind: HookKind;
  place: Place;
  timeout?: number;
  /** Whether it is a decorated member of a class. */
  isMember?: boolean;
  /** `self` is the instance that the test runs on. */
  call(self: object | undefined, args: unknown[]): unknown;
}

/** The hooks around a group of tests: a file, a class or a `describe`. */
export interface Scope {
  hooks: Hook[];
  /** The limit of its beforeAll and afterAll hooks. */
  timeout?: number;
}

/** The name, options and place that one decorator or call gave to a test. */
export interface Declaration {
  name: string;
  args: readonly unknown[];
  options: SuiteOptions;
  place: Place;
  member?: Member;
}

export type Mark = 'skip' | 'only' | 'todo' | 'fails';

/** What one decorator or call asked for. */
export interface Request {
  name: string | undefined;
  options: SuiteOptions;
  /** The shorthand that was used, as in `Store.skip`. */
  mark: Mark | undefined;
  place: Place;
  rows: readonly unknown[] | undefined;
  /**
   * The members that had no known class before this decorator was created. They cannot belong to the class that it
   * decorates.
   */
  earlierOrphans: Member[];
}

/** Our decorators on one function or member, and the tests that they have declared so far. */
export interface Stack {
  target: TestTarget;
  place: Place;
  requests: Request[];
  declarations: Declaration[];
  isHook?: boolean;
  /** Set once all decorators of a function are applied. */
  isComplete?: boolean;
}

export interface MemberHook extends Omit<Hook, 'call'> {
  member: Member;
}

export interface ClassRecord {
  /** The class as declared, and as its decorators left it. */
  declared: AnyClass;
  final: AnyClass;
  name: string;
  options: SuiteOptions;
  /** Where its class decorator is. */
  place?: Place;
  tests: Declaration[];
  hooks: MemberHook[];
  scopes?: Scope[];
}

export const DETAILS: unique symbol = Symbol.for('store-run.details');

export type Registration = { -readonly [Key in keyof Entry]: Entry[Key] } & {
  readonly [DETAILS]: {
    declaration: Declaration;
    /** The class that the test runs on, which is a subclass of the member's owner for an inherited test. */
    runsOn?: ClassRecord;
    scopes?: Scope[];
    /** The name as it was written, if a number was added to tell it from another. */
    title?: string;
    /** Its place in the order of running, where that is not the order of declaration. */
    turn?: number;
    /** A concurrent test overlaps only with those that have the same value here. */
    overlapsWithin?: object;
    /** How many times it runs for each repetition of the run, if not once. */
    runs?: number;
  };
};

export interface RegistryState {
  entries: Registration[];
  suites: Suite[];
  classes: Map<unknown, ClassRecord>;
  fileHooks: Hook[];
  /** Members whose class is not known yet, with what to do once it is. */
  orphans: { member: Member; place: Place; adopt(record: ClassRecord): void }[];
  /** Entries whose `fn` may still be replaced by a decorator above ours. */
  unsettled: Registration[];
  /** Calls such as `Store('name')` whose result has not been given a function. With `error`, that fails the run. */
  unapplied: Set<{ name: string; place: Place; error?: string }>;
  stack: Stack | undefined;
}

export function emptyState(): RegistryState {
  return {
    entries: [],
    suites: [],
    classes: new Map(),
    fileHooks: [],
    orphans: [],
    unsettled: [],
    unapplied: new Set(),
    stack: undefined,
  };
}

export function idOf(file: string, suite: readonly string[], name: string): string {
  return [file, ...suite, name].join('::');
}

export function createEntry(declaration: Declaration, fn: AnyFunction, suite: readonly string[] = []): Registration {
  const { name, args, options, place } = declaration;
  const { file, position } = place;
  const entry = { id: idOf(file, suite, name), name, suite, fn, args, options, file, line: position.line };
  return Object.defineProperty(entry, DETAILS, { value: { declaration } }) as Registration;
}

/** A field has no function until there is an instance, so its handle is one that calls it on `this`. */
export function handleOf(member: Member): AnyFunction {
  if (member.value) return member.value;
  function field(this: object, ...args: unknown[]): unknown {
    return callMember(member, this, args);
  }
  return Object.defineProperty(field, 'name', { value: nameOfMember(member) });
}

export function settledEntries(state: RegistryState): Registration[] {
  for (const entry of state.unsettled.splice(0)) {
    const { declaration, runsOn } = entry[DETAILS];
    if (!declaration.member || !runsOn) continue;
    try {
      const fn = declaration.member.read(declaration.member.isStatic ? runsOn.final : runsOn.final.prototype);
      if (typeof fn === 'function') entry.fn = fn as AnyFunction;
    } catch {
      // A private method can be read from an instance only.
    }
  }
  return state.entries;
}

export function unknownClassMessage(member: Member, place: Place): string {
  return (
    `The class of "${nameOfMember(member)}" (${describePlace(place)}) is not known, because a standard decorator ` +
    'is never told it. Add @Store() to the class.'
  );
}

/** What a test is called on: a new instance for a method or field, the class for a static one. */
export function createSelf(entry: Registration): object | undefined {
  const { declaration, runsOn } = entry[DETAILS];
  if (!declaration.member) return undefined;
  if (!runsOn) throw new Error(unknownClassMessage(declaration.member, declaration.place));
  return declaration.member.isStatic ? runsOn.final : (Reflect.construct(runsOn.final, []) as object);
}

export function invoke(entry: Registration, self: object | undefined, args: readonly unknown[]): unknown {
  const { member } = entry[DETAILS].declaration;
  return member && self ? callMember(member, self, args) : Reflect.apply(entry.fn, self, args);
}
