// Points a file that was written for another runner to --compat.
import type { Failure } from '../../report.js';

const NAMES = '(?:describe|it|test|expect|(?:before|after)(?:Each|All)?|jest|vi)';
const OLD_RUNNERS_API = new RegExp(
  [
    `^${NAMES} is not defined`,
    `^The module 'store-run' does not provide an export named '${NAMES}'`,
    "^Cannot find module '(?:vitest|mocha|@jest/globals|@testdeck/.+?)'",
  ].join('|'),
);

export function withCompatAdvice(failure: Failure): Failure {
  if (!OLD_RUNNERS_API.test(failure.message)) return failure;
  const advice =
    'The API of Vitest, Jest and Mocha is in "store-run/compat". To run their tests unchanged, add --compat.';
  return { ...failure, message: `${failure.message}\n${advice}` };
}
