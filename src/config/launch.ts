// How a worker's process is started. Node reads its flags and many variables only then, and a preload may read any, so
// a worker serves only the runs that ask for just the same.
import { delimiter, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WORKER_FOLDER_VARIABLE, WORKER_ID_VARIABLE, type RunSettings } from '../protocol.js';
import {
  BREAKS_RUNNER,
  flagsOf,
  preservesSymlinks,
  valuesOf,
  isRelative,
  joinNodeOptions,
  parseNodeFlags,
  splitNodeOptions,
  type NodeFlag,
} from '../support/node-flags.js';

export interface LaunchSpec {
  execArgv: string[];
  env: RunSettings['env'];
  cwd: string;
  /** Whether the worker waits for a debugger. */
  isDebugging: boolean;
}

/** These say what the process is to do in the place of running a file, or claim what only one process can have. */
const PARENT_ONLY = [
  /^--(?:no-)?(?:inspect|debug-port|watch|test)(?:-|$)/,
  /^--experimental-test-(?:coverage|isolation|tag-filter)$/,
  /^--(?:eval|print|check|interactive|input-type|entry-url|run|version|help|v8-options|completion-bash|prof-process|)$/,
  /^--(?:build-snapshot|build-snapshot-config|snapshot-blob|experimental-sea-config)$/,
];
/** The variables of these files are in the environment already. */
export const ENV_FILE_FLAG = /^--env-file(?:-if-exists)?$/;

const MODULE_FLAG = /^--(?:require|import|loader|experimental-loader)$/;
const PATH_FLAG = /-(?:dir|directory|file|config|policy|package-map|keylog)$|^--redirect-warnings$/;
const PATH_VARIABLES = ['NODE_PATH', 'NODE_EXTRA_CA_CERTS', 'NODE_ICU_DATA', 'OPENSSL_CONF', 'SSL_CERT_FILE'];

/** What the runner was started with, before any config has run. */
const shell: RunSettings['env'] = Object.fromEntries(
  ['NODE_OPTIONS', ...PATH_VARIABLES].map((name) => [name, process.env[name]]),
);

export function isShellValue(name: string, value: string | undefined): boolean {
  return value === shell[name];
}

export function isParentOnly({ name }: NodeFlag): boolean {
  return PARENT_ONLY.some((pattern) => pattern.test(name));
}

function isForWorkers(flag: NodeFlag): boolean {
  return !isParentOnly(flag) && !BREAKS_RUNNER.test(flag.name) && !ENV_FILE_FLAG.test(flag.name);
}

function withAbsolutePath({ name, value, words }: NodeFlag): string[] {
  if (value === undefined || !(MODULE_FLAG.test(name) ? isRelative(value) : PATH_FLAG.test(name))) return words;
  const isUrl = MODULE_FLAG.test(name) && name !== '--require';
  return [`${name}=${isUrl ? new URL(value, pathToFileURL(`${process.cwd()}/`)).href : resolve(value)}`];
}

export function launchOf(
  settings: Pick<RunSettings, 'projectRoot' | 'env' | 'nodeOptions'>,
  isDebugging: boolean = false,
): LaunchSpec {
  const env = { ...settings.env };
  for (const name of [WORKER_FOLDER_VARIABLE, WORKER_ID_VARIABLE]) delete env[name];
  // The config's paths are from the root. If it may have any, the worker starts there, and the shell's are spelled out.
  const isConfigured = settings.nodeOptions.length > 0 || Object.keys(shell).some((name) => env[name] !== shell[name]);
  const cwd = isConfigured ? settings.projectRoot : process.cwd();
  const hasMoved = cwd !== process.cwd();
  const forWorkers = (words: string[], isFromShell: boolean): string[] =>
    parseNodeFlags(words)
      .filter(isForWorkers)
      .flatMap((flag) => (hasMoved && isFromShell ? withAbsolutePath(flag) : flag.words));

  const given = splitNodeOptions(env.NODE_OPTIONS);
  const kept = joinNodeOptions(forWorkers(given, env.NODE_OPTIONS === shell.NODE_OPTIONS));
  if (kept !== joinNodeOptions(given)) env.NODE_OPTIONS = kept;
  for (const name of hasMoved ? PATH_VARIABLES : []) {
    if (!env[name] || env[name] !== shell[name]) continue;
    const paths = env[name].split(delimiter).filter(Boolean);
    env[name] = paths.map((path) => resolve(path)).join(delimiter);
  }
  const execArgv = [...forWorkers(process.execArgv, true), ...forWorkers(settings.nodeOptions, false)];
  return { execArgv, env, cwd, isDebugging };
}

/** Whether such a worker may keep files of the project that it never reads again: preloads, or links in node_modules. */
export function missesEdits(launch: LaunchSpec): boolean {
  const flags = flagsOf(launch);
  return valuesOf(flags, '--require', '--import').length > 0 || preservesSymlinks(flags, launch.env);
}

/** The launch of a project whose config sets no flag and no variable. */
export function usualLaunch(): LaunchSpec {
  return launchOf({ projectRoot: process.cwd(), env: { NODE_ENV: 'test', ...process.env }, nodeOptions: [] });
}
