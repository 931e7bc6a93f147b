// Our own types, since the library's declare globals that clash with those of Jest, and cannot be imported from CommonJS.
/* oxlint-disable no-explicit-any -- an asymmetric matcher stands in for a value of any type */
import type { AnyClass, AnyFunction } from '../store/types.js';

/** Declare the matchers of `expect.extend` in this interface. `Result` is a promise after `resolves` or `rejects`. */
export interface Matchers<Result = void> {
  toBe(expected: unknown): Result;
  toEqual<Value = unknown>(expected: Value): Result;
  toStrictEqual<Value = unknown>(expected: Value): Result;
  toMatchObject(expected: object): Result;
  toBeCloseTo(expected: number, digits?: number): Result;
  toBeDefined(): Result;
  toBeUndefined(): Result;
  toBeNull(): Result;
  toBeNaN(): Result;
  toBeTruthy(): Result;
  toBeFalsy(): Result;
  toBeGreaterThan(limit: number | bigint): Result;
  toBeGreaterThanOrEqual(limit: number | bigint): Result;
  toBeLessThan(limit: number | bigint): Result;
  toBeLessThanOrEqual(limit: number | bigint): Result;
  toBeInstanceOf(type: { prototype: unknown }): Result;
  toBeTypeOf(type: 'bigint' | 'boolean' | 'function' | 'number' | 'object' | 'string' | 'symbol' | 'undefined'): Result;
  toBeOneOf(choices: readonly unknown[]): Result;
  toSatisfy(predicate: (value: any) => boolean, message?: string): Result;
  toContain(item: unknown): Result;
  toContainEqual(item: unknown): Result;
  toHaveLength(length: number): Result;
  toHaveProperty(path: string | readonly (string | number)[], value?: unknown): Result;
  toMatch(pattern: string | RegExp): Result;
  toThrow(expected?: string | RegExp | AnyClass | object): Result;
  toThrowError(expected?: string | RegExp | AnyClass | object): Result;

  toHaveBeenCalled(): Result;
  toHaveBeenCalledOnce(): Result;
  toHaveBeenCalledTimes(count: number): Result;
  toHaveBeenCalledWith(...args: unknown[]): Result;
  toHaveBeenCalledExactlyOnceWith(...args: unknown[]): Result;
  toHaveBeenLastCalledWith(...args: unknown[]): Result;
  toHaveBeenNthCalledWith(call: number, ...args: unknown[]): Result;
  toHaveBeenCalledBefore(other: AnyFunction): Result;
  toHaveBeenCalledAfter(other: AnyFunction): Result;
  toBeCalled(): Result;
  toBeCalledTimes(count: number): Result;
  toBeCalledWith(...args: unknown[]): Result;
  toHaveReturned(): Result;
  toHaveReturnedTimes(count: number): Result;
  toHaveReturnedWith(value: unknown): Result;
  toHaveLastReturnedWith(value: unknown): Result;
  toHaveNthReturnedWith(call: number, value: unknown): Result;
  toHaveResolved(): Result;
  toHaveResolvedTimes(count: number): Result;
  toHaveResolvedWith(value: unknown): Result;

  /** `shape` holds matchers for the properties that change from run to run. */
  toMatchSnapshot(hint?: string): Result;
  toMatchSnapshot(shape: object, hint?: string): Result;
  toMatchInlineSnapshot(snapshot?: string): Result;
  toMatchInlineSnapshot(shape: object, snapshot?: string): Result;
  toThrowErrorMatchingSnapshot(hint?: string): Result;
  toThrowErrorMatchingInlineSnapshot(snapshot?: string): Result;
  /** The path counts from the test file. */
  toMatchFileSnapshot(path: string): Result;
}

type Negatable<Result> = Matchers<Result> & { readonly not: Matchers<Result> };

export type Assertion = Negatable<void> & {
  readonly resolves: Negatable<Promise<void>>;
  readonly rejects: Negatable<Promise<void>>;
  /** The start of one of chai's chains. */
  readonly to: any;
};

/** Declare here those matchers of `expect.extend` that are to be used as in `expect.toBeEven()`. */
export interface AsymmetricMatchers {
  arrayContaining(items: readonly unknown[]): any;
  arrayOf(item: unknown): any;
  objectContaining(part: object): any;
  stringContaining(part: string): any;
  stringMatching(pattern: string | RegExp): any;
  closeTo(expected: number, digits?: number): any;
}

export interface MatcherContext {
  readonly isNot: boolean;
  readonly promise: string;
  equals(one: unknown, other: unknown): boolean;
  readonly utils: Record<'printExpected' | 'printReceived' | 'stringify', (value: unknown) => string> & {
    matcherHint(name: string, received?: string, expected?: string, options?: object): string;
    diff(expected: unknown, actual: unknown): string | undefined;
  };
}

export interface MatcherResult {
  pass: boolean;
  message(): string;
  /** With both, a failure shows their diff. */
  actual?: unknown;
  expected?: unknown;
}

export type CustomMatcher = (
  this: MatcherContext,
  actual: any,
  ...args: any[]
) => MatcherResult | Promise<MatcherResult>;

export interface Expect extends AsymmetricMatchers {
  <Actual = unknown>(actual: Actual, message?: string): Assertion;
  /** A failure fails the test, and lets it go on. */
  soft(actual: unknown, message?: string): Assertion;
  /** Tries again until the matcher holds: for 1000 ms, every 50 ms. */
  poll(
    read: () => unknown,
    options?: { timeout?: number; interval?: number; message?: string },
  ): Negatable<Promise<void>>;
  readonly not: AsymmetricMatchers;
  anything(): any;
  any(type: unknown): any;
  /** The test fails unless it calls `expect` exactly this often. */
  assertions(count: number): void;
  hasAssertions(): void;
  getState(): { currentTestName?: string; testPath?: string; assertionCalls: number };
  unreachable(message?: string): never;
  /** These three hold until the end of the file. */
  extend(matchers: Record<string, CustomMatcher>): void;
  addEqualityTesters(testers: ((one: unknown, other: unknown) => boolean | undefined)[]): void;
  addSnapshotSerializer(
    plugin: { test(value: any): boolean } & ({ serialize: AnyFunction } | { print: AnyFunction }),
  ): void;
}

export interface Mock<Fn extends AnyFunction = AnyFunction> {
  (...args: Parameters<Fn>): ReturnType<Fn>;
  new (...args: Parameters<Fn>): ReturnType<Fn>;
  readonly mock: {
    readonly calls: Parameters<Fn>[];
    readonly lastCall: Parameters<Fn> | undefined;
    readonly results: { type: 'return' | 'throw' | 'incomplete'; value: any }[];
    readonly instances: any[];
    readonly contexts: any[];
    readonly invocationCallOrder: number[];
  };
  getMockName(): string;
  getMockImplementation(): Fn | undefined;
  withImplementation(fn: (...args: Parameters<Fn>) => ReturnType<Fn>, during: () => unknown): any;
  mockImplementation(fn?: (...args: Parameters<Fn>) => ReturnType<Fn>): this;
  mockImplementationOnce(fn: (...args: Parameters<Fn>) => ReturnType<Fn>): this;
  mockReturnValue(value: ReturnType<Fn>): this;
  mockReturnValueOnce(value: ReturnType<Fn>): this;
  mockResolvedValue(value: Awaited<ReturnType<Fn>>): this;
  mockResolvedValueOnce(value: Awaited<ReturnType<Fn>>): this;
  mockRejectedValue(reason: unknown): this;
  mockRejectedValueOnce(reason: unknown): this;
  mockReturnThis(): this;
  mockName(name: string): this;
  /** Forgets the calls. */
  mockClear(): this;
  /** Also goes back to the first implementation. */
  mockReset(): this;
  /** Also takes a spy away. */
  mockRestore(): void;
}

type MethodsOf<Target> = {
  [Key in keyof Target]-?: NonNullable<Target[Key]> extends AnyFunction | AnyClass ? Key : never;
}[keyof Target];

export type AsFunction<Value> = Value extends AnyFunction
  ? Value
  : Value extends abstract new (...args: infer Args) => infer Instance
    ? (...args: Args) => Instance
    : never;

type MockOf<Value> = Value extends AnyFunction | AnyClass ? Mock<AsFunction<Value>> : unknown;

/** A function, a class or an object after it has been mocked. */
export type Mocked<Value> = MockOf<Value> & { [Key in keyof Value]: MockOf<Value[Key]> & Value[Key] } & Value;

export interface MockTimers {
  /** Stops the clock, at `now` or at the present time. `apis` narrows what is faked, as in `['Date']`. */
  enable(options?: { now?: number | Date; apis?: readonly string[] }): void;
  /** Moves the clock on, and runs the timers that fall due. */
  tick(ms: number): void;
  /** The same, with promises settling between the timers. */
  tickAsync(ms: number): Promise<void>;
  /** Moves the clock on until no timer is left. */
  runAll(): void;
  runAllAsync(): Promise<void>;
  /** Sets the date, and runs no timer. */
  setTime(now: number | Date): void;
  /** Goes back to real time. */
  reset(): void;
}

export interface Mocker {
  fn<Fn extends AnyFunction = AnyFunction>(implementation?: Fn): Mock<Fn>;
  /** The spy calls the original until it is told otherwise. It goes after the test, or outside one after the file. */
  spyOn<Target extends object, Key extends MethodsOf<Target>>(target: Target, key: Key): Mock<AsFunction<Target[Key]>>;
  spyOn<Target extends object, Key extends keyof Target>(
    target: Target,
    key: Key,
    accessor: 'get',
  ): Mock<() => Target[Key]>;
  spyOn<Target extends object, Key extends keyof Target>(
    target: Target,
    key: Key,
    accessor: 'set',
  ): Mock<(value: Target[Key]) => void>;
  /** Gives `value` back with the type of a mock, for a function or object that `mock.module` or a spy has replaced. */
  mocked<Value extends object>(value: Value): Mocked<Value>;
  /** Sets environment variables until the end of the test, or outside one of the file. `undefined` unsets one. */
  env(variables: Readonly<Record<string, string | undefined>>): void;
  /** Forgets the calls of every mock function and spy. What they were told to do stays. */
  clearAll(): void;
  readonly timers: MockTimers;
  /** Replaces a module until the end of the file. At the top level it runs before the file's imports. */
  module<Module = any>(specifier: string, factory: (original: () => Promise<Module>) => object | Promise<object>): void;
}
