// Words a timeout: where the time went, whether the clock is faked, and how to raise the limit.
import type { Activity, LimitSource } from '../../protocol.js';
import type { HookKind } from '../../store/registration.js';
import { habits } from '../../store/session.js';
import { limitAdviceFor } from '../../support/limit-advice.js';
import type { Fixture } from '../../store/types.js';
import { now } from '../../support/real.js';
import { profiling } from '../profile/profiling.js';
import { writeEvent } from '../reporting/journal.js';
import type { Owner } from '../reporting/owner.js';

const { getOwnPropertyDescriptor } = Object;

/** The set-up of a fixture whose time counts as its test's. */
interface TimedSetUp {
  name: string;
  startedAt: number;
  endedAt?: number;
}

const setUps = new WeakMap<Owner, TimedSetUp[]>();

/** The form in which the file would give a limit to a test, or to a hook of this kind. */
export function limitSourceOf(isMember: boolean | undefined, hook?: HookKind): LimitSource {
  const { limitIsSetBy } = habits();
  if (limitIsSetBy === 'this') return 'this';
  if (limitIsSetBy === 'argument') return hook ?? 'it';
  return `${isMember ? '@' : ''}Store${hook ? (`.${hook}` as const) : ''}`;
}

/** Runs a set-up, and keeps its time so that a timeout can name it. The runner is told too, in case it blocks. */
export async function timeSetUp(owner: Owner, fixture: Fixture<unknown>, setUp: () => unknown): Promise<unknown> {
  const { name } = fixture;
  const own: TimedSetUp = { name, startedAt: now() };
  const all = [...(setUps.get(owner) ?? []), own];
  setUps.set(owner, all);
  writeEvent({ type: 'in-fixture', name });
  const endProfile = profiling.file?.startFixture(fixture);
  try {
    return await setUp();
  } finally {
    endProfile?.();
    own.endedAt = now();
    if (owner.isOpen) writeEvent({ type: 'in-fixture', name: pendingOf(owner).at(-1)?.name });
  }
}

function pendingOf(owner: Owner): TimedSetUp[] {
  return (setUps.get(owner) ?? []).filter(({ endedAt }) => endedAt === undefined);
}

function fixtureNote(owner: Owner, limitMs: number, startedAt: number): string | undefined {
  const pending = pendingOf(owner).map(({ name }) => `"${name}"`);
  if (pending.length > 0)
    return `It was still setting up the fixture${pending.length > 1 ? 's' : ''} ${pending.join(' and ')}.`;
  // A fixture starts after the one that uses it, so the last slow one is where the time went.
  const slow = setUps
    .get(owner)
    ?.findLast((one) => one.startedAt >= startedAt && limitMs > 0 && one.endedAt! - one.startedAt > limitMs / 2);
  return slow && `Setting up the fixture "${slow.name}" took ${Math.round(slow.endedAt! - slow.startedAt)} ms.`;
}

/** @sinonjs/fake-timers, which is also behind our own fake time, leaves its clock on each function that it fakes. */
function fakeTimeNote(): string | undefined {
  const isFaked = (name: string): boolean => {
    const value: unknown = getOwnPropertyDescriptor(globalThis, name)?.value;
    return typeof value === 'function' && 'clock' in value;
  };
  if (!['setTimeout', 'setInterval', 'setImmediate'].some(isFaked))
    return isFaked('Date') ? 'Time is faked, so Date.now() does not move by itself.' : undefined;
  return `Time is faked, so no timer fires until the test moves the clock, as with await ${habits().movesClockWith}(ms).`;
}

/** `stall` is the first sentence for a step that has no limit and can never end. */
export function timeoutMessage(
  step: Omit<Activity, 'phase' | 'tests'>,
  owner: Owner,
  startedAt: number,
  stall?: string,
): string {
  const { label, limitMs, limitSource, advice } = step;
  const raise = advice ?? (limitSource && limitAdviceFor(limitSource, limitMs));
  const heading = stall ?? `${label} timed out after ${limitMs} ms.`;
  const lines = [heading, fixtureNote(owner, limitMs, startedAt), fakeTimeNote(), stall ? undefined : raise];
  return lines.filter(Boolean).join('\n');
}
