// Makes each new thread start from our launcher, which then runs the file that was asked for. Flags would do that
// too, but a thread that is given any no longer inherits the others.
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { WorkerOptions } from 'node:worker_threads';
import { library } from '../support/library.js';
import { OWN_FOLDER } from '../support/paths.js';
import { isObject } from '../support/values.js';
import { HANDOVER_KEY, LAUNCHER, type Handover, type ProgramSettings } from './handover.js';
import { decidesLoading } from './node-flags.js';

const { stringify } = JSON;
const NAMES_SOURCE = /\.(?:[cm]?ts|[jt]sx)['"`]/;
const STRICT_DIRECTIVE = /^(?:\s*(['"])use strict\1;?)?/;

/** Gives nothing for an argument that is no file, or that Node is going to refuse. */
function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string') return isAbsolute(target) || /^\.\.?[\\/]/.test(target) ? resolve(target) : undefined;
  return isObject(target) && target.protocol === 'file:' ? fileURLToPath(String(target.href)) : undefined;
}

/** Code for `eval: true` loads the launcher itself, on its first line, if it may ask for TypeScript. */
function withLauncher(code: unknown, { workerData }: WorkerOptions, launcher: string): string | undefined {
  if (typeof code !== 'string') return undefined;
  const values = isObject(workerData) ? Object.values(workerData) : [workerData];
  const isNamed =
    NAMES_SOURCE.test(code) || values.some((one) => typeof one === 'string' && NAMES_SOURCE.test(`${one}'`));
  if (!isNamed || code.startsWith('#!')) return undefined;
  const load = `;process.getBuiltinModule('node:module').createRequire(${stringify(launcher)})(${stringify(launcher)});`;
  return code.replace(STRICT_DIRECTIVE, (directive) => directive + load);
}

/** Once the only thread that has loaded SWC ends, the next one to load it crashes the process. So we load it too. */
function holdCompiler(): void {
  try {
    library('@swc/core');
  } catch {
    // The thread meets the same error if it has to compile.
  }
}

export function compileInThreads(
  threads: typeof import('node:worker_threads'),
  settingsOf: () => ProgramSettings | undefined,
): void {
  const { Worker, setEnvironmentData } = threads;
  const launcher = join(OWN_FOLDER, LAUNCHER);
  const construct = (target: typeof Worker, args: unknown[], subclass: Function): object => {
    const options = (args[1] ?? {}) as WorkerOptions;
    const entry = options.eval ? undefined : pathOf(args[0]);
    const first = options.eval ? withLauncher(args[0], options, launcher) : entry && launcher;
    const flags = Array.isArray(options.execArgv) ? options.execArgv : process.execArgv;
    const { NODE_OPTIONS } = isObject(options.env) ? options.env : process.env;
    if (!first || entry?.startsWith(OWN_FOLDER) || decidesLoading(flags, NODE_OPTIONS))
      return Reflect.construct(target, args, subclass) as object;
    if (threads.isMainThread) holdCompiler();
    const handover: Handover = { settings: settingsOf(), entry, execArgv: options.execArgv ? undefined : flags };
    // The constructor takes its copy of this data at once.
    setEnvironmentData(HANDOVER_KEY, handover);
    try {
      return Reflect.construct(target, [first, ...args.slice(1)], subclass) as object;
    } finally {
      setEnvironmentData(HANDOVER_KEY, undefined as never);
    }
  };
  Worker.prototype.constructor = threads.Worker = new Proxy(Worker, { construct });
}
