import { isRecord, withPropertiesOf } from '../support/values.js';
import { refuseExtra } from './arguments.js';
import { isStandardCall } from './targets.js';
import type { AnyFunction, TestDecorator } from './types.js';

export interface Invocation {
  /** The name of the method or function. */
  name: string;
  /** Its `this`. */
  self: unknown;
  args: unknown[];
}

/** `call()` passes the original arguments on, and `call(...others)` replaces them. */
export type Wrapper = (call: AnyFunction, invocation: Invocation) => unknown;

function wrap(wrapper: Wrapper, original: unknown, name: string): AnyFunction {
  if (typeof original !== 'function') throw new TypeError(`around() can wrap only functions, and "${name}" is none.`);
  function wrapped(this: unknown, ...args: unknown[]): unknown {
    const call = (...others: unknown[]): unknown =>
      Reflect.apply(original as AnyFunction, this, others.length > 0 ? others : args);
    return wrapper(call, { name, self: this, args });
  }
  return withPropertiesOf(original, wrapped);
}

/** Makes a decorator that wraps a method or function, and keeps its `name`, `length` and own properties. */
export function around(wrapper: Wrapper): TestDecorator<AnyFunction>;
export function around(wrapper: Wrapper, ...extra: unknown[]): TestDecorator<AnyFunction> {
  refuseExtra(extra, 'around(wrapper)(fn)');
  if (typeof wrapper !== 'function') throw new TypeError('around() needs a function: around((call) => call()).');
  return ((...args: unknown[]): unknown => {
    if (isStandardCall(args)) {
      const [value, { kind, name }] = args;
      if (kind === 'field') return (initial: unknown) => wrap(wrapper, initial, String(name));
      return wrap(wrapper, kind === 'method' || kind === 'function' ? value : undefined, String(name));
    }
    const [target, key, descriptor] = args;
    if (key === undefined) return wrap(wrapper, target, (target as AnyFunction | undefined)?.name ?? '');
    if (isRecord(descriptor)) return { ...descriptor, value: wrap(wrapper, descriptor.value, String(key)) };
    throw new TypeError(
      `With experimentalDecorators, around() cannot wrap the field "${String(key)}". Make it a method.`,
    );
  }) as TestDecorator<AnyFunction>;
}
