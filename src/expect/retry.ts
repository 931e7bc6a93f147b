import { setTimeout } from 'node:timers';

export interface RetryOptions {
  timeout?: number;
  interval?: number;
}

/** It counts its own pauses, since the clock may be a fake. Throws what the last try threw. */
export async function retryUntilItPasses<Result>(
  attempt: () => Result,
  { timeout = 1000, interval = 50 }: RetryOptions,
  between?: (ms: number) => void,
): Promise<Awaited<Result>> {
  for (let waited = 0; ; waited += Math.max(interval, 1)) {
    try {
      return await attempt();
    } catch (error) {
      if (waited >= timeout) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, interval));
    between?.(interval);
  }
}
