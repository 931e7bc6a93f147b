// The old commands when the user gives none: those parts of the test script that start a runner.
import { dirname, join } from 'node:path';
import { manifestIn } from '../config/old-runners.js';
import type { Invocation } from '../config/old/follow/invocation.js';
import { chooseInvocations } from '../config/old/follow/choose.js';
import { installedManifest } from '../support/installed.js';
import type { Command } from './processes.js';

/** The file behind a package's command. */
function programOf(name: string, root: string): string | undefined {
  const manifest = installedManifest(name, root);
  if (!manifest) return undefined;
  const { bin } = manifestIn(dirname(manifest)) as { bin?: string | Record<string, string> };
  const path = typeof bin === 'object' ? bin[name] : bin;
  return path && join(dirname(manifest), path);
}

function commandOf({ runner, wrapperWords, root, args, env, nodeFlags }: Invocation): Command {
  const [name = runner, ...rest] = wrapperWords ?? [runner, ...args];
  const program = programOf(name, root);
  return {
    words: [...(program ? [process.execPath, ...nodeFlags, program] : [name]), ...rest],
    title: [...Object.entries(env).map((pair) => pair.join('=')), name, ...rest].join(' '),
    cwd: root,
    env: { ...process.env, ...env },
  };
}

/** `config` is the file that --compat-config names. */
export function defaultCommands(root: string, config?: string): Command[] {
  return chooseInvocations(root, config).invocations.map((invocation) => {
    const { file, args } = invocation;
    const isNamed = args.some((word) => /^(?:-c|--config)(?:=|$)/.test(word));
    return commandOf(file && !isNamed ? { ...invocation, args: [...args, `--config=${file}`] } : invocation);
  });
}
