// Runs first in every Node process of the old command. Where that process turns out to be Jest, Vitest or Mocha, it
// notes how the runner was started and gives it our reporter. So the command may be any script or wrapper.
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { delimiter, join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { RECORDS_VARIABLE, RECORD_FILES, type EndRecord, type RunnerName, type StartRecord } from '../records.js';
import { runsTests, sharedArguments, withReporter } from './flags.js';

const PROGRAMS: [RunnerName, RegExp][] = [
  ['jest', /\/jest(?:-cli)?\/bin\/jest\.js$/],
  ['vitest', /\/vitest\/(?:vitest\.mjs|dist\/cli\.js)$/],
  ['mocha', /\/mocha\/bin\/_?mocha(?:\.js)?$/],
];

const WANTS_ES_MODULE: Record<RunnerName, boolean> = { jest: false, vitest: true, mocha: false };
const PACKAGES_WITH_RUN: unknown[] = ['jest', 'jest-cli'];

type Functions = Record<string, (...args: unknown[]) => unknown>;

function runnerOf(program = ''): RunnerName | undefined {
  try {
    const path = realpathSync(program).replaceAll('\\', '/');
    return PROGRAMS.find(([, pattern]) => pattern.test(path))?.[0];
  } catch {
    return undefined; // The code came from --eval or stdin.
  }
}

/** The major version of the package that has this process's program in its `bin` folder. NaN if there is none. */
function programMajor(): number {
  try {
    const manifest = join(realpathSync(process.argv[1]!), '..', '..', 'package.json');
    return parseInt((JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version);
  } catch {
    return NaN;
  }
}

/** Tests see the variables that they always see, and a runner that a test starts is left alone. */
function leaveEnvironment(records: string, probe: string): void {
  const { env } = process;
  delete env[RECORDS_VARIABLE];
  env.NODE_OPTIONS = env.NODE_OPTIONS?.replaceAll(` --require ${JSON.stringify(probe)}`, '') ?? '';
  if (!env.NODE_OPTIONS) delete env.NODE_OPTIONS;
  if (env.PATH) env.PATH = env.PATH.replaceAll(join(records, 'bin') + delimiter, '');
}

/** The runners set their exit code in listeners of "exit", so it is known only after the last of those. */
function recordEnd(folder: string): void {
  const write = (exitCode: unknown): void => {
    const end: EndRecord = { exitCode: Number(exitCode ?? 0), durationMs: process.uptime() * 1000 };
    try {
      writeFileSync(join(folder, RECORD_FILES.end), JSON.stringify(end), { flag: 'wx' });
    } catch {
      // It is written already.
    }
  };
  const members = process as unknown as Functions;
  const { emit, reallyExit } = members;
  members.emit = function (this: unknown, ...args): unknown {
    const result = Reflect.apply(emit!, this, args);
    if (args[0] === 'exit') write(process.exitCode ?? args[1]);
    return result;
  };
  members.reallyExit = (code): unknown => (write(code), reallyExit!.call(process, code));
}

/** Each runner wants its reporter as the one export of a file. */
function writeReporter(runner: RunnerName, folder: string, probe: string): string {
  // Vite refuses to compile a file outside the project, and leaves one under node_modules to Node.
  mkdirSync(join(folder, 'node_modules'));
  const path = join(folder, 'node_modules', WANTS_ES_MODULE[runner] ? 'reporter.mjs' : 'reporter.cjs');
  const reporter = `require(${JSON.stringify(probe)}).reporterFor('${runner}', ${JSON.stringify(folder)})`;
  const asModule = `import { createRequire } from 'node:module';
const require = createRequire(${JSON.stringify(path)});
export default`;
  writeFileSync(path, `${WANTS_ES_MODULE[runner] ? asModule : 'module.exports ='} ${reporter};\n`);
  return path;
}

/** Gives the arguments that the runner is to have. */
function begin(runner: RunnerName, given: string[], records: string, probe: string): string[] {
  leaveEnvironment(records, probe);
  if (!runsTests(given)) return given;
  const folder = mkdtempSync(join(records, 'run-'));
  const args = sharedArguments(runner, given);
  const start: StartRecord = {
    runner,
    cwd: process.cwd(),
    args,
    nodeFlags: process.execArgv,
    env: process.env as StartRecord['env'],
    startedAt: Date.now(),
  };
  writeFileSync(join(folder, RECORD_FILES.start), JSON.stringify(start));
  recordEnd(folder);
  return withReporter(runner, args, writeReporter(runner, folder, probe), programMajor());
}

/** A wrapper such as react-scripts calls `require('jest').run(args)` in its own process. */
function interceptJest(change: (args: string[]) => string[]): void {
  const statics = Module as unknown as Functions;
  const load = statics._load!;
  let hasBegun = false;
  statics._load = function (this: unknown, ...args): unknown {
    const exports = Reflect.apply(load, this, args) as Functions;
    if (hasBegun || !PACKAGES_WITH_RUN.includes(args[0])) return exports;
    const run = (given: unknown = process.argv.slice(2), ...rest: unknown[]): unknown => {
      if (hasBegun) return exports.run!(given, ...rest);
      hasBegun = true;
      return exports.run!(change(given as string[]), ...rest);
    };
    return { ...exports, __esModule: true, run };
  };
}

/** `probe` is the path of the built file that this code is in. */
export function installProbe(probe: string): void {
  const records = process.env[RECORDS_VARIABLE];
  if (!records || !isMainThread) return;
  const runner = runnerOf(process.argv[1]);
  if (runner) process.argv.push(...begin(runner, process.argv.splice(2), records, probe));
  else interceptJest((args) => begin('jest', args, records, probe));
}
