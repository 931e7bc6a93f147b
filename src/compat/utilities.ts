// `vi` and `jest`. Their spies last until they are restored, or else to the end of the file.
import { createFunction, createSpy, spyLibrary } from '../expect/spies.js';
import { refuseAsOldRunner } from '../store/old-failure.js';
import { perFile, session } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { millisecondsOf } from './call.js';
import { isInlined, jestModules, vitestModules } from './module-mocks.js';
import { configuredDefaults, fileTree, oldHabits, unsupported, type Reset } from './state.js';
import { jestTimers, vitestTimers } from './timers.js';
import { waiting } from './waiting.js';
import { whenMembers } from './when.js';

export { enableAutomock, mockPackagesFromRoot } from './module-mocks.js';

/** How to undo each stub, by what it replaced. */
const stubs = perFile((file) => {
  const undos = {
    env: new Map<string, () => void>(),
    global: new Map<PropertyKey, () => void>(),
    property: new Set<() => void>(),
  };
  file?.afterFile(() => undoAll(undos.property));
  return undos;
});

function undoAll(undos: { values(): Iterable<() => void>; clear(): void }): void {
  for (const undo of [...undos.values()].reverse()) undo();
  undos.clear();
}

function setEnv(name: string, value: unknown): void {
  if (value === undefined) delete process.env[name];
  else
    process.env[name] =
      typeof value === 'boolean' && /^(?:DEV|PROD|SSR)$/.test(name) ? (value ? '1' : '') : String(value);
}

/** Gives the function that undoes it. */
function replace(target: object, key: PropertyKey, value: unknown): () => void {
  const before = Object.getOwnPropertyDescriptor(target, key);
  if (before && !before.configurable) Object.defineProperty(target, key, { value });
  else
    Object.defineProperty(target, key, {
      value,
      writable: true,
      configurable: true,
      enumerable: before?.enumerable ?? true,
    });
  return () => void (before ? Object.defineProperty(target, key, before) : Reflect.deleteProperty(target, key));
}

/** Vitest leaves built-ins and most installed packages to Node, whose namespaces cannot be changed. */
function refuseNativeNamespace(target: object, key: PropertyKey): void {
  const modules = session.file?.modules;
  const file = modules?.packageFileOf(target);
  if (modules?.isBuiltinNamespace(target))
    refuseAsOldRunner(
      `spies on "${String(key)}" of a built-in module's namespace`,
      'Spy on the default import, or mock the module with { spy: true }.',
    );
  else if (file && !isInlined(file))
    refuseAsOldRunner(
      `spies on "${String(key)}" of an installed package's namespace`,
      'Mock the module with { spy: true }.',
    );
}

const common = {
  fn: createFunction,
  spyOn(target: object, key: PropertyKey, accessor?: 'get' | 'set') {
    if (!oldHabits().spiesOnNativeNamespaces) refuseNativeNamespace(target, key);
    const spy = createSpy(target, key, accessor);
    return oldHabits().secondSpyClearsCalls ? spy.mockClear() : spy;
  },
  mocked: (value: unknown) => value,
  isMockFunction: (value: unknown) => spyLibrary().isMockFunction(value),
  clearAllMocks: () => spyLibrary().clearAllMocks(),
  resetAllMocks: () => spyLibrary().resetAllMocks(),
  restoreAllMocks() {
    if (oldHabits().restoreResetsMocks) for (const mock of spyLibrary().made) mock.mockRestore();
    spyLibrary().restoreAllMocks();
    undoAll(stubs().property);
  },
};

const vitestMembers = {
  stubEnv(name: string, value: unknown) {
    const before = process.env[name];
    if (!stubs().env.has(name)) stubs().env.set(name, () => setEnv(name, before));
    setEnv(name, value);
  },
  stubGlobal(name: PropertyKey, value: unknown) {
    const undo = replace(globalThis, name, value);
    if (!stubs().global.has(name)) stubs().global.set(name, undo);
  },
  unstubAllEnvs: () => undoAll(stubs().env),
  unstubAllGlobals: () => undoAll(stubs().global),
  // All that it changes in Vitest is where a stack starts.
  defineHelper: (helper: AnyFunction) => helper,
  setConfig({ testTimeout, hookTimeout, fakeTimers, ...rest }: Record<string, unknown>) {
    const { defaults } = fileTree();
    const given = Object.entries({ timeout: testTimeout, hookTimeout, fakeTimers });
    Object.assign(defaults, Object.fromEntries(given.filter(([, value]) => value !== undefined)));
    for (const [key, isOn] of Object.entries(rest)) {
      const reset = key === 'mockReset' ? 'resetMocks' : (key as Reset);
      if (!Object.hasOwn(RESETS, reset))
        unsupported(`vi.setConfig({ ${key} })`, 'It takes the timeouts, fakeTimers, and clearMocks and its like.')();
      defaults.beforeEachTest = [...defaults.beforeEachTest.filter((one) => one !== reset), ...(isOn ? [reset] : [])];
    }
  },
  resetConfig: () =>
    void Object.assign(fileTree().defaults, configuredDefaults(), { timeout: session.file?.settings.timeout }),
};

const RESETS = {
  clearMocks: common.clearAllMocks,
  resetMocks: common.resetAllMocks,
  restoreMocks: common.restoreAllMocks,
  unstubEnvs: (): void => undoAll(stubs().env),
  unstubGlobals: (): void => undoAll(stubs().global),
};

const jestMembers = {
  // These are what `fn` was called up to Jest 22.
  genMockFunction: createFunction,
  genMockFn: createFunction,
  setTimeout: (ms: number) => void (fileTree().defaults.timeout = millisecondsOf(ms)),
  retryTimes(count: unknown) {
    // Jest reads the count with parseInt, so it may come from an environment variable.
    fileTree().defaults.retries = Math.max(0, Number.parseInt(String(count), 10) || 0);
  },
  getSeed: () => session.file?.settings.seed ?? 0,
  isEnvironmentTornDown: () => false,
  replaceProperty(target: object, key: PropertyKey, value: unknown) {
    if (!(key in target)) throw new Error(`jest.replaceProperty finds no property "${String(key)}".`);
    const restore = replace(target, key, value);
    stubs().property.add(restore);
    const handle = { restore, replaceValue: (next: unknown): unknown => (replace(target, key, next), handle) };
    return handle;
  },
};

/** Those that give nothing can be chained. */
const GIVE_A_VALUE = /^(?:hoisted|mocked|require|createMock|genMock)/;

function assemble(name: string, members: Record<string, AnyFunction>): object {
  const entries = Object.entries(members).map(([key, member]) => [
    key,
    (...args: unknown[]): unknown => {
      oldHabits();
      const result: unknown = member(...args);
      return result === undefined && !GIVE_A_VALUE.test(key) ? utilities : result;
    },
  ]);
  const utilities: object = new Proxy(Object.fromEntries(entries) as object, {
    get: (target, key) =>
      key in target || typeof key !== 'string' || /^(?:then|toJSON|asymmetricMatch|_|\$)/.test(key)
        ? Reflect.get(target, key)
        : unsupported(`${name}.${key}`, 'The page on migrating lists what there is.'),
  });
  return utilities;
}

/** Made for each file, as some set their own members. */
export const currentUtilities = perFile(() => {
  fileTree().resets = RESETS;
  return {
    vi: assemble('vi', { ...common, ...vitestMembers, ...vitestModules, ...vitestTimers, ...waiting, ...whenMembers }),
    jest: assemble('jest', { ...common, ...jestMembers, ...jestModules, ...jestTimers }),
  };
});
