// What happens to a file that was written for another runner.
import type { Failure } from '../report.js';
import { session } from '../store/session.js';
import { nativeRequire } from '../support/library.js';

/** The packages whose import --compat answers with our own API. */
export const OLD_RUNNERS = [
  'vitest',
  '@jest/globals',
  'mocha',
  ...['mocha', 'jest', 'jasmine', 'vitest', 'core'].map((name) => `@testdeck/${name}`),
];

/** Their job is done already. They would take seconds for each file, and put wrong lines in stacks. */
export const COMPILER_HOOKS = [
  'ts-node/register',
  'ts-node/register/transpile-only',
  'tsx/cjs',
  '@swc-node/register',
  'source-map-support/register',
];

const NAMES = '(?:describe|it|test|expect|(?:before|after)(?:Each|All)?|jest|vi)';
const OLD_RUNNERS_API = new RegExp(
  [
    `^${NAMES} is not defined`,
    `^The module 'store-run' does not provide an export named '${NAMES}'`,
    "^Cannot find module '(?:vitest|mocha|@jest/globals|@testdeck/.+?)'",
  ].join('|'),
);
const DECLARES = /^(?:test|it|describe|suite|only|skip|todo|(?:before|after)(?:Each)?)$/;

export function withCompatAdvice(failure: Failure): Failure {
  if (!OLD_RUNNERS_API.test(failure.message)) return failure;
  const advice =
    'The API of Vitest, Jest and Mocha is in "store-run/compat". To run their tests unchanged, add --compat.';
  return { ...failure, message: `${failure.message}\n${advice}` };
}

function refuse(): never {
  throw new Error(
    'The tests of node:test cannot run here, as their results would be lost. Import describe, it and the hooks from "store-run/compat".',
  );
}

/** `node:test` with its mocks, and without the means to declare a test. */
export function nodeTestWithoutTests(): unknown {
  const real = nativeRequire('node:test') as typeof import('node:test');
  session.file?.afterFile(() => real.mock.reset());
  return new Proxy(real, {
    apply: refuse,
    get: (target, name) => (typeof name === 'string' && DECLARES.test(name) ? refuse : Reflect.get(target, name)),
  });
}
