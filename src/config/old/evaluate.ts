// Asks a runner's reader for the config of one invocation.
import { UsageError } from '../../support/usage-error.js';
import { majorOf, type RunnerName } from '../old-runners.js';
import { importUserModule } from '../user-module.js';
import type { Invocation } from './invocation.js';
import type { OldConfig, OldConfigReader } from './old-config.js';

const READERS: Partial<Record<RunnerName, () => Promise<{ read: OldConfigReader }>>> = {
  jest: () => import('./jest/read.js'),
  vitest: () => import('./vitest/read.js'),
};

/** Adds to `sources` what the answer was read from, also if it throws. */
export async function evaluate(
  { runner, root, args, env, file }: Invocation,
  sources: Set<string>,
  usesCache: boolean,
): Promise<OldConfig | undefined> {
  const reader = await READERS[runner]?.();
  if (!reader) return undefined;
  const before = { ...process.env };
  Object.assign(process.env, { NODE_ENV: 'test', ...before }, env);
  const atStart = { ...process.env };
  try {
    const config = await reader.read({
      root,
      major: majorOf(runner, root) || undefined,
      file,
      args,
      env,
      dependOn: (path) => void sources.add(path),
      async importModule(path, provided) {
        try {
          const module = await importUserModule(root, path, usesCache, provided);
          for (const source of module.sources) sources.add(source);
          return module.exports;
        } catch (error) {
          if (error instanceof UsageError && 'sources' in error)
            for (const source of error.sources as string[]) sources.add(source);
          throw error;
        }
      },
    });
    // The old runner's workers inherit the variables that a config sets, such as TZ.
    const set = Object.fromEntries(Object.entries(process.env).filter(([name, value]) => value !== atStart[name]));
    for (const { options } of config.projects) options.env = { ...set, ...options.env };
    return config;
  } finally {
    for (const name of Object.keys(process.env)) if (!(name in before)) delete process.env[name];
    Object.assign(process.env, before);
  }
}
