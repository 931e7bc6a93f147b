// Reads the arguments of a decorator call, in either flavour, into one description of what is decorated.
import { inspect } from 'node:util';
import { isObject, isRecord } from '../support/values.js';
import { refuseExtra } from './arguments.js';
import { hosting, type Place } from './host.js';
import type { AnyClass, AnyFunction } from './types.js';

/** Calls back with the final function or class, once the decorators above ours have been applied too. */
type WhenFinal<Value> = (callback: (final: Value) => void) => void;

export interface Member {
  kind: 'method' | 'field';
  key: string | symbol;
  isStatic: boolean;
  /** The method as our decorator saw it. */
  value: AnyFunction | undefined;
  read(self: object): unknown;
  /** Unknown at first in code that tsc compiled with standard decorators. */
  owner: AnyClass | undefined;
  whenOwned?: WhenFinal<AnyClass>;
}

export type TestTarget =
  Member | { kind: 'function'; fn: AnyFunction; name: string; whenFinal?: WhenFinal<AnyFunction> };

export type Target =
  | TestTarget
  | { kind: 'class'; value: AnyClass; declared: AnyClass; name: string; whenFinal?: WhenFinal<AnyClass> }
  | { kind: 'unfit'; description: string };

interface StandardContext {
  kind: string;
  name?: string | symbol;
  static?: boolean;
  access?: { get(self: object): unknown };
  addInitializer?(initializer: (this: never) => void): void;
}

export function isStandardCall(args: unknown[]): args is [unknown, StandardContext] {
  return args.length === 2 && typeof args[0] !== 'string' && isRecord(args[1]) && typeof args[1].kind === 'string';
}

/** Tells the call of a legacy decorator on a member from such calls as `(fn, 5000)` and `(options, 'name', fn)`. */
export function isMemberCall(args: unknown[]): boolean {
  const [holder, key, descriptor] = args;
  if (!isObject(holder) || !['string', 'symbol', 'number'].includes(typeof key)) return false;
  if (typeof holder !== 'function') return Object.hasOwn(holder, 'constructor');
  if (Object.hasOwn(holder, key as PropertyKey) || isClass(holder as AnyFunction)) return true;
  // A static field of a class that was compiled to ES5.
  return args.length === 3 && descriptor === undefined && typeof key !== 'number';
}

/** Whether these are the arguments that a decorator gets, rather than a name and options. */
export function isDecoratorCall(args: unknown[]): boolean {
  return isStandardCall(args) || typeof args[0] === 'function' || isMemberCall(args);
}

export function readTarget(args: unknown[]): Target {
  if (isStandardCall(args)) return standardTarget(...args);
  const [target, key, descriptor] = args;
  if (typeof descriptor === 'number') return { kind: 'unfit', description: 'a parameter' };
  if (isMemberCall(args)) return legacyMember(target as object, key as string | symbol);
  refuseExtra(args.slice(1), "the name and the options before the function: Store('name', { timeout: 1000 }, fn)");
  if (typeof target !== 'function') return { kind: 'unfit', description: inspect(target) };
  if (!isClass(target as AnyFunction)) return { kind: 'function', fn: target as AnyFunction, name: target.name };
  const declared = hosting.host.classInProgress ?? (target as AnyClass);
  return { kind: 'class', value: target as AnyClass, declared, name: declared.name };
}

function isClass(fn: AnyFunction): boolean {
  if (Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false) return true;
  // A class that was compiled to ES5 is a function with methods on its prototype.
  const prototype = fn.prototype as object | undefined;
  return prototype?.constructor === fn && Object.getOwnPropertyNames(prototype).length > 1;
}

function legacyMember(holder: object, key: string | symbol): Target {
  const declared = Object.getOwnPropertyDescriptor(holder, key);
  if (declared && !('value' in declared)) return { kind: 'unfit', description: `the accessor "${String(key)}"` };
  if (declared && typeof declared.value !== 'function') {
    return { kind: 'unfit', description: `the field "${String(key)}", which holds no function` };
  }
  const isStatic = typeof holder === 'function';
  return {
    kind: declared ? 'method' : 'field',
    key,
    isStatic,
    value: declared?.value as AnyFunction | undefined,
    read: (self) => Reflect.get(self, key),
    owner: (isStatic ? holder : holder.constructor) as AnyClass,
  };
}

function standardTarget(value: unknown, context: StandardContext): Target {
  const whenFinal = <Value>(callback: (final: Value) => void): void =>
    context.addInitializer?.(function (this: Value) {
      callback(this);
    });
  const name = String(context.name ?? '');
  switch (context.kind) {
    case 'function':
      return { kind: 'function', fn: value as AnyFunction, name, whenFinal };
    case 'class': {
      const declared = hosting.host.classInProgress ?? (value as AnyClass);
      return { kind: 'class', value: value as AnyClass, declared, name, whenFinal };
    }
    case 'method':
    case 'field': {
      const key = context.name ?? '';
      const owner = hosting.host.classInProgress;
      return {
        kind: context.kind,
        key,
        isStatic: context.static ?? false,
        value: value as AnyFunction | undefined,
        read: (self) => (context.access ? context.access.get(self) : Reflect.get(self, key)),
        owner,
        whenOwned: !owner && context.static ? whenFinal : undefined,
      };
    }
    default:
      return { kind: 'unfit', description: `the ${context.kind} "${name}"` };
  }
}

export function nameOfMember({ key }: Member): string {
  return typeof key === 'symbol' ? (key.description ?? '') : String(key);
}

export function functionOf(member: Member, self: object): AnyFunction {
  const fn = member.read(self);
  if (typeof fn === 'function') return fn as AnyFunction;
  throw new TypeError(`The field "${nameOfMember(member)}" holds ${inspect(fn)}. @Store needs a function there.`);
}

export function callMember(member: Member, self: object, args: readonly unknown[]): unknown {
  return Reflect.apply(functionOf(member, self), self, args);
}

export function placeOfBare(target: Target): Place {
  if (target.kind === 'class') return hosting.host.locate({ className: target.name, member: undefined });
  if (target.kind === 'function' || target.kind === 'unfit') return hosting.host.locate();
  return hosting.host.locate({ className: target.owner?.name, member: nameOfMember(target) });
}

/** A function or class comes back as it was. The decorator of a member must return nothing. */
export function resultOf(target: Target): unknown {
  return target.kind === 'function' ? target.fn : target.kind === 'class' ? target.value : undefined;
}
