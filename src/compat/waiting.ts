// `vi.waitFor` and `vi.waitUntil`. They wait in real time, and move the fake clock before each try.
import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import type { RetryOptions } from '../expect/retry.js';
import type { AnyFunction } from '../store/types.js';
import { isThenable } from '../support/values.js';
import { vitestTimers } from './timers.js';

interface Rules {
  name: string;
  /** Whether an error only means that it is too early. */
  retriesAfterError: boolean;
  accepts(value: unknown): unknown;
}

function wait(
  { name, retriesAfterError, accepts }: Rules,
  check: AnyFunction,
  given: RetryOptions | number = {},
): Promise<unknown> {
  const { timeout = 1000, interval = 50 } = typeof given === 'number' ? { timeout: given } : given;
  let lastError: unknown = new Error(`Timed out in ${name}!`);
  let isBusy = false;
  return new Promise((resolve, reject) => {
    const end = (settle: (outcome: unknown) => void, outcome: unknown): void => {
      clearInterval(repeater);
      clearTimeout(deadline);
      settle(outcome);
    };
    const onValue = (value: unknown): void => void (accepts(value) && end(resolve, value));
    const onError = (error: unknown): void => void (retriesAfterError ? (lastError = error) : end(reject, error));
    const attempt = (): void => {
      try {
        if (vitestTimers.isFakeTimers!()) vitestTimers.advanceTimersByTime!(interval);
        if (isBusy) return;
        const result: unknown = check();
        if (!isThenable(result)) return onValue(result);
        isBusy = true;
        void Promise.resolve(result)
          .then(onValue, onError)
          .then(() => (isBusy = false));
      } catch (error) {
        onError(error);
      }
    };
    const repeater = setInterval(attempt, interval);
    const deadline = setTimeout(() => end(reject, lastError), timeout);
    attempt();
  });
}

export const waiting: Record<string, AnyFunction> = {
  waitFor: wait.bind(undefined, { name: 'waitFor', retriesAfterError: true, accepts: () => true }),
  waitUntil: wait.bind(undefined, { name: 'waitUntil', retriesAfterError: false, accepts: Boolean }),
};
