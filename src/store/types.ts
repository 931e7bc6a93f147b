/* oxlint-disable no-explicit-any -- decorators must accept functions and classes with any parameters */
import type { Json } from '../report.js';

export type AnyFunction = (...args: any[]) => any;
export type AnyClass = abstract new (...args: any[]) => any;

export interface TestOptions {
  /** Further names by which `Store.get` and the command find the test. */
  aliases?: readonly string[];
  /** Labels for `--tag`. */
  tags?: readonly string[];
  /** Any JSON. It reaches the context and the reports. */
  meta?: Json;
  /** Milliseconds, 5000 unless configured. 0 means no limit. */
  timeout?: number;
  /** How often to try again after a failure. */
  retries?: number;
  /** `true`, or the reason. */
  skip?: boolean | string;
  /** Skips the other tests of the file. Fails the run when `CI` is set. */
  only?: boolean;
  todo?: boolean;
  /** The test passes while it throws, and fails once it stops. */
  fails?: boolean;
  /** The test may overlap with the concurrent tests next to it in its file, up to `maxConcurrency` at once. */
  concurrent?: boolean;
}

export interface SuiteOptions extends TestOptions {
  /** The class runs no tests itself; its decorated subclasses run them. */
  abstract?: boolean;
  /** The tests of the class may be spread over workers. */
  split?: boolean;
}

export interface FixtureContext {
  /** Aborts when the test or hook that is running times out, or the run is interrupted. */
  readonly signal: AbortSignal;
  /** Sets the fixture up at its first use, and gives its value. */
  readonly use: <Value>(fixture: Fixture<Value>) => Promise<Value>;
  /** Runs afterwards whatever the outcome, the last added first. */
  readonly cleanup: (fn: () => unknown) => void;
  /** The path of an empty folder, which is removed afterwards. */
  readonly tmpdir: () => string;
}

export interface TestContext extends FixtureContext {
  readonly name: string;
  readonly id: string;
  readonly meta: any;
  readonly skip: {
    /** Ends the test here, as skipped. */
    (reason?: string): never;
    /** The same if the condition holds. Otherwise the test goes on. */
    (condition: unknown, reason: string): void;
    (condition: boolean, reason?: string): void;
  };
}

export type FixtureScopeName = 'test' | 'file' | 'worker' | 'run';

export interface FixtureOptions {
  /** How long one value lives: for a test (the default), a file, a worker process or the whole run. */
  scope?: FixtureScopeName;
  /**
   * Milliseconds for the set-up, and for each clean-up. 0 means no limit. Unless it is given, a fixture that outlasts a
   * test gets six times the configured timeout, and any other counts as part of its test.
   */
  timeout?: number;
}

export interface Fixture<Value> {
  readonly name: string;
  readonly scope: FixtureScopeName;
  readonly timeout?: number;
  readonly setup: (context: FixtureContext) => Value | PromiseLike<Value>;
}

export interface Entry {
  /** `<file>::<suite>::…::<name>` */
  readonly id: string;
  readonly name: string;
  readonly suite: readonly string[];
  /** The function, with all of its decorators applied. */
  readonly fn: AnyFunction;
  /** The values of a row of `Store.each`. */
  readonly args: readonly unknown[];
  readonly options: Readonly<TestOptions>;
  /** Relative to the project root, with forward slashes. */
  readonly file: string;
  readonly line: number;
}

export interface Suite {
  readonly name: string;
  readonly target: AnyClass;
}

/** The context that a decorator on a function declaration receives. */
export interface FunctionDecoratorContext {
  readonly kind: 'function';
  readonly name: string;
  /** The initializer runs once all decorators are applied, with the final function as `this`. */
  addInitializer(initializer: (this: AnyFunction) => void): void;
}

/** Lets a private member pass, as its type cannot be seen from here. */
type KeyOf<Target, Key, Fn> = Key extends keyof Target ? (Target[Key] extends Fn ? Key : never) : Key;

/** A class, also one whose constructor is private. */
type Holder<IsStatic> = IsStatic extends true ? { readonly prototype: object } : object;

// tsc drops the arguments that a decorator has no parameter for. So the signatures below spell out the ones that
// must be absent, or else a getter or a mistyped method would pass as one of the shorter forms.
export interface MemberDecorator<Fn extends AnyFunction, IsStatic extends boolean = boolean> {
  (
    target: Fn,
    context: (ClassMethodDecoratorContext<any, any> & { static: IsStatic }) | FunctionDecoratorContext,
  ): void;
  <Value extends Fn>(target: undefined, context: ClassFieldDecoratorContext<any, Value> & { static: IsStatic }): void;
  <Value extends Fn>(target: Holder<IsStatic>, key: string | symbol, descriptor: TypedPropertyDescriptor<Value>): void;
  <Target extends Holder<IsStatic>, Key extends string | symbol>(
    target: Target,
    key: Key & KeyOf<Target, Key, Fn>,
    descriptor?: undefined,
  ): void;
}

export interface SuiteDecorator {
  <Class extends AnyClass>(target: Class, context?: ClassDecoratorContext<Class>): Class;
}

export interface TestDecorator<Fn extends AnyFunction, IsStatic extends boolean = boolean> extends MemberDecorator<
  Fn,
  IsStatic
> {
  <Target extends Fn>(fn: Target, context?: undefined): Target;
}

/**
 * When no overload fits, tsc reports only the last one that takes as many arguments, and inherited ones come last.
 * These accept nothing new. They are there so that the error names a misspelt option.
 */
interface LastOverloads<Fn extends AnyFunction> {
  (options: SuiteOptions): unknown;
  (name: string, optionsOrFn: SuiteOptions | Fn): unknown;
  (name: string, options: TestOptions | undefined, fn: Fn): unknown;
}

export interface Registrar<Fn extends AnyFunction> extends TestDecorator<Fn>, SuiteDecorator, LastOverloads<Fn> {
  /** Fits no call. tsc gives a wrong call the result of the first overload, and a decorator there spares more errors. */
  (name: never, options: never): TestDecorator<Fn> & SuiteDecorator;
  <Target extends Fn>(name: string, fn: Target): Target;
  <Target extends Fn>(name: string, options: TestOptions | undefined, fn: Target): Target;
  (name?: string, options?: TestOptions): TestDecorator<Fn> & SuiteDecorator;
  (options: TestOptions): TestDecorator<Fn> & SuiteDecorator;
  (name: string, options: SuiteOptions): SuiteDecorator;
  (options: SuiteOptions): SuiteDecorator;
}

export interface RowRegistrar<Fn extends AnyFunction> {
  /** See `Registrar`. */
  (name: never, options: never): TestDecorator<Fn>;
  <Target extends Fn>(name: string, fn: Target): Target;
  <Target extends Fn>(name: string, options: TestOptions | undefined, fn: Target): Target;
  (name?: string, options?: TestOptions): TestDecorator<Fn>;
}

export interface Each<Leading extends unknown[]> {
  (table: TemplateStringsArray, ...cells: unknown[]): RowRegistrar<(...args: [...Leading, any]) => unknown>;
  <Row extends readonly [] | readonly unknown[]>(
    rows: readonly Row[],
  ): RowRegistrar<(...args: [...Leading, ...Row]) => unknown>;
  <Row>(rows: readonly Row[]): RowRegistrar<(...args: [...Leading, Row]) => unknown>;
}

export interface Marked<Fn extends AnyFunction, Leading extends unknown[]> extends Registrar<Fn> {
  /** One entry for each row. `%s %d %j %#` and `$key` fill the name. */
  each: Each<Leading>;
}

export interface Registry<Fn extends AnyFunction = AnyFunction, Leading extends unknown[] = []> extends Marked<
  Fn,
  Leading
> {
  skip: Marked<Fn, Leading>;
  only: Marked<Fn, Leading>;
  todo: Marked<Fn, Leading>;
  fails: Marked<Fn, Leading>;
  /** The entries, in order of registration. */
  readonly registered: readonly Entry[];
  /** The decorated classes. */
  readonly suites: readonly Suite[];
  /** Finds an entry by name, alias or id. Throws if several match. */
  get(key: string): Entry | undefined;
  /** Calls an entry with just these arguments, on a new instance if it is a method. */
  call(key: string, ...args: unknown[]): any;
  /** Removes an entry, and tells whether there was one. */
  unregister(key: string): boolean;
}

export type TestFunction = (context: TestContext) => unknown;

/** The time limit of a hook in milliseconds, alone or as an option. */
export type HookOptions = number | { timeout?: number };

/** See `LastOverloads`. */
interface LastHookOverloads<Fn extends AnyFunction> {
  (options: HookOptions): unknown;
  (first: HookOptions | string | Fn, second: number | { timeout?: number; kind?: never } | Fn): unknown;
  (title: string, fn: Fn, options: HookOptions): unknown;
}

export interface HookRegistrar<Fn extends AnyFunction, IsStatic extends boolean = boolean>
  extends TestDecorator<Fn, IsStatic>, LastHookOverloads<Fn> {
  /** See `Registrar`. */
  (options: never): TestDecorator<Fn, IsStatic>;
  <Target extends Fn>(fn: Target, options: number | { timeout?: number; kind?: never }): Target;
  <Target extends Fn>(optionsOrTitle: HookOptions | string, fn: Target): Target;
  <Target extends Fn>(title: string, fn: Target, options: HookOptions): Target;
  (options: HookOptions): TestDecorator<Fn, IsStatic>;
}

export interface TestStore extends Registry<TestFunction, [context: TestContext]> {
  beforeEach: HookRegistrar<TestFunction>;
  afterEach: HookRegistrar<TestFunction>;
  beforeAll: HookRegistrar<(context: FixtureContext) => unknown, true>;
  afterAll: HookRegistrar<(context: FixtureContext) => unknown, true>;
}
