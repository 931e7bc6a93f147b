// Makes one profile of those that a file's workers have sent.
import type { FileProfile } from '../report.js';
import { roundMs } from './test-state.js';

const MEASURED = ['domMs', 'modulesMs', 'fixturesMs', 'testsMs', 'otherMs'] as const;

/** `taskCount` is how many times a worker was given the file. */
export function joinProfiles(parts: FileProfile[], durationMs: number, taskCount: number): FileProfile {
  const sum = (key: (typeof MEASURED)[number] | 'compileMs' | 'waitMs' | 'idleMs'): number =>
    roundMs(parts.reduce((total, part) => total + (part[key] ?? 0), 0));
  const rounded = <Item extends { ms: number }>(item: Item): Item => ({ ...item, ms: roundMs(item.ms) });
  const unmeasuredMs = roundMs(Math.max(0, durationMs - MEASURED.reduce((total, key) => total + sum(key), 0)));
  // A worker that was lost has sent nothing, and its time was no start-up.
  const isWhole = parts.length >= taskCount;
  return {
    startupMs: isWhole ? unmeasuredMs : 0,
    domMs: sum('domMs'),
    modulesMs: sum('modulesMs'),
    fixturesMs: sum('fixturesMs'),
    testsMs: sum('testsMs'),
    otherMs: roundMs(sum('otherMs') + (isWhole ? 0 : unmeasuredMs)),
    compileMs: sum('compileMs'),
    waitMs: sum('waitMs'),
    idleMs: sum('idleMs'),
    imports: parts.flatMap(({ imports }) => imports.map(rounded)),
    fixtures: parts.flatMap(({ fixtures }) => fixtures.map(rounded)),
    savings: parts.flatMap(({ savings }) => savings.map(rounded)),
  };
}
