// Loads a test file as a part of Mocha's one root suite: with the hooks of plugins and of other files around it.
import type { MochaSettings } from '../protocol.js';
import type { FileSession } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { afterAll, afterEach, beforeAll, beforeEach } from './index.js';

type Exports = Record<string, unknown>;

const HOOKS = { beforeAll, beforeEach, afterEach, afterAll };
const TDD_NAMES = { suiteSetup: beforeAll, setup: beforeEach, teardown: afterEach, suiteTeardown: afterAll };
/** Mocha gives global fixtures no limit. This one only keeps a run from hanging. */
const FIXTURE_LIMIT_MS = 120_000;

const functionsOf = (value: unknown): AnyFunction[] => [value ?? []].flat() as AnyFunction[];
const exportOf = (exports: Exports, name: string): unknown =>
  exports[name] ?? (exports.default as Exports | undefined)?.[name];

function checkLeaks(allowed: string[]): void {
  const patterns = allowed.map(
    (name) => new RegExp(`^${name.replace(/\W/g, (sign) => (sign === '*' ? '.*' : `\\${sign}`))}$`),
  );
  let known = new Set<string>();
  beforeAll(() => void (known = new Set(Object.keys(globalThis))));
  const check = (): void => {
    const added = Object.keys(globalThis).filter((name) => !known.has(name));
    for (const name of added) known.add(name);
    const leaks = added.filter((name) => !/^\d|^mocha-/.test(name) && !patterns.some((one) => one.test(name)));
    if (leaks.length > 0)
      throw new Error(
        `Mocha's "check-leaks" found new globals: ${leaks.join(', ')}. Remove them, or list them in "global".`,
      );
  };
  afterEach(check);
  afterAll(check);
}

export async function loadInRootSuite(
  file: FileSession,
  { hasTddNames, allowedGlobals, sharedFiles }: MochaSettings,
  load: (specifier: string) => Promise<Exports>,
): Promise<void> {
  if (hasTddNames) Object.assign(globalThis, TDD_NAMES);
  const plugins: Exports[] = [];
  for (const module of file.settings.setup) plugins.push(await load(module));
  // Tests may use what a global fixture leaves in memory, so each file gets its own.
  const context = {};
  const addFixtures = (name: string, hook: typeof beforeAll): void => {
    for (const fn of plugins.flatMap((exports) => functionsOf(exportOf(exports, name))))
      hook(async () => void (await fn.call(context)), FIXTURE_LIMIT_MS);
  };
  addFixtures('mochaGlobalSetup', beforeAll);
  if (allowedGlobals) checkLeaks(allowedGlobals);
  for (const exports of plugins) {
    const given = exportOf(exports, 'mochaHooks');
    const hooks = (typeof given === 'function' ? await given() : given) as Exports | undefined;
    for (const [name, hook] of Object.entries(HOOKS)) for (const fn of functionsOf(hooks?.[name])) hook(fn);
  }
  for (const path of new Set([...sharedFiles, file.path])) await load(path);
  addFixtures('mochaGlobalTeardown', afterAll);
}
