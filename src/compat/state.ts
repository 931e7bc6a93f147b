// The tree of suites and tests that a file declares, before it goes into the store.
import type { OldSettings } from '../protocol.js';
import type { Habits } from '../store/habits.js';
import type { Place } from '../store/host.js';
import type { HookKind } from '../store/registration.js';
import { perFile, session } from '../store/session.js';
import type { AnyFunction, TestOptions } from '../store/types.js';
import { HABITS, projectHabits } from './habits/table.js';

export interface Declared {
  title: string;
  place: Place;
  options: TestOptions;
}

export interface TestNode extends Declared {
  fn: AnyFunction | undefined;
  /** The values of a row, which come before `done` or the context. */
  args: readonly unknown[];
  /** Whether the context follows the row, as under `test.for`. Without a row it always does. */
  getsContext: boolean;
  /** Those of `test.extend`. */
  fixtures?: Record<string, unknown>;
}

export interface HookNode {
  kind: HookKind;
  place: Place;
  fn: AnyFunction;
  timeout?: number;
}

export interface SuiteNode extends Declared {
  parent: SuiteNode | undefined;
  children: (SuiteNode | TestNode)[];
  hooks: HookNode[];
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
}

/** The habits of the project's runner, which hold whichever runner a file imports. */
export function runnerHabits(): Habits {
  return session.file ? projectHabits(session.file.settings) : HABITS['store-run'];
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
  const usual = HABITS[file?.settings.compat?.runner ?? 'vitest-4'];
  return file ? (file.oldHabits ??= usual) : usual;
}

/** Stands for a function that we do not have. */
export function unsupported(name: string, advice: string): () => never {
  return () => {
    throw new Error(`${name} is not supported by store-run. ${advice}`);
  };
}
