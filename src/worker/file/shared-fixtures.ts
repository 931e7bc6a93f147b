// Where the values of worker and run fixtures come from.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FixtureAnswer, FixtureReference } from '../../protocol.js';
import { emptyState, type RegistryState } from '../../store/registration.js';
import { Skip } from '../../store/session.js';
import { tests as registry } from '../../store/store.js';
import type { Fixture, FixtureContext } from '../../store/types.js';
import { nativeRequire } from '../../support/library.js';
import { withRealFiles } from '../../support/originals.js';
import { parse, sleep } from '../../support/real.js';
import { WORKER_FOLDER, writeEvent } from '../reporting/journal.js';
import { KnownFailure } from '../reporting/known-failure.js';
import { fixtureSession } from './fixture-session.js';

const POLL_MS = 5;

export function referenceOf(fixture: Fixture<unknown>): FixtureReference {
  const { name, scope } = fixture;
  const module = fixtureSession().worker.host.fixtures.of(fixture)?.module;
  if (module === undefined) throw new TypeError(`The ${scope} fixture "${name}" has to be made with fixture().`);
  return { key: `${scope}:${module}:${name}`, module, name };
}

let importsInProgress = 0;
let reopenRegistry: () => void;

/** The file has imported these modules too, so the tests and hooks that they register now are copies, and are dropped. */
async function withoutRegistering<Result>(load: () => Promise<Result>): Promise<Result> {
  const { host } = fixtureSession().worker;
  if (importsInProgress++ === 0) {
    const { assertOpen } = host;
    const state: RegistryState = { ...registry };
    const { steps } = fixtureSession();
    host.assertOpen = undefined;
    Object.assign(registry, emptyState());
    reopenRegistry = (): void => {
      if (fixtureSession().steps !== steps) return;
      host.assertOpen = assertOpen;
      Object.assign(registry, state);
    };
  }
  try {
    return await load();
  } finally {
    if (--importsInProgress === 0) reopenRegistry();
  }
}

/**
 * Sets a worker fixture up from instances of its modules that no test file has. So the file that happens to come first
 * leaves neither its mocks nor its state in the fixture.
 */
export async function setUpInWorker(fixture: Fixture<unknown>, context: FixtureContext): Promise<unknown> {
  const { worker, path } = fixtureSession();
  const { module, name } = referenceOf(fixture);
  if (module === path) return fixture.setup(context);
  const record = await withoutRegistering(() => worker.host.loader.graph.importApart(module));
  return worker.host.fixtures.madeBy(record, name).setup(context);
}

/** The runner's answers. They hold for one run, which is one object of settings. */
const answers = new WeakMap<object, Map<string, FixtureAnswer>>();
let questions = 0;

/** The answer comes as a file, because a test may listen to the messages of the process, or remove its listeners. */
async function ask(fixture: FixtureReference, isLasting: boolean): Promise<FixtureAnswer> {
  const answerPath = join(WORKER_FOLDER, `answer-${++questions}`);
  writeEvent({ type: 'run-fixture', fixture, isLasting, answerPath });
  while (!withRealFiles(() => existsSync(answerPath))) await sleep(POLL_MS);
  return parse(withRealFiles(() => readFileSync(answerPath, 'utf8'))) as FixtureAnswer;
}

/** Gives a copy of the value of a run fixture. `isLasting` tells that a worker fixture asks for it. */
export async function fetchFromRun(fixture: Fixture<unknown>, isLasting: boolean): Promise<unknown> {
  const { settings } = fixtureSession().worker;
  const reference = referenceOf(fixture);
  const known = answers.get(settings) ?? new Map<string, FixtureAnswer>();
  answers.set(settings, known);
  if (known.has(reference.key)) writeEvent({ type: 'run-fixture', fixture: reference, isLasting });
  else known.set(reference.key, await ask(reference, isLasting));
  const answer = known.get(reference.key)!;
  if ('failure' in answer) throw new KnownFailure(answer.failure);
  if ('skipReason' in answer) throw new Skip(answer.skipReason);
  const { deserialize } = nativeRequire('node:v8') as typeof import('node:v8');
  return deserialize(Buffer.from(answer.value, 'base64'));
}
