// What --compat does in a worker: the globals, and our answers to imports of the old runners.
import { lazy } from '../expect/facade.js';
import type { Style } from '../protocol.js';
import { session, type FileSession } from '../store/session.js';
import { ownModule } from '../support/library.js';
import { statOf } from '../support/paths.js';
import { marked } from './declare.js';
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

function answerAs(style: Style, exports: object): object {
  if (session.file) session.file.style ??= style;
  return { ...exports };
}

/** Gives the exports for an import of an old runner. */
export function answerImport(specifier: string): object {
  if (specifier === 'vitest') return answerAs('vitest', { ...GLOBALS, ...ONLY_IN_VITEST });
  if (specifier === '@jest/globals') return answerAs('jest', GLOBALS);
  if (specifier === 'mocha') return answerAs('mocha', GLOBALS);
  // Its tests take `done` whatever runs them.
  return answerAs(specifier === '@testdeck/jest' ? 'jest' : 'mocha', currentTestdeck());
}

export function installGlobals({ settings }: FileSession): void {
  for (const [name, value] of Object.entries(GLOBALS))
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  const { style } = settings.compat!;
  // Code under test looks at these to learn that it is being tested.
  if (style === 'vitest') process.env.VITEST ??= 'true';
  if (style === 'jest') process.env.JEST_WORKER_ID ??= '1';
  if (style === 'jest' && statOf(`${settings.root}/__mocks__`))
    ownModule<typeof import('./utilities.js')>('compat-utilities').mockPackagesFromRoot(settings.root);
}
