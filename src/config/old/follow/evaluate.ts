// Asks a runner's reader for the config of one invocation, unless the cache has the answer.
import { join } from 'node:path';
import { observing, type Observed } from '../../../support/observe-reads.js';
import { foldersUpward } from '../../../support/paths.js';
import { UsageError } from '../../../support/usage-error.js';
import { trackVariables } from '../../config-effects.js';
import { majorOf, type RunnerName } from '../../old-runners.js';
import { importUserModule } from '../../user-module.js';
import { recallConfig, rememberConfig } from './cache.js';
import type { Invocation } from './invocation.js';
import type { OldConfig, OldConfigRequest } from '../old-config.js';

/** Set by the build. */
declare const BUILD_ID: string;

type Reader = (request: OldConfigRequest) => Promise<OldConfig | undefined>;

const READERS: Record<RunnerName, () => Promise<{ read: Reader }>> = {
  jest: () => import('../jest/read.js'),
  vitest: () => import('../vitest/read.js'),
  mocha: () => import('../mocha/read.js'),
};
/** One of these changes when packages are installed. */
const INSTALL_MARKS = [
  'package.json',
  ...['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'].map(
    (name) => `node_modules/${name}`,
  ),
  '.pnp.cjs',
];

function requestOf(
  { runner, root, args, env, file, script }: Invocation,
  paths: Set<string>,
  usesCache: boolean,
): OldConfigRequest {
  const dependOn = (path: string): void => void paths.add(path);
  return {
    root,
    major: majorOf(runner, root) || undefined,
    file,
    args,
    env,
    isScripted: script !== undefined,
    dependOn,
    async importModule(path, provided) {
      try {
        const { exports, sources } = await importUserModule(root, path, usesCache, provided);
        sources.forEach(dependOn);
        return exports;
      } catch (error) {
        if (error instanceof UsageError && 'sources' in error) (error.sources as string[]).forEach(dependOn);
        throw error;
      }
    },
  };
}

/** A config sees the folder and the variables that it would under its runner. */
async function readInPlace(
  invocation: Invocation,
  observed: Observed,
  usesCache: boolean,
): Promise<OldConfig | undefined> {
  const { read } = await READERS[invocation.runner]();
  const [takeVariables, folder] = [trackVariables(), process.cwd()];
  Object.assign(process.env, { NODE_ENV: 'test', ...process.env }, invocation.env);
  observed.variables!.add('NODE_ENV');
  const atStart = { ...process.env };
  try {
    if (folder !== invocation.root) process.chdir(invocation.root);
    const config = await observing(observed, () => read(requestOf(invocation, observed.paths, usesCache)));
    // The old runner's workers inherit the variables that a config sets, such as TZ.
    const set = Object.fromEntries(Object.entries(process.env).filter(([name, value]) => value !== atStart[name]));
    for (const { options } of config?.projects ?? []) options.env = { ...set, ...options.env };
    return config;
  } finally {
    if (folder !== process.cwd()) process.chdir(folder);
    takeVariables().undo();
  }
}

/** Adds to `sources` what the answer was read from, also if it throws. Gives nothing if there is nothing to follow. */
export async function evaluate(
  invocation: Invocation,
  sources: Observed,
  cacheFolder: string | undefined,
): Promise<OldConfig | undefined> {
  const key = JSON.stringify([BUILD_ID, process.version, majorOf(invocation.runner, invocation.root), invocation]);
  const recalled = cacheFolder === undefined ? undefined : recallConfig(cacheFolder, key);
  const observed: Observed = { paths: new Set(recalled?.paths), written: new Set(), variables: new Set() };
  try {
    if (recalled) return recalled.config;
    const startMs = Date.now();
    const config = await readInPlace(invocation, observed, cacheFolder !== undefined);
    for (const folder of foldersUpward(invocation.root))
      for (const name of INSTALL_MARKS) observed.paths.add(join(folder, name));
    if (config && cacheFolder) rememberConfig(cacheFolder, key, config, observed, startMs);
    return config;
  } finally {
    for (const path of observed.paths) sources.paths.add(path);
    for (const path of observed.written) sources.written.add(path);
    sources.unknown ??= observed.unknown && `the old runner's config ${observed.unknown}`;
  }
}
