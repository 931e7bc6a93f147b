/* oxlint-disable no-explicit-any -- these stand for the loose types of three runners at once */
import type { Expect, Mocked, Mocker } from '../expect/types.js';
import type { AnyFunction } from '../store/types.js';

export interface CompatContext {
  readonly task: { readonly id: string; readonly name: string };
  readonly expect: Expect;
  readonly signal: AbortSignal;
  skip(reason?: string): never;
  annotate(message: string, type?: string): Promise<unknown>;
  onTestFinished(fn: () => unknown): void;
  onTestFailed(fn: () => unknown): void;
}

/** Mocha's `this`. */
export interface Self {
  timeout(ms: number | string): this;
  retries(count: number): this;
  slow(ms: number): this;
  skip(): never;
  [shared: string]: any;
}

type Done = (error?: unknown) => void;
type Title = string | { name: string };
type Options = {
  timeout?: number;
  retry?: number;
  repeats?: number;
  concurrent?: boolean;
  skip?: boolean;
  only?: boolean;
  todo?: boolean;
  fails?: boolean;
  tags?: string | string[];
};

interface Declarer<Args extends unknown[]> {
  (title: Title, fn?: (this: Self, ...args: Args) => unknown, timeout?: number | Options): Self;
  (title: Title, options: Options, fn: (this: Self, ...args: Args) => unknown): Self;
}

export interface Chain<Args extends unknown[]>
  extends
    Declarer<Args>,
    Record<'skip' | 'only' | 'todo' | 'fails' | 'failing' | 'concurrent' | 'sequential', Chain<Args>> {
  each<Row extends readonly [] | readonly unknown[]>(rows: readonly Row[]): Declarer<[...Row]>;
  each<Row>(rows: readonly Row[]): Declarer<[Row]>;
  each(table: TemplateStringsArray, ...cells: unknown[]): Declarer<[any]>;
  for<Row>(rows: readonly Row[]): Declarer<[Row, ...Args]>;
  skipIf(condition: unknown): Chain<Args>;
  runIf(condition: unknown): Chain<Args>;
}

export interface TestApi<Extra = object> extends Chain<[CompatContext & Done & Extra]> {
  extend<Added extends object>(fixtures: {
    [Name in keyof Added]:
      | Added[Name]
      | ((context: CompatContext & Extra & Added, use: (value: Added[Name]) => Promise<void>) => Promise<void>);
  }): TestApi<Extra & Added>;
  extend<Name extends string, Value>(
    name: Name,
    value:
      | Value
      | ((context: CompatContext & Extra, tools: { onCleanup(fn: () => unknown): void }) => Value | Promise<Value>),
  ): TestApi<Extra & Record<Name, Value>>;
  override(fixtures: Partial<Record<keyof Extra, unknown>>): this;
  scoped(fixtures: Partial<Record<keyof Extra, unknown>>): this;
}

export interface HookApi {
  (fn: (this: Self, context: CompatContext & Done) => unknown, timeout?: number): void;
  (description: string, fn: (this: Self, done: Done) => unknown): void;
}

/** `vi` and `jest`. The members that are not spelt out here take and give anything. */
export interface Utilities extends Pick<Mocker, 'fn' | 'spyOn'>, Record<UntypedMember, AnyFunction> {
  mocked<Value>(value: Value, options?: unknown): Mocked<Value>;
  mockObject<Value>(value: Value, options?: { spy?: boolean }): Mocked<Value>;
  hoisted<Value>(factory: () => Value): Value;
  mock(
    specifier: string | Promise<unknown>,
    factory?: ((original: <Module = any>() => Promise<Module>) => unknown) | { spy: boolean },
    options?: { virtual: boolean },
  ): this;
  importActual<Module = any>(specifier: string): Promise<Module>;
  importMock<Module = any>(specifier: string): Promise<Mocked<Module>>;
  requireMock<Module = any>(specifier: string): Module;
  createMockFromModule<Module = any>(specifier: string): Mocked<Module>;
  requireActual<Module = any>(specifier: string): Module;
}

type UntypedMember =
  | `${'clear' | 'reset' | 'restore'}AllMocks`
  | `${'advanceTimersByTime' | 'advanceTimersToNextTimer' | 'runAllTimers' | 'runOnlyPendingTimers' | 'isolateModules'}${'' | 'Async'}`
  | `use${'Fake' | 'Real'}Timers`
  | `stub${'Env' | 'Global'}`
  | `unstubAll${'Envs' | 'Globals'}`
  | `${'set' | 'do' | 'dont'}Mock`
  | 'unmock'
  | 'doUnmock'
  | 'resetModules'
  | 'now'
  | 'runAllTicks'
  | 'advanceTimersToNextFrame'
  | 'getMockedSystemTime'
  | 'dynamicImportSettled'
  | 'unstable_mockModule'
  | 'resetConfig'
  | 'isMockFunction'
  | 'replaceProperty'
  | 'setSystemTime'
  | 'getRealSystemTime'
  | 'getTimerCount'
  | 'clearAllTimers'
  | 'isFakeTimers'
  | 'setTimerTickMode'
  | 'defineHelper'
  | 'when'
  | 'waitFor'
  | 'waitUntil'
  | 'setTimeout'
  | 'setConfig'
  | 'retryTimes';
