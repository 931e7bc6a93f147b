// Runs `globalSetup` modules. Their worker runs no test, and stays until the teardown, so what they start stays too.
import { types } from 'node:util';
import { realEnvironment } from '../support/real.js';
import { applyDefines } from '../loader/runtime/defines.js';
import { WORKER_ID_VARIABLE } from '../protocol.js';
import { isRecord } from '../support/values.js';
import { ownModule } from '../support/library.js';
import { IMPORT_LIMIT_FACTOR, SETTLE_LIMIT_MS, type Steps } from './file/steps.js';
import { globalHooksOf } from './global-setup-exports.js';
import { queueEvent } from './reporting/journal.js';
import { Owner } from './reporting/owner.js';
import type { WorkerState } from './worker-state.js';

const teardowns = new Map<string, unknown[]>();

async function runStep(worker: WorkerState, steps: Steps, label: string, body: () => unknown): Promise<void> {
  const owner = new Owner();
  // Such work as starting a database should not depend on how tight the tests' own limit is.
  const limitMs = worker.settings.timeout && Math.max(60_000, worker.settings.timeout * IMPORT_LIMIT_FACTOR);
  await steps.attempt({ phase: 'after-all', label, limitMs, limitSource: 'config', tests: [] }, owner, body);
  owner.isOpen = false;
  worker.capture.endFile();
  worker.inputs.send();
  for (const failure of owner.failures)
    steps.reportError('hook', { ...failure, message: `${label} failed: ${failure.message}` });
}

/** Jest has a module for each of the two, calls it with its configs, and makes nothing of the result. */
function oldHooksOf({ settings, host }: WorkerState, file: string): ReturnType<typeof globalHooksOf> | undefined {
  const { setup, teardown } = settings.compat?.old?.globalHooks ?? {};
  const callWith = (args?: object[]) => args && (() => call(args));
  const call = async (args: object[]): Promise<void> => {
    const exported = (await host.loader.import(file)).default;
    const hook = isRecord(exported) ? exported.default : exported;
    if (typeof hook !== 'function')
      throw new TypeError('It must export a function, as its default or as module.exports.');
    await hook(...args);
  };
  const hooks = { setup: callWith(setup?.[file]), teardown: callWith(teardown?.[file]) };
  return (hooks.setup ?? hooks.teardown) && hooks;
}

/** Our own look at the variables is no input of the tests. A module may also have put another object in their place. */
function environmentNow(): NodeJS.ProcessEnv {
  return { ...(types.isProxy(process.env) ? realEnvironment : process.env) };
}

export async function setUpGlobally(worker: WorkerState, steps: Steps, file: string): Promise<void> {
  await runStep(worker, steps, `The globalSetup ${file}`, async () => {
    // This process runs no tests, and has left its id to one that does.
    delete process.env[WORKER_ID_VARIABLE];
    applyDefines(worker.settings.defines);
    const vite = worker.settings.compat?.old?.vite;
    for (const [name, value] of Object.entries(vite?.variables ?? {})) process.env[name] ??= value;
    const { setup, teardown } = oldHooksOf(worker, file) ?? globalHooksOf(await worker.host.loader.import(file));
    if (vite && !setup && !teardown)
      throw new TypeError('It must export a function as the default, or "setup" or "teardown".');
    const context = vite
      ? [ownModule<typeof import('./vite.js')>('compat-vite').globalSetupContext(worker.settings)]
      : [];
    teardowns.set(file, [teardown]);
    teardowns.set(file, [await setup?.(...context), teardown]);
  });
  queueEvent({ type: 'env', env: environmentNow() });
}

export async function tearDownGlobally(worker: WorkerState, steps: Steps, file: string): Promise<void> {
  for (const teardown of new Set(teardowns.get(file)))
    if (typeof teardown === 'function') await runStep(worker, steps, `The teardown of ${file}`, () => teardown());
  // What the module or its teardown has started may still fail.
  steps.announce({ phase: 'after-all', label: `Code that ${file} left running`, limitMs: SETTLE_LIMIT_MS, tests: [] });
  if (!steps.isEnding) await worker.isolation.handles.waitForWork();
  worker.capture.endFile();
}
