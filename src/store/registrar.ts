// The decorator itself, in all of its forms.
import { inspect } from 'node:util';
import { isRecord } from '../support/values.js';
import { refuseExtra } from './arguments.js';
import { addMemberTest, addSuite } from './classes.js';
import { hosting, usageErrorAt, type Place } from './host.js';
import { checkOptions, combineOptions } from './options.js';
import { createEntry, type Mark, type RegistryState, type Request, type Stack } from './registration.js';
import { nameRows, readTable } from './rows.js';
import { assertNoMarkOnHook, combine, stackOf, withdraw } from './stacks.js';
import { isDecoratorCall, nameOfMember, placeOfBare, readTarget, resultOf, type Target } from './targets.js';
import type { AnyFunction } from './types.js';

const CONDITION_ADVICE =
  "To skip on a condition, write Store('name', { skip: condition }, fn), or t.skip(condition, 'reason') in the test.";

function invalidTargetError(description: string, place: Place): TypeError {
  return usageErrorAt(`@Store cannot be used on ${description}. Put it on a function, a method or a class.`, place);
}

function register(state: RegistryState, target: Target, request: Request): void {
  const { options, place, rows } = request;
  if (target.kind === 'unfit') throw invalidTargetError(target.description, place);
  if (target.kind === 'class') {
    if (rows) throw usageErrorAt('Store.each cannot be used on a class. Put it on the methods.', place);
    return addSuite(state, target, { name: request.name ?? target.name, options, place }, request.earlierOrphans);
  }
  const stack = stackOf(state, target, place);
  stack.requests.push(request);
  assertNoMarkOnHook(stack, place);
  withdraw(state, stack);
  for (const combined of combine(stack.requests)) declare(state, stack, combined);
}

function declare(state: RegistryState, { target, declarations }: Stack, request: Request): void {
  const { options, place, rows } = request;
  const name = request.name ?? ('name' in target ? target.name : nameOfMember(target));
  if (!name) throw usageErrorAt("This test has no name. Give it one: Store('name', fn).", place);
  const classOption = ['abstract', 'split'].find((key) => key in options);
  if (classOption) throw usageErrorAt(`The option "${classOption}" is for a class, and "${name}" is a test.`, place);
  for (const row of rows ? nameRows(name, rows) : [{ name, args: [] }]) {
    const declaration =
      target.kind === 'function' ? { ...row, options, place } : { ...row, options, place, member: target };
    declarations.push(declaration);
    if (target.kind === 'function') {
      const entry = createEntry(declaration, target.fn);
      state.entries.push(entry);
      target.whenFinal?.((final) => (entry.fn = final));
    } else {
      addMemberTest(state, declaration, target);
    }
  }
}

function createForms(
  state: RegistryState,
  guard: (what: string) => void,
  mark: Mark | undefined,
  table?: { rows: readonly unknown[]; name: string; place: Place },
): AnyFunction {
  const rows = table?.rows;
  const marked = mark ? { [mark]: true } : {};
  const apply = (target: Target, request: Request): unknown => {
    guard(request.name === undefined ? 'A test' : `The test "${request.name}"`);
    register(state, target, request);
    return resultOf(target);
  };

  return (...args: unknown[]): unknown => {
    if (table) state.unapplied.delete(table);
    if (isDecoratorCall(args)) {
      const target = readTarget(args);
      return apply(target, {
        name: undefined,
        options: marked,
        mark,
        place: placeOfBare(target),
        rows,
        earlierOrphans: [],
      });
    }

    const place = table?.place ?? hosting.host.locate();
    const [name, ...rest] = isRecord(args[0]) ? [undefined, ...args] : args;
    if (name !== undefined && typeof name !== 'string') {
      const advice = mark === 'skip' ? ` ${CONDITION_ADVICE}` : '';
      throw usageErrorAt(`The name of a test must be a string, not ${inspect(name)}.${advice}`, place);
    }
    if (typeof rest[0] === 'function' && rest.length > 1) {
      throw usageErrorAt("The options come before the function: Store('name', { timeout: 1000 }, fn).", place);
    }
    if (typeof rest[0] === 'function') rest.unshift(undefined);
    refuseExtra(rest.slice(2), "Store('name', { timeout: 1000 }, fn)");
    if (mark === 'skip' && typeof rest[0] === 'string') throw usageErrorAt(CONDITION_ADVICE, place);
    const options = combineOptions(checkOptions(rest[0], place), marked);
    const request = { name, options, mark, place, rows, earlierOrphans: state.orphans.map(({ member }) => member) };
    if (rest.length > 1) return apply(readTarget([rest[1]]), request);

    // Store.todo('name') registers a placeholder test at once. The placeholder is removed if the result is used as a
    // decorator.
    const before = state.entries.length;
    if (options.todo && name && !options.abstract && !options.split) apply(readTarget([() => {}]), request);
    const placeholders = state.entries.slice(before);
    // Playwright's test.skip() marks a whole file. An undefined function is usually an import that went wrong.
    const isMistake =
      rows !== undefined || (name ? args.length === 2 && args[1] === undefined : mark && args.length === 0);
    const error = isMistake
      ? "This call was given no function, so it does nothing. Write Store('name', fn)."
      : undefined;
    const unapplied = { name: name ?? '', place, error };
    if ((name || error) && placeholders.length === 0) state.unapplied.add(unapplied);
    return (...decorated: unknown[]): unknown => {
      state.unapplied.delete(unapplied);
      for (const entry of placeholders.splice(0)) state.entries.splice(state.entries.indexOf(entry), 1);
      return apply(readTarget(decorated), request);
    };
  };
}

export function createRegistrar(state: RegistryState, guard: (what: string) => void, mark?: Mark): AnyFunction {
  const form = "Store.each([row, row])('name', fn)";
  return Object.assign(createForms(state, guard, mark), {
    each(given: unknown, ...cells: unknown[]): AnyFunction {
      const place = hosting.host.locate();
      const rows = Array.isArray(given) ? readTable(given, cells) : undefined;
      if (!rows?.length) {
        const found = rows ? 'an empty table, so no test would run' : inspect(given);
        throw usageErrorAt(`Store.each got ${found}. Give it an array with at least one row.`, place);
      }
      if (rows === given) refuseExtra(cells, form);
      const table = { rows, name: 'Store.each', place };
      state.unapplied.add(table);
      return createForms(state, guard, mark, table);
    },
  });
}
