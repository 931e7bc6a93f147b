// The members of `vi` and `jest` that are about modules.
import { readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, extname, join, sep } from 'node:path';
import { setTimeout } from 'node:timers';
import { inspect, types } from 'node:util';
import { fileSession, perFile, session, type MockDefinition, type Modules } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { getOrCreate } from '../support/maps.js';
import { isFile, isInPackage, listingOf, statOf } from '../support/paths.js';
import { automock } from './automock.js';
import { fileTree, runnerHabits } from './state.js';

export function isInlined(file: string): boolean {
  const patterns = fileSession('Mocking a module').settings.compat?.old?.vite?.inlinedPaths ?? [];
  return patterns.some((source) => new RegExp(...source).test(file.replaceAll('\\', '/')));
}

const ENDINGS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json'];

const modules = (): Modules => fileSession('Mocking a module').modules;
const automocks = perFile(() => new Map<string, unknown>());

/** The module in `__mocks__`: beside a file of the project, and in the root for a package or a built-in. */
function manualMockOf(specifier: string, file: string | undefined): string | undefined {
  const { projectRoot, compat } = fileSession('Mocking a module').settings;
  const name = specifier.replace(/^node:/, '');
  const named = compat?.old?.namedMocks;
  if (named && Object.hasOwn(named, name)) return named[name];
  const inRoot = join(projectRoot, '__mocks__', name);
  const beside = file && !isInPackage(file) ? [join(dirname(file), '__mocks__', basename(file, extname(file)))] : [];
  const bases = [...beside, ...(named || specifier.startsWith('.') ? [] : [inRoot, join(inRoot, 'index')])];
  const candidates = bases.flatMap((base) => ['', ...ENDINGS].map((ending) => base + ending));
  const index = candidates.findIndex(isFile);
  fileSession('Mocking a module').dependOnAll(index < 0 ? candidates : candidates.slice(0, index));
  return candidates[index];
}

function mockForVitest(specifier: unknown, second?: AnyFunction | { spy?: boolean }): void {
  if (typeof specifier !== 'string')
    throw new TypeError(`vi.mock needs a path, or an import() written in the call, not ${inspect(specifier)}.`);
  const factory = typeof second === 'function' ? second : undefined;
  const callsThrough = typeof second === 'object' && second.spy === true;
  const byItself: MockDefinition['create'] = async (original) => {
    const manual = callsThrough ? undefined : manualMockOf(specifier, original.file);
    return manual ? original.import(manual) : automock(await original.import(), callsThrough);
  };
  modules().mock(specifier, {
    create: factory ? (original) => factory(() => original.import()) : byItself,
    isNamespace: true,
    isAsync: !factory || types.isAsyncFunction(factory),
    skipsPackages: (importer) => !isInlined(importer),
    skipsRequire: !runnerHabits().mocksReachRequire,
    refusesMissingNames: factory && runnerHabits().nameLeftOutOfMock === 'error',
  });
}

function jestMockOf(specifier: string, factory?: AnyFunction): MockDefinition {
  const byItself: MockDefinition['create'] = (original) => {
    const manual = manualMockOf(specifier, original.file);
    return manual ? original.require(manual) : automock(original.require());
  };
  return { create: factory ? () => factory() : byItself, isNamespace: false, isAsync: false };
}

function mockForJest(specifier: string, factory?: AnyFunction, { virtual = false } = {}): void {
  const mustExist = !virtual && !manualMockOf(specifier, undefined);
  modules().mock(specifier, { ...jestMockOf(specifier, factory), mustExist });
}

/** Mocks every module that is loaded from now on, except the packages that a real package loads. */
export function enableAutomock(): void {
  const patterns = fileSession('jest.enableAutomock').settings.compat?.old?.unmockedPatterns ?? [];
  const isListed = (path: string): boolean => patterns.some((one) => new RegExp(one).test(path.replaceAll(sep, '/')));
  const real = new Set<string>();
  modules().mockAutomatically(({ specifier, file, importer, isImporterUnmocked }) => {
    const isPassedOn = isInPackage(importer) && isInPackage(file) && (isImporterUnmocked || isListed(importer));
    if (isPassedOn || real.has(importer)) real.add(file);
    // A manual mock is loaded by its path.
    const staysReal = isPassedOn || real.has(importer) || isListed(file) || specifier === file;
    return staysReal ? undefined : jestMockOf(specifier);
  });
}

const disableAutomock = (): void => modules().mockAutomatically();

function unmock(specifier: string): void {
  modules().mock(specifier, undefined);
}

/** Jest puts what is in the root's `__mocks__` in place of packages without being asked. */
export function mockPackagesFromRoot(root: string): void {
  const folder = join(root, '__mocks__');
  const namesIn = (path: string): string[] => {
    fileSession('Mocking a module').dependOnAll([listingOf(path)]);
    return statOf(path)?.isDirectory() ? readdirSync(path) : [];
  };
  const names = namesIn(folder).flatMap((name) =>
    name.startsWith('@') ? namesIn(join(folder, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  for (const name of names.map((one) => one.replace(/\.[cm]?[jt]sx?$/, ''))) {
    if (!isBuiltin(name) && manualMockOf(name, undefined)) mockForJest(name);
  }
}

export const vitestModules: Record<string, AnyFunction> = {
  mock: mockForVitest,
  doMock(specifier: string, second?: AnyFunction): Disposable {
    mockForVitest(specifier, second);
    return { [Symbol.dispose]: () => unmock(specifier) };
  },
  /** The compiler puts this in each call that it has moved to the top from a function or block. */
  $nested(name: string): AnyFunction {
    if (runnerHabits().nestedMockCall === 'hoisted') return vitestModules[name]!;
    throw new Error(
      `A call of vi.${name} is inside a function or block, though it would run first. Move it to the top level.`,
    );
  },
  unmock,
  doUnmock: unmock,
  resetModules: () => void modules().reset(true),
  importActual: (specifier: string) => modules().original(specifier).import(),
  async importMock(specifier: string) {
    const original = modules().original(specifier);
    const manual = manualMockOf(specifier, original.file);
    return manual ? original.import(manual) : automock(await original.import());
  },
  async dynamicImportSettled() {
    const nextTurn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));
    // Until the tests run, the file itself is one of the modules that are loading.
    do await nextTurn();
    while (session.file && fileTree().isClosed && modules().isLoading());
    await nextTurn();
  },
  hoisted: (factory: AnyFunction): unknown => factory(),
  mockObject: (value: unknown, { spy = false } = {}) => automock(value, spy),
};

const createMockFromModule = (specifier: string): unknown => automock(modules().original(specifier).require());

export const jestModules: Record<string, AnyFunction> = {
  mock: mockForJest,
  doMock: mockForJest,
  setMock: (specifier: string, exports: unknown) => mockForJest(specifier, () => exports),
  unstable_mockModule(specifier: string, factory: AnyFunction) {
    modules().mock(specifier, { create: () => factory(), isNamespace: true, isAsync: types.isAsyncFunction(factory) });
  },
  unmock,
  dontMock: unmock,
  deepUnmock: unmock,
  unstable_unmockModule: unmock,
  resetModules: () => void modules().reset(),
  requireActual: (specifier: string) => modules().original(specifier).require(),
  requireMock(specifier: string) {
    const original = modules().original(specifier);
    if (modules().isMocked(specifier)) return original.require(specifier);
    const manual = manualMockOf(specifier, original.file);
    return manual
      ? original.require(manual)
      : getOrCreate(automocks(), original.file ?? specifier, () => automock(original.require()));
  },
  createMockFromModule,
  genMockFromModule: createMockFromModule,
  isolateModules(fn: AnyFunction) {
    const restore = modules().isolate();
    try {
      fn();
    } finally {
      restore();
    }
  },
  async isolateModulesAsync(fn: AnyFunction) {
    const restore = modules().isolate();
    try {
      await fn();
    } finally {
      restore();
    }
  },
  disableAutomock,
  autoMockOff: disableAutomock,
  enableAutomock,
  autoMockOn: enableAutomock,
};
