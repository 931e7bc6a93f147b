// The imports that a worker answers itself: our own API, and those of other runners.
import * as api from '../index.js';
import type { RunSettings } from '../protocol.js';
import { session } from '../store/session.js';
import { nativeRequire, ownModule } from '../support/library.js';
import { compatInstaller } from './file/compat-installer.js';

/** We have compiled the code already. These would take seconds for each file, and put wrong lines in stacks. */
const COMPILER_HOOKS = [
  'store-run/register',
  'ts-node/register',
  'ts-node/register/transpile-only',
  'ts-node/esm',
  'tsx',
  'tsx/cjs',
  'tsx/esm',
  '@swc-node/register',
  '@swc-node/register/esm-register',
];

const DECLARES = /^(?:test|it|describe|suite|only|skip|todo|(?:before|after)(?:Each)?)$/;

function refuse(): never {
  throw new Error(
    'The tests of node:test cannot run here, as their results would be lost. Run this file with "node --test", and add it to "exclude" in store-run.config.ts.',
  );
}

/** `node:test` with its mocks, and without the means to declare a test. */
function nodeTestWithoutTests(): unknown {
  const real = nativeRequire('node:test') as typeof import('node:test');
  session.file?.afterFile(() => real.mock.reset());
  return new Proxy(real, {
    apply: refuse,
    get: (target, name) => (typeof name === 'string' && DECLARES.test(name) ? refuse : Reflect.get(target, name)),
  });
}

export function providedModules({ compat }: RunSettings): Map<string, () => unknown> {
  return new Map<string, () => unknown>([
    ['store-run', () => api],
    ['node:test', nodeTestWithoutTests],
    ['store-run/compat', () => ownModule('compat')],
    ...[...COMPILER_HOOKS, ...(compat ? ['source-map-support/register'] : [])].map(
      (name) => [name, () => ({})] as const,
    ),
    ...Object.keys(compat?.imports ?? {}).map((name) => [name, () => compatInstaller().answerImport(name)] as const),
  ]);
}
