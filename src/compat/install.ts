// What --compat does in a worker: the globals, and our answers to imports of the old runners.
import { join } from 'node:path';
import { types } from 'node:util';
import { lazy } from '../expect/facade.js';
import { WORKER_ID_VARIABLE, type RunSettings } from '../protocol.js';
import { session, type FileSession } from '../store/session.js';
import { ownModule } from '../support/library.js';
import { listingOf, statOf } from '../support/paths.js';
import { isObject } from '../support/values.js';
import { aroundHooks, marked } from './declare.js';
import type { DomRequest } from './dom/types.js';
import { setUpEarly } from './early-setup.js';
import { HABITS, projectHabits } from './habits/table.js';
import * as compat from './index.js';
import { inject } from './inject.js';
import { unsupported } from './state.js';
import { currentTestdeck } from './testdeck.js';

export { refuseEmptyFile } from './empty.js';
export { borrowAriaTables } from './dom/aria-tables.js';
export { installRequestedDom } from './dom/install.js';
export { loadInRootSuite } from './root-suite.js';

const { testdeck: _testdeck, ...api } = compat;
const { describe, test } = api;
const { xit, xdescribe } = marked;

const utilities = (): typeof import('./utilities.js') => ownModule('compat-utilities');
const chai = lazy({}, () => (api.expect.any, ownModule<typeof import('../expect/expect.js')>('expect').chai));
const assert = lazy(
  () => {},
  () => chai.assert,
);

const GLOBALS = {
  ...api,
  ...marked,
  assert,
  vitest: api.vi,
  suite: describe,
  context: describe,
  specify: test,
  xtest: xit,
  xspecify: xit,
  xcontext: xdescribe,
};

/** Stands for an object or class that we do not have. */
const refused = (name: string, advice: string): object => lazy(() => {}, unsupported(name, advice));

const ONLY_IN_VITEST = {
  chai,
  should: () => chai.should(),
  bench: unsupported('bench', 'Keep benchmarks out of the test files.'),
  inject,
  createExpect: () => api.expect,
  ...aroundHooks,
  recordArtifact: unsupported('recordArtifact', "Use the context's annotate."),
  Snapshots: refused('Snapshots', 'Call toMatchSnapshot from a helper instead of building a matcher on it.'),
  ...Object.fromEntries(
    ['TestRunner', 'BenchmarkRunner', 'EvaluatedModules'].map((name) => [
      name,
      refused(name, "It is a part of Vitest's own runner."),
    ]),
  ),
};

const PACKAGES: Record<string, object> = {
  vitest: { ...GLOBALS, ...ONLY_IN_VITEST },
  '@jest/globals': GLOBALS,
  mocha: GLOBALS,
};

/** Gives the exports for an import of an old runner, whose habits the file then has. */
export function answerImport(specifier: string): object {
  const { file } = session;
  if (file) file.oldHabits ??= HABITS[file.settings.compat!.imports[specifier]!];
  return { ...(PACKAGES[specifier] ?? currentTestdeck()) };
}

function globalsFor(settings: RunSettings): [string, unknown][] {
  const wanted = settings.compat?.old?.globals;
  const { globalNames } = projectHabits(settings);
  if (wanted === false) return [];
  if (wanted === undefined || globalNames === 'all') return Object.entries(GLOBALS);
  return Object.entries(PACKAGES.vitest!).filter(([name]) => globalNames.includes(name));
}

export function installGlobals(file: FileSession): void {
  const { settings } = file;
  // A setup file may add to these, or wrap their members.
  for (const value of Object.values({ ...GLOBALS, ...aroundHooks }))
    if (typeof value === 'function' && !types.isProxy(value)) file.restoreAlways(value);
  for (const [name, value] of globalsFor(settings))
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  const { variables, workerIdVariables, firstWorkerId, mocksPackagesFromRoot } = projectHabits(settings);
  for (const [name, value] of Object.entries({ ...variables, ...settings.compat?.old?.vite?.variables }))
    process.env[name] ??= value;
  const workerId = Number(process.env[WORKER_ID_VARIABLE] ?? 1) - 1 + firstWorkerId;
  for (const name of workerIdVariables) process.env[name] = String(workerId);
  if (!mocksPackagesFromRoot || settings.compat?.old?.namedMocks) return;
  const mocks = join(settings.projectRoot, '__mocks__');
  file.dependOnAll([listingOf(mocks)]);
  if (statOf(mocks)) utilities().mockPackagesFromRoot(settings.projectRoot);
}

/** What the old config wants done when the environment is there, and before the set-up modules run. */
export async function followOldSettings(file: FileSession, dom: DomRequest | undefined): Promise<void> {
  const { settings, modules } = file;
  const { jest: _early, ...lateGlobals } = GLOBALS;
  await setUpEarly(file, dom, Object.keys(lateGlobals));
  const { fakeTimers, snapshotSerializers = [] } = settings.compat?.old ?? {};
  if (settings.compat?.old?.vite) process.env.SSR = 'document' in globalThis ? '' : '1';
  const isReversed = projectHabits(settings).serializerModules === 'first-wins';
  for (const path of isReversed ? snapshotSerializers.toReversed() : snapshotSerializers) {
    const exports = (await modules.original(path).import()) as Record<string, unknown>;
    const serializer = [exports.default, exports].find((one) => isObject(one) && typeof one.test === 'function');
    if (!serializer)
      throw new TypeError(
        `The snapshot serializer ${path} must export an object with "test", and "serialize" or "print".`,
      );
    ownModule<typeof import('../expect/expect.js')>('expect')
      .snapshotSerializers()
      .unshift(serializer as never);
  }
  if (fakeTimers?.enableGlobally) api.jest.useFakeTimers();
}
