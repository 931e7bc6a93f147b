// Mock functions and spies, from @vitest/spy.
import type * as Library from '@vitest/spy';
import { habits, perFile, session } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { library, nativeRequire } from '../support/library.js';
import { isObject, withPropertiesOf } from '../support/values.js';

export type MockFunction = Library.Mock;

let libraryPath: string | undefined;

/** A new instance for each file, as the library keeps every mock that it has made. */
export const spyLibrary: () => typeof Library & { made: Set<MockFunction> } = perFile((file) => {
  const spies = file
    ? (file.modules.original((libraryPath ??= nativeRequire.resolve('@vitest/spy'))).require() as typeof Library)
    : library<typeof Library>('@vitest/spy');
  file?.afterFile(() => spies.restoreAllMocks());
  return { ...spies, made: new Set() };
});

const NOTHING = (): void => {};
/** The library's own getter of each mock, which hides none of our stand-ins. */
const currentImplementations = new WeakMap<MockFunction, () => AnyFunction | undefined>();
const wrapped = new WeakMap<AnyFunction, AnyFunction>();
const classesBehind = new WeakMap<MockFunction, AnyFunction>();

/** The library makes instances of the mock itself, which lack a class's methods. The old runners' tests count on that. */
function keepsPrototype(fn: unknown): fn is AnyFunction {
  if (typeof fn !== 'function' || !isObject(fn.prototype) || !habits().classMocksKeepPrototype) return false;
  return Reflect.ownKeys(fn.prototype).length > 1 || /^class\b/.test(Function.prototype.toString.call(fn));
}

/** The library also refuses `new` on an arrow function, which is how most people stand in for a class. */
function constructible(implementation: AnyFunction | undefined): AnyFunction {
  const isClass = keepsPrototype(implementation);
  if (typeof implementation !== 'function' || (Object.hasOwn(implementation, 'prototype') && !isClass))
    return implementation!;
  if (!isClass && !habits().arrowMocksConstruct) return implementation;
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    if (!new.target || !isClass) return Reflect.apply(implementation, this, args);
    return Reflect.construct(implementation, args, Object.hasOwn(new.target, 'mock') ? implementation : new.target);
  };
  wrapped.set(wrapper, implementation);
  return withPropertiesOf(implementation, wrapper);
}

function standInForClass(spy: MockFunction, original: AnyFunction): void {
  const { mockReset } = spy.mockImplementation(original);
  spy.mockReset = () => mockReset().mockImplementation(original);
  classesBehind.set(spy, original);
}

function isInstanceOf(mock: MockFunction, value: unknown): boolean {
  const classes = [mock, classesBehind.get(mock)];
  return (
    mock.mock.instances.includes(value) ||
    classes.some((one) => Function.prototype[Symbol.hasInstance].call(one, value))
  );
}

function adapt(mock: MockFunction): MockFunction {
  const { made } = spyLibrary();
  if (made.has(mock)) return mock;
  made.add(mock);
  const { mockImplementation, mockImplementationOnce, getMockImplementation, mockReset, mockRestore } = mock;
  currentImplementations.set(mock, getMockImplementation);
  const own = habits();
  // Without an implementation the library calls the original, which is what `mockImplementation()` is there to prevent.
  mock.mockImplementation = (fn) =>
    mockImplementation(constructible(fn ?? (own.emptyImplementation === 'calls-original' ? fn : NOTHING)));
  mock.mockImplementationOnce = (fn) => mockImplementationOnce(constructible(fn));
  mock.mockReturnValue = (value) => mock.mockImplementation(() => value);
  mock.mockReturnValueOnce = (value) => mock.mockImplementationOnce(() => value);
  mock.mockResolvedValue = (value) => mock.mockImplementation(() => Promise.resolve(value));
  mock.mockResolvedValueOnce = (value) => mock.mockImplementationOnce(() => Promise.resolve(value));
  mock.getMockImplementation = () => {
    const given = wrapped.get(getMockImplementation()!) ?? getMockImplementation();
    return given === NOTHING ? undefined : given;
  };
  if (own.classMocksKeepPrototype)
    Object.defineProperty(mock, Symbol.hasInstance, {
      value(this: MockFunction, value: unknown) {
        return this === mock ? isInstanceOf(mock, value) : Function.prototype[Symbol.hasInstance].call(this, value);
      },
      configurable: true,
    });
  const { getMockName } = mock;
  const noNames = ['vi.fn()', ...(own.namesSpiesAfterMethods ? [] : [getMockName()])];
  mock.getMockName = () => (noNames.includes(getMockName()) ? own.mockName : getMockName());
  if (own.resetMock === 'returns-undefined') mock.mockReset = () => mockReset().mockImplementation(NOTHING);
  if (own.restoreResetsMocks) mock.mockRestore = () => void (mockRestore(), mockReset());
  return mock;
}

/** Gives the function that takes back all that the mock is told to do from now on. Its calls stay on record. */
export function saveBehaviour(mock: MockFunction): () => unknown {
  let release!: () => void;
  const restored = mock.withImplementation(
    currentImplementations.get(mock)!()!,
    () => new Promise<void>((resolve) => (release = resolve)),
  );
  return () => (release(), restored);
}

export function createFunction(implementation?: AnyFunction): MockFunction {
  const mock = adapt(spyLibrary().fn(constructible(implementation)));
  if (habits().namesMocksAfterFunctions) {
    // `mockName` would be undone by a reset.
    const { getMockName } = mock;
    const name = implementation?.name || habits().mockName;
    mock.getMockName = () => (getMockName() === habits().mockName ? name : getMockName());
    Object.defineProperty(mock, 'name', { value: name, configurable: true });
  }
  return mock;
}

/** Each instance gets its own mock of each of `methods`, which also reports to the one on the prototype. */
export function createClass(implementation: AnyFunction | undefined, methods: (string | symbol)[]): MockFunction {
  return adapt(
    spyLibrary().createMockInstance({
      mockImplementation: implementation,
      resetToMockImplementation: true,
      prototypeMembers: methods,
    }) as MockFunction,
  );
}

/** A spy on the namespace of CommonJS or a built-in goes on its exports, so that every importer sees it. */
export function holderOf(target: object, key: PropertyKey): object {
  const exports = isObject(target) ? session.file?.modules.exportsBehind(target) : undefined;
  return isObject(exports) && Object.getOwnPropertyDescriptor(exports, key)?.configurable ? exports : target;
}

/** `holder` gives another object to put the spy on. */
export function createSpy(
  target: object,
  key: PropertyKey,
  accessor?: 'get' | 'set',
  holder?: () => object,
): MockFunction {
  const spyOn = spyLibrary().spyOn as (...args: unknown[]) => MockFunction;
  try {
    const view = holder?.();
    const original: unknown = accessor ? undefined : Reflect.get(view ?? target ?? {}, key);
    const spy = adapt(spyOn(view ?? holderOf(target, key), key, accessor));
    if (spy !== original && keepsPrototype(original)) standInForClass(spy, original);
    return spy;
  } catch (error) {
    if (error instanceof Error)
      error.message = `Cannot spy on "${String(key)}": ${error.message.replace(/(?:The )?vi\.spyOn\(\)(?: function)?|Vitest/, 'spyOn')}`;
    throw error;
  }
}
