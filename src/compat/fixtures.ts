// The fixtures of Vitest's `test.extend`, as fixtures of ours.
import { checkKeys } from '../store/arguments.js';
import { fixture } from '../store/fixture.js';
import type { AnyFunction, Fixture, FixtureContext, TestContext } from '../store/types.js';
import { getOrCreate } from '../support/maps.js';
import { isRecord } from '../support/values.js';
import { contextOf, parametersOf } from './call.js';

type Definitions = Record<string, unknown>;

const converted = new WeakMap<Definitions, Map<string, Fixture<unknown>>>();
/** The test that asks for a fixture. The set-up reads this before it first waits, so tests may overlap. */
let current: TestContext;

/** A function asks for fixtures by taking its parameter apart. */
function namesTakenBy(fn: AnyFunction): string[] {
  const pattern = /\{((?:[^{}]|\{[^{}]*\})*)\}/y;
  const parameters = parametersOf(fn);
  pattern.lastIndex = Math.max(0, /^[^{)]*\{/.test(parameters) ? parameters.indexOf('{') : 0);
  return (pattern.exec(parameters)?.[1] ?? '').split(',').map((part) => /[\w$]*/.exec(part.trim())![0]);
}

function partsOf(definition: unknown): [unknown, { auto?: boolean; scope?: string }] {
  const hasOptions =
    Array.isArray(definition) &&
    isRecord(definition[1]) &&
    ['auto', 'scope', 'injected'].some((key) => key in definition[1]);
  if (hasOptions) checkKeys(definition[1], ['auto', 'scope', 'injected'], 'a fixture of test.extend');
  return hasOptions ? (definition as [unknown, object]) : [definition, {}];
}

async function provide(
  names: string[],
  all: Definitions,
  own: FixtureContext,
  target: Definitions,
  test: TestContext,
): Promise<void> {
  for (const name of names.filter((one) => Object.hasOwn(all, one))) {
    const [make, { scope = 'test' }] = partsOf(all[name]);
    const fixtures = getOrCreate(converted, all, () => new Map<string, Fixture<unknown>>());
    const create = (): Fixture<unknown> =>
      fixture(name, (f) => setUp(make as AnyFunction, all, f, scope === 'test'), {
        scope: scope === 'test' ? 'test' : 'file',
      });
    current = test;
    target[name] = typeof make === 'function' ? await own.use(getOrCreate(fixtures, name, create)) : make;
  }
}

/** What follows `await use(value)` is the clean-up. */
async function setUp(make: AnyFunction, all: Definitions, own: FixtureContext, isForTest: boolean): Promise<unknown> {
  const context = isForTest ? contextOf(current) : {};
  await provide(namesTakenBy(make), all, own, context, current);
  return new Promise((resolve, reject) => {
    const use = (value: unknown): Promise<void> =>
      new Promise((release) => {
        own.cleanup(() => (release(), ended));
        resolve(value);
      });
    const ended: Promise<unknown> = Promise.resolve().then(() => make(context, use));
    ended.then(() => reject(new Error('A fixture of test.extend ended without calling use().')), reject);
  });
}

/** Puts the fixtures that a test or hook asks for on the test's context. */
export function provideFixtures(fn: AnyFunction, all: Definitions, own: TestContext): Promise<void> {
  const automatic = Object.keys(all).filter((name) => partsOf(all[name])[1].auto);
  return provide([...automatic, ...namesTakenBy(fn)], all, own, contextOf(own), own);
}
