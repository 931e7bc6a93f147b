// describe, it and the hooks, with the chains such as `it.skip.each`.
import { inspect, types } from 'node:util';
import { checkKeys, refuseExtra, refuseGenerator } from '../store/arguments.js';
import { describePlace, hosting, type Place } from '../store/host.js';
import { refuseAsOldRunner } from '../store/old-failure.js';
import { session } from '../store/session.js';
import type { AnyFunction, TestOptions } from '../store/types.js';
import { isRecord, isThenable } from '../support/values.js';
import { millisecondsOf } from './call.js';
import { NO_FIXTURES, extendFixtures, overrideFixtures } from './fixture-definitions.js';
import { MARKS, optionsOf, warnOfShuffle } from './options.js';
import { collectSuites, registerTree } from './register.js';
import {
  fileTree,
  oldHabits,
  titlesOf,
  unsupported,
  warn,
  type FixtureSet,
  type Declared,
  type FileTree,
  type HookNode,
  type SuiteNode,
} from './state.js';
import { tableOf, titleForRow } from './tables.js';

/** What the links of a chain have said so far. */
interface Chain {
  options: TestOptions;
  fixtures?: FixtureSet;
}

interface Row {
  args: readonly unknown[];
  getsContext: boolean;
}

type Declare = (declared: Declared, fn: AnyFunction | undefined, row: Row, chain: Chain) => object;

/** These are told whose fixtures to use. The others use those of each test. */
const SUITE_HOOKS = ['beforeAll', 'afterAll', 'aroundAll'] as const;
const NO_ROW: Row = { args: [], getsContext: true };

/** The tree, if it can still take something. It goes into the store once the file has loaded. */
function openTree(what: string): FileTree {
  const tree = fileTree();
  oldHabits();
  if (tree.isClosed)
    throw new Error(`${what} cannot be declared once tests run. Declare it at the top level or in a describe.`);
  if (tree.isScheduled) return tree;
  tree.isScheduled = true;
  const finish = async (): Promise<void> => {
    await collectSuites(tree.root);
    registerTree();
    [tree.isScheduled, tree.isClosed] = [false, session.file !== undefined];
  };
  if (session.file) session.file.afterImport(finish);
  else queueMicrotask(() => void finish());
  return tree;
}

/** As in the old runners, a test belongs to each file that loads it, though it may be written in another test file. */
function placeOfCaller(): Place {
  const place = hosting.host.locate();
  return session.file ? { ...place, file: session.file.name } : place;
}

/** Mocha's `.timeout(ms)` and its like, which are both on `this` in a describe and on what a declaration returns. */
function settersFor(options: TestOptions): object {
  const setters = {
    timeout: (ms?: unknown) => (ms === undefined ? options.timeout : ((options.timeout = millisecondsOf(ms)), setters)),
    retries: (count: number) => ((options.retries = count), setters),
    slow: () => setters,
    bail: unsupported('this.bail', 'Use --bail.'),
  };
  return setters;
}

const declareTest: Declare = (declared, fn, row, { fixtures = NO_FIXTURES }) => {
  // The number of retries has to be known before the test runs.
  const retries = oldHabits().hasSuiteThis && /\bthis\.retries\((\d+)\)/.exec(fn?.toString() ?? '')?.[1];
  if (retries) declared.options.retries = Number(retries);
  const parent = openTree('A test').current;
  if (oldHabits().testWithoutBody === 'passes') fn ??= (): void => {};
  parent.children.push({ ...declared, ...row, fn, fixtures, parent });
  return settersFor(declared.options);
};

const declareSuite: Declare = (declared, fn, { args }) => {
  refuseGenerator(fn, 'the body of a suite');
  const tree = openTree('A suite');
  const parent = tree.current;
  const suite: SuiteNode = { ...declared, parent, children: [], hooks: [], self: Object.create(parent.self) as object };
  parent.children.push(suite);
  if (!fn && oldHabits().testWithoutBody === 'todo') suite.options.todo = true;
  const setters = Object.assign(settersFor(suite.options), hooks, {
    title: suite.title,
    ctx: suite.self,
    file: session.file?.path,
    fullTitle: () => titlesOf(suite).join(' '),
    titlePath: () => titlesOf(suite),
  });
  const { suiteBodyGetsTest, suiteBodiesRun } = oldHabits();
  const collect = (): unknown => fn?.apply(setters, args.length === 0 && suiteBodyGetsTest ? [test] : [...args]);
  if (suiteBodiesRun === 'deferred' || types.isAsyncFunction(fn)) {
    suite.collect = collect;
    return setters;
  }
  tree.current = suite;
  try {
    const result = collect();
    if (isThenable(result)) suite.collect = () => result;
  } finally {
    tree.current = parent;
  }
  return setters;
};

function createChain(declare: Declare, chain: Chain): AnyFunction {
  const call = (title: string, [second, third, ...extra]: unknown[], row: Row): object => {
    refuseExtra(extra, `('${title}', { timeout: 1000 }, fn)`);
    const [fn, given] =
      typeof second === 'function' || (second === undefined && typeof third !== 'function')
        ? [second, third]
        : [third, second];
    if (fn !== undefined && typeof fn !== 'function')
      throw new TypeError(`"${title}" needs a function, not ${inspect(fn)}.`);
    if (fn && given === third && isRecord(given) && oldHabits().optionsAfterBody === 'refused')
      refuseAsOldRunner(`gives the options of "${title}" after its function`, 'Put them before it.');
    const declared = { title, place: placeOfCaller(), options: { ...optionsOf(given), ...chain.options } };
    return declare(declared, fn as AnyFunction | undefined, row, chain);
  };
  const titleOf = (title: unknown): string =>
    typeof title === 'function' ? title.name || oldHabits().namelessFunctionTitle : String(title);
  const overRows =
    (isSpread: boolean) =>
    (given: unknown, ...cells: unknown[]) => {
      const table = tableOf(given, cells);
      return (title: unknown, ...rest: unknown[]): void =>
        table.rows.forEach((row, index) => {
          call(titleForRow(titleOf(title), table, index, isSpread), rest, {
            args: isSpread && table.areArrays ? (row as unknown[]) : [row],
            getsContext: !isSpread,
          });
        });
    };
  const further = (options: TestOptions, fixtures = chain.fixtures): AnyFunction =>
    createChain(declare, { options: { ...chain.options, ...options }, fixtures });

  const plain = (title: unknown, ...rest: unknown[]): object => {
    // A function may stand for a title, but alone it would be a body that never runs.
    if (typeof title === 'function' && rest.length === 0 && !chain.options.todo)
      throw new TypeError("A test or suite needs a title before its function: it('title', fn).");
    return call(titleOf(title), rest, NO_ROW);
  };
  const { fixtures } = chain;
  const override = (...args: unknown[]): AnyFunction => (overrideFixtures(fixtures ?? NO_FIXTURES, args), link);
  const link: AnyFunction = Object.assign(plain, {
    each: overRows(true),
    for: overRows(false),
    skipIf: (condition: unknown) => further(condition ? { skip: true } : {}),
    runIf: (condition: unknown) => further(condition ? {} : { skip: true }),
    extend: (...args: unknown[]) => further({}, extendFixtures(fixtures ?? NO_FIXTURES, args)),
    override,
    scoped: override,
    ...hooks,
    ...aroundHooks,
    ...(fixtures && Object.fromEntries(SUITE_HOOKS.map((kind) => [kind, hookOf(kind, fixtures)]))),
  });
  Object.defineProperties(link, {
    describe: { get: () => describe },
    suite: { get: () => describe },
    shuffle: { get: () => createChain((...args) => (warnOfShuffle(), declare(...args)), chain), enumerable: true },
  });
  for (const [name, options] of Object.entries(MARKS))
    Object.defineProperty(link, name, { get: () => further(options) });
  return link;
}

function hookOf(kind: HookNode['kind'], fixtures?: FixtureSet): AnyFunction {
  return (...args: unknown[]) => {
    // Mocha allows a description first.
    const [fn, timeout, ...extra] = typeof args[0] === 'string' ? args.slice(1) : args;
    if (typeof fn !== 'function') throw new TypeError(`${kind} needs a function, not ${inspect(fn)}.`);
    refuseExtra(extra, `${kind}(fn, 1000)`);
    refuseGenerator(fn, 'a hook');
    if (isRecord(timeout)) checkKeys(timeout, ['timeout'], kind);
    const hook: HookNode = {
      kind,
      place: placeOfCaller(),
      fn: fn as AnyFunction,
      timeout: optionsOf(timeout).timeout,
      fixtures,
    };
    if (kind === 'aroundEach') fileTree().aroundEachPlace ??= hook.place;
    if (!fileTree().isClosed || oldHabits().hookInsideTest === 'error')
      openTree(`A ${kind} hook`).current.hooks.push(hook);
    else warn(`The ${kind} hook at ${describePlace(hook.place)} is declared while tests run, so it never runs.`);
    return settersFor(hook);
  };
}

export const hooks = {
  beforeAll: hookOf('beforeAll'),
  beforeEach: hookOf('beforeEach'),
  afterEach: hookOf('afterEach'),
  afterAll: hookOf('afterAll'),
};

export const aroundHooks = { aroundEach: hookOf('aroundEach'), aroundAll: hookOf('aroundAll') };

export const test: AnyFunction = createChain(declareTest, { options: {} });
export const describe: AnyFunction = createChain(declareSuite, { options: {} });
export const marked = {
  xit: createChain(declareTest, { options: MARKS.skip! }),
  fit: createChain(declareTest, { options: MARKS.only! }),
  xdescribe: createChain(declareSuite, { options: MARKS.skip! }),
  fdescribe: createChain(declareSuite, { options: MARKS.only! }),
};
