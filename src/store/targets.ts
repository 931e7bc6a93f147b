// Reads the arguments of a decorator call, in either flavour, into one description of what is decorated.
import { inspect } from 'node:util';
import { isObject, isRecord } from '../support/values.js';
import { hosting } from './host.js';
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

export type Target =
  | Member
  | { kind: 'function'; fn: AnyFunction; name: string; whenFinal?: WhenFinal<AnyFunction> }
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

/** Whether these are the arguments that a decorator gets, rather than a name and options. */
export function isDecoratorCall(args: unknown[]): boolean {
  if (isStandardCall(args) || typeof args[0] === 'function') return true;
  return isObject(args[0]) && ['string', 'symbol', 'number'].includes(typeof args[1]);
}

export function readTarget(args: unknown[]): Target {
  if (isStandardCall(args)) return standardTarget(...args);
  const [target, key, descriptor] = args;
  if (typeof descriptor === 'number') return { kind: 'unfit', description: 'a parameter' };
  if (key !== undefined && isObject(target)) return legacyMember(target, key as string | symbol);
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

export function callMember(member: Member, self: object, args: readonly unknown[]): unknown {
  const fn = member.read(self);
  if (typeof fn === 'function') return Reflect.apply(fn, self, args);
  throw new TypeError(`The field "${nameOfMember(member)}" holds ${inspect(fn)}. @Store needs a function there.`);
}
