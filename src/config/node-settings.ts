// Works out the workers' variables and flags from the keys `env`, `envFile` and `nodeOptions`, and checks them.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import type { RunSettings } from '../protocol.js';
import { readText } from '../support/files.js';
import { nativeRequire } from '../support/library.js';
import {
  flagsOf,
  isRelative,
  parseNodeFlags,
  splitNodeOptions,
  valuesOf,
  type NodeFlag,
} from '../support/node-flags.js';
import { isFile } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { readEnvFile } from './env-file.js';
import { ENV_FILE_FLAG, isParentOnly, isShellValue, launchOf } from './launch.js';
import { toList, type RunOptions } from './options.js';

export type NodeSettings = Pick<RunSettings, 'env' | 'nodeOptions'>;

/** An item is one word, unless it plainly holds several, as `--import tsx` does. */
export function configuredFlags({ nodeOptions }: RunOptions): NodeFlag[] {
  const holdsSeveral = /^ |^-[^=]* | -/;
  return parseNodeFlags(
    toList(nodeOptions).flatMap((item) => (holdsSeveral.test(item) ? splitNodeOptions(item) : item)),
  );
}

function envFilesOf(root: string, options: RunOptions): { path: string; key: string; isOptional: boolean }[] {
  const flags = configuredFlags(options).filter(({ name }) => ENV_FILE_FLAG.test(name));
  return [
    ...toList(options.envFile).map((file) => ({ path: resolve(root, file), key: 'envFile', isOptional: false })),
    ...flags.map(({ name, value = '' }) => ({
      path: resolve(root, value),
      key: 'nodeOptions',
      isOptional: name.endsWith('-if-exists'),
    })),
  ];
}

/** The env files and preloads. A change to one of them may change every test. */
export function nodeSourcesOf(root: string, options: RunOptions): string[] {
  const pathsIn = (flags: NodeFlag[], folder: string): string[] =>
    [
      ...valuesOf(flags, '--require', '--import').filter(isRelative),
      ...valuesOf(flags, '--env-file', '--env-file-if-exists'),
    ].map((path) => resolve(folder, path));
  return [
    ...envFilesOf(root, options).map(({ path }) => path),
    ...pathsIn(configuredFlags(options), root),
    ...pathsIn(flagsOf(process), process.cwd()),
  ];
}

function readOwnEnvFiles(): RunSettings['env'] {
  const files = valuesOf(flagsOf(process), '--env-file', '--env-file-if-exists').filter(isFile);
  return Object.assign({}, ...files.map((file) => parseEnv(readText(file)))) as RunSettings['env'];
}

const ownFilesAtStart = readOwnEnvFiles();

/** Node has read the env files of the runner's own flags only once, and watch mode outlives an edit of them. */
function shellEnvironment(): RunSettings['env'] {
  const others = Object.entries(process.env).filter(([name, value]) => value !== ownFilesAtStart[name]);
  return { ...readOwnEnvFiles(), ...Object.fromEntries(others) };
}

function environmentOf(root: string, options: RunOptions): RunSettings['env'] {
  const env: RunSettings['env'] = { NODE_ENV: 'test' };
  for (const { path, key, isOptional } of envFilesOf(root, options)) {
    if (isOptional && !isFile(path)) continue;
    if (!isFile(path)) throw new UsageError(`"${key}" in the config names ${path}, which is not a file.`);
    try {
      Object.assign(env, readEnvFile(path));
    } catch (error) {
      throw new UsageError(`Cannot read the env file ${path}: ${messageOf(error)}`);
    }
    if (Object.entries(env).flat().join().includes('\0'))
      throw new UsageError(`The env file ${path} has a null character. Save it as UTF-8.`);
  }
  Object.assign(env, shellEnvironment());
  for (const [name, value] of Object.entries(options.env ?? {})) if (value !== undefined) env[name] = String(value);
  return env;
}

/** Asks Node itself, which checks its flags and V8's before it prints its version. */
function assertAccepted(words: string[], NODE_OPTIONS: string | undefined, source: string): void {
  const env = { ...process.env, NODE_OPTIONS };
  const { status, stderr, error } = spawnSync(process.execPath, [...words, '--version'], { env, timeout: 30_000 });
  if (status === 0) return;
  const reason = error?.message ?? String(stderr).replaceAll(`${process.execPath}: `, '').trim();
  throw new UsageError(`Node ${process.version} does not accept ${source}: ${reason}`);
}

function checkFlags(flags: NodeFlag[]): void {
  for (const flag of flags) {
    const start = `"nodeOptions" in the config has ${flag.words.join(' ')}`;
    if (!/^-./.test(flag.name)) throw new UsageError(`${start}, which is not a flag.`);
    const advice = flag.name.startsWith('--inspect') ? ' To debug tests, use store-run --inspect-brk.' : '';
    if (isParentOnly(flag)) throw new UsageError(`${start}, which a worker cannot be started with.${advice}`);
  }
  // With its value joined to it, a stray word cannot be taken for a script to run.
  const words = flags
    .filter(({ name }) => !ENV_FILE_FLAG.test(name))
    .map(({ name, value }) => (value === undefined ? name : `${name}=${value}`));
  if (words.length > 0) assertAccepted(words, undefined, '"nodeOptions" in the config');
}

export function nodeSettingsOf(root: string, options: RunOptions): NodeSettings {
  const flags = configuredFlags(options);
  checkFlags(flags);
  const nodeOptions = flags.flatMap(({ name, value }) => (value === undefined ? name : `${name}=${value}`));
  const settings = { env: environmentOf(root, options), nodeOptions };
  const { env, cwd } = launchOf({ projectRoot: root, ...settings });
  if (env.NODE_OPTIONS && !isShellValue('NODE_OPTIONS', settings.env.NODE_OPTIONS))
    assertAccepted([], env.NODE_OPTIONS, 'the NODE_OPTIONS that the config sets');
  for (const { name, value } of flags) {
    if (value === undefined || !isRelative(value) || (name !== '--require' && name !== '--import')) continue;
    if (!canFind(resolve(cwd, value)))
      throw new UsageError(`"nodeOptions" in the config has ${name} ${value}, which is not a file in ${root}.`);
  }
  return settings;
}

function canFind(path: string): boolean {
  try {
    return Boolean(nativeRequire.resolve(path));
  } catch {
    return false;
  }
}
