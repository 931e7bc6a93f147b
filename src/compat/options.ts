// The options of a test or suite, under our names.
import { inspect } from 'node:util';
import { isRecord } from '../support/values.js';
import { millisecondsOf } from './call.js';
import { unsupported, warn, type DeclaredOptions } from './state.js';

export const MARKS: Record<string, DeclaredOptions> = {
  skip: { skip: true },
  only: { only: true },
  todo: { todo: true },
  fails: { fails: true },
  failing: { fails: true },
  concurrent: { concurrent: true },
  sequential: { concurrent: false },
};

/** The written order is one of those that a shuffled suite has to pass in. */
export function warnOfShuffle(): void {
  warn('A suite that is marked "shuffle" runs in the order that it is written in. Use --shuffle.');
}

function countOf(name: string, value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 0) return value as number;
  throw new TypeError(`The option "${name}" must be a whole number, not ${inspect(value)}.`);
}

function retriesOf(value: unknown): number {
  if (!isRecord(value)) return countOf('retry', value);
  const { count = 0, delay, condition } = value;
  if (condition) unsupported('The option "retry.condition"', 'Retry after any error, or catch it in the test.')();
  if (delay) warn('The option "retry.delay" is not followed, so a retry starts at once.');
  return countOf('retry.count', count);
}

const READERS: Record<string, (value: unknown) => DeclaredOptions | void> = {
  timeout: (value) => ({ timeout: millisecondsOf(value) }),
  retry: (value) => ({ retries: retriesOf(value) }),
  repeats: (value) => ({ repeats: countOf('repeats', value) }),
  tags: (value) => ({ tags: [value].flat() as string[] }),
  meta: (value) => ({ meta: value as DeclaredOptions['meta'] }),
  shuffle: warnOfShuffle,
};

/** `given` is an object of options, or a timeout. */
export function optionsOf(given: unknown): DeclaredOptions {
  if (!isRecord(given)) return given === undefined ? {} : { timeout: millisecondsOf(given) };
  const options: DeclaredOptions = {};
  for (const [key, value] of Object.entries(given)) {
    if (key === 'concurrent' && value === false) options.concurrent = false;
    if (value === undefined || value === false) continue;
    if (Object.hasOwn(MARKS, key)) Object.assign(options, value && MARKS[key]);
    else if (Object.hasOwn(READERS, key)) Object.assign(options, READERS[key]!(value));
    else {
      const known = [...Object.keys(READERS), ...Object.keys(MARKS)].join(', ');
      unsupported(`The option "${key}: ${inspect(value)}"`, `The options are ${known}.`)();
    }
  }
  return options;
}
