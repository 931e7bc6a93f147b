// Has Node load our launcher first in each fork, and in each other process of the same Node whose script is TypeScript.
import type { SpawnSyncOptions } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { OWN_FOLDER, isFile, pathOfFrame } from '../support/paths.js';
import { isStringList, withPropertiesOf } from '../support/values.js';
import { HANDOVER_KEY, LAUNCHER, VM_MODULES_FLAG, type Handover, type ProgramSettings } from './handover.js';
import { decidesLoading, splitCommand } from './node-flags.js';
import { findSource } from './sources.js';

const { stringify } = JSON;
const { execPath } = process;

interface Command {
  file: unknown;
  args: unknown;
  cwd: string | URL | undefined;
  variable(name: string): string | undefined;
  isFork: boolean;
}

/** What Node's own functions give to `ChildProcess#spawn`. */
interface SpawnRequest {
  file: string;
  args?: string[];
  cwd?: string;
  envPairs?: string[];
  stdio?: unknown;
}

function isThisNode({ file, variable }: Command): boolean {
  if (file === execPath) return true;
  if (file !== 'node') return false;
  const folders = (variable('PATH') ?? variable('Path') ?? '').split(delimiter);
  const found = folders.map((folder) => join(folder, basename(execPath))).find(isFile);
  return found !== undefined && realpathSync(found) === realpathSync(execPath);
}

/** The arguments and the handover to start a command with, or nothing if it is to be left as it is. */
function launchOf(command: Command, settings?: ProgramSettings): { args: string[]; handover: string } | undefined {
  const { args, cwd, variable, isFork } = command;
  if (!isStringList(args) || !isThisNode(command)) return undefined;
  const launcher = join(OWN_FOLDER, LAUNCHER);
  const { flags, script } = splitCommand(args, pathOfFrame(String(cwd ?? ''))) ?? {};
  if (!flags || !script || flags.includes(launcher) || decidesLoading(flags, variable('NODE_OPTIONS')))
    return undefined;
  const isTypeScript = findSource(script) !== undefined;
  if (!isTypeScript && !isFork) return undefined;
  const ownFlags = ['--require', launcher, ...(isTypeScript ? [VM_MODULES_FLAG] : [])];
  const handover: Handover = { settings, ownFlagCount: ownFlags.length };
  return { args: [...ownFlags, ...args], handover: stringify(handover) };
}

export function compileInProcesses(
  childProcess: typeof import('node:child_process'),
  settingsOf: () => ProgramSettings | undefined,
): void {
  // All functions that do not block come down to this method.
  const prototype = childProcess.ChildProcess.prototype as unknown as { spawn(request: SpawnRequest): unknown };
  const { spawn } = prototype;
  prototype.spawn = function (this: { spawnargs: string[] }, request): unknown {
    if (!Array.isArray(request?.args) || !Array.isArray(request.envPairs)) return spawn.call(this, request);
    const { file, args, cwd, envPairs, stdio } = request;
    const variable = (name: string): string | undefined =>
      envPairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
    const isFork = Array.isArray(stdio) && stdio.includes('ipc');
    const launch = launchOf({ file, args: args.slice(1), cwd, variable, isFork }, settingsOf());
    if (!launch) return spawn.call(this, request);
    const result = spawn.call(this, {
      ...request,
      args: [args[0]!, ...launch.args],
      envPairs: [...envPairs, `${HANDOVER_KEY}=${launch.handover}`],
    });
    this.spawnargs = args;
    return result;
  };

  for (const name of ['spawnSync', 'execFileSync'] as const) {
    const original = childProcess[name] as (...given: unknown[]) => unknown;
    const run = (...given: unknown[]): unknown => {
      const [file, args] = given;
      const options = (given[2] ?? {}) as SpawnSyncOptions;
      const env = options.env ?? process.env;
      const command = { file, args, cwd: options.cwd, variable: (key: string) => env[key], isFork: false };
      const launch = options.shell ? undefined : launchOf(command, settingsOf());
      if (!launch) return original(...given);
      return original(file, launch.args, { ...options, env: { ...env, [HANDOVER_KEY]: launch.handover } });
    };
    Reflect.set(childProcess, name, withPropertiesOf(original, run));
  }
}
