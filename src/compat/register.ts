// Puts the tree of a file into the store, where its tests are like any other.
import { DETAILS, createEntry, type Registration, type Scope } from '../store/registration.js';
import { session } from '../store/session.js';
import { tests as registry } from '../store/store.js';
import type { TestContext } from '../store/types.js';
import { ownModule } from '../support/library.js';
import { getOrCreate } from '../support/maps.js';
import { createNumbering } from '../support/numbering.js';
import { refuseEmptySuites } from './empty.js';
import { callForTest, hooksOf } from './hooks.js';
import {
  fileTree,
  hasOnly,
  isSuite,
  oldHabits,
  testNodes,
  type DeclaredOptions,
  type FileTree,
  type SuiteNode,
  type TestNode,
} from './state.js';

/** Whether a nearer `only` takes that of an outer suite away from a child of `suite`. */
function isNarrowed(node: SuiteNode | TestNode, suite: SuiteNode): boolean {
  const { innerOnlyOverrules } = oldHabits();
  if (innerOnlyOverrules !== 'sibling-tests') return innerOnlyOverrules === 'outer-suites' && hasOnly(node);
  return !isSuite(node) && !node.options.only && suite.children.some((child) => !isSuite(child) && child.options.only);
}

function inherited(outer: DeclaredOptions, node: SuiteNode | TestNode, suite: SuiteNode): DeclaredOptions {
  const own = node.options;
  const only = (own.only || outer.only) && !isNarrowed(node, suite);
  const tags = [...(outer.tags ?? []), ...(own.tags ?? [])];
  const overruled = outer.skip && oldHabits().skipOverrulesMarks ? { only: false, todo: false } : {};
  return { ...outer, ...own, tags, skip: outer.skip || own.skip, only, ...overruled };
}

function entryOf(
  node: TestNode,
  suite: SuiteNode,
  name: string,
  path: string[],
  options: DeclaredOptions,
  tree: FileTree,
): Registration {
  const { fn, place, title, args } = node;
  const { timeout: timeoutAtStart } = tree.defaults;
  const handle = (own: TestContext): unknown => {
    // A hook may have called jest.setTimeout.
    if (options.timeout === undefined && tree.defaults.timeout !== timeoutAtStart)
      session.file?.setLimit(tree.defaults.timeout!);
    if (session.file?.settings.compat?.old?.requiresAssertions)
      ownModule<typeof import('../expect/expect.js')>('expect').currentExpect().hasAssertions();
    return callForTest(fn!, suite, own, node);
  };
  testNodes.set(handle, node);
  const { repeats, ...settled } = (node.settled = {
    ...options,
    timeout: options.timeout ?? timeoutAtStart,
    retries: options.retries ?? tree.defaults.retries,
    todo: options.todo ?? !fn,
  });
  const entry = createEntry({ name, args, options: settled, place }, handle, path);
  entry[DETAILS].title = title;
  if (repeats) entry[DETAILS].runs = repeats + 1;
  return entry;
}

/** The suite within which the concurrent tests of `suite` overlap. */
function overlapSuiteOf(suite: SuiteNode, scopes: Scope[]): SuiteNode {
  if (oldHabits().concurrentTestsOverlap === 'in-file') {
    // To start a test early would also run its beforeAll hooks early, before the tests of other suites.
    const hasSetUp = scopes.some(({ hooks }) => hooks.some(({ kind }) => kind === 'beforeAll'));
    return hasSetUp ? suite : fileTree().root;
  }
  const isConcurrent = (one?: SuiteNode): boolean => !!one && (one.options.concurrent ?? isConcurrent(one.parent));
  return suite.parent && isConcurrent(suite) ? overlapSuiteOf(suite.parent, scopes) : suite;
}

/** Moves each concurrent test up to the first one that it overlaps with. */
function gatherConcurrent(entries: Registration[]): Registration[] {
  const groups = new Map<object, Registration[]>();
  for (const entry of entries) getOrCreate(groups, entry[DETAILS].overlapsWithin ?? entry, () => []).push(entry);
  return [...groups.values()].flat();
}

/** Applies Mocha's `grep`, `forbid-only` and `forbid-pending` to a test. */
function isWanted(titles: string[], { only, skip }: DeclaredOptions, { fn }: TestNode): boolean {
  const { titles: filter, forbidsOnly, forbidsPending } = session.file?.settings.compat?.old?.mocha ?? {};
  const title = titles.join(' ');
  if (forbidsOnly && only) throw new Error(`"${title}" is marked with only, which Mocha's "forbid-only" forbids.`);
  if (filter && new RegExp(filter.source, filter.flags).test(title) === filter.isInverted) return false;
  if (forbidsPending && (skip || !fn))
    throw new Error(`"${title}" is skipped, which Mocha's "forbid-pending" forbids.`);
  return true;
}

/** Gives the entries in the order that they run in, and adds them to the store in the order that they are written. */
function registerSuite(
  suite: SuiteNode,
  path: string[],
  scopes: Scope[],
  outer: DeclaredOptions,
  numberings: Map<string, (name: string) => string>,
): Registration[] {
  const tree = fileTree();
  const [ordered, nested]: Registration[][] = [[], []];
  for (const child of suite.children) {
    const options = inherited(outer, child, suite);
    if (isSuite(child)) {
      const inner = [...scopes, { hooks: hooksOf(child, options.timeout) }];
      for (const entry of registerSuite(child, [...path, child.title], inner, options, numberings))
        (oldHabits().nestedSuitesRun === 'after-tests' ? nested : ordered)!.push(entry);
    } else if (isWanted([...path, child.title], options, child)) {
      const name = getOrCreate(numberings, [child.place.file, ...path].join('::'), createNumbering)(child.title);
      const entry = entryOf(child, suite, name, path, options, tree);
      entry[DETAILS].scopes = scopes;
      if (options.concurrent) entry[DETAILS].overlapsWithin = overlapSuiteOf(suite, scopes);
      registry.entries.push(entry);
      ordered!.push(entry);
    }
  }
  suite.registered = suite.children.splice(0);
  return [...ordered!, ...nested!];
}

export function registerTree(): void {
  const tree = fileTree();
  refuseEmptySuites(tree.root);
  // Those of a helper count too, also if it is in a folder where every file is taken for a test file.
  for (const hook of hooksOf(tree.root, undefined))
    registry.fileHooks.push({ ...hook, place: { ...hook.place, isFromHelper: true } });
  if (session.file?.settings.compat?.old?.isConcurrent) tree.root.options.concurrent = true;
  const entries = registerSuite(tree.root, [], [], tree.root.options, new Map());
  const { nestedSuitesRun, concurrentTestsOverlap } = oldHabits();
  const gathers = concurrentTestsOverlap !== 'if-adjacent' && entries.some(({ options }) => options.concurrent);
  if (gathers || nestedSuitesRun === 'after-tests')
    (gathers ? gatherConcurrent(entries) : entries).forEach((entry, turn) => (entry[DETAILS].turn = turn));
}

/** Calls the deferred bodies, each after the one before has ended. */
export async function collectSuites(suite: SuiteNode): Promise<void> {
  const tree = fileTree();
  const { collect } = suite;
  suite.collect = undefined;
  tree.current = suite;
  if (collect) await collect();
  for (const child of suite.children) if (isSuite(child)) await collectSuites(child);
  tree.current = tree.root;
}
