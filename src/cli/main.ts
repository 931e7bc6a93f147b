// The command: reads the arguments, gives the work to the right command, and turns how it ends into an exit code.
import type { RunOptions } from '../config/options.js';
import { Pool } from '../runner/pool/pool.js';
import { ownVersion } from '../support/library.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { readArguments } from './arguments.js';
import type { CommandContext } from './context.js';
import { mayReuseAll } from './may-reuse.js';
import { Signals } from './signals.js';

const COMMANDS: Record<
  'run' | 'list' | 'bisect' | 'merge',
  () => Promise<(context: CommandContext) => Promise<number>>
> = {
  run: async () => (await import('./run.js')).runCommand,
  list: async () => (await import('./list.js')).listCommand,
  merge: async () => (await import('./merge.js')).mergeCommand,
  bisect: async () => (await import('./bisect.js')).bisectCommand,
};

async function startCommand(
  command: keyof typeof COMMANDS,
  given: RunOptions,
  tools: Omit<CommandContext, 'project'>,
): Promise<number> {
  if (given.watch && command !== 'run') throw new UsageError(`--watch cannot be used with "${command}".`);
  for (const flag of ['shard', 'reuse', 'explain'] as const)
    if (given.watch && given[flag]) throw new UsageError(`--watch cannot be used with --${flag}.`);
  const [{ loadProject }, act] = await Promise.all([import('../plan/load-project.js'), COMMANDS[command]()]);
  // Watch mode reads the config itself, so that it outlives a broken one.
  const project = given.watch ? undefined : await loadProject(given);
  if (project && !(project.options.watch && command === 'run')) return act({ project, ...tools });
  return (await import('./watch.js')).watchCommand(tools, given);
}

async function dispatch(args: string[], saveCode: CommandContext['saveCode']): Promise<number> {
  const { command, options, oldCommand = [] } = readArguments(args);
  if (command === 'help' || command === 'version') {
    process.stdout.write(command === 'help' ? (await import('./help.js')).helpText() : `${ownVersion()}\n`);
    return 0;
  }
  if (command === 'compare') return (await import('./compare.js')).compareCommand(options, oldCommand);
  const pool = new Pool();
  // A worker takes as long to start as the config and discovery take, so it starts while they run.
  if (!options.inspectBrk && command !== 'merge' && !(command === 'run' && mayReuseAll(options))) pool.warmUp(1);
  const signals = new Signals();
  signals.onForcedExit = (): void => pool.killAll();
  try {
    const code = await startCommand(command, options, { pool, signals, saveCode });
    return signals.exitCode ?? code;
  } finally {
    await pool.close();
  }
}

/** The only user code in this process is the config and the reporters, so an error with a user's frame is theirs. */
async function blameUncaught(error: unknown): Promise<unknown> {
  const { location } = (await import('../support/stack.js')).traceOf(
    process.cwd(),
    error instanceof Error ? (error.stack ?? '') : '',
  );
  return location
    ? new UsageError(`${location.file}:${location.line} has an error that nothing handled: ${messageOf(error)}`)
    : error;
}

async function explain(error: unknown): Promise<number> {
  const { plainText } = await import('../reporters/text/plain.js');
  const isUsage = error instanceof UsageError;
  const text = isUsage
    ? error.message
    : `a fault of store-run itself. Please report it.\n${error instanceof Error ? error.stack : String(error)}`;
  process.stderr.write(`store-run: ${plainText(text)}\n`);
  return isUsage ? 2 : 3;
}

/**
 * Waits for piped output to be written, then forces the exit, since a config or a reporter may have left something
 * running.
 */
async function exit(code: number): Promise<never> {
  const pending = [process.stdout, process.stderr].filter((stream) => stream.writable && stream.writableLength > 0);
  await Promise.all(pending.map((stream) => new Promise((resolve) => stream.write('', resolve))));
  process.exit(code);
}

export async function main(args: string[], saveCode: CommandContext['saveCode']): Promise<never> {
  // If the event loop empties before the command ends, the exit code must not say success.
  process.exitCode = 3;
  process.on('uncaughtException', (error) => void blameUncaught(error).then(explain).then(exit));
  return exit(await dispatch(args, saveCode).catch(explain));
}
