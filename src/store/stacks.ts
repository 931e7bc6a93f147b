// Several of our decorators on one function or member, such as @Store.skip above @Store('name').
import { usageErrorAt, type Place } from './host.js';
import { combineOptions } from './options.js';
import { DETAILS, type RegistryState, type Request, type Stack } from './registration.js';
import type { TestTarget } from './targets.js';

/** What is written further out is applied later, so it stands earlier in the file. */
function isAround({ position: outer }: Place, { position: inner }: Place): boolean {
  return outer.file === inner.file && (outer.line - inner.line || outer.column - inner.column) < 0;
}

function continues(stack: Stack, target: TestTarget, place: Place): boolean {
  const last = stack.target;
  if (last.kind === 'function' || target.kind === 'function') {
    if (last.kind !== 'function' || target.kind !== 'function') return false;
    if (last.whenFinal && target.whenFinal) return !stack.isComplete && last.name === target.name;
    return last.fn === target.fn && isAround(place, stack.place);
  }
  if (last.key !== target.key || last.isStatic !== target.isStatic) return false;
  if (target.owner) return last.owner === target.owner;
  return (target.value !== undefined && last.value === target.value) || isAround(place, stack.place);
}

/** The decorators of one target are applied one after the other, so only the latest stack can still grow. */
export function stackOf(state: RegistryState, target: TestTarget, place: Place): Stack {
  if (state.stack && continues(state.stack, target, place)) return Object.assign(state.stack, { target, place });
  const stack: Stack = { target, place, requests: [], declarations: [] };
  if (target.kind === 'function') target.whenFinal?.(() => (stack.isComplete = true));
  return (state.stack = stack);
}

export function assertNoMarkOnHook({ isHook, requests }: Stack, place: Place): void {
  const mark = isHook && requests.find((request) => request.mark)?.mark;
  if (mark) throw usageErrorAt(`@Store.${mark} is for tests, and cannot be put on a hook. Remove one of them.`, place);
}

/** A decorator without a name or rows adds its options to the others. Each of those declares tests of its own. */
export function combine(requests: readonly Request[]): Request[] {
  const first = requests.find(({ name, rows }) => name !== undefined || rows) ?? requests[0]!;
  const isModifier = (request: Request): boolean => request !== first && request.name === undefined && !request.rows;
  const declaring = requests.filter((request) => !isModifier(request));
  const marked = declaring.find(({ mark, rows }) => mark && !rows);
  if (marked && declaring.some(({ mark }) => mark !== marked.mark)) {
    const { mark, name, place } = marked;
    const advice = `To mark the test, write @Store.${mark} without a name. For a reason, use the option skip: 'reason'.`;
    throw usageErrorAt(`@Store.${mark}('${name}') would be a second test beside the other @Store. ${advice}`, place);
  }
  const modifiers = requests.filter(isModifier);
  return declaring.map((request) => ({
    ...request,
    options: modifiers.reduce((all, { options }) => combineOptions(all, options), request.options),
  }));
}

/** Takes back the tests that a stack has declared so far. */
export function withdraw(state: RegistryState, { declarations, target }: Stack): void {
  if (declarations.length === 0) return;
  const old = new Set(declarations.splice(0));
  for (let left = old.size, index = state.entries.length - 1; left > 0 && index >= 0; index--) {
    if (!old.has(state.entries[index]![DETAILS].declaration)) continue;
    state.entries.splice(index, 1);
    left--;
  }
  const members = new Set([...old].map(({ member }) => member));
  state.orphans = state.orphans.filter(({ member }) => !members.has(member));
  const record = target.kind === 'function' ? undefined : state.classes.get(target.owner);
  if (record) record.tests = record.tests.filter((test) => !old.has(test));
}
