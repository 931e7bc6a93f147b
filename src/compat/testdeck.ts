// testdeck's decorators are its own, from @testdeck/core. They declare through us in place of Mocha or Jest.
import type * as Core from '@testdeck/core';
import { perFile } from '../store/session.js';
import type { AnyFunction } from '../store/types.js';
import { library, nativeRequire } from '../support/library.js';
import { describe, hooks, test } from './declare.js';

type Testdeck = Pick<
  Core.ClassTestUI,
  'suite' | 'test' | 'slow' | 'timeout' | 'retries' | 'pending' | 'only' | 'skip' | 'params' | 'context'
> &
  typeof Core;

function declareWith(declare: AnyFunction) {
  return (name: string, fn: AnyFunction, { execution, timeout, retries }: Core.TestSettings = {}): void =>
    declare(
      name,
      { timeout, retry: retries, only: execution === 'only', skip: execution === 'skip' || execution === 'pending' },
      fn,
    );
}

function hookWith(hook: AnyFunction) {
  return (_name: string, fn: AnyFunction, { timeout }: Core.LifecycleSettings = {}): void => hook(fn, timeout);
}

/** A new instance for each file, as `registerDI` keeps what it is given. */
export const currentTestdeck: () => Testdeck = perFile((file) => {
  const core = file
    ? (file.modules.original(nativeRequire.resolve('@testdeck/core')).require() as typeof Core)
    : library<typeof Core>('@testdeck/core');
  const runner = {
    suite: declareWith(describe),
    test: declareWith(test),
    ...Object.fromEntries(Object.entries(hooks).map(([kind, hook]) => [kind, hookWith(hook)])),
  };
  return { ...core, ...(Reflect.construct(core.ClassTestUI, [runner]) as Core.ClassTestUI) };
});
