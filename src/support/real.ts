// Taken before any test runs, since a test may fake the clock or replace a global. Named imports of built-ins are safe
// as they are.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { Script } from 'node:vm';

const { hrtime } = process;
const RealPromise = Promise;

/** The names of the globals that the process started with. */
export const NODE_GLOBALS: ReadonlySet<string> = new Set(Object.getOwnPropertyNames(globalThis));

/** The variables themselves. What is read here does not count as an input of a test. */
export const realEnvironment: NodeJS.ProcessEnv = process.env;

export const { stringify, parse } = JSON;
export const { runInThisContext } = Script.prototype;

export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

/** Waits for the next turn of the event loop. By then Node has reported any unhandled rejections. */
export function nextTurn(): Promise<void> {
  return new RealPromise((resolve) => setImmediate(resolve));
}

export function sleep(ms: number): Promise<void> {
  return new RealPromise((resolve) => setTimeout(resolve, ms));
}

export { RealPromise, clearTimeout, setTimeout };
