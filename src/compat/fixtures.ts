// The fixtures of Vitest's `test.extend`, as fixtures of ours.
import { fixture } from '../store/fixture.js';
import type { AnyFunction, Fixture, FixtureContext } from '../store/types.js';
import type { Context } from './context.js';
import type { FixtureDefinition, FixtureDefinitions } from './state.js';

interface Request {
  all: FixtureDefinitions;
  own: FixtureContext;
  context: Context;
  /** The fixtures that are waiting for this one. */
  askers: FixtureDefinition[];
}

const converted = new WeakMap<FixtureDefinition, Fixture<unknown>>();
/** Who asks for a fixture. The set-up reads this before it first waits, so tests may overlap. */
let current: Request;

function fixtureFor(definition: FixtureDefinition): Fixture<unknown> {
  // Each file has a worker of its own in Vitest, so "worker" lasts no longer than "file".
  const scope = definition.scope === 'test' ? 'test' : 'file';
  if (!converted.has(definition))
    converted.set(
      definition,
      fixture(definition.name, (own) => setUp(definition, own), { scope }),
    );
  return converted.get(definition)!;
}

async function provide(names: string[], request: Request): Promise<void> {
  const { all, own, context, askers } = request;
  const asker = askers.at(-1);
  for (const name of names) {
    const definition = name === asker?.name ? asker.base : all.get(name);
    if (!definition) continue;
    if (askers.includes(definition))
      throw new Error(`These fixtures need each other: ${[...askers, definition].map((one) => one.name).join(' → ')}.`);
    current = request;
    context[name] = typeof definition.value === 'function' ? await own.use(fixtureFor(definition)) : definition.value;
  }
}

/** What follows `await use(value)` is the clean-up. */
async function setUp(definition: FixtureDefinition, own: FixtureContext): Promise<unknown> {
  const { name, value: make, needs, scope } = definition;
  const context = scope === 'test' ? current.context : {};
  await provide(needs, { all: current.all, own, context, askers: [...current.askers, definition] });
  return new Promise((resolve, reject) => {
    const use = (value: unknown): Promise<void> =>
      new Promise((release) => {
        own.cleanup(() => (release(), ended));
        resolve(value);
      });
    const ended: Promise<unknown> = Promise.resolve().then(() => (make as AnyFunction)(context, use));
    ended.then(() => reject(new Error(`The fixture "${name}" of test.extend ended without calling use().`)), reject);
  });
}

/** Puts on the context the fixtures that are asked for by name, and the automatic ones, in the order of their definition. */
export function provideFixtures(
  names: string[],
  all: FixtureDefinitions,
  own: FixtureContext,
  context: Context,
  isForTest = true,
): Promise<void> {
  const wanted = [...all.values()].filter(
    ({ name, isAutomatic, scope }) => names.includes(name) || (isAutomatic && (isForTest || scope !== 'test')),
  );
  const tooBrief = !isForTest && wanted.find(({ scope }) => scope === 'test');
  if (tooBrief)
    throw new Error(`A hook around many tests cannot use the fixture "${tooBrief.name}". Give it { scope: 'file' }.`);
  return provide(
    wanted.map(({ name }) => name),
    { all, own, context, askers: [] },
  );
}
