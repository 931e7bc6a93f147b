// What --compat does in a worker: the globals, and our answers to imports of the old runners.
import { lazy } from '../expect/facade.js';
import { session, type FileSession } from '../store/session.js';
import { ownModule } from '../support/library.js';
import { statOf } from '../support/paths.js';
import { marked } from './declare.js';
import { HABITS, projectHabits } from './habits/table.js';
import * as compat from './index.js';
import { unsupported } from './state.js';
import { currentTestdeck } from './testdeck.js';

export { installRequestedDom } from './dom.js';

const { testdeck: _testdeck, ...api } = compat;
const { describe, test } = api;
const { xit, xdescribe } = marked;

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

const ONLY_IN_VITEST = {
  chai,
  should: () => chai.should(),
  bench: unsupported('bench', 'Keep benchmarks out of the test files.'),
  inject: unsupported('inject', 'Set process.env in a globalSetup module, and read that.'),
  createExpect: unsupported('createExpect', 'Use expect.'),
  aroundEach: unsupported('aroundEach', 'Use beforeEach and afterEach.'),
  aroundAll: unsupported('aroundAll', 'Use beforeAll and afterAll.'),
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

export function installGlobals({ settings }: FileSession): void {
  for (const [name, value] of Object.entries(GLOBALS))
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  const { variables, mocksPackagesFromRoot } = projectHabits(settings);
  for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
  if (mocksPackagesFromRoot && statOf(`${settings.projectRoot}/__mocks__`))
    ownModule<typeof import('./utilities.js')>('compat-utilities').mockPackagesFromRoot(settings.projectRoot);
}
