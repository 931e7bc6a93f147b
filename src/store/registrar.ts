// The decorator itself, in all of its forms.
import { inspect } from 'node:util';
import { isRecord } from '../support/values.js';
import { addMemberHook, addMemberTest, addSuite } from './classes.js';
import { hosting, usageErrorAt, type Place } from './host.js';
import { checkOptions } from './options.js';
import { createEntry, type HookKind, type RegistryState } from './registration.js';
import { nameRows } from './rows.js';
import { isDecoratorCall, nameOfMember, readTarget, type Member, type Target } from './targets.js';
import type { AnyFunction, SuiteOptions, TestOptions } from './types.js';

interface Request {
  name: string | undefined;
  options: SuiteOptions;
  place: Place;
  rows: readonly unknown[] | undefined;
  /**
   * The members that had no known class before this decorator was created. They cannot belong to the class that it
   * decorates.
   */
  earlierOrphans: Member[];
}

function placeOfBare(target: Target): Place {
  if (target.kind === 'class') return hosting.host.locate({ className: target.name, member: undefined });
  if (target.kind === 'function' || target.kind === 'unfit') return hosting.host.locate();
  return hosting.host.locate({ className: target.owner?.name, member: nameOfMember(target) });
}

function invalidTargetError(description: string, place: Place): TypeError {
  return usageErrorAt(`@Store cannot be used on ${description}. Put it on a function, a method or a class.`, place);
}

function register(state: RegistryState, target: Target, request: Request): void {
  const { options, place, rows } = request;
  if (target.kind === 'unfit') throw invalidTargetError(target.description, place);
  const name = request.name ?? ('name' in target ? target.name : nameOfMember(target));
  if (target.kind === 'class') {
    if (rows) throw usageErrorAt('Store.each cannot be used on a class. Put it on the methods.', place);
    return addSuite(state, target, { name, options, place }, request.earlierOrphans);
  }

  if (!name) throw usageErrorAt("This test has no name. Give it one: Store('name', fn).", place);
  const classOption = ['abstract', 'split'].find((key) => key in options);
  if (classOption) throw usageErrorAt(`The option "${classOption}" is for a class, and "${name}" is a test.`, place);
  for (const row of rows ? nameRows(name, rows) : [{ name, args: [] }]) {
    if (target.kind === 'function') {
      const entry = createEntry({ ...row, options, place }, target.fn);
      state.entries.push(entry);
      target.whenFinal?.((final) => (entry.fn = final));
    } else {
      addMemberTest(state, { ...row, options, place, member: target }, target);
    }
  }
}

/** A function or class comes back as it was. The decorator of a member must return nothing. */
function resultOf(target: Target): unknown {
  return target.kind === 'function' ? target.fn : target.kind === 'class' ? target.value : undefined;
}

function createForms(
  state: RegistryState,
  guard: (what: string) => void,
  mark: TestOptions,
  table?: { rows: readonly unknown[]; place: Place },
): AnyFunction {
  const rows = table?.rows;
  const apply = (target: Target, request: Request): unknown => {
    guard(request.name === undefined ? 'A test' : `The test "${request.name}"`);
    register(state, target, request);
    return resultOf(target);
  };

  return (...args: unknown[]): unknown => {
    if (isDecoratorCall(args)) {
      const target = readTarget(args);
      return apply(target, { name: undefined, options: mark, place: placeOfBare(target), rows, earlierOrphans: [] });
    }

    const place = table?.place ?? hosting.host.locate();
    const [name, ...rest] = isRecord(args[0]) ? [undefined, ...args] : args;
    if (name !== undefined && typeof name !== 'string') {
      throw usageErrorAt(`The name of a test must be a string, not ${inspect(name)}.`, place);
    }
    if (typeof rest[0] === 'function' && rest.length > 1) {
      throw usageErrorAt("The options come before the function: Store('name', { timeout: 1000 }, fn).", place);
    }
    if (typeof rest[0] === 'function') rest.unshift(undefined);
    const options = { ...checkOptions(rest[0], place), ...mark };
    const request = { name, options, place, rows, earlierOrphans: state.orphans.map(({ member }) => member) };
    if (rest.length > 1) return apply(readTarget([rest[1]]), request);

    // Store.todo('name') registers a placeholder test at once. The placeholder is removed if the result is used as a
    // decorator.
    const before = state.entries.length;
    if (options.todo && name && !options.abstract && !options.split) apply(readTarget([() => {}]), request);
    const placeholders = state.entries.slice(before);
    const unapplied = { name: name ?? '', place };
    if (name && placeholders.length === 0) state.unapplied.add(unapplied);
    return (...decorated: unknown[]): unknown => {
      state.unapplied.delete(unapplied);
      for (const entry of placeholders.splice(0)) state.entries.splice(state.entries.indexOf(entry), 1);
      return apply(readTarget(decorated), request);
    };
  };
}

export function createRegistrar(state: RegistryState, guard: (what: string) => void, mark: TestOptions): AnyFunction {
  return Object.assign(createForms(state, guard, mark), {
    each(rows: unknown): AnyFunction {
      const place = hosting.host.locate();
      if (Array.isArray(rows) && rows.length > 0) return createForms(state, guard, mark, { rows, place });
      const found = Array.isArray(rows) ? 'an empty table, so no test would run' : inspect(rows);
      throw usageErrorAt(`Store.each got ${found}. Give it an array with at least one row.`, place);
    },
  });
}

export function createHookRegistrar(state: RegistryState, kind: HookKind): AnyFunction {
  return (...args: unknown[]): unknown => {
    const target = readTarget(args);
    const place = placeOfBare(target);
    hosting.host.assertOpen?.(`A ${kind} hook`);
    if (target.kind === 'class' || target.kind === 'unfit') {
      const advice = `Write @Store.${kind} without parentheses on a method, or call Store.${kind}(fn) for the file.`;
      throw usageErrorAt(`Store.${kind} needs a method or a function. ${advice}`, place);
    }
    if (target.kind === 'function') {
      let { fn } = target;
      target.whenFinal?.((final) => (fn = final));
      state.fileHooks.push({ kind, place, call: (_self, hookArgs) => fn(...hookArgs) });
    } else if (kind.endsWith('All') && !target.isStatic) {
      throw usageErrorAt(`@Store.${kind} needs a static method, because every test gets a new instance.`, place);
    } else {
      addMemberHook(state, kind, target, place);
    }
    return resultOf(target);
  };
}
