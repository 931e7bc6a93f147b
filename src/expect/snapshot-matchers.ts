// toMatchSnapshot and its kin: what each makes of its arguments.
import type { Plugin } from '@vitest/pretty-format';
import { fileSession, habits, perFile } from '../store/session.js';
import { isObject, isRecord } from '../support/values.js';
import { mustBeAwaited } from './awaiting.js';
import { decide, hasSubset } from './equality.js';
import { chai, flag, matchers } from './library.js';
import { Snapshots, type Mismatch } from './snapshots.js';

type Match = (assertion: Chai.Assertion, ...args: never[]) => Mismatch | undefined;

const snapshots = perFile(() => new Snapshots(fileSession('A snapshot')));

export function snapshotSerializers(): Plugin[] {
  return snapshots().serializers;
}

/** The value, with the matchers of `shape` in place of what they match. */
function masked(value: unknown, shape: unknown): unknown {
  if (Array.isArray(shape) && Array.isArray(value))
    return value.map((item, index) => (index < shape.length ? masked(item, shape[index]) : item));
  if (!isRecord(shape) || !isRecord(value) || matchers.isAsymmetric(shape)) return shape;
  const copy = { ...value };
  for (const key of Object.keys(shape)) copy[key] = masked(value[key], shape[key]);
  return copy;
}

function valueOf(assertion: Chai.Assertion, shape: unknown): unknown {
  const value: unknown = flag(assertion, 'object');
  if (!isObject(shape)) return value;
  const fits =
    habits().verdicts === 'library'
      ? matchers.equals(value, shape, [matchers.iterableEquality, matchers.subsetEquality])
      : decide((comparison) => hasSubset(comparison, value, shape), false);
  if (fits) return masked(value, shape);
  throw new chai.AssertionError('The value does not have the properties that the snapshot asks for.', {
    actual: value,
    expected: shape,
  });
}

function thrownBy(assertion: Chai.Assertion, isInline: boolean): unknown {
  let thrown: unknown = flag(assertion, 'object');
  if (flag(assertion, 'promise') !== 'rejects') {
    if (typeof thrown !== 'function') throw new TypeError('To take a snapshot of an error, give expect() a function.');
    const nothing = Symbol();
    try {
      thrown();
      thrown = nothing;
    } catch (error) {
      thrown = error;
    }
    if (thrown === nothing) throw new chai.AssertionError('The function did not throw.');
  }
  return snapshots().format(isInline).errorsAs === 'message' ? messageWithCauses(thrown) : thrown;
}

function messageWithCauses(thrown: unknown, depth = 0): unknown {
  if (!isObject(thrown) || typeof thrown.message !== 'string') return thrown;
  const cause = depth < 10 ? messageWithCauses(thrown.cause, depth + 1) : undefined;
  return typeof cause === 'string' ? `${thrown.message}\nCause: ${cause}` : thrown.message;
}

function inline(assertion: Chai.Assertion, value: unknown, written: unknown, hint?: unknown): Mismatch | undefined {
  if (written !== undefined && typeof written !== 'string') throw new TypeError('An inline snapshot must be a string.');
  if (habits().inlineSnapshotsAreNumbered) snapshots().skipKey(hint);
  // After `resolves`, the caller is no longer on the stack.
  const { stack = '' } = (flag(assertion, 'error') as Error | undefined) ?? new Error();
  return snapshots().matchInline(value, written, stack);
}

const MATCHERS: Record<string, Match> = {
  toMatchSnapshot(assertion, first?: object | string, second?: string) {
    const key = snapshots().takeKey(typeof first === 'string' ? first : second);
    return snapshots().matchKey(key, valueOf(assertion, first));
  },
  toThrowErrorMatchingSnapshot: (assertion, hint?: string) =>
    snapshots().matchKey(snapshots().takeKey(hint), thrownBy(assertion, false)),
  toMatchInlineSnapshot: (assertion, first?: unknown, second?: unknown, third?: unknown) =>
    inline(assertion, valueOf(assertion, first), isObject(first) ? second : first, isObject(first) ? third : second),
  toThrowErrorMatchingInlineSnapshot: (assertion, written?: unknown, hint?: unknown) =>
    inline(assertion, thrownBy(assertion, true), written, hint),
  toMatchFileSnapshot(assertion, path: string, hint?: string) {
    if (habits().fileSnapshotsAreNumbered) snapshots().skipKey(hint);
    return snapshots().matchFile(flag(assertion, 'object'), path);
  },
};

export function addSnapshotMatchers(): void {
  for (const [name, match] of Object.entries(MATCHERS)) {
    chai.util.addMethod(chai.Assertion.prototype, name, function (this: Chai.Assertion, ...args: never[]) {
      if (flag(this, 'negate')) throw new Error(`${name} cannot be used with "not".`);
      const mismatch = match(this, ...args);
      const isAsync = name === 'toMatchFileSnapshot' && habits().fileSnapshotsAreAsync && !flag(this, 'promise');
      if (!mismatch) return isAsync ? mustBeAwaited(Promise.resolve(), name) : undefined;
      const { message, expected, actual } = mismatch;
      throw new chai.AssertionError(message, { expected, actual, showDiff: expected !== undefined });
    });
  }
}
