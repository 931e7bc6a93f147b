// Assertions that take their time: sees that each is awaited, and builds `soft` and `poll`.
import { clearTimeout, setTimeout } from 'node:timers';
import { habits, session } from '../store/session.js';
import { isObject, isThenable } from '../support/values.js';
import { fakeTime } from './fake-time.js';
import { chai } from './library.js';
import { retryUntilItPasses, type RetryOptions } from './retry.js';

/** `await` calls the `then` of a subclass, whereas it skips the `then` of a plain promise. */
class Watched extends Promise<unknown> {
  isAwaited = false;

  // oxlint-disable-next-line no-thenable -- it is a promise
  override then<Value, Other>(...handlers: never[]): Promise<Value | Other> {
    this.isAwaited = true;
    return super.then(...(handlers as []));
  }
}

export function mustBeAwaited(result: unknown, name: string): unknown {
  const { unawaitedAssertion } = habits();
  const { file } = session;
  if (!file || !isThenable(result) || result instanceof Watched || unawaitedAssertion === 'is-ignored') return result;
  const promise = new Watched((resolve, reject) => result.then(resolve, reject));
  Promise.prototype.then.call(promise, undefined, () => {});
  const error = new chai.AssertionError(
    `This ${name} assertion was not awaited, so the test did not wait for its verdict. Put "await" before it.`,
  );
  const check = (): unknown => {
    if (promise.isAwaited) return undefined;
    // No runner waits for a poll, which starts only when it is awaited.
    if (unawaitedAssertion === 'is-awaited' && name !== 'poll') return promise;
    throw error;
  };
  const test = file.currentTest();
  if (test) test.afterTest(check);
  // Outside a test, the failure reaches the run as an unhandled rejection.
  else file.afterFile(() => void Promise.resolve().then(check));
  return promise;
}

type Around = (call: (assertion: Chai.Assertion) => unknown, name: string) => unknown;

/** Has each matcher of a chain such as `.not.toBe(1)` go through `around`, which may run it on another assertion. */
export function intercept(assertion: Chai.Assertion, around: Around, path: PropertyKey[] = []): Chai.Assertion {
  const follow = (start: unknown): Record<PropertyKey, unknown> =>
    path.reduce((link, key) => (link as Record<PropertyKey, unknown>)[key], start) as Record<PropertyKey, unknown>;
  return new Proxy(assertion, {
    get(target, key) {
      const value: unknown = Reflect.get(target, key);
      if (typeof value !== 'function') {
        return value instanceof chai.Assertion ? intercept(value as never, around, [...path, key]) : value;
      }
      return (...args: unknown[]) =>
        around((start) => {
          const link = start === FIRST ? target : follow(start);
          return Reflect.apply(Reflect.get(link, key) as () => unknown, link, args);
        }, String(key));
    },
  });
}

/** Stands for the assertion that the chain was written on. */
export const FIRST = {} as Chai.Assertion;

export function soften(assertion: Chai.Assertion): Chai.Assertion {
  const test = session.file?.currentTest();
  if (!test) throw new Error('expect.soft works only inside a test.');
  return intercept(assertion, (call) => {
    try {
      const result = call(FIRST);
      return isThenable(result)
        ? mustBeAwaited(
            result.then(undefined, (error) => test.addFailure(error)),
            'soft',
          )
        : undefined;
    } catch (error) {
      return test.addFailure(error);
    }
  });
}

/** Adds the frames of `origin` that the error lacks. */
function withCallers(error: unknown, origin: Error): unknown {
  if (!isObject(error) || typeof error.stack !== 'string') return error;
  const own = error.stack.split('\n');
  const callers = String(origin.stack)
    .split('\n')
    .slice(1)
    .filter((line) => !own.includes(line));
  Reflect.set(error, 'stack', [...own, ...callers].join('\n'));
  return error;
}

/** Fails a poll whose last try is still at work when the time is up. */
function withDeadline(
  trying: Promise<unknown>,
  ms: number,
  controller: AbortController,
  lastError: () => unknown,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      controller.abort();
      reject(lastError() ?? new chai.AssertionError(`expect.poll got no value within ${ms} ms.`));
    }, ms);
    void trying.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function poll(
  read: (...args: object[]) => unknown,
  options: RetryOptions & { message?: string } = {},
): Chai.Assertion {
  const { pollHasDeadline, pollMovesClock } = habits();
  const moveClock = (ms: number): unknown => pollMovesClock && fakeTime().clock?.tick(ms);
  return intercept(chai.expect(undefined), (call) => {
    // A later try starts from a timer, so its stack has no trace of the test.
    const origin = new Error();
    const controller = new AbortController();
    let lastError: unknown;
    const attempt = async (): Promise<unknown> => {
      if (controller.signal.aborted) return undefined;
      try {
        return await call(
          chai.expect(await read(...(pollHasDeadline ? [{ signal: controller.signal }] : [])), options.message),
        );
      } catch (error) {
        throw (lastError = error);
      }
    };
    const trying = retryUntilItPasses(attempt, options, moveClock);
    return mustBeAwaited(
      (pollHasDeadline ? withDeadline(trying, options.timeout ?? 1000, controller, () => lastError) : trying).then(
        () => {},
        (error: unknown) => {
          throw withCallers(error, origin);
        },
      ),
      'poll',
    );
  });
}
