// store-run compare: runs the project's old runner and then store-run, and says where they differ.
import { resolve } from 'node:path';
import type { RunOptions } from '../config/options.js';
import { rootOf } from '../config/project.js';
import { coloursFor } from '../reporters/text/colours.js';
import { standardOutput } from '../reporters/text/output.js';
import { indent, plainLine, withoutCommands } from '../reporters/text/plain.js';
import { findRoot } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import { comparisonOf, type Pair } from './comparison.js';
import { defaultCommands } from './default-command.js';
import { joinRuns, runOld, type OldRun, type ReportedRun } from './old-run.js';
import { runOurs, type OurRequest } from './our-run.js';
import { Interrupted, Processes, type Command, type Ending } from './processes.js';
import { RUNNER_TITLES, formatComparison } from './text.js';

export interface CompareRequest {
  given: RunOptions;
  /** The words after "--". */
  words: string[];
  /** Is given the means to stop the comparison, in good order or at once. */
  onStart(processes: Pick<Processes, 'interrupt' | 'kill'>): void;
}

/** The options that go on to our run. One that selects tests would hold for one side only. */
const PASSED_ON = ['config', 'compatConfig', 'workers', 'timeout', 'isolate', 'maxConcurrency', 'noCache', 'split'];
const PATHS = ['config', 'compatConfig'];
const OWN = ['json', 'root', 'compat', 'filters'];
const SHOWN_LINES = 30;

/** `--compat-config false` names none. */
function namesFile(value: unknown): value is string {
  return typeof value === 'string' && value !== 'false';
}

function flagsFrom(given: RunOptions): string[] {
  const advice = 'Give it to the old command, and it holds for both runs: store-run compare -- OLD COMMAND';
  if (given.filters?.length) throw new UsageError(`compare takes no filter, and got "${given.filters[0]}". ${advice}`);
  return Object.entries(given).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    if (OWN.includes(key)) return [];
    if (!PASSED_ON.includes(key))
      throw new UsageError(
        `${flag} cannot be used with "compare". To choose tests, use the old runner's own flag. ${advice}`,
      );
    return [`${flag}=${PATHS.includes(key) && namesFile(value) ? resolve(value) : String(value)}`];
  });
}

function noReport(shown: string, { exitCode, output }: Ending, run: OldRun | undefined): UsageError {
  const tail = output.trimEnd().split('\n').slice(-SHOWN_LINES).join('\n');
  const what = run
    ? `${RUNNER_TITLES[run.runner]} gave no report, so there is nothing to compare. Make "${shown}" work first.`
    : `"${shown}" did not start Jest, Vitest or Mocha. The runner has to be installed. If another command starts it, name that: store-run compare -- npm run test:unit`;
  return new UsageError(`${what}\nIt ended with exit code ${exitCode}${tail ? `:\n${indent(tail, '  ')}` : '.'}`);
}

/** Our run gets the folder, the variables and the flags that the runner got. */
function requestLike({ runner, args, nodeFlags, cwd, env }: OldRun, flags: string[]): OurRequest {
  const root = findRoot(cwd);
  // A wrapper such as c8 has set this for its own report.
  const variables = { ...env, NODE_V8_COVERAGE: '' };
  return { cwd, root, env: variables, flags: [...flags, `--root=${root}`], command: { runner, args, nodeFlags } };
}

function say(line: string): void {
  standardOutput('stderr').write(withoutCommands(`${line}\n`));
}

/** `exitCode` is the first one that is not 0. */
async function runAll(commands: Command[], processes: Processes): Promise<{ runs: ReportedRun[]; exitCode: number }> {
  const all: ReportedRun[] = [];
  let exitCode = 0;
  for (const command of commands) {
    const shown = plainLine(command.title ?? command.words.join(' '));
    say(`Running ${shown}`);
    const { ending, runs } = await runOld(command, processes);
    const silent = runs.find(({ results }) => !results);
    if (runs.length === 0 || silent) throw noReport(shown, ending, silent);
    all.push(...(runs as ReportedRun[]));
    exitCode ||= ending.exitCode;
  }
  return { runs: all, exitCode };
}

async function compare({ given, words }: CompareRequest, processes: Processes): Promise<number> {
  const flags = flagsFrom(given);
  const root = rootOf(given);
  const cwd = given.root === undefined ? process.cwd() : root;
  const isScript = words.length === 1 && /\s/.test(words[0]!);
  const config = namesFile(given.compatConfig) ? resolve(given.compatConfig) : undefined;
  const commands = words.length > 0 ? [{ words, cwd, env: process.env, isScript }] : defaultCommands(root, config);
  const { runs, exitCode } = await runAll(commands, processes);

  // Without a command, our side is exactly what the user would run after the switch.
  const plain: OurRequest = { cwd: root, root, env: process.env, flags: [...flags, `--root=${root}`] };
  const pairs: Pair[] = [];
  const olds = words.length > 0 ? runs : [joinRuns(runs)];
  for (const old of olds) {
    say(`Running store-run --compat${olds.length > 1 ? ` (${pairs.length + 1} of ${olds.length})` : ''}`);
    pairs.push({ old, ours: await runOurs(words.length > 0 ? requestLike(old, flags) : plain, processes) });
  }
  const comparison = comparisonOf(pairs, exitCode, root);
  const output = standardOutput();
  output.write(
    given.json
      ? `${JSON.stringify(comparison, undefined, 2)}\n`
      : withoutCommands(`\n${formatComparison(comparison, pairs, coloursFor(output))}`),
  );
  return comparison.agrees ? 0 : 1;
}

export async function compareRunners(request: CompareRequest): Promise<number> {
  const processes = new Processes();
  request.onStart(processes);
  try {
    return await compare(request, processes);
  } catch (error) {
    if (error instanceof Interrupted) return 1;
    throw error;
  } finally {
    await processes.close();
  }
}
