// describe, it and the hooks, with the chains such as `it.skip.each`.
import { inspect, types } from 'node:util';
import { checkKeys, refuseExtra, refuseGenerator } from '../store/arguments.js';
import { describePlace, hosting, type Place } from '../store/host.js';
import type { HookKind } from '../store/registration.js';
import { session } from '../store/session.js';
import type { AnyFunction, TestOptions } from '../store/types.js';
import { isObject, isRecord, isThenable } from '../support/values.js';
import { millisecondsOf, titlesOf } from './call.js';
import { collectSuites, registerTree } from './register.js';
import {
  fileTree,
  oldHabits,
  unsupported,
  type Declared,
  type FileTree,
  type HookNode,
  type SuiteNode,
  type TestNode,
} from './state.js';
import { rowsOf, titleForRow } from './tables.js';

/** What the links of a chain have said so far. */
interface Chain {
  options: TestOptions;
  fixtures?: TestNode['fixtures'];
}

interface Row {
  args: readonly unknown[];
  getsContext: boolean;
}

type Declare = (declared: Declared, fn: AnyFunction | undefined, row: Row, chain: Chain) => object;

const NO_ROW: Row = { args: [], getsContext: true };
const MARKS: Record<string, TestOptions> = {
  skip: { skip: true },
  only: { only: true },
  todo: { todo: true },
  fails: { fails: true },
  failing: { fails: true },
  concurrent: { concurrent: true },
  sequential: { concurrent: false },
};
const OPTION_NAMES: Record<string, keyof TestOptions> = {
  retry: 'retries',
  timeout: 'timeout',
  tags: 'tags',
  meta: 'meta',
};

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

function optionsOf(given: unknown): TestOptions {
  if (!isRecord(given)) return given === undefined ? {} : { timeout: millisecondsOf(given) };
  const options: TestOptions = {};
  for (const [key, value] of Object.entries(given)) {
    if (key === 'concurrent' && value === false) options.concurrent = false;
    if (value === undefined || value === false) continue;
    if (Object.hasOwn(MARKS, key)) Object.assign(options, MARKS[key]);
    else if (!Object.hasOwn(OPTION_NAMES, key) || (key === 'retry' && typeof value !== 'number'))
      unsupported(`The option "${key}: ${inspect(value)}"`, 'See --repeat, --retries and --shuffle.')();
    else
      Object.assign(options, {
        [OPTION_NAMES[key]!]: key === 'timeout' ? millisecondsOf(value) : key === 'tags' ? [value].flat() : value,
      });
  }
  return options;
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

const declareTest: Declare = (declared, fn, row, { fixtures }) => {
  // The number of retries has to be known before the test runs.
  const retries = oldHabits().hasSuiteThis && /\bthis\.retries\((\d+)\)/.exec(fn?.toString() ?? '')?.[1];
  if (retries) declared.options.retries = Number(retries);
  openTree('A test').current.children.push({ ...declared, ...row, fn, fixtures });
  return settersFor(declared.options);
};

const declareSuite: Declare = (declared, fn, { args }) => {
  refuseGenerator(fn, 'the body of a suite');
  const tree = openTree('A suite');
  const parent = tree.current;
  const suite: SuiteNode = { ...declared, parent, children: [], hooks: [], self: Object.create(parent.self) as object };
  parent.children.push(suite);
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
    const declared = { title, place: placeOfCaller(), options: { ...optionsOf(given), ...chain.options } };
    return declare(declared, fn as AnyFunction | undefined, row, chain);
  };
  const titleOf = (title: unknown): string => (typeof title === 'function' ? title.name : String(title));
  const table =
    (isSpread: boolean) =>
    (given: unknown, ...cells: unknown[]) => {
      const rows = rowsOf(given, cells);
      const areArrays = rows.every(Array.isArray);
      return (title: unknown, ...rest: unknown[]): void =>
        rows.forEach((row, index) => {
          const values = Array.isArray(row) && (areArrays || oldHabits().titlesSpreadMixedRows) ? row : [row];
          call(titleForRow(titleOf(title), values, index), rest, {
            args: isSpread && areArrays ? values : [row],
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
  const link = Object.assign(plain, {
    each: table(true),
    for: table(false),
    skipIf: (condition: unknown) => further(condition ? { skip: true } : {}),
    runIf: (condition: unknown) => further(condition ? {} : { skip: true }),
    extend: (fixtures: unknown) =>
      isObject(fixtures)
        ? further({}, { ...chain.fixtures, ...fixtures })
        : unsupported('test.extend with a name', 'Give it an object of fixtures.')(),
    scoped: unsupported('test.scoped', 'Make another test with test.extend.'),
    override: unsupported('test.override', 'Make another test with test.extend.'),
    shuffle: unsupported('describe.shuffle', 'Use --shuffle.'),
    ...hooks,
  });
  for (const [name, options] of Object.entries(MARKS))
    Object.defineProperty(link, name, { get: () => further(options) });
  return link;
}

function hookOf(kind: HookKind): AnyFunction {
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
    };
    if (!fileTree().isClosed || oldHabits().hookInsideTest === 'error')
      openTree(`A ${kind} hook`).current.hooks.push(hook);
    else {
      const message = `The ${kind} hook at ${describePlace(hook.place)} is declared while tests run, so it never runs.`;
      session.file!.report({ type: 'warning', warning: { kind: 'config', file: hook.place.file, message } });
    }
    return settersFor(hook);
  };
}

export const hooks = {
  beforeAll: hookOf('beforeAll'),
  beforeEach: hookOf('beforeEach'),
  afterEach: hookOf('afterEach'),
  afterAll: hookOf('afterAll'),
};

export const test: AnyFunction = createChain(declareTest, { options: {} });
export const describe: AnyFunction = createChain(declareSuite, { options: {} });
export const marked = {
  xit: createChain(declareTest, { options: MARKS.skip! }),
  fit: createChain(declareTest, { options: MARKS.only! }),
  xdescribe: createChain(declareSuite, { options: MARKS.skip! }),
  fdescribe: createChain(declareSuite, { options: MARKS.only! }),
};
