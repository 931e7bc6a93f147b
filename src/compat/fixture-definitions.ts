// What `test.extend`, `test.override` and `test.scoped` are given, in each of their forms.
import { inspect } from 'node:util';
import { checkKeys } from '../store/arguments.js';
import { refuseAsOldRunner } from '../store/old-failure.js';
import type { AnyFunction } from '../store/types.js';
import { isObject, isRecord } from '../support/values.js';
import { parametersOf } from './call.js';
import { inject } from './inject.js';
import { fileTree, type FixtureDefinition, type FixtureDefinitions, type FixtureSet, type SuiteNode } from './state.js';

interface Options {
  auto?: boolean;
  scope?: string;
  injected?: boolean;
}

const OPTION_KEYS = ['auto', 'scope', 'injected'];
const SCOPES = ['test', 'file', 'worker'];

const areOptions = (value: unknown): value is Options => isRecord(value) && OPTION_KEYS.some((key) => key in value);

/** The items of a list, up to the bracket that closes it. */
function itemsOf(list: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of list.matchAll(/(['"`])(?:\\.|(?!\1).)*\1|[^]/g)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token) && depth-- === 0) break;
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

/** A function asks for fixtures by taking apart the parameter at `index`. */
export function namesTakenBy(fn: AnyFunction, index = 0, mustName = true): string[] {
  const parameter = itemsOf(parametersOf(fn))[index];
  if (!parameter) return [];
  const items = parameter.startsWith('{') ? itemsOf(parameter.slice(1)) : undefined;
  const whole = items ? items.find((item) => item.startsWith('...')) : parameter;
  if (whole !== undefined && mustName)
    refuseAsOldRunner(`takes fixtures as "${whole}"`, 'Name each one that is needed, as in ({ db }) => {}.');
  return (items ?? []).map((item) => /^(?:['"](.*?)['"]|[\p{ID_Continue}$]*)/u.exec(item)!.findLast(Boolean) ?? '');
}

/** In the form with a name, a function returns its value, and registers its clean-up. */
function withUse(build: AnyFunction): AnyFunction {
  return async (context: object, use: AnyFunction) => {
    const cleanups: AnyFunction[] = [];
    await use(await build(context, { onCleanup: (cleanup: AnyFunction) => void cleanups.push(cleanup) }));
    for (const cleanup of cleanups.reverse()) await cleanup();
  };
}

function entriesOf([first, second, third]: unknown[]): [name: string, value: unknown, options?: Options][] {
  if (typeof first === 'string') {
    if (third !== undefined) return [[first, third, second as Options]];
    return [areOptions(second) ? [first, {}, second] : [first, second]];
  }
  if (!isObject(first))
    throw new TypeError(`Fixtures must be an object, or a name and a value, not ${inspect(first)}.`);
  return Object.entries(first).map(([name, given]) =>
    Array.isArray(given) && areOptions(given[1]) ? [name, given[0], given[1]] : [name, given],
  );
}

function merge(known: FixtureDefinitions, args: unknown[]): FixtureDefinitions {
  const definitions = new Map<string, FixtureDefinition>(known);
  for (const [name, written, options = {}] of entriesOf(args)) {
    const value = (options.injected ? inject(name) : undefined) ?? written;
    checkKeys(options, OPTION_KEYS, 'a fixture of test.extend');
    const base = known.get(name);
    const { auto: isAutomatic = base?.isAutomatic ?? false, scope = base?.scope ?? 'test' } = options;
    if (!SCOPES.includes(scope))
      throw new TypeError(
        `The scope of the fixture "${name}" must be one of ${SCOPES.join(', ')}, not ${inspect(scope)}.`,
      );
    const make = typeof value === 'function' ? (value as AnyFunction) : undefined;
    const settled = make && typeof args[0] === 'string' ? withUse(make) : value;
    definitions.set(name, { name, value: settled, needs: make ? namesTakenBy(make) : [], isAutomatic, scope, base });
  }
  return definitions;
}

export const NO_FIXTURES: FixtureSet = { definitions: new Map(), overrides: new WeakMap() };

export function definitionsIn(set: FixtureSet, suite: SuiteNode | undefined): FixtureDefinitions {
  return suite ? (set.overrides.get(suite) ?? definitionsIn(set, suite.parent)) : set.definitions;
}

export function extendFixtures(set: FixtureSet, args: unknown[]): FixtureSet {
  return { definitions: merge(definitionsIn(set, fileTree().root), args), overrides: new WeakMap() };
}

/** Holds for the suite whose body is running. */
export function overrideFixtures(set: FixtureSet, args: unknown[]): void {
  const { current } = fileTree();
  set.overrides.set(current, merge(definitionsIn(set, current), args));
}
