// The tree of suites and tests that a file declares, before it goes into the store.
import type { OldSettings } from '../protocol.js';
import type { Habits } from '../store/habits.js';
import type { Place } from '../store/host.js';
import type { HookKind } from '../store/registration.js';
import { perFile, session } from '../store/session.js';
import type { AnyFunction, TestOptions } from '../store/types.js';
import { HABITS, projectHabits } from './habits/table.js';

export interface DeclaredOptions extends TestOptions {
  /** How many more times than once a test runs. */
  repeats?: number;
}

export interface FixtureDefinition {
  name: string;
  /** The value, or the function that sets it up. */
  value: unknown;
  /** The names that its function takes from the context. */
  needs: string[];
  isAutomatic: boolean;
  scope: string;
  /** The one that it replaces, which it gets by asking for its own name. */
  base: FixtureDefinition | undefined;
}

export type FixtureDefinitions = ReadonlyMap<string, FixtureDefinition>;

/** The fixtures of one result of `test.extend`. */
export interface FixtureSet {
  definitions: FixtureDefinitions;
  /** Those that hold instead within a suite. */
  overrides: WeakMap<SuiteNode, FixtureDefinitions>;
}

/** Calls a function in the asynchronous context that an "around" hook has set up. */
export type Enter = <Result>(run: () => Result) => Result;

export interface Declared {
  title: string;
  place: Place;
  options: DeclaredOptions;
}

export interface TestNode extends Declared {
  fn: AnyFunction | undefined;
  /** The values of a row, which come before `done` or the context. */
  args: readonly unknown[];
  /** Whether the context follows the row, as under `test.for`. Without a row it always does. */
  getsContext: boolean;
  fixtures: FixtureSet;
  parent: SuiteNode;
  /** Its options with all that it inherits, once it is in the store. */
  settled?: DeclaredOptions;
}

export interface HookNode {
  kind: HookKind | 'aroundEach' | 'aroundAll';
  place: Place;
  fn: AnyFunction;
  timeout?: number;
  /** Those of the `test` that it was declared through. */
  fixtures?: FixtureSet;
}

export interface SuiteNode extends Declared {
  parent: SuiteNode | undefined;
  children: (SuiteNode | TestNode)[];
  hooks: HookNode[];
  /** The children that are in the store by now. */
  registered?: (SuiteNode | TestNode)[];
  aroundEach?: HookNode[];
  /** That of its innermost `aroundAll` hook that is open. */
  enter?: Enter;
  /** The `this` of its hooks and tests, which inherits from that of its parent. */
  self: object;
  /** The body, while it has yet to be called. */
  collect?: () => unknown;
}

export type Reset = NonNullable<OldSettings['beforeEachTest']>[number];

export interface FileDefaults extends Pick<OldSettings, 'hookTimeout' | 'fakeTimers'> {
  timeout?: number;
  retries?: number;
  beforeEachTest: readonly Reset[];
}

export interface FileTree {
  root: SuiteNode;
  /** The suite whose body is running. */
  current: SuiteNode;
  /** From the old config, or set by jest.setTimeout and the like, for what has no value of its own. */
  defaults: FileDefaults;
  /** What can be done before each test. It is missing until the file uses `vi` or `jest`, as there is nothing to undo. */
  resets?: Partial<Record<Reset, () => unknown>>;
  isScheduled: boolean;
  isClosed: boolean;
  /** Where the first `aroundEach` hook is, if there is one. */
  aroundEachPlace?: Place;
}

/** The habits of the project's runner, which hold whichever runner a file imports. */
export function runnerHabits(): Habits {
  return session.file ? projectHabits(session.file.settings) : HABITS['store-run'];
}

export const isSuite = (node: SuiteNode | TestNode): node is SuiteNode => 'children' in node;

export function hasOnly(node: SuiteNode | TestNode): boolean {
  return isSuite(node) && node.children.some((child) => child.options.only || hasOnly(child));
}

export function titlesOf(suite: SuiteNode): string[] {
  return suite.parent ? [...titlesOf(suite.parent), suite.title] : [];
}

/** By the function of the entry in the store. */
export const testNodes = new WeakMap<object, TestNode>();

export function currentNode(): TestNode | undefined {
  return testNodes.get(session.file?.currentTest()?.handle ?? testNodes);
}

export function warn(message: string): void {
  session.file?.report({ type: 'warning', warning: { kind: 'config', file: session.file.name, message } });
}

export function configuredDefaults(): FileDefaults {
  const { hookTimeout, fakeTimers, beforeEachTest } = session.file?.settings.compat?.old ?? {};
  return { hookTimeout, fakeTimers, beforeEachTest: beforeEachTest ?? runnerHabits().beforeEachTest };
}

export const fileTree: () => FileTree = perFile(() => {
  const root = { title: '', options: {}, parent: undefined, children: [], hooks: [], self: {} } as unknown as SuiteNode;
  return { root, current: root, defaults: configuredDefaults(), isScheduled: false, isClosed: false };
});

/**
 * The habits of the runner that the file was written for: the one that it imports, or else the project's, or else Vitest.
 * The first call decides, and from then on `expect` and the mocks of the file have these habits too.
 */
export function oldHabits(): Habits {
  const { file } = session;
  const usual = HABITS[file?.settings.compat?.runner ?? 'vitest'];
  return file ? (file.oldHabits ??= usual) : usual;
}

/** Stands for a function that we do not have. */
export function unsupported(name: string, advice: string): () => never {
  return () => {
    throw new Error(`${name} is not supported by store-run. ${advice}`);
  };
}
