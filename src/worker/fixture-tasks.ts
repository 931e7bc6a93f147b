// The tasks of worker and run fixtures: the set-up of a run fixture in its own process, and the clean-up of either kind.
import { WORKER_ID_VARIABLE, type FixtureAnswer, type FixtureReference } from '../protocol.js';
import { Skip } from '../store/session.js';
import type { Fixture } from '../store/types.js';
import { nativeRequire } from '../support/library.js';
import { projectPath } from '../support/paths.js';
import { sleep } from '../support/real.js';
import { startFixtureSession } from './file/fixture-session.js';
import { FixtureScope, workerFixtures } from './file/fixtures.js';
import { FileRun } from './file/run-file.js';
import { SETTLE_LIMIT_MS, type Steps } from './file/steps.js';
import { queueEvent } from './reporting/journal.js';
import { Owner } from './reporting/owner.js';
import type { WorkerState } from './worker-state.js';

/** How long a set-up that was told to stop gets to add its clean-ups. */
const STOPPING_MS = 1500;

/** Set in the process of a run fixture. */
let runFixture: FixtureScope | undefined;

/** Node 20 copies a URL as an empty object, and later versions refuse it. */
function holdsUrl(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return false;
  seen.add(value);
  const members = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return value instanceof URL || members.some((member) => holdsUrl(member, seen));
}

function encode({ name }: Fixture<unknown>, value: unknown): string {
  try {
    if (holdsUrl(value)) throw new Error('A URL could not be cloned. Use its href.');
    return (nativeRequire('node:v8') as typeof import('node:v8')).serialize(value).toString('base64');
  } catch (error) {
    const why = (error as Error).message.replace(
      /^[^]{80,}(?= could not be cloned)/,
      (code) => `${code.slice(0, 60)}…`,
    );
    throw new TypeError(
      `The value of the run fixture "${name}" cannot be copied to other processes: ${why}\n` +
        "Return plain data, such as an address, and connect to it in a fixture with { scope: 'worker' }.",
    );
  }
}

export async function setUpRunFixture(
  worker: WorkerState,
  steps: Steps,
  file: string,
  { module, name }: FixtureReference,
): Promise<void> {
  delete process.env[WORKER_ID_VARIABLE];
  const scope = (runFixture = new FixtureScope(new Owner(), undefined, 'run'));
  // A failed import is reported as an error, which the runner passes on to the fixture's users.
  if (!(await new FileRun(worker, steps, file).load())) return;
  const { graph } = worker.host.loader;
  const owner = new Owner();
  let answer: FixtureAnswer | undefined;
  let fixture: Fixture<unknown> | undefined;
  const label = `The set-up of the fixture "${name}"`;
  const end = await steps.run({ phase: 'before-all', label, limitMs: 0, tests: [] }, owner, async () => {
    fixture = worker.host.fixtures.madeBy(await graph.import(module, graph.originOf(module)), name);
    answer = { value: encode(fixture, await scope.setUpHere(fixture, owner)) };
  });
  owner.isOpen = false;
  if (end.how === 'threw' && Skip.is(end.thrown)) answer = { skipReason: end.thrown.message };
  else if (end.how === 'threw')
    answer = { failure: steps.describe(end.thrown, fixture && worker.host.fixtures.of(fixture)?.position) };
  else if (owner.failures[0]) answer = { failure: owner.failures[0] };
  worker.capture.drain();
  worker.inputs.send();
  if (answer) queueEvent({ type: 'fixture-answer', answer });
}

/** Runs the clean-ups of all that this process holds. */
export async function cleanUpFixtures(worker: WorkerState, steps: Steps, file: string): Promise<void> {
  const scope = runFixture ?? workerFixtures;
  const { root, timeout } = worker.settings;
  startFixtureSession({ worker, steps, path: file, failed: {} });
  const announceRest = (): void =>
    steps.announce({
      phase: 'after-all',
      label: 'Code that a fixture left running',
      limitMs: SETTLE_LIMIT_MS,
      tests: [],
    });
  announceRest();
  scope.redoChanges();

  const unfinished = scope.setUps.filter(({ isOpen }) => isOpen);
  const reason = Object.assign(new Error('The run has ended.'), { name: 'AbortError' });
  steps.ignore(reason);
  for (const setUp of unfinished) setUp.abort(reason);
  await Promise.race([Promise.allSettled(unfinished.map(({ value }) => value)), sleep(STOPPING_MS)]);
  for (const setUp of unfinished) setUp.close();

  for (let cleanup; (cleanup = scope.cleanups.pop());) {
    const { run, limitMs = timeout, ...step } = cleanup;
    const owner = new Owner(undefined, step.position);
    await steps.attempt({ ...step, phase: 'after-all', limitMs, tests: [] }, owner, run);
    owner.isOpen = false;
    // One that timed out does not shorten the limits of the others, as nothing waits for this worker.
    steps.isTainted = false;
    worker.capture.drain();
    for (const { also: _also, ...failure } of owner.failures) {
      const message = failure.kind === 'timeout' ? failure.message : `${step.label} failed: ${failure.message}`;
      const place = step.position ? projectPath(root, step.position.file) : file;
      queueEvent({ type: 'error', error: { ...failure, message, kind: 'hook', file: place } });
    }
  }
  scope.close();
  announceRest();
  // What the clean-ups have started may still fail.
  await sleep(0);
  worker.capture.endFile();
  if (worker.counter) queueEvent(worker.counter.take());
}
